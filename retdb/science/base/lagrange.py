"""The polynomial through a few points, as weights of those points."""

import numpy as np

from retdb.science.base.arrays import Floats


def lagrange_weights(x: Floats, at: Floats) -> Floats:
    """For each point (rows), the weights of the polynomial through all of x (columns).

    w_j(a) = Π (a - x_m) / (x_j - x_m), over all m but j

    >>> lagrange_weights(np.array([0.0, 1, 2]), np.array([0.5]))
    array([[ 0.375,  0.75 , -0.125]])
    """
    own = np.eye(len(x), dtype=bool)
    factors = (at[:, None, None] - x) / (x[:, None] - x + own)
    return np.asarray(np.where(own, 1, factors).prod(axis=2))
