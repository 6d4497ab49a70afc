"""Each compound's index under the target conditions, from its values under any others.

For one series on one phase:

1. Each value becomes a z, its Kováts index in n-alkane units, at the temperatures that its own
   conditions give it (`response`).
2. A compound's values are pooled in one curve z(T) (`index_curve`).
3. The target reads off that curve z_eff, the constant z that would elute at the same time, and
   turns it into an index.

Values that were measured under the target conditions are averaged instead, and those of unknown
conditions are carried over unchanged. Where the values show no slope, the curve has the compound's
prior one (`slope_prior`). With s the slope [1/K], the result's variance is

    the curve's + (s doubt)² + (0.15 bend)² + (0.04 change)² + scatter² + repeatability² + labs²
    + target²

where `doubt` [K] is that of the simulated temperatures, `bend` is what the change in the ladder's
shape adds to the index, and `change` is how far the conversion moves z. `scatter` is what the
compound's values show within a lab, `repeatability` is the least sd of any value, and `labs` is the
sd between labs, which counts unless the target's own column has a value. The shares are judgements,
at which 95% of the ZB-1 results in docs/accuracy.md lie within two sd. `target` is the doubt of the
target column's own effects, which counts where a result rests on other, calibrated sources alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from retdb.errors import InputError
from retdb.science.base.arrays import Floats, Ints, Mask
from retdb.science.base.flags import Flag
from retdb.science.base.groups import Groups
from retdb.science.conversion.calibrated_labs import Corrections
from retdb.science.conversion.curve_shapes import KOVATS_TERMS, REFERENCE_K, temperature_k
from retdb.science.conversion.index_curve import Curves, fit_curves
from retdb.science.conversion.pooled_fit import OTHER_MAKE, OWN_COLUMN, Observed
from retdb.science.conversion.response import Response
from retdb.science.conversion.setting import Setting
from retdb.science.conversion.typical import REPEATABILITY, Typical
from retdb.science.ladders.marker_model import MarkerModel

# Raise this when a change alters any conversion or Kováts fit: it is part of cache keys.
ALGORITHM_VERSION = 6

_CHANGE_DOUBT, _BEND_DOUBT = 0.04, 0.15
# A judgement: how far [K] a simulation may misplace a program against an isothermal run.
_MEASURED_MARKERS_DOUBT_K, _BUILT_IN_MARKERS_DOUBT_K = 1.5, 4.0
# Rounding to a whole number gives 0.29, and some authors cut the decimals off instead.
_WHOLE_NUMBER_SD = 0.4
# Conditions that move the temperatures [K] and z by less than these count as the same: with a
# typical slope, either changes an index by less than the repeatability.
_SAME_K, _SAME_Z = 0.2, 0.05
# z_eff depends a little on where it elutes; each round gains over a digit.
_ROUNDS = 6

# The limits of the flags are judgements too.
_RANGE_SLACK_K = 2.0
# More doubt [K] than a measured ladder leaves, and less than an unknown flow.
_ASSUMED_FROM_K = 1.5
# Times `Typical.close`.
_DISAGREEMENT = 4
# Times the typical slope: 3.2 a kelvin on a nonpolar phase. The measured slopes in the test data's
# index_slopes.csv reach 1.9.
_STEEPEST = 8


@dataclass(frozen=True)
class Values:
    """Indices (rows). `setting` is a place in the list of settings, or -1 if unknown.

    `kinship` says how near a value's column is to the target's: `pooled_fit.OWN_COLUMN`,
    `SAME_PHASE` or `OTHER_MAKE`. `prior_slope` and `prior_slope_sd` have a row for each compound,
    in units of z a kelvin, against the markers of the values' series.
    """

    compound: Groups
    index: Floats
    sd: Floats
    setting: Ints
    lab: Ints
    kinship: Ints
    prior_slope: Floats
    prior_slope_sd: Floats
    derivatised: Mask
    calibration: Corrections | None = None


@dataclass(frozen=True)
class Converted:
    """A row for each compound: its index with one sd, its `Flag` bits, time and dI/dT, and whether
    it was `as_measured` under the target, whose `response` is given too. `target_sd` is the part
    of the sd, in z, that all compounds share because the target column is not calibrated.

    The last five have a row for each value: whether it was `used`, its `weight` in the result, its
    `correction`, the temperature at which it counts, and whether its run was `isothermal`.
    """

    index: Floats
    uncertainty: Floats
    bits: Ints
    time_min: Floats
    slope_per_k: Floats
    as_measured: Mask
    calibrated: Mask
    target_sd: Floats
    response: Response
    used: Mask
    weight: Floats
    correction: Floats
    value_k: Floats
    isothermal: Mask


def convert_values(
    values: Values,
    settings: Sequence[Setting],
    target: Setting,
    markers: MarkerModel,
    typical: Typical,
) -> Converted:
    """Toluene, from 80 and 120 °C to 100 °C:

    >>> from retdb.science.conversion.typical import typical_of
    >>> values = Values(
    ...     compound=Groups(np.zeros(2, int)), index=np.array([776.6, 787.5]), sd=np.zeros(2),
    ...     setting=np.arange(2), lab=np.zeros(2, int), kinship=np.ones(2, int),
    ...     prior_slope=np.array([0.3]), prior_slope_sd=np.array([0.15]),
    ...     derivatised=np.full(2, False),
    ... )
    >>> alkanes, typical = MarkerModel.of("alkane", "5% phenyl", {}), typical_of("5% phenyl")
    >>> measured = [Setting.at(80), Setting.at(120)]
    >>> convert_values(values, measured, Setting.at(100), alkanes, typical).index.round()
    array([782.])
    """
    response = Response.of(target, markers, values.index)
    if response is None:
        raise InputError(
            f"These compounds do not elute under '{target.program.oven}'. Choose a hotter target."
        )
    observed, doubt_k = _observed(values, settings, target, markers)
    focus_k = temperature_k(response.terms_at(values.compound.median(observed.z)))
    programmed = target.isothermal_k is None
    curves = fit_curves(observed, typical, focus_k if programmed else None, values.calibration)
    # What is unknown of the target's own column and program is the same on both sides.
    same_program = np.array([*(each.program == target.program for each in settings), False])
    very_same = same_program[values.setting] & (values.kinship == OWN_COLUMN)
    at = _AtTarget(values, observed, doubt_k, very_same, curves, target, response, markers, typical)
    z_per_index = _z_per_index(markers, at.index)
    return Converted(
        index=at.index,
        uncertainty=np.sqrt(at.variance()) / z_per_index,
        bits=at.bits(),
        time_min=at.time_min,
        slope_per_k=np.where(
            curves.has_slope | at.estimated, curves.slope_at(at.design) / z_per_index, np.nan
        ),
        as_measured=at.as_measured,
        calibrated=curves.calibrated,
        target_sd=at.target_sd,
        response=response,
        used=curves.used,
        weight=np.where(at.as_measured[values.compound.of], at.under_target, 1) * curves.weight,
        correction=at.correction,
        value_k=temperature_k(observed.terms),
        isothermal=observed.isothermal,
    )


def _observed(
    values: Values, settings: Sequence[Setting], target: Setting, markers: MarkerModel
) -> tuple[Observed, Floats]:
    """Step 1: the values as z, and the doubt [K] of their temperatures."""
    z, terms = markers.rough_z(values.index), np.full((len(values.index), 5), np.nan)
    isothermal, doubt_k = np.zeros(len(z), dtype=bool), np.zeros(len(z))
    median_z, setting_k = values.compound.median(z)[values.compound.of], np.full(len(z), np.nan)
    source_sd = values.calibration.source_sd if values.calibration else np.full(len(z), np.nan)
    kinds = 2 * values.setting + ~np.isnan(source_sd)
    order = np.argsort(kinds, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1):
        place, calibrated = divmod(int(kinds[rows[0]]), 2)
        if place < 0:
            continue
        setting = settings[place]
        # A calibration belongs to the conditions as it read them, whatever the target.
        read_as = setting if calibrated else setting.completed(target)
        if response := Response.of(read_as, markers, values.index[rows]):
            found = response.z_of(values.index[rows])
            rows, found = rows[~np.isnan(found)], found[~np.isnan(found)]
            z[rows], terms[rows] = found, response.terms_at(found)
            setting_k[rows] = temperature_k(response.terms_at(median_z[rows]))
            isothermal[rows], doubt_k[rows] = setting.isothermal_k is not None, setting.doubt_k
    sd = np.fmax(values.sd, _WHOLE_NUMBER_SD * (values.index % 1 == 0))
    sd = sd * _z_per_index(markers, values.index)
    if values.calibration:
        z = z + values.calibration.added
    observed = Observed(
        *(values.compound, values.lab, z, sd, terms, isothermal, values.kinship, setting_k),
        *(values.prior_slope, values.prior_slope_sd, source_sd, values.derivatised),
    )
    return observed, doubt_k


def _z_per_index(markers: MarkerModel, index: Floats) -> Floats:
    return markers.rough_z(index + 0.5) - markers.rough_z(index - 0.5)


@dataclass(frozen=True)
class _AtTarget:
    """Step 3. Each result has a row for each compound, but `under_target` one for each value."""

    values: Values
    observed: Observed
    value_doubt_k: Floats
    very_same: Mask
    curves: Curves
    target: Setting
    response: Response
    markers: MarkerModel
    typical: Typical

    def mean(self, of_values: Floats | Mask) -> Floats:
        return self.values.compound.mean(of_values.astype(np.float64), self.curves.weight)

    def any_used(self, rows: Mask) -> Mask:
        return self.values.compound.any(self.curves.used & rows)

    @cached_property
    def correction(self) -> Floats:
        """What calibration adds to each value, on the index's own scale."""
        added = self.values.calibration.added if self.values.calibration else 0.0
        return np.asarray(added / _z_per_index(self.markers, self.values.index))

    @cached_property
    def target_sd(self) -> Floats:
        """It counts where a result rests on calibrated sources alone."""
        foreign = self.curves.calibrated & ~self.any_used(self.observed.kinship == OWN_COLUMN)
        calibration = self.values.calibration
        return np.asarray(foreign * (calibration.target_sd if calibration else 0.0))

    @cached_property
    def z(self) -> Floats:
        z = self.mean(self.observed.z)
        for _ in range(_ROUNDS):
            z = self.curves.z_at(self.response.terms_at(z))
        return z

    @cached_property
    def design(self) -> Floats:
        """Where each curve is read. One that has no known temperature has only its level."""
        placed = self.any_used(self.observed.known)[:, None]
        design = self.curves.design(self.response.terms_at(self.z))
        return np.asarray(design * np.where(placed, 1, [1, 0, 0]))

    @cached_property
    def under_target(self) -> Mask:
        """The values that were measured under the target conditions, on the nearest column."""
        observed, used, compound = self.observed, self.curves.used, self.values.compound
        apart = (self.response.terms_at(observed.z) - observed.terms)[:, KOVATS_TERMS]
        same = (REFERENCE_K * np.abs(apart) < _SAME_K).all(axis=1)
        same &= np.abs(self.response.z_of(self.values.index) - observed.z) < _SAME_Z
        # One paper that happens to state the target's program must not outvote all the others.
        same &= ~self.curves.calibrated[compound.of] | (observed.kinship == OWN_COLUMN)
        nearest = compound.min(np.where(used, observed.kinship, OTHER_MAKE))
        return np.asarray(same & used & (observed.kinship == nearest[compound.of]))

    @cached_property
    def as_measured(self) -> Mask:
        return self.values.compound.any(self.under_target)

    @cached_property
    def carried(self) -> Mask:
        return ~self.any_used(self.observed.known) & ~self.as_measured

    @cached_property
    def estimated(self) -> Mask:
        return ~self.curves.has_slope & ~self.as_measured & ~self.carried

    @cached_property
    def index(self) -> Floats:
        values = self.values
        measured = values.compound.mean(values.index, self.curves.weight * self.under_target)
        carried = self.mean(values.index + self.correction)
        index = np.where(self.carried, carried, self.response.index_of(self.z))
        return np.where(self.as_measured, measured, index)

    @cached_property
    def time_min(self) -> Floats:
        response = self.response
        return np.asarray(np.interp(response.z_of(self.index), response.z, response.time_min))

    @cached_property
    def assumed_k(self) -> Floats:
        """The doubt of the temperatures, from the sizes and flows that had to be assumed."""
        unstated_k = self.values.compound.mean(
            self.value_doubt_k * ~self.very_same, self.curves.weight * self.under_target
        )
        # A calibrated source's shift has made up for what was assumed of it.
        assumed_k = self.value_doubt_k * np.isnan(self.observed.source_sd)
        simulated_k = self.mean(assumed_k) + self.target.doubt_k
        return np.where(self.as_measured, unstated_k, simulated_k)

    @cached_property
    def slope(self) -> Floats:
        """The size of the curve's [1/K], with its doubt where the values show none."""
        curves = self.curves
        doubt = ~curves.has_slope * self.values.prior_slope_sd
        return np.where(
            self.carried, self.typical.slope, np.hypot(curves.slope_at(self.design), doubt)
        )

    def variance(self) -> Floats:
        curves = self.curves
        of_curve = np.einsum("ci,cij,cj->c", self.design, curves.covariance, self.design)
        weight = self.values.compound.sum(curves.weight * self.under_target)
        of_mean = np.minimum(of_curve, 1 / np.maximum(weight, 1e-12))
        of_mean += (self.slope * self.assumed_k) ** 2
        variance = np.where(self.as_measured, of_mean, of_curve + self._variance_of_simulation())
        foreign = ~self.any_used(self.observed.kinship == OWN_COLUMN)
        of_values = curves.scatter**2 + REPEATABILITY**2 + foreign * curves.between_labs**2
        return np.asarray(variance + of_values + self.target_sd**2)

    def _variance_of_simulation(self) -> Floats:
        """A value that is carried over has a typical slope, and all of the bend, in doubt."""
        observed, rough_z = self.observed, self.markers.rough_z
        other_kind = observed.known & (
            observed.isothermal != (self.target.isothermal_k is not None)
        )
        measured = self.markers.measured
        model_k = _MEASURED_MARKERS_DOUBT_K if measured else _BUILT_IN_MARKERS_DOUBT_K
        doubt_k = np.hypot(self.mean(other_kind) * model_k, self.assumed_k)
        bend_there = self.mean(rough_z(self.values.index + self.correction) - observed.z)
        bend = np.nan_to_num(rough_z(self.response.index_of(self.z)) - self.z - bend_there)
        return np.asarray(
            (self.slope * doubt_k) ** 2
            + (np.where(self.carried, 1, _BEND_DOUBT) * bend) ** 2
            + (_CHANGE_DOUBT * (self.z - self.mean(observed.z))) ** 2
        )

    def bits(self) -> Ints:
        curves, typical = self.curves, self.typical
        simulated = ~self.carried & ~self.as_measured
        (low, high), at_k = curves.span_k.T, self.design[:, 1]
        beyond = (at_k < low - _RANGE_SLACK_K) | (at_k > high + _RANGE_SLACK_K)
        scattered = np.hypot(curves.scatter, curves.between_labs) > _DISAGREEMENT * typical.close
        too_steep = np.abs(curves.parameters[:, 1]) > _STEEPEST * typical.slope
        late = self.time_min > self.target.program.oven.duration_min
        own = self.observed.kinship == OWN_COLUMN
        # Beside the column's own value, a stray one among many papers' is of no concern.
        own_prevails = curves.calibrated & self.any_used(own)
        conditions: dict[Flag, Mask] = {
            Flag.NOT_CONVERTED: self.carried,
            Flag.CALIBRATED: curves.calibrated & ~self.as_measured,
            Flag.ESTIMATED_SLOPE: self.estimated,
            Flag.UNKNOWN_CONDITIONS: self.any_used(~self.observed.known) & ~self.as_measured,
            Flag.ASSUMED_CONDITIONS: (self.assumed_k > _ASSUMED_FROM_K) & ~self.carried,
            Flag.OUTSIDE_RANGE: beyond & simulated & curves.has_slope,
            Flag.OUTLIER: self.values.compound.any(
                ~curves.used & (own | ~own_prevails[self.values.compound.of])
            ),
            Flag.DISAGREEMENT: scattered | too_steep,
            Flag.OTHER_PHASE: ~self.any_used(self.observed.kinship != OTHER_MAKE),
            Flag.AFTER_PROGRAM: late & (self.target.isothermal_k is None),
            Flag.NEVER_ELUTES: np.isnan(self.index),
        }
        return np.asarray(np.sum([flag.value * rows for flag, rows in conditions.items()], axis=0))
