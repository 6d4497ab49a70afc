"""The statistics with which papers 1 to 3 compare index methods.

A method's indices y are regressed on the standard ones x, as y = intercept + slope x; two such
lines are tested for equal slope, level and variance; and `smoothness` measures how evenly y rises.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from retdb.science.base.arrays import Floats

# Scatter below this, in index units, is rounding in the computer and no difference.
_NEGLIGIBLE = 1e-7


def smoothness(retention: Floats, index: Floats) -> float:
    """The sum of squared second divided differences; NaN for fewer than three distinct peaks.

    Σ ((s_j - s_(j-1)) / (T_(j+1) - T_(j-1)))², where T is the retention [°C in the papers] and
    s_j the slope of the index between the solutes j and j + 1. The papers print another divisor,
    but this one gives their figures.

    >>> smoothness(np.array([0.0, 1, 1, 2]), np.array([0.0, 1, 1, 4]))
    1.0
    """
    known = ~np.isnan(retention) & ~np.isnan(index)
    x, first = np.unique(retention[known], return_index=True)
    if len(x) < 3:
        return np.nan
    slopes = np.diff(index[known][first]) / np.diff(x)
    return float(np.sum((np.diff(slopes) / (x[2:] - x[:-2])) ** 2))


def _two_sided_p(t: float, degrees_of_freedom: int) -> float:
    from scipy.special import stdtr

    return float(2 * stdtr(degrees_of_freedom, -abs(t)))


def _ratio(numerator: float, denominator: float, least: float = _NEGLIGIBLE) -> float:
    return float(numerator / denominator) if denominator > least else np.nan


def paired_p(first: Floats, second: Floats) -> float:
    """The p-value of the paired t-test; NaN if the differences have no scatter."""
    differences = (first - second)[~np.isnan(first - second)]
    if len(differences) < 2:
        return np.nan
    t = _ratio(differences.mean(), differences.std(ddof=1)) * np.sqrt(len(differences))
    return _two_sided_p(t, len(differences) - 1)


@dataclass(frozen=True)
class Line:
    """The least-squares line y = intercept + slope x. `s` is the sd about it.

    `standardised` holds each residual over its own standard error, NaN for a missing point.
    """

    n: int
    mean_x: float
    mean_y: float
    spread_x: float
    slope: float
    s: float
    standardised: Floats

    @classmethod
    def fit(cls, x: Floats, y: Floats) -> Self:
        """All NaN with fewer than three points, or with a single x.

        >>> line = Line.fit(np.array([0.0, 1, 2]), np.array([1.0, 4, 5]))
        >>> line.slope, round(line.f, 6)
        (2.0, 12.0)
        """
        known = ~np.isnan(x + y)
        n = int(known.sum())
        if n < 3 or np.ptp(x[known]) == 0:
            return cls(n, *[np.nan] * 5, np.full_like(x, np.nan))  # type: ignore[call-arg,arg-type]
        mean_x, mean_y = float(x[known].mean()), float(y[known].mean())
        dx, dy = np.where(known, x - mean_x, np.nan), y - mean_y
        spread = float(np.nansum(dx**2))
        slope = float(np.nansum(dx * dy) / spread)
        residuals = dy - slope * dx
        s = float(np.sqrt(np.nansum(residuals**2) / (n - 2)))
        errors = s * np.sqrt(np.maximum(1 - 1 / n - dx**2 / spread, 0))
        standardised = residuals / np.where(errors > _NEGLIGIBLE, errors, np.nan)
        return cls(n, mean_x, mean_y, spread, slope, s if s > _NEGLIGIBLE else 0.0, standardised)

    @property
    def intercept(self) -> float:
        return self.mean_y - self.slope * self.mean_x

    @property
    def slope_se(self) -> float:
        return float(self.s / np.sqrt(self.spread_x))

    @property
    def intercept_se(self) -> float:
        return self.s * float(np.sqrt(self.variance_factor(0)))

    @property
    def f(self) -> float:
        return _ratio(self.slope**2 * self.spread_x, self.s**2, 0)

    def variance_factor(self, x: float) -> float:
        """The variance of the line at x, over the residual variance."""
        return 1 / max(self.n, 1) + (x - self.mean_x) ** 2 / self.spread_x


def compare_lines(first: Line, second: Line) -> dict[str, float]:
    """Two-sided tests that two lines have equal slope, level and residual variance.

    The t-tests pool the two variances and have n_1 + n_2 - 4 degrees of freedom. The levels are
    compared at the mean x of all points.

    >>> x, y = np.arange(4.0), np.array([0.0, 1.1, 1.9, 3])
    >>> tests = compare_lines(Line.fit(x, y), Line.fit(x, y + 5))
    >>> round(tests["p_slope"], 3), round(tests["p_level"], 3)
    (1.0, 0.0)
    """
    from scipy.special import fdtr

    freedom = first.n + second.n - 4
    squares = sum((line.n - 2) * line.s**2 for line in (first, second))
    pooled = np.sqrt(squares / max(freedom, 1))
    middle = (first.n * first.mean_x + second.n * second.mean_x) / max(first.n + second.n, 1)
    rise = first.intercept - second.intercept + (first.slope - second.slope) * middle
    t_slope = _ratio(first.slope - second.slope, pooled) / np.sqrt(
        1 / first.spread_x + 1 / second.spread_x
    )
    t_level = _ratio(rise, pooled) / np.sqrt(
        first.variance_factor(middle) + second.variance_factor(middle)
    )
    f_variance = _ratio(first.s**2, second.s**2, 0) if first.s else np.nan
    below = float(fdtr(first.n - 2, second.n - 2, f_variance))
    return {
        "t_slope": float(t_slope),
        "p_slope": _two_sided_p(t_slope, freedom),
        "t_level": float(t_level),
        "p_level": _two_sided_p(t_level, freedom),
        "f_variance": f_variance,
        "p_variance": 2 * min(below, 1 - below),
    }
