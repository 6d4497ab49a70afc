"""The index methods: each is a curve I(x) through, or near, the markers (x_j, I_j).

    linear, kovats           the polygon through them; the two differ only in x (`indexing`)
    bspline:N, bezier        the markers are control points, and the curve passes near them
                             (`control_point_curves`; papers 1 to 3)
    interpolating-spline:N   the spline of degree N through them, with not-a-knot ends
    cubic                    the same at degree 3
    natural-cubic            the cubic spline with I'' = 0 at both ends
    pchip                    the piecewise cubic that keeps their order (SciPy's)
    polynomial:N             the least-squares polynomial of degree N

All but pchip are linear in the markers' indices, I(x) = Σ w_j(x) I_j, which `uncertainty` uses.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from retdb.errors import InputError
from retdb.science.base.arrays import Floats
from retdb.text import listing, name_key

Curve = Callable[[Floats], Floats]

# The markers that a method needs; one with a degree N needs N + 1.
_PLAIN = {
    "auto": 2,
    "linear": 2,
    "kovats": 2,
    "bezier": 2,
    "cubic": 4,
    "natural-cubic": 3,
    "pchip": 3,
}
_WITH_DEGREE = ("bspline", "interpolating-spline", "polynomial")
# Those among which paper 1 chooses
AUTO_DEGREES = (2, 3, 4, 5)
NAMES = (*_PLAIN, "bspline:auto", *(f"{family}:N" for family in _WITH_DEGREE))


@dataclass(frozen=True)
class Method:
    family: str
    degree: int | None = None

    @classmethod
    def parse(cls, text: str) -> Self:
        key = re.sub(r"[ _]", "-", name_key(text)).replace("é", "e").replace("á", "a")
        family, colon, degree = key.replace("b-spline", "bspline").partition(":")
        if (family in _PLAIN and not colon) or (family, degree) == ("bspline", "auto"):
            return cls(family)
        if family in _WITH_DEGREE and re.fullmatch(r"[1-9]\d{0,2}", degree):
            return cls(family, int(degree))
        raise InputError(
            f"--method cannot be '{text}'. Use {listing(NAMES, limit=12, last='or')}, "
            "where N is a degree from 1 up."
        )

    def __str__(self) -> str:
        return (
            f"{self.family}:{self.degree or 'auto'}" if self.family in _WITH_DEGREE else self.family
        )

    @property
    def markers_needed(self) -> int:
        return _PLAIN.get(self.family) or (self.degree or AUTO_DEGREES[0]) + 1

    def require(self, markers: int) -> None:
        if markers < self.markers_needed:
            raise InputError(
                f"The method {self} needs at least {self.markers_needed} markers, and the ladder "
                f"has {markers}. Choose a lower degree or another --method."
            )

    def curve(self, x: Floats, y: Floats) -> Curve:
        """y as a function of x, between the first x and the last. `y` may have several columns.

        >>> Method("bspline", 2).curve(np.arange(3.0), np.array([0.0, 0, 4]))(np.array([1.0]))
        array([1.])
        """
        self.require(len(x))
        if self.family in ("linear", "kovats"):
            if y.ndim == 1:
                return lambda at: np.interp(at, x, y)
            return lambda at: np.column_stack([np.interp(at, x, column) for column in y.T])
        if self.family == "polynomial":
            return _polynomial(x, y, self.degree or 1)

        from scipy import interpolate  # Slow to import, and `linear` does without it.

        from retdb.science.indices.control_point_curves import parametric_curve

        if self.family in ("bspline", "bezier"):
            return parametric_curve(x, y, self.degree or len(x) - 1)
        if self.family == "pchip":
            return interpolate.PchipInterpolator(x, y)
        if self.family == "natural-cubic":
            return interpolate.CubicSpline(x, y, bc_type="natural")
        return interpolate.make_interp_spline(x, y, k=self.degree or 3)

    def weights(self, x: Floats, at: Floats) -> Floats:
        """How much of each marker's index (columns) goes into the index at each point (rows)."""
        # pchip is not linear in the indices, and responds to them much as a natural cubic does.
        method = Method("natural-cubic") if self.family == "pchip" else self
        return method.curve(x, np.eye(len(x)))(at)


def _polynomial(x: Floats, y: Floats, degree: int) -> Curve:
    """A least-squares polynomial, in Chebyshev form so that high degrees stay well conditioned."""
    from numpy.polynomial import chebyshev

    def scaled(values: Floats) -> Floats:
        return np.asarray(2 * (values - x[0]) / (x[-1] - x[0]) - 1)

    coefficients = np.linalg.lstsq(chebyshev.chebvander(scaled(x), degree), y)[0]
    return lambda at: np.asarray(chebyshev.chebval(scaled(at), coefficients)).T
