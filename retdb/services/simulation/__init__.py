"""Predicting the chromatogram of a column and a program: `simulate`."""
