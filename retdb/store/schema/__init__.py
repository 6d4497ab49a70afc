"""The schema's revisions and migrations, and which objects of a database are retdb's."""
