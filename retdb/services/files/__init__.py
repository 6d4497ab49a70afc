"""Files without an archive: `calc`, `inspect`, and the reading that imports share."""
