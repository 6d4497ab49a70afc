"""The reference library that retdb ships: loading, describing and removing it as one unit."""
