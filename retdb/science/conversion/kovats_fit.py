"""The isothermal index against temperature (paper 4).

    I = a + b/T + c ln T        with T in kelvin

is fitted by least squares on centred terms, since 1/T and ln T are nearly collinear. Its minimum
lies at T_min = b/c, from which the paper takes ΔH = -R T_min and Δμ(CH2) = -100 R T_mean / c
[J/mol]. The alternatives are Antoine's form a + b/(T + c), and a straight line.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from retdb.science.base.arrays import Floats
from retdb.science.elution.retention_model import GAS_CONSTANT, centred_terms, uncentring

MODELS = ("kovats", "antoine", "linear")
# Stands in for the scatter of a fit that has no degree of freedom left, in n-alkane units: the
# mean error with which four of paper 4's temperatures predict its other eight.
ASSUMED_SD = 1.0
# Temperatures this close [K] are one, as 120 °C and 393 K are.
SAME_K = 0.5
# A judgement: the data reach at most this share of the way from their centre to Antoine's pole.
_NEAREST_POLE = 0.9


@dataclass(frozen=True)
class IndexFit:
    """`kovats` is I = a + b/T + c ln T, `antoine` is a + b/(T + c), and `linear` is a + b T.

    `constant` is the mean of values at one temperature. `errors` are the standard errors of the
    `coefficients`, `r` is the correlation coefficient, `f` Fisher's F of the regression, and `s`
    the sd [index units] about the curve. What cannot be known is NaN.
    """

    model: str
    coefficients: Floats
    errors: Floats
    r: float
    f: float
    s: float
    temperature_k: Floats
    predict: Callable[[Floats], tuple[Floats, Floats]]

    @property
    def t_min_k(self) -> float:
        """b / c, at which dI/dT is zero."""
        _, b, c = self.coefficients
        return float(b / c) if self.model == "kovats" and b * c > 0 else np.nan

    @property
    def has_minimum(self) -> bool:
        inside = self.temperature_k.min() <= self.t_min_k <= self.temperature_k.max()
        return bool(inside and self.coefficients[2] > 0)

    @property
    def delta_h_j_mol(self) -> float:
        return -GAS_CONSTANT * self.t_min_k

    @property
    def delta_mu_j_mol(self) -> float:
        """Of one methylene group: -100 R T_mean / c."""
        c = self.coefficients[2] if self.model == "kovats" else np.nan
        return float(-100 * GAS_CONSTANT * self.temperature_k.mean() / (c or np.nan))


def _antoine_pole(x: Floats, index: Floats) -> float:
    """The g of I = p0 + p1 x / (1 + g x), which unlike c stays finite for a straight line."""
    from scipy.optimize import minimize_scalar

    def misfit(g: float) -> float:
        design = np.column_stack([np.ones(len(x)), x / (1 + g * x)])
        return float(np.sum((design @ np.linalg.lstsq(design, index)[0] - index) ** 2))

    bounds = (-_NEAREST_POLE / x.max(), -_NEAREST_POLE / x.min())
    return float(minimize_scalar(misfit, bounds=bounds, options={"xatol": 1e-12}).x) or 1e-12


def _uncentred(model: str, p: Floats, centre_k: float, g: float) -> tuple[Floats, Floats]:
    """(a, b, c) from the coefficients `p` of the centred terms, and its derivatives by those."""
    if model == "antoine":
        coefficients = np.array([p[0] + p[1] / g, -p[1] / g**2, 1 / g - centre_k])
        by_third = [1 / g**2, -2 / g**3, 1 / (g**2 * (p[1] or np.nan))]
        return coefficients, np.column_stack([[1, 0, 0], [1 / g, -1 / g**2, 0], by_third])
    if model == "kovats":
        derivatives = uncentring(np.array([centre_k]))[0]
    else:
        derivatives = np.array([[1, -centre_k, 0], [0, 1, 0], [0, 0, 0]])
    return derivatives @ p, derivatives


def fit_index(
    temperature_k: Floats, index: Floats, model: str = "kovats", unit: float = 1.0
) -> IndexFit:
    """Least squares on centred terms. With too few temperatures the model is a simpler one.

    >>> kelvin = np.array([320.0, 350, 380, 410])
    >>> round(fit_index(kelvin, 70_000 / kelvin + 200 * np.log(kelvin)).t_min_k, 3)
    350.0
    """
    distinct = 1 + int(np.sum(np.diff(np.sort(temperature_k)) > SAME_K))
    model = {1: "constant", 2: "linear"}.get(distinct, model)
    size, centre = {"constant": 1, "linear": 2}.get(model, 3), float(temperature_k.mean())
    g = _antoine_pole(temperature_k - centre, index) if model == "antoine" else 0.0

    def terms(kelvin: Floats) -> Floats:
        x = (kelvin - centre) / (1 + g * (kelvin - centre))
        others = centred_terms(kelvin, centre) if model == "kovats" else (x, x**2)
        return np.column_stack([np.ones(len(kelvin)), *others])[:, :size]

    # Antoine's third term is the derivative by g, which only enters the errors.
    design, linear = terms(temperature_k), 2 if model == "antoine" else size
    p = np.zeros(3)
    p[:linear] = np.linalg.lstsq(design[:, :linear], index)[0]
    unexplained = float(np.sum((design @ p[:size] - index) ** 2))
    total, freedom = float(np.sum((index - index.mean()) ** 2)), len(index) - size
    s = np.sqrt(unexplained / freedom) if freedom else np.nan
    root = np.linalg.pinv(design)

    coefficients, derivatives = _uncentred(model, p, centre, g)
    absent = np.where(np.arange(3) < size, 0, np.nan)
    errors = s * np.linalg.norm(derivatives[:, :size] @ root, axis=1)

    def predict(kelvin: Floats) -> tuple[Floats, Floats]:
        """The index, and one sd of a new measurement of it."""
        leverage = np.sum((terms(kelvin) @ root) ** 2, axis=1)
        scatter = s if freedom else ASSUMED_SD * unit
        return terms(kelvin) @ p[:size], scatter * np.sqrt(1 + leverage)

    judged = freedom > 0 and size > 1 and total > 0
    r = np.sqrt(max(1 - unexplained / total, 0)) if judged else np.nan
    f = (total - unexplained) / (size - 1) / s**2 if judged and s > 0 else np.nan
    return IndexFit(model, coefficients + absent, errors + absent, r, f, s, temperature_k, predict)
