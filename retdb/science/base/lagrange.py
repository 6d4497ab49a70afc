"""The polynomial through a few points, as weights of those points."""

import numpy as np

from retdb.science.base.arrays import Floats


def lagrange_weights(x: Floats, at: Floats) -> Floats:
    """For each point (rows), the weights of the polynomial through all of x (columns)."""
    own = np.eye(len(x), dtype=bool)
    factors = (at[:, None, None] - x) / (x[:, None] - x + own)
    return np.asarray(np.where(own, 1, factors).prod(axis=2))
