"""Files to plain records, and result tables to files."""
