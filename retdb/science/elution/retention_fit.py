"""Learning retention models from measured times, under any mix of programs.

Each compound has ln k = p0 + p1 u + p2 v, in the `centred_terms` about its mean elution
temperature. The migration integral F (`course`) is taken up to each measured time t, where it
should be 1. To first order the predicted time is then off by the share

    -F ln F  t_M (1 + k) / t        with t_M and k as they are at t

whose squares are minimised. The quadrature is fixed, so all compounds are fitted at once, with
exact derivatives and no simulation. The method is retdb's own. The constants are judgements of what
GC solutes and instruments do.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from retdb.science.base.arrays import Floats, Ints, Mask
from retdb.science.base.groups import Groups
from retdb.science.elution.course import Course, mobile_share
from retdb.science.elution.retention_model import centred_terms, uncentring

# The usual p0, p1 = Tchar/θ and p2 = ΔCp/R (see `retention_model`), and the ranges of the last two.
_TYPICAL = np.array([1.0, 13.0, 10.0])
_PLAUSIBLE_SLOPE, _PLAUSIBLE_CURVATURE = (3, 40), (-15, 60)
# A parameter is fitted if times that repeat to this share would fix it this well.
_REPEATABILITY = 2e-4
_USEFUL_SE = np.array([np.inf, 1.0, 8.0])
# A fit is poor at this many times the median compound's rms error of time. The limit stays between
# the first and the last of these shares, and is the middle one if few compounds can be compared.
_POOR_OVER_TYPICAL = 6
_ALWAYS_GOOD, _USUALLY_GOOD, _ALWAYS_POOR = 1e-3, 3e-3, 2e-2
# Gauss-Newton's longest step in each parameter, and the bounds that keep exp(ln k) finite.
_LONGEST_STEP = np.array([2, 6, 30])
_LOWEST, _HIGHEST = np.array([-15, 1, -100]), np.array([25, 60, 200])
# Counts of a compound's peaks: one of them can be outvoted; the rest can also fix a curvature; the
# worst shows by itself, and leaving each out would be slow.
_FEWEST_TO_OUTVOTE, _FEWEST_FOR_CURVATURE, _MANY_PEAKS = 4, 6, 30
# One peak is to blame if leaving out any other leaves this many times the misfit.
_CLEARLY_WORST = 2
# The compounds that it takes for their median to be typical
_FEWEST_TO_COMPARE = 3


@dataclass(frozen=True)
class Observations:
    """Peaks (rows), each with its compound and the quadrature up to its time."""

    compound: Ints
    temperature_k: Floats
    weights: Floats
    final_k: Floats
    hold_up_share: Floats

    @classmethod
    def of(cls, runs: Sequence[tuple[Course, Ints, Floats]]) -> Self:
        """From each run's course, compounds and times [min]."""
        paths = [course.path(times) for course, _, times in runs]
        width = max(path.weights.shape[1] for path in paths)
        pads = [((0, 0), (width - path.weights.shape[1], 0)) for path in paths]
        both = list(zip(paths, pads, strict=True))
        return cls(
            np.concatenate([compounds for _, compounds, _ in runs]),
            np.vstack([np.pad(path.temperature_k, pad, mode="edge") for path, pad in both]),
            np.vstack([np.pad(path.weights, pad) for path, pad in both]),
            np.concatenate([path.final_k for path in paths]),
            np.concatenate([path.final_hold_up_min for path in paths])
            / np.concatenate([times for _, _, times in runs]),
        )


@dataclass(frozen=True)
class Fits:
    """A row for each compound, but `residual` and `outlier` have one for each peak.

    `covariance` is NaN where no degree of freedom is left. Residuals are shares of the time.
    `low_k` and `high_k` are the temperatures [K] that a compound's peaks cover.
    """

    models: Floats
    covariance: Floats
    parameters: Ints
    n: Ints
    rms: Floats
    low_k: Floats
    high_k: Floats
    poor: Mask
    residual: Floats
    outlier: Mask


class _Problem:
    """Least squares on the relative error of time, for many compounds side by side."""

    def __init__(self, peaks: Observations, rows: Ints, groups: Groups) -> None:
        self.groups = groups
        self.centre_k = groups.mean(peaks.final_k[rows])
        centre = self.centre_k[groups.of]
        self.kelvin, self.weights = peaks.temperature_k[rows], peaks.weights[rows]
        self.terms = centred_terms(self.kelvin, centre[:, None])
        self.final_terms = np.column_stack(centred_terms(peaks.final_k[rows], centre))
        self.hold_up_share = peaks.hold_up_share[rows]

    def steps(self, p: Floats) -> tuple[Floats, Floats]:
        own = p[self.groups.of].T[:, :, None]
        share = mobile_share(own[0] + own[1] * self.terms[0] + own[2] * self.terms[1])
        return self.weights * share + 1e-300, share

    def linearised(self, p: Floats) -> tuple[Floats, Floats]:
        """The residuals, predicted less measured, and their derivatives."""
        steps, share = self.steps(p)
        reached, pull = steps.sum(axis=1), steps * (1 - share)
        own = p[self.groups.of]
        final_ln_k = own[:, 0] + np.sum(own[:, 1:] * self.final_terms, axis=1)
        scale = self.hold_up_share * reached / mobile_share(final_ln_k)
        moments = [pull.sum(axis=1), *(np.einsum("ij,ij->i", pull, term) for term in self.terms)]
        return -np.log(reached) * scale, np.column_stack(moments) * (scale / reached)[:, None]

    def normal(self, jacobian: Floats, free: Mask) -> Floats:
        products = self.groups.sum(jacobian[:, :, None] * jacobian[:, None, :])
        held = np.eye(3) * np.where(free, 1e-15, 1)[:, None, :]
        return np.asarray(products * free[:, :, None] * free[:, None, :] + held)

    def solve(self, start: Floats, free: Mask, used: Mask) -> Floats:
        """Gauss-Newton with bounded steps. `free` marks each compound's parameters."""
        p = start.copy()
        for _ in range(40):
            residual, jacobian = self.linearised(p)
            jacobian *= used[:, None]
            gradient = self.groups.sum(jacobian * residual[:, None]) * free
            step = np.linalg.solve(self.normal(jacobian, free), gradient[:, :, None])[:, :, 0]
            size = np.abs(step / _LONGEST_STEP).max(axis=1)
            p = np.clip(p - step / np.maximum(size, 1)[:, None], _LOWEST, _HIGHEST)
            if size.max() < 1e-6:
                break
        return p

    def rms(self, p: Floats, used: Mask) -> Floats:
        return np.sqrt(self.groups.mean(self.linearised(p)[0] ** 2, used))

    def best(self, used: Mask) -> tuple[Floats, Mask]:
        """The parameters, of which as many are free as the peaks support."""
        count = len(self.centre_k)
        level = np.broadcast_to(np.arange(3) < 1, (count, 3))
        typical = np.tile(_TYPICAL, (count, 1))
        jacobian = self.linearised(typical)[1] * used[:, None]
        free = level.copy()
        for size in (2, 3):
            trial = np.broadcast_to(np.arange(3) < size, (count, 3))
            variance = np.linalg.inv(self.normal(jacobian, trial))[:, size - 1, size - 1]
            useful = _REPEATABILITY**2 * np.abs(variance) < _USEFUL_SE[size - 1] ** 2
            free[:, size - 1] = useful & free[:, size - 2]

        def settled(p: Floats) -> Floats:
            p[free[:, 1] & ~free[:, 2], 2] = 0
            return self.solve(p, free, used)

        p = settled(typical)
        wild = free[:, 2] & ~_within(p[:, 2], _PLAUSIBLE_CURVATURE)
        free[wild, 2] = False
        return (settled(p) if wild.any() else p), free


def _within(values: Floats, bounds: tuple[float, float]) -> Mask:
    return (values > bounds[0]) & (values < bounds[1])


def _worst_peak(peaks: Observations, rows: Ints, start: Floats, limit: float) -> int | None:
    """The one peak without which a compound's others agree, if there is exactly one such."""
    left_out, kept = np.nonzero(~np.eye(len(rows), dtype=bool))
    problem = _Problem(peaks, rows[kept], Groups(left_out))
    # With the curvature held, even three peaks can disagree.
    curved = len(rows) >= _FEWEST_FOR_CURVATURE
    free, used = np.tile([True, True, curved], (len(rows), 1)), np.ones(len(kept), bool)
    rms = problem.rms(problem.solve(np.tile(start, (len(rows), 1)), free, used), used)
    best, second = np.sort(rms)[:2]
    clear = second > _CLEARLY_WORST * best or (curved and second > limit)
    return int(rows[rms.argmin()]) if clear else None


def _poor_from(checkable_rms: Floats) -> float:
    """The rms error from which a fit is poor, given those of the fits with freedom left."""
    enough = len(checkable_rms) >= _FEWEST_TO_COMPARE
    usual = _POOR_OVER_TYPICAL * np.median(checkable_rms) if enough else _USUALLY_GOOD
    return float(np.clip(usual, _ALWAYS_GOOD, _ALWAYS_POOR))


def _contradicting_peaks(
    peaks: Observations, problem: _Problem, p: Floats, poor: Mask, limit: float
) -> list[int]:
    """For each compound with a `poor` fit, the peak that is to blame, if one is."""
    found, misfit = [], np.abs(problem.linearised(p)[0])
    for compound in np.flatnonzero(poor & (problem.groups.size >= _FEWEST_TO_OUTVOTE)):
        rows = np.flatnonzero(peaks.compound == compound)
        start = np.r_[p[compound, 0], _TYPICAL[1:]]
        if len(rows) > _MANY_PEAKS:
            found.append(int(rows[misfit[rows].argmax()]))
        elif (worst := _worst_peak(peaks, rows, start, limit)) is not None:
            found.append(worst)
    return found


def fit_models(peaks: Observations) -> Fits:
    """Compounds are numbered from 0. A peak that contradicts three or more others is set aside.

    The times of ln k = -12 + 5000/T under two ramps give a model that predicts a third:

    >>> from retdb.science.conditions.flow import Geometry, geometric_constant
    >>> from retdb.science.conditions.program import parse_program
    >>> from retdb.science.elution.simulation import elution_min
    >>> column, true = Geometry(30, 0.25), np.array([[-12.0, 5000, 0]])
    >>> ramps = (parse_program(f"40 C, {rate} C/min", gas="He", flow=1) for rate in (3, 20, 10))
    >>> *measured, third = (Course(each, column, geometric_constant(column)) for each in ramps)
    >>> runs = [(each, np.array([0]), elution_min(each, true)) for each in measured]
    >>> fitted = fit_models(Observations.of(runs)).models
    >>> (elution_min(third, fitted) / elution_min(third, true)).round(4)
    array([1.])
    """
    groups, used = Groups(peaks.compound), np.ones(len(peaks.compound), dtype=bool)
    problem = _Problem(peaks, np.arange(len(used)), groups)
    p, free = problem.best(used)
    rms = problem.rms(p, used)
    limit = _poor_from(rms[groups.size > free.sum(axis=1)])
    used[_contradicting_peaks(peaks, problem, p, rms > limit, limit)] = False
    if not used.all():
        p, free = problem.best(used)
        rms = problem.rms(p, used)

    residual, jacobian = problem.linearised(p)
    n, parameters = groups.sum(used).astype(np.int64), free.sum(axis=1)
    variance = rms**2 * n / np.where(n > parameters, n - parameters, np.nan)
    inverse = np.linalg.inv(problem.normal(jacobian * used[:, None], free)) * free[:, :, None]
    to_abc = uncentring(problem.centre_k)
    steps = problem.steps(p)[0]
    travelled_k = np.sum(steps * problem.kelvin, axis=1) / steps.sum(axis=1)
    return Fits(
        np.einsum("cij,cj->ci", to_abc, p),
        to_abc @ (inverse * variance[:, None, None]) @ to_abc.transpose(0, 2, 1),
        parameters,
        n,
        rms,
        groups.min(np.where(used, travelled_k, np.inf)),
        groups.max(np.where(used, peaks.final_k, 0)),
        (rms > limit) | ~_within(p[:, 1], _PLAUSIBLE_SLOPE),
        residual,
        ~used,
    )
