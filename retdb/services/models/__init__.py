"""Retention models k(T), imported or fitted to a column's runs, and the flow through a column."""
