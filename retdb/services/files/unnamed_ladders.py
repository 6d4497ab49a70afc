"""--marker: numbering the homologues of a standards run whose peaks have no names."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.identity import Identity
from retdb.formats.meaning.peaks.record import Peaks
from retdb.science.conditions.units import TEMPERATURE, TIME, Quantity, parse_quantity
from retdb.science.ladders.homologue_names import MAX_CARBON, recognise
from retdb.science.ladders.marker_search import find_series
from retdb.science.ladders.measured_retention import Retention
from retdb.science.ladders.series import series_named
from retdb.text import as_list, listing

Anchors = Mapping[str, Quantity] | Iterable[str] | None


def _anchor_peaks(typed: Anchors, retention: Retention) -> dict[int, int]:
    """For each carbon number, the position of a peak at the retention that was typed."""
    values, first = np.unique(retention.values, return_index=True)
    texts = [f"{k}={v}" for k, v in typed.items()] if isinstance(typed, Mapping) else as_list(typed)
    anchors: dict[int, int] = {}
    for text in texts:
        name, _, value = text.partition("=")
        found = recognise(re.sub(r"^(?=\d+$)", "C", name.strip()))
        if not value or not found or not 1 < found.number <= MAX_CARBON or found.number in anchors:
            raise InputError(f"--marker '{text}' must name one homologue once, as in C19=10.335.")
        wanted = parse_quantity(
            value, TIME if retention.axis == "time" else TEMPERATURE, "--marker"
        )
        distances = np.abs(values - wanted)
        nearest, runner_up = np.sort(np.r_[distances, np.inf])[:2]
        if nearest > max(0.005 * abs(wanted), 0.03) or runner_up <= 2 * nearest:
            near = listing(f"{values[peak]:g}" for peak in np.argsort(distances)[:2])
            raise InputError(
                f"--marker {text} does not single out a peak; the nearest are at {near} "
                f"{retention.unit}. Give the retention of one."
            )
        anchors[found.number] = int(first[distances.argmin()])
    return anchors


def _mixture(series: str | None, anchors: Iterable[int]) -> list[int] | None:
    """The carbon numbers of a scale that has only some."""
    if series is None or (scale := series_named(series)).assigned is None:
        return None
    for carbon in set(anchors) - set(scale.assigned):
        raise InputError(f"--marker C{carbon} is not one of {scale.markers}. Check --series.")
    return list(scale.assigned)


def with_markers(peaks: Peaks, anchors: Anchors, series: str | None) -> Peaks:
    """The peaks, with carbon numbers for the series that runs through the anchors, if any."""
    if not anchors:
        return peaks
    values = np.where(peaks.bad, np.nan, peaks.retention.values)
    usable = np.flatnonzero(~np.isnan(values))
    try:
        positions = _anchor_peaks(anchors, peaks.retention.take(usable))
        mixture = _mixture(series, positions)
        found = find_series(values[usable], peaks.area[usable], positions, mixture)
    except InputError as error:
        raise InputError(f"{peaks.origin}: {error}") from None
    carbon = np.full(len(peaks), np.nan)
    carbon[usable] = found.carbon
    markers = np.flatnonzero(~np.isnan(carbon))
    markers = markers[np.argsort(carbon[markers])]
    identities, renamed = list(peaks.identities), []
    for peak in markers.tolist():
        name = identities[peak].name
        homologue = recognise(name) if name else None
        if not homologue or homologue.number != carbon[peak]:
            identities[peak] = Identity()
            renamed += [f"'{name}' as C{carbon[peak]:g}"] if name else []
    choice = listing((f"C{carbon[peak]:g} {values[peak]:g}" for peak in markers), limit=MAX_CARBON)
    hint = "" if mixture else "; a ladder of every second homologue needs two --marker"
    notices.warn(
        f"{peaks.origin}: took as markers {choice} {peaks.retention.unit}. Check them{hint}."
    )
    if found.doubts:
        notices.warn(f"The series stops short of {listing(found.doubts)}; --marker extends it.")
    if renamed:
        notices.warn(f"Against the file's own names, took {listing(renamed)}.")
    return replace(
        peaks, carbon=carbon, identities=identities, assigned_index=np.full(len(peaks), np.nan)
    )
