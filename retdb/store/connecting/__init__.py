"""Reaching a SQLite file or a PostgreSQL server, and saying why that failed."""
