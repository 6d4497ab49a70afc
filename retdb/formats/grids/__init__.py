"""Rows and columns, found from the structure of a file: separators, rulers and spans."""
