"""Guarding times whose unit a file does not state."""

from collections.abc import Iterable

import numpy as np

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.peaks.record import Peaks
from retdb.science.base.arrays import Floats
from retdb.science.conditions.schedule import Schedule
from retdb.science.ladders.seconds_or_minutes import (
    fits_only_when_scaled,
    fits_oven_only_as_seconds,
)
from retdb.text import listing


def _unstated(peaks: Peaks) -> bool:
    return peaks.retention.axis == "time" and not peaks.unit_stated


def _span(times: Floats) -> str:
    return f"{np.nanmin(times):g} to {np.nanmax(times):g}"


def _refusal(peaks: Peaks, reference: str, option: str) -> InputError:
    return InputError(
        f"The times in {peaks.origin} ({_span(peaks.retention.values)}) have no unit, and fit "
        f"{reference} only as seconds. Give {option} s, or {option} min if they are minutes."
    )


def refuse_seconds(
    peaks: Peaks,
    oven: Schedule | None,
    marker_times_min: Floats | None = None,
    option: str = "--time-unit",
) -> None:
    if not _unstated(peaks):
        return
    times = peaks.retention.values
    if marker_times_min is not None:
        if fits_only_when_scaled(times, marker_times_min, 1 / 60):
            raise _refusal(peaks, f"the ladder ({_span(marker_times_min)} min)", option)
        if np.nanmax(times, initial=0) <= 3 * marker_times_min.max():
            return
    if oven is not None and fits_oven_only_as_seconds(times, oven):
        raise _refusal(peaks, f"the oven program '{oven}'", option)


def refuse_ladder_in_seconds(ladder: Peaks, marker_times: Floats, peak_times_min: Floats) -> None:
    if _unstated(ladder) and fits_only_when_scaled(peak_times_min, marker_times, 60):
        raise _refusal(ladder, f"the peaks ({_span(peak_times_min)} min)", "--ladder-time-unit")


def say_minutes_assumed(runs: Iterable[Peaks], option: str = "--time-unit") -> None:
    if origins := dict.fromkeys(peaks.origin for peaks in runs if _unstated(peaks)):
        notices.warn(
            f"Assumed that the times in {listing(origins, limit=3)} are minutes. "
            f"If they are seconds, give {option} s."
        )
