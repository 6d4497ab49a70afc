"""Retention models: ln k = a + b/T + c ln T, with T in kelvin.

A model is a row (a, b, c), and holds for one phase ratio β. Since k = K/β, a model of the
distribution constant K is one for β = 1. The form follows from a constant ΔCp of solution, with
c = ΔCp/R. The `from_` functions give it for the other forms in which models are published: those of
paper 5 and of the RetentionData collection.
"""

import numpy as np
from numpy.typing import ArrayLike

from retdb.science.base.arrays import Floats

GAS_CONSTANT = 8.314462618  # J/(mol K)
# Tchar is looked for well beyond any oven's range.
_COLDEST_K, _HOTTEST_K = 80.0, 1200.0
# Judgements. A stray value shows among this many, if leaving it out shrinks an rms misfit in ln k
# that is above the usual repeatability by this factor.
_FEWEST_FOR_A_STRAY, _NOTABLE_MISFIT, _STRAY_FACTOR = 7, 0.005, 3
# Three temperatures show a curvature only over this span [K]. A judgement too.
_SPAN_FOR_CURVATURE_K = 40


def _rows(a: ArrayLike, b: ArrayLike, c: ArrayLike) -> Floats:
    return np.stack(np.broadcast_arrays(a, b, c), axis=-1).astype(float)


def ln_k(models: Floats, temperature_k: Floats) -> Floats:
    """For each model (rows), at temperatures that have a row for each model, or one for all."""
    a, b, c = models.T[:, :, None]
    return np.asarray(a + b / temperature_k + c * np.log(temperature_k))


def shifted(models: Floats, by_ln_k: Floats | float) -> Floats:
    return _rows(models[:, 0] + by_ln_k, models[:, 1], models[:, 2])


def from_two_parameters(dh_over_r_k: Floats, a_over_beta: Floats) -> Floats:
    """k = (a/β) exp((ΔH/R) / T), as in paper 5, whose factor a is not the a of a model."""
    return _rows(np.log(a_over_beta), dh_over_r_k, 0)


def from_thermodynamics(dh: Floats, ds: Floats, dcp: Floats, reference_k: Floats) -> Floats:
    """ln K = ΔS(T)/R - ΔH(T)/(RT), from ΔH [J/mol], ΔS and a constant ΔCp [J/(mol K)]."""
    a = ds - dcp * (1 + np.log(reference_k))
    return _rows(a, dcp * reference_k - dh, dcp) / GAS_CONSTANT


def from_characteristic(tchar_k: Floats, theta_k: Floats, dcp: Floats) -> Floats:
    """ln k = (ΔCp/R + Tchar/θ)(Tchar/T - 1) + (ΔCp/R) ln(T/Tchar).

    Tchar and θ are as in `characteristic`, and ΔCp is in J/(mol K).

    >>> model = from_characteristic(np.array([400.0]), np.array([30.0]), np.array([80.0]))
    >>> [round(float(each[0]), 6) for each in characteristic(model)]
    [400.0, 30.0]
    """
    c = dcp / GAS_CONSTANT
    steepness = c + tchar_k / theta_k
    return _rows(-steepness - c * np.log(tchar_k), steepness * tchar_k, c)


def turning_k(models: Floats) -> Floats:
    """The temperature above which a model lets k rise again, as no solute's does."""
    _, b, c = models.T
    return np.asarray(np.where(c > 1e-9, b / np.maximum(c, 1e-9), np.inf))


def characteristic(models: Floats) -> tuple[Floats, Floats]:
    """Tchar [K], at which k = 1, and the cooling θ [K] that raises k by a factor e there.

    Both are NaN if k does not fall through 1.
    """
    low = np.full(len(models), _COLDEST_K)
    high = np.clip(turning_k(models), _COLDEST_K, _HOTTEST_K)
    ends = ln_k(models, np.column_stack([low, high]))
    for _ in range(50):
        middle = (low + high) / 2
        retained = ln_k(models, middle[:, None])[:, 0] > 0
        low, high = np.where(retained, middle, low), np.where(retained, high, middle)
    tchar = np.where((ends[:, 0] > 0) & (ends[:, 1] < 0), low, np.nan)
    return tchar, tchar**2 / (models[:, 1] - models[:, 2] * tchar)


def centred_terms(temperature_k: Floats, centre_k: Floats | float) -> tuple[Floats, Floats]:
    """u = T0/T - 1 and v = u - ln(1 + u).

    With a constant they span 1/T and ln T, but are not nearly collinear as those are.
    """
    cold = centre_k / temperature_k - 1
    return cold, cold - np.log1p(cold)


def uncentring(centre_k: Floats) -> Floats:
    """For each centre, the matrix that takes coefficients of `centred_terms` to (a, b, c)."""
    rows = (_rows(1, -1, -1 - np.log(centre_k)), _rows(0, centre_k, centre_k))
    return np.stack([*rows, _rows(0, 0, np.ones_like(centre_k))], axis=-2)


def stray_ln_k(temperature_k: Floats, values: Floats) -> int | None:
    """Of seven or more values, one without which the others fit three times as well."""
    if len(values) < _FEWEST_FOR_A_STRAY:
        return None
    if (misfit := from_ln_k(temperature_k, values)[1]) < _NOTABLE_MISFIT:
        return None
    others = ~np.eye(len(values), dtype=bool)
    misfits = np.array([from_ln_k(temperature_k[kept], values[kept])[1] for kept in others])
    return int(misfits.argmin()) if misfits.min() < misfit / _STRAY_FACTOR else None


def from_ln_k(temperature_k: Floats, values: Floats) -> tuple[Floats, float]:
    """The least-squares model through ln k at two or more temperatures, and its rms misfit.

    The third parameter takes four temperatures, or three that span 40 K.

    >>> kelvin = np.array([350.0, 400])
    >>> from_ln_k(kelvin, -12 + 5000 / kelvin)[0].round(6)
    array([ -12., 5000.,    0.])
    """
    distinct, centre = len(np.unique(temperature_k)), temperature_k.mean()
    curved = distinct > 3 or (distinct == 3 and np.ptp(temperature_k) >= _SPAN_FOR_CURVATURE_K)
    design = _rows(1, *centred_terms(temperature_k, centre)) * [1, 1, curved]
    solution = np.linalg.lstsq(design, values)[0] * [1, 1, curved]
    misfit = float(np.sqrt(np.mean((design @ solution - values) ** 2)))
    return uncentring(np.array([centre]))[0] @ solution, misfit
