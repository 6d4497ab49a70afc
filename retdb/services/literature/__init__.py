"""Published indices: importing them with their conditions, listing and removing them."""
