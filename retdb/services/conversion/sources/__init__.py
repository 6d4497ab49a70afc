"""Calibrating the sources against each other, and correcting their values."""
