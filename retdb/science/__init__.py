"""NumPy and SciPy only: no file, database or terminal. See docs/architecture.md for its folders."""
