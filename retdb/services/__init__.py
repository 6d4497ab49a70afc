"""The use cases, by subject. A command is a function here, and one transaction."""
