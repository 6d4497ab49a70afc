"""Indices for a peak table and a ladder, without an archive."""

import functools
import inspect
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, ParamSpec

import numpy as np

from retdb import collector, notices
from retdb.errors import InputError
from retdb.formats.files import Input
from retdb.formats.meaning.peaks.record import Peaks
from retdb.formats.source import HeaderMap, ReadOptions, Source, header_map, with_line_breaks
from retdb.formats.writers.tables import ENDINGS, check_target
from retdb.science.base.flags import Flag
from retdb.science.conditions.flow import Geometry
from retdb.science.conditions.program import gauge_or_absolute, parse_program
from retdb.science.conditions.run_conditions import Conditions
from retdb.science.conditions.units import DIAMETER, LENGTH, TIME, Quantity, parse_positive
from retdb.science.indices.indexing import IndexOptions, Indices, compute_indices
from retdb.science.ladders.hold_up import unretained_time
from retdb.science.ladders.overlap import require_overlap
from retdb.services.files import time_units
from retdb.services.files.calc_output import LIBRARY_ENDINGS, Calculated, warn_of_renamed_columns
from retdb.services.files.reading import read_peaks
from retdb.services.files.unnamed_ladders import Anchors, with_markers
from retdb.services.indexing.remarks import report
from retdb.text import counted, quoted

if TYPE_CHECKING:
    import pandas as pd

P = ParamSpec("P")


@collector.paused()
def calculated(
    peaks: Input,
    ladder: Input,
    *,
    method: str = "auto",
    fill: str = "none",
    use_markers: str | None = None,
    markers: Anchors = None,
    extrapolate: bool = False,
    series: str | None = None,
    hold_up: Quantity | None = None,
    oven: str | None = None,
    gas: str | None = None,
    flow: Quantity | None = None,
    inlet: Quantity | None = None,
    gauge: bool = False,
    absolute: bool = False,
    constant_flow: bool = False,
    outlet: Quantity | None = None,
    ambient: Quantity | None = None,
    length: Quantity | None = None,
    diameter: Quantity | None = None,
    time_unit: str | None = None,
    ladder_time_unit: str | None = None,
    signal: str | int | None = None,
    sheet: str | int | None = None,
    ladder_sheet: str | int | None = None,
    map: HeaderMap = None,
    ladder_map: HeaderMap = None,
    decimal: str | None = None,
    encoding: str | None = None,
    output: str | os.PathLike[str] | None = None,
) -> Calculated:
    """Every row and column of `peaks` as typed, then `retention_index`, `flags`, `uncertainty`.

    Both inputs may be files or DataFrames; a DataFrame keeps its index and its types. Needs no
    archive. `output` also writes the result; with the ending .msp or .msl, as the library that
    `peaks` is with its indices set.
    """
    if path := None if output is None else Path(output).expanduser():
        files = [Path(each) for each in (peaks, ladder) if isinstance(each, str | os.PathLike)]
        check_target(path, files, (*ENDINGS, *LIBRARY_ENDINGS))
    options = IndexOptions(method, extrapolate, fill, use_markers)
    if oven is None and any((gas, flow, inlet, outlet, ambient, length, diameter)):
        raise InputError("The settings of the gas and the column go with --oven. Give it too.")
    program = oven and parse_program(
        oven,
        gas=gas,
        flow=flow,
        inlet=inlet,
        gauge=gauge_or_absolute(gauge, absolute),
        constant_flow=constant_flow,
        outlet=outlet,
        ambient=ambient,
    )
    hold_up_min = parse_positive(hold_up, TIME, "--hold-up")
    size = Geometry(
        parse_positive(length, LENGTH, "--length"), parse_positive(diameter, DIAMETER, "--diameter")
    )
    conditions = Conditions(program or None, hold_up_min, "given" if hold_up_min else None, size)
    peak_source, ladder_source = Source.with_a_line_a_row(peaks), Source.load(ladder)
    # Co-injected standards: one file has one unit and header.
    if peaks is ladder or peak_source == ladder_source:
        ladder_time_unit, ladder_map = ladder_time_unit or time_unit, ladder_map or map
        ladder_sheet = ladder_sheet or sheet
    reading = ReadOptions(header_map(map), time_unit, decimal, encoding, sheet=sheet, signal=signal)
    ladder_reading = ReadOptions(
        header_map(ladder_map),
        ladder_time_unit,
        decimal,
        encoding,
        "--ladder-map",
        "--ladder-time-unit",
        ladder_sheet,
        signal,
    )
    read = read_peaks(peak_source, reading, retention_only=True)
    ladders = [
        with_markers(each, markers) for each in read_peaks(ladder_source, ladder_reading).runs
    ]

    count = len(read.table.rows)
    if sum(len(run) for run in read.runs) != count:
        raise InputError(
            f"{read.table.name} has a retention column for each replicate. "
            "Choose one with --map rt=HEADER."
        )
    remarks = []
    (index, sd), bits = np.full((2, count), np.nan), np.zeros(count, dtype=np.int64)
    for run in read.runs:
        with notices.held_back() as of_run:  # They would only mislead, if the ladder is refused.
            indices = _index_run(run, _ladder_for(run, ladders), options, series, conditions)
        remarks += of_run
        positions = run.positions
        index[positions] = np.where(run.bad, np.nan, indices.index)
        sd[positions] = np.where(run.bad, np.nan, indices.uncertainty)
        bits[positions] = np.where(run.bad, Flag.BAD_ROW, indices.flags)
    for standards in ladders:
        if served := [run.retention for run in read.runs if _ladder_for(run, ladders) is standards]:
            oven_program = conditions.program.oven if conditions.program else None
            require_overlap(served, standards.usable().ladder(series)[0], oven_program)
    notices.replay(remarks)
    time_units.say_minutes_assumed(read.runs)
    time_units.say_minutes_assumed(ladders, "--ladder-time-unit")
    table = read.table
    if not isinstance(peaks, str | os.PathLike):
        columns = [with_line_breaks(cells) for cells in table.columns]
        table = replace(table, header=with_line_breaks(table.header), columns=columns)
    result = Calculated.of(table, index, bits, sd)
    if not (path and path.suffix.lower() in LIBRARY_ENDINGS):
        warn_of_renamed_columns(table)
    if path:
        result.write(peak_source, path)
    return result


def _as_frame(function: Callable[P, Calculated]) -> Callable[P, "pd.DataFrame"]:
    @functools.wraps(function, assigned=("__doc__", "__module__"))
    def calc(*args: P.args, **kwargs: P.kwargs) -> "pd.DataFrame":
        import pandas as pd

        from retdb.services.files import dataframe_labels

        call = inspect.signature(function).bind(*args, **kwargs)
        given = call.arguments
        if not isinstance(given["peaks"], pd.DataFrame | pd.Series):
            return function(*args, **kwargs).frame()
        peaks = pd.DataFrame(given["peaks"])
        given["peaks"], given["map"] = dataframe_labels.with_text_labels(peaks, given.get("map"))
        return dataframe_labels.with_results(peaks, function(*call.args, **call.kwargs))

    return calc


calc = _as_frame(calculated)


def _ladder_for(run: Peaks, ladders: list[Peaks]) -> Peaks:
    if len(ladders) == 1:
        return ladders[0]
    for ladder in ladders:
        if ladder.label == run.label:
            return ladder
    raise InputError(
        f"{ladders[0].origin} holds the ladders of runs {quoted(str(x.label) for x in ladders)}. "
        f"Keep one, or give {run.origin} a column that names the same runs."
    )


def _index_run(
    run: Peaks,
    standards: Peaks,
    options: IndexOptions,
    series: str | None,
    conditions: Conditions,
) -> Indices:
    if standards.problems:
        raise InputError(f"{standards.first_problem()} Correct it, since a ladder must be sound.")
    if run.problems:
        if not len(run.usable()):
            raise InputError(f"{run.first_problem()} No row can be read; check the file or --map.")
        notices.warn(f"{run.first_problem()} Bad rows are kept and flagged.")
    standards = standards.usable()
    ladder, markers = standards.ladder(series)
    oven = conditions.program.oven if conditions.program else None
    time_units.refuse_seconds(standards, oven, option="--ladder-time-unit")
    marker_times, peak_times = ladder.retention.times_min(oven), run.retention.times_min(oven)
    if not np.isnan(marker_times).any():
        time_units.refuse_seconds(run, oven, marker_times)
        time_units.refuse_ladder_in_seconds(standards, marker_times, peak_times)

    for each in (run, standards):
        if conditions.hold_up_min is None and (options.method == "kovats" or oven):
            found = unretained_time(each.names, each.retention.times_min(oven))
            origin = f"the unretained peak in {each.origin}"
            conditions = replace(conditions, hold_up_min=found, hold_up_origin=origin)
    indices = compute_indices(run.retention, ladder, options, conditions)
    notices.note(
        f"Method {indices.method} on the {ladder.series} series, {counted(len(ladder), 'marker')}."
    )
    notices.warn(*markers.warnings)
    report(indices, ladder, conditions, options)
    return indices
