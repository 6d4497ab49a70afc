"""Pure NumPy and SciPy: ladders, index methods, statistics and programs."""
