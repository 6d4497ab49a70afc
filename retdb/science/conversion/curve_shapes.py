"""The functions of temperature from which a curve z(T) is built.

With T in kelvin, u = T_r / T - 1 and v = u - ln(1 + u), there are two forms:

    Kováts's (paper 4):   z = p0 + p1 ln(T / T_r) + p2 u
    the programmed one:   z = p0 + (p1 u + p2 v) / (1 + 2.1 u + 1.3 v)

The second is retdb's own: what z does if the ln k of solute and markers follow a + b/T + c ln T.
Its divisor is the step in ln k from one n-alkane to the next, over that step at T_r, so the curve
bends more as the markers draw together. `Basis` rewrites either form as a level, a slope and a
curvature at a compound's own mean temperature, which are the terms that have priors.
"""

import numpy as np

from retdb.science.base.arrays import Floats, Ints
from retdb.science.elution.retention_model import centred_terms

# T_r, in the middle of an oven's range.
REFERENCE_K = 400.0
# From the built-in n-alkanes on 5% phenyl near C12 (`marker_model`), whose step at T_r is 0.56:
# 1.1768 / 0.56 and 0.7098 / 0.56.
_STEP_PER_U, _STEP_PER_V = 2.1, 1.3
# The columns of a row of `terms`: the two shapes of Kováts's form, the two of the programmed one,
# and the q of `response`.
KOVATS_TERMS, PROGRAMMED_TERMS, Q_TERM = slice(0, 2), slice(2, 4), 4


def shapes(temperature_k: Floats) -> Floats:
    """The two functions of Kováts's form and the two of the programmed one, on a last axis.

    >>> shapes(np.array(800.0))[:2].round(3)
    array([ 0.693, -0.5  ])
    """
    u, v = centred_terms(temperature_k, REFERENCE_K)
    step = 1 + _STEP_PER_U * u + _STEP_PER_V * v
    return np.stack([-np.log1p(u), u, u / step, v / step], axis=-1)


def temperature_k(terms: Floats) -> Floats:
    """The one temperature that rows of `shapes`, or their weighted means, stand for."""
    return np.asarray(REFERENCE_K * np.exp(terms[:, 0]))


class Basis:
    """For each compound, the mixtures of two shapes that are near T - T0 and (T - T0)² / 2.

    >>> basis = Basis(np.array([350.0]), kovats=True)
    >>> basis.design(shapes(np.array([352.0])), np.array([0])).round(1)
    array([[1., 2., 2.]])
    """

    def __init__(self, centre_k: Floats, *, kovats: bool) -> None:
        self._pair = KOVATS_TERMS if kovats else PROGRAMMED_TERMS
        below, self._at, above = (shapes(centre_k + step)[:, self._pair] for step in (-1, 0, 1))
        first, second = (above - below) / 2, above - 2 * self._at + below
        self._mixing = np.linalg.inv(np.stack([first, second], axis=1))

    def design(self, terms: Floats, compound: Ints) -> Floats:
        """For each row, the factors of the level, the slope and the curvature.

        A row of unknown conditions (NaN) counts as lying at T0.
        """
        centred = np.nan_to_num(terms[:, self._pair] - self._at[compound])
        mixed = np.einsum("ni,nij->nj", centred, self._mixing[compound])
        return np.column_stack([np.ones(len(terms)), mixed])
