"""Series, their markers, and the ladder that a standards run makes of them."""
