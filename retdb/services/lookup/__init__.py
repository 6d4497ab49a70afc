"""Finding stored indices and handing them on: `query` and `export`."""
