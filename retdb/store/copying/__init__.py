"""A whole archive as rows, to write it to a dump or load it into another database."""
