"""Whether the markers of a ladder are in line with each other, and if not, which is wrong."""
