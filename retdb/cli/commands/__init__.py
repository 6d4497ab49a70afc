"""The commands, each declared by its signature (see `retdb.cli.twins`)."""
