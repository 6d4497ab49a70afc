"""What its neighbours make of each marker of a ladder.

The polynomial z(x) through the nearest other markers is read at the marker's own retention x. It is
the straight line through one neighbour on each side, or the cubic through two if the ladder is
precise enough for that to halve the residuals. An end marker is predicted from the next two or
three.
"""

import numpy as np

from retdb.science.base.arrays import Floats, Ints
from retdb.science.base.lagrange import lagrange_weights

# Fewer markers do not show whether a cubic follows the curve or the noise. A judgement.
_FEWEST_FOR_CUBICS = 8
_FEWEST_MARKERS = 3
# The largest residuals lie at changes of ramp, and say nothing of the noise. A judgement.
_IGNORED_SHARE = 0.2


def residuals(coordinates: list[Floats], trusted_z: Floats, z: Floats) -> Floats:
    """The predicted less the stated number z [carbons], in the straightest of the coordinates.

    `trusted_z` holds the numbers to predict from, and NaN for a marker that is not to be used.

    >>> z = np.arange(10.0, 14)
    >>> residuals([np.array([1, 2.5, 3, 4])], np.where(z == 11, np.nan, z), z).round(2)
    array([0. , 0.5, 0. , 0. ])
    """
    used = np.flatnonzero(~np.isnan(trusted_z))
    if len(used) < _FEWEST_MARKERS:
        return np.full(len(z), np.nan)

    def misses(x: Floats, reach: int) -> Floats:
        inner = used[1:-1]
        return np.sort(np.abs(_predicted(x, trusted_z, used, inner, reach) - trusted_z[inner]))

    x, reach = min(coordinates, key=lambda each: misses(each, 1).mean()), 1
    if len(z) >= _FEWEST_FOR_CUBICS:
        counted = len(used) - 2 - int(_IGNORED_SHARE * (len(used) - 2))
        reach = min((1, 2), key=lambda each: each * misses(x, each)[:counted].mean())
    return _predicted(x, trusted_z, used, np.arange(len(z)), reach) - z


def _predicted(x: Floats, z: Floats, used: Ints, markers: Ints, reach: int) -> Floats:
    """Each of `markers`, from `reach` of those that are `used` on each side."""
    predicted = []
    for marker in markers:
        others = used[used != marker]
        before = int(np.searchsorted(others, marker))
        count = reach + 1 if before in (0, len(others)) else 2 * reach
        near = others[max(min(before - reach, len(others) - count), 0) :][:count]
        predicted.append(lagrange_weights(x[near], x[[marker]])[0] @ z[near])
    return np.array(predicted)
