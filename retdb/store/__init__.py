"""The database: models, connections, bulk writes and migrations."""
