"""From indices under some conditions to those under others: I(T), its fits, and matching."""
