"""The tables of `simulate`, from inputs that have been gathered."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from retdb import notices
from retdb.errors import InputError
from retdb.science.base.arrays import Floats, Ints
from retdb.science.base.flags import Flag
from retdb.science.conditions.units import ZERO_CELSIUS_K
from retdb.science.elution import simulation
from retdb.science.elution.course import Course
from retdb.science.elution.retention_model import shifted, turning_k
from retdb.science.ladders.series import SERIES
from retdb.services.common import frames
from retdb.text import listing

_RANGE_SLACK_K = 0.5
_MOST_COMPARED = 1500


@dataclass(frozen=True)
class Anchor:
    course: Course
    models: Ints
    time_min: Floats


@dataclass(frozen=True)
class Job:
    """`models` to `marker_values` have a row for each model, and `names` to `converted_bits` one
    for each row of the result. `shown` is the place of that row's model, or -1."""

    course: Course
    hold_up_origin: str
    models: Floats
    range_c: Floats
    bits: Ints
    sources: list[str]
    series: str
    marker_values: Floats
    names: list[str]
    shown: Ints
    measured_min: Floats
    converted_index: Floats
    converted_bits: Ints
    anchor: Anchor | None
    versus: Course | None


def _predicted(job: Job, course: Course) -> tuple[Floats, Ints]:
    """The time and the flags of each model."""
    models, bits = job.models, job.bits.copy()
    if anchor := job.anchor:
        shifts, outside = simulation.anchored_shifts(
            anchor.course, models, anchor.models, anchor.time_min
        )
        models = shifted(models, shifts)
        bits[outside] |= Flag.OUTSIDE_ANCHORS
    times, oven = simulation.elution_min(course, models), course.program.oven
    celsius = oven.at(times)
    low, high = job.range_c.T
    high = np.fmin(high, turning_k(models) - ZERO_CELSIUS_K)
    bits[(celsius < low - _RANGE_SLACK_K) | (celsius > high + _RANGE_SLACK_K)] |= Flag.OUTSIDE_RANGE
    bits[times > oven.duration_min] |= Flag.AFTER_PROGRAM
    bits[np.isnan(times)] |= Flag.NEVER_ELUTES | Flag.AFTER_PROGRAM
    return times, bits


def _indices(job: Job, times: Floats, bits: Ints) -> Floats:
    """Against the simulated markers, adding to `bits`. All NaN without two markers in order."""
    values, markers = np.unique(
        np.where(np.isnan(times), np.nan, job.marker_values), return_index=True
    )
    values, markers = values[~np.isnan(values)], markers[~np.isnan(values)]
    scale = SERIES[job.series]
    if len(markers) < 2:
        notices.note(f"There are no indices, since fewer than two {scale.markers} have a model.")
    elif (np.diff(times[markers]) <= 0).any():
        notices.warn(f"There are no indices: the models put the {scale.markers} out of order.")
    else:
        isothermal = job.course.program.isothermal_c is not None
        x = simulation.index_axis(times, job.course.unretained_min() if isothermal else None)
        index = np.interp(x, x[markers], values, left=np.nan, right=np.nan)
        bits[np.isnan(index) & ~np.isnan(times)] |= Flag.OUTSIDE_LADDER
        sources, found = np.array(job.sources), np.flatnonzero(~np.isnan(index))
        for side in (
            np.searchsorted(values, index[found], side="right") - 1,
            np.searchsorted(values, index[found]),
        ):
            bits[found[sources[found] != sources[markers[side]]]] |= Flag.MIXED_MODELS
        between = (scale.value(number) for number in range(1, 101))
        gaps = [v for v in between if v and values[0] < v < values[-1] and v not in values]
        if gaps and scale.homologous and not isothermal:
            lacking = listing(f"{value:.0f}" for value in gaps)
            notices.warn(f"The markers {lacking} have no model, so indices there span wider gaps.")
        return np.asarray(index)
    return np.full(len(times), np.nan)


def _placed(job: Job, times: Floats, index: Floats, hold_up_min: float | None) -> Floats:
    """The times at which the converted indices lie among the simulated markers."""
    markers = np.flatnonzero(~np.isnan(index + job.marker_values))
    if not len(markers):
        return np.full(len(job.names), np.nan)
    markers = markers[np.argsort(index[markers])]
    x = simulation.index_axis(times[markers], hold_up_min)
    x = np.interp(job.converted_index, index[markers], x, left=np.nan, right=np.nan)
    return np.asarray(x if hold_up_min is None else hold_up_min + np.exp(x))


def peaks(job: Job) -> pd.DataFrame:
    times, bits = _predicted(job, job.course)
    index = _indices(job, times, bits)
    isothermal = job.course.program.isothermal_c is not None
    placed = _placed(job, times, index, job.course.unretained_min() if isothermal else None)
    # The place -1 picks what is appended here.
    times, index = (np.r_[each, np.nan][job.shown] for each in (times, index))
    bits, by_index = np.r_[bits, Flag.NO_MODEL.value][job.shown], ~np.isnan(placed)
    times[by_index], index[by_index] = placed[by_index], job.converted_index[by_index]
    bits[by_index] = job.converted_bits[by_index] | Flag.FROM_INDICES.value
    error = 100 * (times / job.measured_min - 1)
    if (compared := np.abs(error[~np.isnan(error)])).size:
        notices.note(f"Mean error {compared.mean():.2f}%, worst {compared.max():.2f}%.")
    sources = [*job.sources, None]
    frame = frames.from_columns(
        {
            "compound": job.names,
            "time_min": times,
            "temperature_c": job.course.program.oven.at(times),
            "retention_index": index,
            "measured_min": job.measured_min,
            "error_percent": error,
            "flags": frames.flag_lists(bits),
            "series": job.series,
            "method": "kovats" if isothermal else "linear",
            "hold_up_min": float(job.course.hold_up_min(0.0)),
            "unretained_min": job.course.unretained_min(),
            "hold_up_from": job.hold_up_origin,
            "source": [sources[at] for at in job.shown],
        }
    )
    order = np.argsort(np.where(np.isnan(job.measured_min), times, job.measured_min), kind="stable")
    return frame.iloc[order].reset_index(drop=True)


def pairs(job: Job) -> pd.DataFrame:
    """Paper 5's comparison, in which the unretained peak counts as one."""
    assert job.versus is not None
    (times, bits), (other_times, other_bits) = (
        _predicted(job, c) for c in (job.course, job.versus)
    )
    names = dict(zip(job.shown.tolist(), job.names, strict=True))
    eluting = [at for at in names if at >= 0 and not np.isnan(times[at] + other_times[at])]
    if not 0 < len(eluting) <= _MOST_COMPARED:
        raise InputError(
            f"--versus compares 1 to {_MOST_COMPARED:,} compounds, not {len(eluting):,}. "
            "Name a run whose compounds have models."
        )
    eluting.sort(key=times.__getitem__)
    spacings = simulation.Spacings.of(
        np.r_[job.course.unretained_min(), times[eluting]],
        np.r_[job.versus.unretained_min(), other_times[eluting]],
    )
    labels = np.array(["unretained", *(names[at] for at in eluting)], dtype=object)
    first, second = labels[spacings.first], labels[spacings.second]
    if swapped := [f"{a} / {b}" for a, b in np.c_[first, second][spacings.swapped]]:
        notices.warn(f"These swap their order, and are not in the mean: {listing(swapped)}.")
    if (rule := simulation.rule_of_thumb(job.course, job.versus)) is None:
        notices.note("The rule of thumb holds only for one and the same single oven ramp.")
    own_bits = np.r_[0, (bits | other_bits)[eluting]]
    pair_bits = own_bits[spacings.first] | own_bits[spacings.second]
    mean, sd = spacings.mean_and_sd()
    return frames.from_columns(
        {
            "first": first,
            "second": second,
            "spacing_min": spacings.spacing_min,
            "versus_spacing_min": spacings.other_spacing_min,
            "ratio": spacings.ratio,
            "flags": frames.flag_lists(pair_bits | spacings.swapped * Flag.SWAPPED.value),
            "mean_ratio": mean,
            "sd_ratio": sd,
            "rule_of_thumb": np.nan if rule is None else rule,
            "hold_up_from": job.hold_up_origin,
        }
    )
