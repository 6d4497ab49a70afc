"""The data behind `plot` and `report`. The drawing itself is in `retdb.plots`."""
