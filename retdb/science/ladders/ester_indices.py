"""The n-alkane indices of the n-alkanoic acids' methyl esters, on the common classes of phases.

The ester of the acid with n carbons has, on one column, the Kováts index

    I(n) = 100 n + level + slope (n - 14) + column

at the temperatures at which it is usually eluted. `level` and `slope` have normal priors, which
esters from papers refine (`Line.given`). `column` is what no other column's values can tell.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from retdb.science.base.arrays import Floats, Mask

CENTRE = 14
# The acids' carbons. Below four the homologues leave the line, and 30 ends the usual mixtures.
LIGHTEST, HEAVIEST = 4, 30
# A judgement: a value further from the line than this many sd is of something else.
_GROSS = 3.0


def _terms(carbon: Floats) -> Floats:
    return np.column_stack([np.ones(len(carbon)), carbon - CENTRE])


@dataclass(frozen=True)
class Line:
    """`mean` and `covariance` are of the level and the slope, in n-alkane units.

    `column` is the sd between sound columns, and `paper` that of one value out of a paper.

    >>> line, palmitate = LINES["5% phenyl"], np.array([16.0])
    >>> line.index(palmitate).round(), line.sd(palmitate).round()
    (array([1925.]), array([4.]))
    """

    mean: Floats
    covariance: Floats
    column: float
    paper: float

    def index(self, carbon: Floats) -> Floats:
        return np.asarray(100 * carbon + _terms(carbon) @ self.mean)

    def sd(self, carbon: Floats) -> Floats:
        terms = _terms(carbon)
        return np.asarray(np.sqrt(np.sum(terms @ self.covariance * terms, axis=1) + self.column**2))

    def sd_from(self, carbon: Floats, known: float) -> Floats:
        """The sd of the distance from an ester that is `known` on the very column.

        Its departure from the line is judged to be forgotten at a tenth a carbon.
        """
        apart = np.abs(carbon - known)
        of_column = 2 * self.column**2 * (1 - np.exp(-apart / 10))
        return np.asarray(np.sqrt(self.covariance[1, 1] * apart**2 + of_column))

    def admits(self, carbon: Floats, index: Floats, sd: Floats) -> Mask:
        """Whether each value from a paper can be that ester's."""
        doubt = np.sqrt(self.sd(carbon) ** 2 + self.paper**2 + sd**2)
        return np.asarray(np.abs(index - self.index(carbon)) <= _GROSS * doubt)

    def given(self, carbon: Floats, index: Floats, sd: Floats) -> Self:
        """The line and values from papers, each weighted by its variance.

        >>> palmitate, printed = np.array([16.0]), np.array([1907.0])
        >>> LINES["5% phenyl"].given(palmitate, printed, np.ones(1)).index(palmitate).round()
        array([1924.])
        """
        terms, prior = _terms(carbon), np.linalg.inv(self.covariance)
        weighted = terms.T / (sd**2 + self.paper**2)
        covariance = np.linalg.inv(prior + weighted @ terms)
        mean = covariance @ (prior @ self.mean + weighted @ (index - 100 * carbon))
        return replace(self, mean=mean, covariance=covariance)


def _line(
    level: tuple[float, float], slope: tuple[float, float], column: float, paper: float
) -> Line:
    mean, sd = np.array([level, slope]).T
    return Line(mean, np.diag(sd**2), column, paper)


# The level and the slope each have their sd beside them. Every sd is a judgement; docs/accuracy.md
# has the errors. `python -m benchmarks.fit_ester_indices` gives the fitted figures.
LINES = {
    # Fitted to C4 to C16 on Rxi-5Sil MS (Brehmer) and Rxi-5ms (Gaida), in the RetentionData
    # collection, which scatter by 1.0 about it. Heavier esters are extrapolated.
    "5% phenyl": _line((324.0, 2.5), (0.48, 0.4), column=3.0, paper=12.0),
    # That collection has the esters on ZB-1ms, but no alkanes. Seven solutes beside them, whose
    # indices papers give, put the level at 303.5 ± 7. It is weighted with a model-labelled 309 ± 3,
    # for which no source was opened. The slope is that on 5% phenyl.
    "dimethyl": _line((308.0, 5.0), (0.48, 0.5), column=3.0, paper=12.0),
    # Model-labelled, and no source was opened. The one measurement at hand is 2214 for C16.
    "wax": _line((608.0, 15.0), (3.0, 2.0), column=15.0, paper=25.0),
}
