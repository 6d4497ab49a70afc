"""Each compound's index against temperature, pooled over labs.

    z[c, l](T) = level[c] + slope[c] (T - T0) + curvature[c] (T - T0)² / 2 + offset[c, l] + noise

for compound c in lab l. z is the Kováts index in n-alkane units (`marker_model`), T is in kelvin,
and T0 is the compound's mean temperature. The two terms in T are exactly those of `curve_shapes`,
and a programmed value enters as z_eff = <z(T)> - q slope², with the mean <...> along the column and
the small factor q [K²/unit] that `response` defines.

- The offsets are random effects and are integrated out (`pooled_fit`), so that a difference between
  labs is not mistaken for a slope. The column asked for has none; another make has a wider one.
  Those of calibrated sources are smaller, and have heavy tails (`calibrated_labs`).
- The slope's prior is the compound's own (`slope_prior`), with the heavy tails of Student's t, so
  that values which contradict it prevail. The curvature has the normal prior of `Typical`.
- The noise is each value's stated sd, and a scatter that is estimated for each compound.

The model is retdb's own, about paper 4's form. The constants here are judgements, made while
looking at the Rxi-5 and ZB-1 results of docs/accuracy.md.
"""

from dataclasses import dataclass

import numpy as np

from retdb.science.base.arrays import Floats, Mask
from retdb.science.conversion import outliers
from retdb.science.conversion.calibrated_labs import (
    Corrections,
    calibrated_compounds,
    settle_contradictions,
    weighed_offsets,
)
from retdb.science.conversion.curve_shapes import Q_TERM, Basis
from retdb.science.conversion.pooled_fit import OTHER_MAKE, OWN_COLUMN, Observed, Pool, Solution
from retdb.science.conversion.typical import Typical

# A prior's sd times these frees its parameter, or holds it at zero.
_FREE, _FIXED = 1e3, 1e-4
# Conditions closer than this [K] count as one.
_LEAST_SPAN_K = 2.0
# A curvature shows over this span [K], with a value at least this far inside both ends.
_SPAN_FOR_CURVATURE_K, _INSIDE_K = 30.0, 5.0
# As shares of the prior's sd: the sd from the data alone at which they count for as much as the
# prior, and at which they count for nine tenths.
_SLOPE_SHOWS, _SLOPE_IS_MEASURED = 1.0, 1 / 3
# The degrees of freedom of the slope's prior: the usual choice for a robust fit.
_PRIOR_FREEDOM = 4
# A steep curve also bends more: the share of the typical curvature that a flat one has, and that
# which each typical slope adds in quadrature.
_CURVATURE_IF_FLAT, _CURVATURE_PER_SLOPE = 0.4, 1.2
# The sd between labs is tried from an eighth of the typical one to 64 times that.
_LAB_FACTORS = 2.0 ** np.arange(-3, 7)
# The iterations have settled to well within the noise by then.
_SCATTER_ROUNDS, _SECOND_ORDER_ROUNDS, _TAIL_ROUNDS = 4, 2, 8


@dataclass(frozen=True)
class Curves:
    """A row for each compound; but `used` and `weight` have one for each observation.

    `parameters` are the level, the slope and the curvature. `span_k` holds the ends of T - T0.
    `has_slope` says that the slope rests more on the values than on its prior.
    """

    basis: Basis
    parameters: Floats
    covariance: Floats
    scatter: Floats
    between_labs: Floats
    has_slope: Mask
    calibrated: Mask
    span_k: Floats
    used: Mask
    weight: Floats

    def design(self, terms: Floats) -> Floats:
        return self.basis.design(terms, np.arange(len(terms)))

    def slope_at(self, design: Floats) -> Floats:
        return np.asarray(self.parameters[:, 1] + self.parameters[:, 2] * design[:, 1])

    def z_at(self, terms: Floats) -> Floats:
        """The z_eff of each compound, under its row of `Response.terms`."""
        design = self.design(terms)
        mean_z = np.sum(design * self.parameters, axis=1)
        return np.asarray(mean_z - terms[:, Q_TERM] * self.slope_at(design) ** 2)


def fit_curves(
    observed: Observed,
    typical: Typical,
    focus_k: Floats | None = None,
    corrections: Corrections | None = None,
) -> Curves:
    """Kováts's form; or with `focus_k` the programmed one, in which far values count for less.

    Two labs that differ by 10 units each see a slope of 0.1 a kelvin, and so does the fit:

    >>> from retdb.science.conversion.curve_shapes import shapes
    >>> from retdb.science.base.groups import Groups
    >>> from retdb.science.conversion.typical import typical_of
    >>> kelvin, z = np.array([330.0, 350, 360, 380]), np.array([1000.0, 1002, 1013, 1015])
    >>> observed = Observed(
    ...     compound=Groups(np.zeros(4, int)), lab=np.array([0, 0, 1, 1]), z=z, sd=np.zeros(4),
    ...     terms=np.c_[shapes(kelvin), np.zeros(4)], isothermal=np.full(4, True),
    ...     kinship=np.ones(4, int), setting_k=kelvin,
    ...     prior_slope=np.array([0.3]), prior_slope_sd=np.array([0.2]),
    ...     source_sd=np.full(4, np.nan), derivatised=np.full(4, False),
    ... )
    >>> fit_curves(observed, typical_of("5% phenyl")).parameters[:, 1].round(2)
    array([0.1])
    """
    pool = Pool(observed, typical, focus_k)
    if corrections:
        settle_contradictions(pool, corrections.confirmed, corrections.target_sd)
    outliers.set_gross_values_aside(pool)
    labs = pool.lab_counts()
    if focus_k is None:
        _free_the_curvature(pool, labs)
    else:
        outliers.set_strays_aside(pool)
    varied = _span_of_settings_k(pool) > _LEAST_SPAN_K
    _hold_level(pool, ~varied)

    scatter = _scatter_within_labs(pool)
    calibrated = calibrated_compounds(pool)
    between_labs = _sd_between_labs(pool, (labs > 1) & ~calibrated)
    offset_variance = _offset_variance(pool, np.where(calibrated, typical.lab, between_labs))
    if calibrated.any():
        weighed, left = weighed_offsets(pool, np.maximum(offset_variance, typical.lab**2))
        offset_variance = np.where(calibrated[pool.lab_compound.of], weighed, offset_variance)
        between_labs = np.where(calibrated, left, between_labs)
    has_slope = _settle_priors(pool, pool.solve(offset_variance), varied)
    solution = _solve_to_second_order(pool, scatter, offset_variance)

    solution.covariance[~varied] += _covariance_of_priors(pool)[~varied]
    solution.parameters[:, 0] += pool.level
    solution.parameters[:, 1] += observed.prior_slope
    # A lab's values share its offset, so together they weigh no more than that allows.
    shared = 1 + offset_variance * pool.sums[:, 0, 0]
    return Curves(
        basis=pool.basis,
        parameters=solution.parameters,
        covariance=solution.covariance,
        scatter=scatter,
        between_labs=between_labs,
        has_slope=has_slope,
        calibrated=calibrated,
        span_k=pool.span_k(pool.used & pool.known),
        used=pool.used,
        weight=pool.weight / shared[pool.labs.of],
    )


def _free_the_curvature(pool: Pool, labs: Floats) -> None:
    """One lab's values at three or more temperatures get the plain Kováts fit."""
    rows = pool.used & pool.observed.isothermal
    span, x = pool.span_k(rows), pool.design[:, 1]
    low, high = span[pool.compound.of].T
    inner = pool.compound.any(rows & (x > low + _INSIDE_K) & (x < high - _INSIDE_K))
    free = inner & (labs == 1) & (np.ptp(span, axis=1) >= _SPAN_FOR_CURVATURE_K)
    pool.prior_sd[free, 1:] *= _FREE


def _span_of_settings_k(pool: Pool) -> Floats:
    """How far the conditions of a compound's values differ; 0 without any.

    Under one program a higher index elutes hotter, so values that merely disagree would show a
    span of their own temperatures, and a steep slope along it.
    """
    kelvin, rows = pool.observed.setting_k, pool.used & pool.known
    highest = pool.compound.max(np.where(rows, kelvin, 0))
    return np.maximum(highest - pool.compound.min(np.where(rows, kelvin, np.inf)), 0)


def _hold_level(pool: Pool, compounds: Mask) -> None:
    pool.prior_sd[compounds, 1:] = _FIXED * np.array([pool.typical.slope, pool.typical.curvature])


def _scatter_within_labs(pool: Pool) -> Floats:
    """The sd that one lab's values show beyond their stated one: that at which χ² = its freedom.

    Each lab's level takes one degree of freedom, and the slope and the curvature each up to one,
    as far as the data and not the priors decide them.
    """
    scatter = np.zeros(len(pool.compound))
    count, labs = pool.compound.sum(pool.used), pool.lab_counts()
    for _ in range(_SCATTER_ROUNDS):
        pool.weigh(scatter)
        solution = pool.solve(_FREE**2)
        within = pool.residuals(solution) - solution.offsets[pool.labs.of]
        left_open = np.diagonal(solution.covariance, axis1=1, axis2=2) / pool.prior_sd**2
        freedom = np.maximum(count - labs - 2 + left_open[:, 1:].sum(axis=1), 0)
        excess = np.maximum(pool.compound.sum(within**2 * pool.weight) - freedom, -freedom)
        per_weight = 1 / pool.compound.mean(pool.weight, pool.used)
        scatter = np.sqrt(np.maximum(scatter**2 + excess * per_weight / np.maximum(freedom, 1), 0))
    pool.weigh(scatter)
    return scatter


def _sd_between_labs(pool: Pool, several: Mask) -> Floats:
    """The posterior mean of the offsets' sd, for the compounds that `several` labs report.

    The prior of its factor f over the typical one is 1 / (1 + ln² f)², whose tails are heavy.
    """
    if not several.any():
        return np.zeros(len(several))
    trials = pool.typical.lab * _LAB_FACTORS
    solutions = (pool.solve(_offset_variance(pool, sd * several)) for sd in trials)
    logs = np.array([each.log_likelihood for each in solutions])
    logs -= 2 * np.log1p(np.log(_LAB_FACTORS)[:, None] ** 2)
    weights = np.exp(logs - logs.max(axis=0))
    return np.asarray(several * (trials @ weights) / weights.sum(axis=0))


def _offset_variance(pool: Pool, between_labs: Floats) -> Floats:
    kinship = pool.observed.kinship[pool.labs.first]
    of_lab = between_labs[pool.lab_compound.of] ** 2 * (kinship != OWN_COLUMN)
    derivatised = pool.observed.derivatised[pool.labs.first]
    make = np.where(derivatised, pool.typical.derivative_make, pool.typical.make)
    return np.asarray(of_lab + make**2 * (kinship == OTHER_MAKE))


def _curvature_factor(slope: Floats, typical: Typical) -> Floats:
    return np.hypot(_CURVATURE_IF_FLAT, _CURVATURE_PER_SLOPE * slope / typical.slope)


def _settle_priors(pool: Pool, first: Solution, varied: Mask) -> Mask:
    """Adapt the priors to a first fit with wide ones, and return which compounds show a slope.

    Student's t is a normal prior whose variance is (n sd² + <d²>) / (n + 1), with n degrees of
    freedom and the slope's distance d from the prior one. A well measured slope needs no prior.
    """
    observed, first_variance = pool.observed, first.covariance[:, 1, 1]
    precision = varied * np.maximum(1 / first_variance - 1 / pool.prior_sd[:, 1] ** 2, 0)
    pull = varied * first.parameters[:, 1] / first_variance
    variance = stated = observed.prior_slope_sd**2
    for _ in range(_TAIL_ROUNDS):
        left = 1 / (precision + 1 / variance)
        widened = (_PRIOR_FREEDOM * stated + (pull * left) ** 2 + left) / (_PRIOR_FREEDOM + 1)
        variance = np.maximum(widened, stated)
    slope = observed.prior_slope + first.parameters[:, 1]
    pool.prior_sd[:, 2] *= _curvature_factor(slope, pool.typical)
    measured = precision * variance > _SLOPE_IS_MEASURED**-2
    pool.prior_sd[:, 1] = np.where(measured, _FREE * pool.typical.slope, np.sqrt(variance))
    _hold_level(pool, ~varied)
    return np.asarray(precision * variance > _SLOPE_SHOWS**-2)


def _covariance_of_priors(pool: Pool) -> Floats:
    """What the priors leave open of a curve that is held where its values lie, and nowhere else."""
    observed, typical = pool.observed, pool.typical
    steepness = np.hypot(observed.prior_slope, observed.prior_slope_sd)
    sds = observed.prior_slope_sd, typical.curvature * _curvature_factor(steepness, typical)
    covariance = np.zeros((len(pool.compound), 3, 3))
    for term, sd in enumerate(sds, 1):
        change = np.outer(sd, np.eye(3)[term])
        change[:, 0] = -sd * pool.compound.mean(pool.design[:, term], pool.weight)
        covariance += change[:, :, None] * change[:, None, :]
    return covariance


def _solve_to_second_order(pool: Pool, scatter: Floats, offset_variance: Floats) -> Solution:
    """A programmed value lacks q (dz/dT)² of the mean z, which each round adds back."""
    solution, plain = pool.solve(offset_variance), pool.y
    q = np.nan_to_num(pool.observed.terms[:, Q_TERM])
    for _ in range(_SECOND_ORDER_ROUNDS):
        p = solution.parameters[pool.compound.of]
        slope = pool.observed.prior_slope[pool.compound.of] + p[:, 1] + p[:, 2] * pool.design[:, 1]
        pool.y = plain + q * slope**2
        pool.weigh(scatter)
        solution = pool.solve(offset_variance)
    return solution
