"""Compounds: their commands, and which of them a name or a file's row means."""
