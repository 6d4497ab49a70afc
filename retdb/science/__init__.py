"""NumPy and SciPy only: no file, database or terminal.

docs/architecture.md shows the folders, and docs/references.md cites the papers, which are called
by their numbers here. A name that ends in `_k` is a temperature in kelvin, except for `ln_k`, the
logarithm of the retention factor.
"""
