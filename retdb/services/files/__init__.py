"""Files without an archive: `inspect`, their indices, and the reading that imports share."""
