"""Pooling all observations of each compound in one curve z(T), for many compounds at once.

The curve has one of the two forms of `shapes`, written as a level, a slope and a curvature. Each
lab adds an offset of its own, so that a difference between labs is not mistaken for a slope.
Typical values of the slope, the curvature and the offsets steady what the data leave open.
"""

from dataclasses import dataclass

import numpy as np

from retdb.science.arrays import Floats, Ints, Mask
from retdb.science.groups import Groups
from retdb.science.setting import REFERENCE_K, shapes


@dataclass(frozen=True)
class Typical:
    """One sd, in index units: per K, per K², between labs, and between makes of a phase."""

    slope: float
    curvature: float
    lab: float
    make: float


def typical_of(phase_class: str | None) -> Typical:
    nonpolar = phase_class in ("dimethyl", "5% phenyl")
    return Typical(0.4, 0.003, 3.0, 12.0) if nonpolar else Typical(0.8, 0.006, 8.0, 25.0)


REPEATABILITY = 0.1
# The form of the curve is an approximation: it misses by about a curvature every so many K.
_FORM_HOLDS_K = 300.0
UNKNOWN_CONDITIONS_K = 25.0
OWN_COLUMN, SAME_PHASE, OTHER_MAKE = 0, 1, 2
_LEAST_SPAN_K, _SPAN_FOR_CURVATURE_K = 2.0, 30.0
_LAB_FACTORS = 2.0 ** np.arange(-2, 8)
_FREE, _FIXED = 1e3, 1e-4
_GROSS, _LONG_SERIES = 5.0, 8


@dataclass(frozen=True)
class Observed:
    """Values of z (rows). `terms` are those of `Response`, and NaN under unknown conditions.

    `kinship` says how near each value's column is to the one that is asked for. `setting_k` is the
    temperature at which the compound's median z migrates under each value's conditions.
    """

    compound: Groups
    lab: Ints
    z: Floats
    sd: Floats
    terms: Floats
    isothermal: Mask
    kinship: Ints
    setting_k: Floats


@dataclass(frozen=True)
class Curves:
    """A row for each compound; but `used` and `weight` have one for each observation."""

    basis: "_Basis"
    parameters: Floats
    covariance: Floats
    scatter: Floats
    between_labs: Floats
    labs: Ints
    has_slope: Mask
    span_k: Floats
    used: Mask
    weight: Floats

    def design(self, terms: Floats) -> Floats:
        return self.basis.design(terms, np.arange(len(terms)))

    def slope_at(self, design: Floats) -> Floats:
        return np.asarray(self.parameters[:, 1] + self.parameters[:, 2] * design[:, 1])

    def z_at(self, terms: Floats) -> Floats:
        design = self.design(terms)
        level = np.sum(design * self.parameters, axis=1)
        return np.asarray(level - terms[:, -1] * self.slope_at(design) ** 2)


class _Basis:
    """For each compound, the mixtures of two shapes that are near T - T0 and (T - T0)² / 2."""

    def __init__(self, centre_k: Floats, *, kovats: bool) -> None:
        self._pair = slice(0, 2) if kovats else slice(2, 4)
        below, self._at, above = (shapes(centre_k + step)[:, self._pair] for step in (-1, 0, 1))
        derivatives = np.stack([(above - below) / 2, above - 2 * self._at + below], axis=1)
        self._mixing = np.linalg.inv(derivatives)

    def design(self, terms: Floats, compound: Ints) -> Floats:
        centred = np.nan_to_num(terms[:, self._pair] - self._at[compound])
        mixed = np.einsum("ni,nij->nj", centred, self._mixing[compound])
        return np.column_stack([np.ones(len(terms)), mixed])


@dataclass(frozen=True)
class _Solution:
    parameters: Floats
    covariance: Floats
    offsets: Floats
    log_likelihood: Floats


class _Pool:
    def __init__(self, observed: Observed, typical: Typical, focus_k: Floats | None) -> None:
        self.observed, self.typical, self.compound = observed, typical, observed.compound
        self.labs = Groups.by(self.compound.of, observed.lab)
        self.lab_compound = Groups(self.compound.of[self.labs.first])
        self.known = ~np.isnan(observed.terms[:, 0])
        mean_log = self.compound.mean(np.nan_to_num(observed.terms[:, 0]), self.known)
        self.centre_k = REFERENCE_K * np.exp(mean_log)
        self.basis = _Basis(self.centre_k, kovats=focus_k is None)
        self.design = self.basis.design(observed.terms, self.compound.of)
        self.level = self.compound.median(observed.z)
        self.y = observed.z - self.level[self.compound.of]
        vague = ~self.known * (typical.slope * UNKNOWN_CONDITIONS_K) ** 2
        self.variance = np.maximum(np.nan_to_num(observed.sd), REPEATABILITY) ** 2 + vague
        if focus_k is not None:
            kelvin = REFERENCE_K * np.exp(np.nan_to_num(observed.terms[:, 0]))
            distance = kelvin - focus_k[self.compound.of]
            distance = np.abs(distance) - self.compound.min(np.abs(distance))[self.compound.of]
            self.variance += self.known * (typical.curvature / _FORM_HOLDS_K * distance**3 / 6) ** 2
        self.used = np.ones(len(self.y), dtype=bool)
        self.prior_sd = np.tile([1e6, typical.slope, typical.curvature], (len(self.compound), 1))
        self.weigh(np.zeros(len(self.compound)))

    def weigh(self, scatter: Floats) -> None:
        self.weight = self.used / (self.variance + scatter[self.compound.of] ** 2)
        rows = np.column_stack([self.design, self.y])
        self.sums = self.labs.sum(self.weight[:, None, None] * rows[:, :, None] * rows[:, None, :])

    def solve(self, offset_variance: Floats | float) -> _Solution:
        """Generalised least squares, with each lab's offset integrated out."""
        totals = self.sums[:, 0]
        pull = offset_variance / (1 + offset_variance * totals[:, 0])
        shared = pull[:, None, None] * totals[:, :, None] * totals[:, None, :]
        sums = self.lab_compound.sum(self.sums - shared)
        normal = sums[:, :3, :3] + np.eye(3) / self.prior_sd[:, None, :] ** 2
        covariance = np.linalg.inv(normal)
        p = np.einsum("cij,cj->ci", covariance, sums[:, :3, 3])
        offsets = pull * (totals[:, 3] - np.sum(totals[:, :3] * p[self.lab_compound.of], axis=1))
        misfit = sums[:, 3, 3] - np.sum(p * sums[:, :3, 3], axis=1)
        volume = self.lab_compound.sum(np.log1p(offset_variance * totals[:, 0]))
        return _Solution(
            p, covariance, offsets, -(misfit + volume + np.linalg.slogdet(normal)[1]) / 2
        )

    def residuals(self, solution: _Solution) -> Floats:
        """Of the values from the curve, with the labs' offsets still in them."""
        curve = np.sum(self.design * solution.parameters[self.compound.of], axis=1)
        return np.asarray(self.y - curve)

    def set_outliers_aside(self) -> None:
        """First a value that no slope could explain, then one that contradicts its own lab, then
        a lab that contradicts the others."""
        reach = np.hypot(
            self.typical.make, self.typical.slope * np.ptp(self.span_k(self.known), axis=1)
        )
        self.used &= ~_gross(self.labs, self.y, reach[self.compound.of] / 2, self.used)
        for _ in range(6):
            self.weigh(np.full(len(self.compound), self.typical.lab))
            residuals = self.residuals(self.solve((10 * self.typical.lab) ** 2))
            floor = np.sqrt(self.variance + self.typical.lab**2)
            gross = _gross(self.labs, residuals, floor, self.used)
            if not gross.any():
                active = self.labs.any(self.used)
                floors = np.hypot(self.labs.mean(floor), self.typical.make / 2)
                of_labs = self.labs.median(residuals, self.used)
                gross = _gross(self.lab_compound, of_labs, floors, active)[self.labs.of]
                gross &= self.observed.kinship != OWN_COLUMN
            if not gross.any():
                return
            self.used &= ~gross

    def set_strays_aside(self) -> None:
        """In one lab's long series, a value that the others put many times their scatter away.

        It would tilt the curve, where that is followed beyond the last value.
        """
        self.weigh(np.full(len(self.compound), self.typical.lab / 4))
        solution = self.solve(0.0)
        covariance = solution.covariance[self.compound.of]
        leverage = self.weight * np.einsum("ni,nij,nj->n", self.design, covariance, self.design)
        deleted = self.residuals(solution) / np.maximum(1 - leverage, 0.05)
        long = (self.lab_compound.size == 1) & (self.compound.sum(self.used) >= _LONG_SERIES)
        floor = np.sqrt(self.variance + (self.typical.lab / 4) ** 2)
        self.used &= ~(_gross(self.compound, deleted, floor, self.used) & long[self.compound.of])

    def scatter(self) -> Floats:
        """The sd that the values of one lab show beyond their stated one."""
        scatter = np.zeros(len(self.compound))
        count, labs = self.compound.sum(self.used), self.lab_compound.sum(self.labs.any(self.used))
        for _ in range(4):
            self.weigh(scatter)
            solution = self.solve(_FREE**2)
            within = self.residuals(solution) - solution.offsets[self.labs.of]
            left_open = np.diagonal(solution.covariance, axis1=1, axis2=2) / self.prior_sd**2
            freedom = np.maximum(count - labs - 2 + left_open[:, 1:].sum(axis=1), 0)
            excess = np.maximum(self.compound.sum(within**2 * self.weight) - freedom, -freedom)
            per_weight = 1 / self.compound.mean(self.weight, self.used)
            scatter = np.sqrt(
                np.maximum(scatter**2 + excess * per_weight / np.maximum(freedom, 1), 0)
            )
        self.weigh(scatter)
        return scatter

    def offset_variance(self, between_labs: Floats) -> Floats:
        kinship = self.observed.kinship[self.labs.first]
        of_lab = between_labs[self.lab_compound.of] ** 2 * (kinship != OWN_COLUMN)
        return np.asarray(of_lab + self.typical.make**2 * (kinship == OTHER_MAKE))

    def between_labs(self, several: Mask) -> Floats:
        """The sd of the offsets: its mean over a wide prior, weighted by the likelihood."""
        if not several.any():
            return np.zeros(len(several))
        trials = self.typical.lab * _LAB_FACTORS
        logs = np.array(
            [self.solve(self.offset_variance(sd * several)).log_likelihood for sd in trials]
        )
        logs -= 2 * np.log1p(np.log(_LAB_FACTORS)[:, None] ** 2)
        weights = np.exp(logs - logs.max(axis=0))
        return np.asarray(several * (trials @ weights) / weights.sum(axis=0))

    def span_k(self, rows: Mask) -> Floats:
        """The lowest and the highest weighted temperature, from the centre; 0 without any."""
        x = self.design[:, 1]
        ends = [
            self.compound.min(np.where(rows, x, np.inf)),
            self.compound.max(np.where(rows, x, -np.inf)),
        ]
        return np.nan_to_num(np.column_stack(ends), posinf=0, neginf=0)

    def span_of_settings_k(self) -> Floats:
        """How far the conditions of the values differ; 0 without any.

        Under one program a higher index elutes hotter, so values that merely disagree would show
        a span of their own temperatures, and a steep slope along it.
        """
        kelvin, rows = self.observed.setting_k, self.used & self.known
        highest = self.compound.max(np.where(rows, kelvin, 0))
        return np.maximum(highest - self.compound.min(np.where(rows, kelvin, np.inf)), 0)

    def free_the_curvature(self, labs: Floats) -> None:
        """One lab's values at three or more temperatures get the plain Kováts fit."""
        rows = self.used & self.observed.isothermal
        span, x = self.span_k(rows), self.design[:, 1]
        low, high = span[self.compound.of].T
        inner = self.compound.any(rows & (x > low + 5) & (x < high - 5))
        free = inner & (labs == 1) & (np.ptp(span, axis=1) >= _SPAN_FOR_CURVATURE_K)
        self.prior_sd[free, 1:] *= _FREE


def _gross(groups: Groups, values: Floats, floor: Floats, active: Mask) -> Mask:
    """In each group of three or more, the value furthest from the median, if that is very far."""
    distance = np.abs(values - groups.median(values, active)[groups.of])
    spread = 1.48 * groups.median(distance, active)[groups.of]
    score = active * distance / np.maximum(spread, floor)
    enough = groups.sum(active) >= np.maximum(3, 0.7 * groups.size)
    return np.asarray(
        (score > _GROSS) & (score == groups.max(score)[groups.of]) & enough[groups.of]
    )


def fit_curves(observed: Observed, typical: Typical, focus_k: Floats | None = None) -> Curves:
    """Kováts's form; or with `focus_k` the other one, in which far values count for less."""
    pool = _Pool(observed, typical, focus_k)
    pool.set_outliers_aside()
    labs = pool.lab_compound.sum(pool.labs.any(pool.used))
    if focus_k is None:
        pool.free_the_curvature(labs)
    else:
        pool.set_strays_aside()
    no_slope = _FIXED * np.array([typical.slope, typical.curvature])
    varied = pool.span_of_settings_k() > _LEAST_SPAN_K
    pool.prior_sd[~varied, 1:] = no_slope
    scatter = pool.scatter()
    between_labs = pool.between_labs(labs > 1)
    offset_variance = pool.offset_variance(between_labs)

    span = pool.span_k(pool.used & pool.known)
    first = pool.solve(offset_variance)
    slope_sd = np.sqrt(first.covariance[:, 1, 1])
    # A steep curve also bends more.
    pool.prior_sd[:, 2] *= np.hypot(0.4, 1.2 * first.parameters[:, 1] / typical.slope)
    has_slope = varied & (slope_sd < 0.7 * typical.slope)
    # A slope that is well measured is not drawn towards zero; one that is not measured stays there.
    pool.prior_sd[slope_sd < 0.3 * typical.slope, 1] = _FREE * typical.slope
    pool.prior_sd[~has_slope, 1:] = no_slope
    solution, plain = pool.solve(offset_variance), pool.y
    for _ in range(2):
        p = solution.parameters[observed.compound.of]
        slope = p[:, 1] + p[:, 2] * pool.design[:, 1]
        pool.y = plain + np.nan_to_num(observed.terms[:, -1]) * slope**2
        pool.weigh(scatter)
        solution = pool.solve(offset_variance)
    solution.covariance[~has_slope] += np.diag([0, typical.slope, typical.curvature]) ** 2
    solution.parameters[~has_slope, 1:] = 0
    solution.parameters[:, 0] += pool.level
    return Curves(
        pool.basis,
        solution.parameters,
        solution.covariance,
        scatter,
        between_labs,
        labs.astype(np.int64),
        has_slope,
        span,
        pool.used,
        pool.weight / (1 + (offset_variance * pool.sums[:, 0, 0])[pool.labs.of]),
    )
