"""`identify`, with its candidates and what the peaks say of themselves."""
