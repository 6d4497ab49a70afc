"""One standard deviation of an index, from the retention values and the shape of the ladder.

For a peak at x on the curve I(x) = Σ w_j(x) I_j, in index units,

    var = I'(x)² (s² + Σ w_j² s_j²) + shape² + doubt²

s and s_j are the sd of the peak's and of the markers' retention, in the unit of x. If replicates
vary more than this first term, their variance takes its place. `shape` is how far the curve is from
the parabolas through the nearest markers, as far as noise does not explain that. `doubt` is the sd
of the estimated or suspect markers nearby.

At the distance D beyond an end interval of width W, with L = D / W, there is added

    (L² + 2 L) σ_end² + L² σ_next² + (b D (D + W))² + (share I' D)²

where σ is a marker's sd in index units, and b the second divided difference of the end markers.

The model is retdb's own, and its constants are judgements. docs/accuracy.md gives the share of
measured errors that they cover.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from retdb.science.base.arrays import Floats, Mask
from retdb.science.base.lagrange import lagrange_weights
from retdb.science.indices.methods import Curve, Method

# Where in each interval the parts are evaluated
_SHARES = np.linspace(1e-4, 1 - 1e-4, 17)
# Five markers give two products of neighbouring residuals; one would be chance.
_FEWEST_FOR_SCATTER = 5
# The bend of an ordinary ramp's ladder, for one of two markers, which shows none: the slope
# changes by this share from one homologue to the next.
_USUAL_BEND = 0.05
# The ladder's bend shows only between markers, and may be sharper within an interval.
_SHAPE_MARGIN = 1.3
# The `share` above, for what the oven may do beyond the ladder
_EXTRAPOLATION_SHARE = 0.05


def scatter(x: Floats, index: Floats) -> float:
    """The sd [index units] of the markers about a smooth curve, or 0 if they show none.

    A bend gives neighbours chord residuals of one sign, and noise gives them opposite signs:
    for even spacing their mean product is minus the variance.

    >>> scatter(np.arange(6.0), np.arange(6.0) ** 2)
    0.0
    """
    if len(x) < _FEWEST_FOR_SCATTER:
        return 0.0
    share = (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
    residuals = index[1:-1] - index[:-2] - share * (index[2:] - index[:-2])
    return float(np.sqrt(max(0.0, -float(np.mean(residuals[1:] * residuals[:-1])))))


def _bends(x: Floats, index: Floats, per_carbon: float) -> Floats:
    """The second divided differences, or the usual one if there are only two markers."""
    if len(x) < 3:
        return np.asarray(_USUAL_BEND / 2 * (np.diff(index) / np.diff(x)) ** 2 / per_carbon)
    return np.asarray(np.diff(np.diff(index) / np.diff(x)) / (x[2:] - x[:-2]))


def _rival_weights(x: Floats, grid: Floats, side: int) -> Floats:
    """Weights of the parabola through each interval and the next marker on one side.

    Where that side has none, it is the cubic through the four end markers.
    """
    weights = np.zeros((len(x) - 1, len(_SHARES), len(x)))
    for interval, at in enumerate(grid.reshape(len(x) - 1, -1)):
        first = interval - (side < 0)
        used = np.arange(len(x))
        used = used[:4] if first < 0 else used[-4:] if first + 3 > len(x) else used[first:][:3]
        weights[interval][:, used] = lagrange_weights(x[used], at)
    return weights.reshape(len(grid), -1)


@dataclass(frozen=True)
class Uncertainty:
    """Along the ladder: the curve's slope, and the sd from its markers, from its shape, and from
    markers that are estimated or suspect."""

    grid: Floats
    slope: Floats
    marker_part: Floats
    shape_part: Floats
    doubt_part: Floats
    x: Floats
    marker_sd: Floats
    bends: Floats

    @classmethod
    def along(
        cls,
        method: Method,
        curve: Curve,
        x: Floats,
        index: Floats,
        x_sd: Floats,
        filled_sd: Floats,
        per_carbon: float,
    ) -> Self:
        """`x_sd` is the sd of each marker's retention, and `filled_sd` that of its estimate."""
        widths = np.diff(x)[:, None]
        grid = (x[:-1, None] + widths * _SHARES).ravel()
        step = np.repeat(widths * _SHARES[0] / 2, len(_SHARES))
        slope = (curve(grid + step) - curve(grid - step)) / (2 * step)
        weights = method.weights(x, grid)
        marker_part = np.abs(slope) * np.sqrt(weights**2 @ x_sd**2)

        marker_sd, bends = x_sd * np.gradient(index, x), _bends(x, index, per_carbon)
        shape = (bends[0] * (grid - x[0]) * (x[1] - grid)) ** 2 * (len(x) < 3)
        # The true curve may be either rival, as far as they differ by more than noise.
        for rival in (_rival_weights(x, grid, side) for side in (-1, 1)):
            noise = (weights - rival) ** 2 @ marker_sd**2
            shape = np.maximum(shape, (curve(grid) - rival @ index) ** 2 - noise)
        shape_part, doubt_part = _SHAPE_MARGIN * np.sqrt(shape), np.interp(grid, x, filled_sd)
        return cls(grid, slope, marker_part, shape_part, doubt_part, x, marker_sd, bends)

    def exact_within(self, intervals: Mask) -> Self:
        """Without the shape's part in the intervals where the method defines the index."""
        return replace(self, shape_part=self.shape_part * np.repeat(~intervals, len(_SHARES)))

    def at(self, x: Floats, x_sd: Floats, replicate_sd: Floats | None = None) -> Floats:
        """The sd of the indices of peaks. `replicate_sd` is in index units, NaN where unknown.

        Midway between two exact markers of a straight ladder, only the peak's own sd counts:

        >>> x, index, exact = np.arange(4.0), 100 * np.arange(10.0, 14), np.zeros(4)
        >>> linear = Method("linear")
        >>> along = Uncertainty.along(linear, linear.curve(x, index), x, index, exact, exact, 100)
        >>> along.at(np.array([1.5]), np.array([0.01])).round(6)
        array([1.])
        """
        own = np.interp(x, self.grid, self.slope) * x_sd
        random = own**2 + np.interp(x, self.grid, self.marker_part) ** 2
        if replicate_sd is not None:
            random = np.fmax(random, replicate_sd**2)
        variance = random + np.interp(x, self.grid, np.hypot(self.shape_part, self.doubt_part)) ** 2
        for end, inner, beyond in ((0, 1, x < self.x[0]), (-1, -2, x > self.x[-1])):
            distance, width = np.abs(x[beyond] - self.x[end]), abs(self.x[end] - self.x[inner])
            lever = distance / width
            variance[beyond] += (
                (lever**2 + 2 * lever) * self.marker_sd[end] ** 2
                + (lever * self.marker_sd[inner]) ** 2
                + (self.bends[end] * distance * (distance + width)) ** 2
                + (_EXTRAPOLATION_SHARE * self.slope[end] * distance) ** 2
            )
        return np.asarray(np.sqrt(variance))
