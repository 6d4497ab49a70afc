"""The indices of a stored run or of plain numbers: `index`, `ladder` and `compare`."""
