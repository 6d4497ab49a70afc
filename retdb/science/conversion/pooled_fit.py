"""The least squares behind `index_curve`, for all compounds at once.

For one compound, with y = z less its median and its prior slope's share, rows
d = (1, T - T0, (T - T0)² / 2), weights w and parameters p = (level, slope less the prior one,
curvature), a lab's offset of variance τ² is integrated out by taking

    Σ w d dᵀ - τ² / (1 + τ² Σ w) (Σ w d)(Σ w d)ᵀ

over that lab's values in place of the plain sums (Woodbury's identity). The priors add 1 / sd² to
the diagonal. So only a 3 x 3 system is solved for each compound, however many labs there are.
"""

from dataclasses import dataclass

import numpy as np

from retdb.science.base.arrays import Floats, Ints, Mask
from retdb.science.base.groups import Groups
from retdb.science.conversion.curve_shapes import REFERENCE_K, Basis, temperature_k
from retdb.science.conversion.typical import REPEATABILITY, UNKNOWN_CONDITIONS_K, Typical

# How near a value's column is to the one that is asked for.
OWN_COLUMN, SAME_PHASE, OTHER_MAKE = 0, 1, 2

# No prior holds the level.
_LEVEL_SD = 1e6
# The form of the curve is an approximation: its curvature is taken to change by a typical one
# over this many K. Chosen while looking at the Rxi-5 and ZB-1 results of docs/accuracy.md.
_FORM_HOLDS_K = 300.0


@dataclass(frozen=True)
class Observed:
    """Values of z (rows). `terms` are those of `Response`, and NaN under unknown conditions.

    `kinship` is OWN_COLUMN, SAME_PHASE or OTHER_MAKE. `setting_k` is the temperature at which the
    compound's median z migrates under each value's conditions. `prior_slope` and its sd [1/K] have
    a row for each compound. `source_sd` is NaN unless the value's source was calibrated.
    """

    compound: Groups
    lab: Ints
    z: Floats
    sd: Floats
    terms: Floats
    isothermal: Mask
    kinship: Ints
    setting_k: Floats
    prior_slope: Floats
    prior_slope_sd: Floats
    source_sd: Floats
    derivatised: Mask

    @property
    def known(self) -> Mask:
        """The values whose conditions are known."""
        return np.asarray(~np.isnan(self.terms[:, 0]))


@dataclass(frozen=True)
class Solution:
    """`offsets` has a row for each of `Pool.labs`, and the others one for each compound."""

    parameters: Floats
    covariance: Floats
    offsets: Floats
    log_likelihood: Floats


class Pool:
    """The values with their weights. A fit changes `used`, `prior_sd` and `y`, and then `weigh`s.

    `labs` groups the values by compound and lab, and `lab_compound` those groups by compound.
    With `focus_k`, the temperature at which each curve will be read, far values count for less.
    """

    def __init__(self, observed: Observed, typical: Typical, focus_k: Floats | None) -> None:
        self.observed, self.typical, self.compound = observed, typical, observed.compound
        self.labs = Groups.by(self.compound.of, observed.lab)
        self.lab_compound = Groups(self.compound.of[self.labs.first])
        self.known = observed.known
        mean_log = self.compound.mean(np.nan_to_num(observed.terms[:, 0]), self.known)
        self.basis = Basis(REFERENCE_K * np.exp(mean_log), kovats=focus_k is None)
        self.design = self.basis.design(observed.terms, self.compound.of)
        self.level = self.compound.median(observed.z)
        expected = observed.prior_slope[self.compound.of] * self.design[:, 1]
        self.y = observed.z - self.level[self.compound.of] - expected
        vague = ~self.known * (typical.slope * UNKNOWN_CONDITIONS_K) ** 2
        self.variance = np.maximum(np.nan_to_num(observed.sd), REPEATABILITY) ** 2 + vague
        if focus_k is not None:
            self.variance += self.known * self._error_of_form(focus_k) ** 2
        self.used = np.ones(len(self.y), dtype=bool)
        priors = [_LEVEL_SD, typical.slope, typical.curvature]
        self.prior_sd = np.tile(priors, (len(self.compound), 1))
        # At first the prior is wide, or an unusual slope would pass for scatter or an outlier.
        self.prior_sd[:, 1] = np.maximum(typical.slope, observed.prior_slope_sd)
        self.weigh(np.zeros(len(self.compound)))

    def _error_of_form(self, focus_k: Floats) -> Floats:
        """The cubic term that the curve lacks, from the value nearest to the focus outwards."""
        kelvin = temperature_k(np.nan_to_num(self.observed.terms))
        distance = np.abs(kelvin - focus_k[self.compound.of])
        distance -= self.compound.min(distance)[self.compound.of]
        return np.asarray(self.typical.curvature / _FORM_HOLDS_K * distance**3 / 6)

    def weigh(self, scatter: Floats) -> None:
        """Form each lab's sums, with each compound's `scatter` added to the sd of its values."""
        self.weight = self.used / (self.variance + scatter[self.compound.of] ** 2)
        rows = np.column_stack([self.design, self.y])
        self.sums = self.labs.sum(self.weight[:, None, None] * rows[:, :, None] * rows[:, None, :])

    def solve(self, offset_variance: Floats | float) -> Solution:
        """`offset_variance` is τ², for all labs or for each.

        Two labs measured the same slope, 10 units apart. With free offsets, that is all they say:

        >>> from retdb.science.conversion.curve_shapes import shapes
        >>> from retdb.science.conversion.typical import typical_of
        >>> kelvin, z = np.array([340.0, 360, 340, 360]), np.array([1000.0, 1002, 1010, 1012])
        >>> observed = Observed(
        ...     Groups(np.zeros(4, int)), np.array([0, 0, 1, 1]), z, np.zeros(4),
        ...     np.c_[shapes(kelvin), np.zeros(4)], np.full(4, True), np.ones(4, int), kelvin,
        ...     prior_slope=np.zeros(1), prior_slope_sd=np.full(1, 0.4),
        ...     source_sd=np.full(4, np.nan), derivatised=np.full(4, False),
        ... )
        >>> solution = Pool(observed, typical_of("5% phenyl"), None).solve(1e4)
        >>> solution.offsets.round(1), solution.parameters[:, 1].round(2)
        (array([-5.,  5.]), array([0.1]))
        """
        totals = self.sums[:, 0]  # Σ w (1, T - T0, (T - T0)² / 2, y)
        pull = offset_variance / (1 + offset_variance * totals[:, 0])
        shared = pull[:, None, None] * totals[:, :, None] * totals[:, None, :]
        sums = self.lab_compound.sum(self.sums - shared)
        normal = sums[:, :3, :3] + np.eye(3) / self.prior_sd[:, None, :] ** 2
        covariance = np.linalg.inv(normal)
        p = np.einsum("cij,cj->ci", covariance, sums[:, :3, 3])
        offsets = pull * (totals[:, 3] - np.sum(totals[:, :3] * p[self.lab_compound.of], axis=1))
        misfit = sums[:, 3, 3] - np.sum(p * sums[:, :3, 3], axis=1)
        volume = self.lab_compound.sum(np.log1p(offset_variance * totals[:, 0]))
        log_likelihood = -(misfit + volume + np.linalg.slogdet(normal)[1]) / 2
        return Solution(p, covariance, offsets, log_likelihood)

    def residuals(self, solution: Solution) -> Floats:
        """Of the values from the curve, with the labs' offsets still in them."""
        curve = np.sum(self.design * solution.parameters[self.compound.of], axis=1)
        return np.asarray(self.y - curve)

    def lab_counts(self) -> Floats:
        """For each compound, the number of labs with a value in use."""
        return self.lab_compound.sum(self.labs.any(self.used))

    def span_k(self, rows: Mask) -> Floats:
        """For each compound, the lowest and the highest T - T0 of these rows; 0 without any."""
        x = self.design[:, 1]
        lowest = self.compound.min(np.where(rows, x, np.inf))
        highest = self.compound.max(np.where(rows, x, -np.inf))
        return np.nan_to_num(np.column_stack([lowest, highest]), posinf=0, neginf=0)
