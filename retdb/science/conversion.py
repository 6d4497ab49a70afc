"""Converting the indices of one series on one phase to other conditions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from retdb.errors import InputError
from retdb.science.arrays import Floats, Ints, Mask
from retdb.science.flags import Flag
from retdb.science.groups import Groups
from retdb.science.index_curve import (
    OTHER_MAKE,
    OWN_COLUMN,
    REPEATABILITY,
    Curves,
    Observed,
    Typical,
    fit_curves,
)
from retdb.science.marker_model import MarkerModel
from retdb.science.setting import REFERENCE_K, Response, Setting

# Raise this when a change alters any conversion or Kováts fit: it is part of cache keys.
ALGORITHM_VERSION = 2
_SAME_K, _SAME_Z, _RANGE_SLACK_K = 0.2, 0.05, 2.0
# How far a simulation may misplace a program's temperatures against an isothermal run.
_MODEL_DOUBT_K = {True: 1.5, False: 4.0}
_CHANGE_DOUBT, _BEND_DOUBT = 0.04, 0.15
_DISAGREEMENT = 4
# Times the typical slope: 3.2 a kelvin on a nonpolar phase, where 306 measured ones reach 1.9.
_STEEPEST = 8
_WHOLE_NUMBER_SD = 0.4


@dataclass(frozen=True)
class Values:
    """Indices (rows). `setting` is a place in the list of settings, or -1 if unknown."""

    compound: Groups
    index: Floats
    sd: Floats
    setting: Ints
    lab: Ints
    kinship: Ints


@dataclass(frozen=True)
class Converted:
    """A row for each compound; but the last four have one for each of its values."""

    index: Floats
    uncertainty: Floats
    bits: Ints
    z: Floats
    time_min: Floats
    temperature_k: Floats
    slope_per_k: Floats
    as_measured: Mask
    response: Response
    used: Mask
    weight: Floats
    value_k: Floats
    isothermal: Mask


def _observed(
    values: Values, settings: Sequence[Setting], target: Setting, markers: MarkerModel
) -> tuple[Observed, Floats]:
    """The values as z, and the doubt [K] of their temperatures."""
    z, terms = markers.rough_z(values.index), np.full((len(values.index), 5), np.nan)
    isothermal, doubt_k = np.zeros(len(z), dtype=bool), np.zeros(len(z))
    median_z, setting_k = values.compound.median(z)[values.compound.of], np.full(len(z), np.nan)
    order = np.argsort(values.setting, kind="stable")
    places, starts = np.unique(values.setting[order], return_index=True)
    for place, rows in zip(places.tolist(), np.split(order, starts[1:]), strict=True):
        if place < 0:
            continue
        setting = settings[place]
        if response := Response.of(setting.completed(target), markers, values.index[rows]):
            found = response.z_of(values.index[rows])
            rows, found = rows[~np.isnan(found)], found[~np.isnan(found)]
            z[rows], terms[rows] = found, response.terms_at(found)
            setting_k[rows] = REFERENCE_K * np.exp(response.terms_at(median_z[rows])[:, 0])
            isothermal[rows], doubt_k[rows] = setting.isothermal_k is not None, setting.doubt_k
    sd = np.fmax(values.sd, _WHOLE_NUMBER_SD * (values.index % 1 == 0))
    sd = sd * _z_per_index(markers, values.index)
    observed = Observed(
        values.compound, values.lab, z, sd, terms, isothermal, values.kinship, setting_k
    )
    return observed, doubt_k


def _z_per_index(markers: MarkerModel, index: Floats) -> Floats:
    return markers.rough_z(index + 0.5) - markers.rough_z(index - 0.5)


def _under_target(observed: Observed, curves: Curves, values: Values, response: Response) -> Mask:
    """The values that were measured under the target conditions, on the nearest column."""
    apart_k = REFERENCE_K * np.abs(response.terms_at(observed.z)[:, :2] - observed.terms[:, :2])
    same = (apart_k < _SAME_K).all(axis=1)
    same &= np.abs(response.z_of(values.index) - observed.z) < _SAME_Z
    nearest = observed.compound.min(np.where(curves.used, observed.kinship, OTHER_MAKE))
    return np.asarray(same & curves.used & (observed.kinship == nearest[observed.compound.of]))


def convert_values(
    values: Values,
    settings: Sequence[Setting],
    target: Setting,
    markers: MarkerModel,
    typical: Typical,
) -> Converted:
    compound = values.compound
    response = Response.of(target, markers, values.index)
    if response is None:
        raise InputError(
            f"These compounds do not elute under '{target.program.oven}'. Choose a hotter target."
        )
    observed, doubt_k = _observed(values, settings, target, markers)
    focus_k = REFERENCE_K * np.exp(response.terms_at(compound.median(observed.z))[:, 0])
    curves = fit_curves(observed, typical, focus_k if target.isothermal_k is None else None)

    def mean(of: Floats | Mask) -> Floats:
        return compound.mean(of.astype(np.float64), curves.weight)

    z = mean(observed.z)
    for _ in range(6):
        z = curves.z_at(response.terms_at(z))
    terms, known = response.terms_at(z), ~np.isnan(observed.terms[:, 0])
    design = curves.design(terms) * np.where(compound.any(known)[:, None], 1, [1, 0, 0])
    slope = curves.slope_at(design)

    same = _under_target(observed, curves, values, response)
    as_measured = compound.any(same)
    carried = ~curves.has_slope & ~as_measured
    index = np.where(carried, mean(values.index), response.index_of(z))
    index = np.where(as_measured, compound.mean(values.index, curves.weight * same), index)

    # What the simulation adds: its temperatures, and the bend of the ladder between markers.
    other_kind = mean(known & (observed.isothermal != (target.isothermal_k is not None)))
    doubt = np.hypot(other_kind * _MODEL_DOUBT_K[markers.measured], mean(doubt_k) + target.doubt_k)
    bend = (
        markers.rough_z(response.index_of(z)) - z - mean(markers.rough_z(values.index) - observed.z)
    )
    simulated = (
        (np.where(carried, typical.slope, slope) * doubt) ** 2
        + (np.where(carried, 1, _BEND_DOUBT) * np.nan_to_num(bend)) ** 2
        + (_CHANGE_DOUBT * (z - mean(observed.z))) ** 2
    )
    own = compound.any(curves.used & (observed.kinship == OWN_COLUMN))
    variance = np.einsum("ci,cij,cj->c", design, curves.covariance, design)
    variance = np.where(
        as_measured,
        np.minimum(variance, 1 / np.maximum(compound.sum(curves.weight * same), 1e-12)),
        variance + simulated,
    )
    variance += curves.scatter**2 + REPEATABILITY**2 + ~own * curves.between_labs**2

    time_min = np.interp(response.z_of(index), response.z, response.time_min)
    low, high = curves.span_k.T
    beyond = (design[:, 1] < low - _RANGE_SLACK_K) | (design[:, 1] > high + _RANGE_SLACK_K)
    programmed = target.isothermal_k is None
    scattered = np.hypot(curves.scatter, curves.between_labs) > _DISAGREEMENT * typical.lab
    too_steep = np.abs(curves.parameters[:, 1]) > _STEEPEST * typical.slope
    conditions: dict[Flag, Mask] = {
        Flag.NOT_CONVERTED: carried,
        Flag.UNKNOWN_CONDITIONS: compound.any(curves.used & ~known) & ~as_measured,
        Flag.ASSUMED_CONDITIONS: (mean(doubt_k) + target.doubt_k > 1.5) & ~carried & ~as_measured,
        Flag.OUTSIDE_RANGE: beyond & ~carried & ~as_measured,
        Flag.OUTLIER: compound.any(~curves.used),
        Flag.DISAGREEMENT: scattered | too_steep,
        Flag.OTHER_PHASE: ~compound.any(curves.used & (observed.kinship != OTHER_MAKE)),
        Flag.AFTER_PROGRAM: (time_min > target.program.oven.duration_min) & programmed,
        Flag.NEVER_ELUTES: np.isnan(index),
    }
    return Converted(
        index,
        np.sqrt(variance) / _z_per_index(markers, index),
        np.sum([flag.value * rows for flag, rows in conditions.items()], axis=0),
        response.z_of(index),
        time_min,
        REFERENCE_K * np.exp(terms[:, 0]),
        np.where(curves.has_slope, slope / _z_per_index(markers, index), np.nan),
        as_measured,
        response,
        curves.used,
        np.where(as_measured[compound.of], same, 1) * curves.weight,
        REFERENCE_K * np.exp(observed.terms[:, 0]),
        observed.isothermal,
    )
