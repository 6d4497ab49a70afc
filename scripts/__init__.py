"""Scripts that build the data which retdb ships."""
