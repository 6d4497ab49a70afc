"""The indices of the runs in one file, on the ladders in another."""

from dataclasses import dataclass, replace

import numpy as np

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.peaks.peak_table import PeakTable
from retdb.formats.meaning.peaks.record import Peaks
from retdb.science.base.arrays import Floats, Ints
from retdb.science.base.flags import Flag
from retdb.science.conditions.run_conditions import Conditions
from retdb.science.conditions.schedule import Schedule
from retdb.science.indices.indexing import IndexOptions, Indices, compute_indices
from retdb.science.ladders.hold_up import unretained_time
from retdb.science.ladders.ladder import Ladder
from retdb.science.ladders.overlap import require_overlap
from retdb.services.files import time_units
from retdb.services.indexing.remarks import report
from retdb.text import counted, quoted


@dataclass(frozen=True)
class Calculation:
    """How to index: all that `calc` was told, but how to read its files."""

    options: IndexOptions
    series: str | None
    conditions: Conditions


def index_rows(
    read: PeakTable, ladders: list[Peaks], how: Calculation
) -> tuple[Floats, Ints, Floats]:
    """For each row of the table its index, its `Flag` bits and its uncertainty."""
    count = len(read.table.rows)
    if sum(len(run) for run in read.runs) != count:
        raise InputError(
            f"{read.table.name} has a retention column for each replicate. "
            "Choose one with --map rt=HEADER."
        )
    (index, sd), bits = np.full((2, count), np.nan), np.zeros(count, dtype=np.int64)
    with notices.held_back() as remarks:  # They would only mislead, if a ladder is refused.
        for run in read.runs:
            indices = _index_run(run, ladder_for(run, ladders), how)
            index[run.positions] = np.where(run.bad, np.nan, indices.index)
            sd[run.positions] = np.where(run.bad, np.nan, indices.uncertainty)
            bits[run.positions] = np.where(run.bad, Flag.BAD_ROW, indices.flags)
    for standards in ladders:
        if served := [run.retention for run in read.runs if ladder_for(run, ladders) is standards]:
            require_overlap(served, standards.usable().ladder(how.series)[0], how.conditions.oven)
    notices.replay(remarks)
    time_units.say_minutes_assumed(read.runs)
    time_units.say_minutes_assumed(ladders, "--ladder-time-unit")
    return index, bits, sd


def ladder_for(run: Peaks, ladders: list[Peaks]) -> Peaks:
    if len(ladders) == 1:
        return ladders[0]
    for ladder in ladders:
        if ladder.label == run.label:
            return ladder
    raise InputError(
        f"{ladders[0].origin} holds the ladders of runs {quoted(str(x.label) for x in ladders)}. "
        f"Keep one, or give {run.origin} a column that names the same runs."
    )


def _index_run(run: Peaks, standards: Peaks, how: Calculation) -> Indices:
    _check_rows(run, standards)
    standards = standards.usable()
    ladder, markers = standards.ladder(how.series)
    _check_time_units(run, standards, ladder, how.conditions.oven)
    conditions = _with_unretained_peak(how, run, standards)
    indices = compute_indices(run.retention, ladder, how.options, conditions)
    notices.note(
        f"Method {indices.method} on the {ladder.series} series, {counted(len(ladder), 'marker')}."
    )
    notices.warn(*markers.warnings)
    report(indices, ladder, conditions, how.options)
    return indices


def _check_rows(run: Peaks, standards: Peaks) -> None:
    if standards.problems:
        raise InputError(f"{standards.first_problem()} Correct it, since a ladder must be sound.")
    if run.problems:
        if not len(run.usable()):
            raise InputError(f"{run.first_problem()} No row can be read; check the file or --map.")
        notices.warn(f"{run.first_problem()} Bad rows are kept and flagged.")


def _check_time_units(run: Peaks, standards: Peaks, ladder: Ladder, oven: Schedule | None) -> None:
    time_units.refuse_seconds(standards, oven, option="--ladder-time-unit")
    marker_times, peak_times = ladder.retention.times_min(oven), run.retention.times_min(oven)
    if not np.isnan(marker_times).any():
        time_units.refuse_seconds(run, oven, marker_times)
        time_units.refuse_ladder_in_seconds(standards, marker_times, peak_times)


def _with_unretained_peak(how: Calculation, *runs: Peaks) -> Conditions:
    """The conditions, with a hold-up time from the first run that shows one, if one is of use."""
    conditions = how.conditions
    for run in runs:
        if conditions.hold_up_min is None and (how.options.method == "kovats" or conditions.oven):
            found = unretained_time(run.names, run.retention.times_min(conditions.oven))
            origin = f"the unretained peak in {run.origin}"
            conditions = replace(conditions, hold_up_min=found, hold_up_origin=origin)
    return conditions
