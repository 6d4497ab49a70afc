"""When a solute elutes: its k(T), its course through the column, and fitting k(T) to times."""
