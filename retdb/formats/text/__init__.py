"""Bytes and characters: code pages, numbers and dates."""
