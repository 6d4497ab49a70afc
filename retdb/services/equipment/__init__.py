"""Phases, columns and programs: their commands, and finding the one that a text means."""
