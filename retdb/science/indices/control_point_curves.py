"""B-spline and Bézier curves whose control points are the markers (papers 1 to 3)."""

import math
from collections.abc import Callable

import numpy as np
from scipy.interpolate import BSpline, PPoly

from retdb.science.base.arrays import Floats

# On pieces this short, further Taylor terms of any degree are below the precision of a float.
_PIECES_PER_MARKER = 16
_TAYLOR_DEGREE = 8


def parametric_curve(x: Floats, y: Floats, degree: int) -> Callable[[Floats], Floats]:
    """y(u) at the u where x(u) is the argument.

    (x(u), y(u)) = Σ B_j(u) (x_j, y_j), with B_j the B-splines of this degree on clamped uniform
    knots. Degree 1 is the polygon through the points, and degree n - 1 their Bézier curve. Since
    the x_j rise, so does x(u), and Newton's method finds its one root.

    >>> parametric_curve(np.array([0.0, 1, 4]), np.array([0.0, 2, 4]), 2)(np.array([1.5]))
    array([2.])
    """
    spans = len(x) - degree
    knots = np.r_[np.zeros(degree), np.arange(spans + 1), np.full(degree, spans)] / spans
    per_span = math.ceil(_PIECES_PER_MARKER * len(x) / spans)
    breaks = np.arange(spans * per_span + 1) / per_span / spans

    def in_pieces(control: Floats) -> PPoly:
        """The same curve as short polynomials, whose cost does not grow with its degree."""
        spline, orders = BSpline(knots, control, degree), range(min(degree, _TAYLOR_DEGREE) + 1)
        terms = [spline(breaks[:-1], nu=order) / math.factorial(order) for order in orders]
        return PPoly(np.array(terms[::-1]), breaks)

    x_of, y_of = in_pieces(x - x[0]), in_pieces(y)
    x_at_breaks = x_of(breaks)

    def evaluate(at: Floats) -> Floats:
        order = np.argsort(at)  # Sorted points find their pieces without a search.
        target = np.clip(at[order] - x[0], 0, x_at_breaks[-1])
        u = np.interp(target, x_at_breaks, breaks)
        for _ in range(100):
            step = (x_of(u) - target) / x_of(u, nu=1)
            u = np.clip(u - np.clip(step, -breaks[1], breaks[1]), 0, 1)
            # The error that remains is about the square of the last step.
            if not (np.abs(step) > 1e-8).any():
                break
        values = np.empty((len(at), *y.shape[1:]))
        values[order] = y_of(u)
        return values

    return evaluate
