"""What the commands of every subject share: records, result tables and their cache, dates."""
