"""Reading peak files for a command, and `inspect`."""

import numpy as np
import pandas as pd

from retdb import notices
from retdb.errors import InputError
from retdb.formats.peak_table import PeakTable, read_peak_table
from retdb.formats.peaks import Peaks
from retdb.formats.source import HeaderMap, Input, ReadOptions, Source, header_map
from retdb.formats.table import Table
from retdb.science.flags import Flag
from retdb.science.markers import Markers, find_markers
from retdb.services import frames
from retdb.services.time_units import say_minutes_assumed
from retdb.services.unnamed_ladders import Anchors, with_markers
from retdb.text import counted, listing


def say_what_was_read(table: Table) -> None:
    for text in table.notes:
        notices.note(text)
    notices.warn(*dict.fromkeys(table.warnings))


def read_peaks(source: Source, options: ReadOptions, *, retention_only: bool = False) -> PeakTable:
    """Read a file, and say what was read, assumed and left out."""
    read = read_peak_table(source, options, retention_only=retention_only)
    say_what_was_read(read.table)
    absent = [run.rows[np.isnan(run.retention.values) & ~run.bad] for run in read.runs]
    if rows := sorted(set(np.concatenate(absent).tolist())):
        notices.warn(
            f"{source.name}: {counted(len(rows), 'row')} without a retention value counted as not "
            f"detected (row {listing(rows, limit=4)})."
        )
    return read


def _markers_if_any(peaks: Peaks, series: str | None) -> Markers:
    """The markers that --standards would find, without refusing a file that is no ladder."""
    try:
        markers = find_markers(peaks.names, peaks.carbon, peaks.assigned_index, series)
    except InputError as error:
        notices.warn(f"{peaks.origin} would be refused as a standards run. {error}")
    else:
        if np.count_nonzero(~np.isnan(markers.index)) >= 2:
            notices.warn(*markers.warnings)
            return markers
    return Markers("", peaks.assigned_index, peaks.carbon)


def inspect(
    file: Input,
    *,
    time_unit: str | None = None,
    series: str | None = None,
    markers: Anchors = None,
    map: HeaderMap = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """The rows that an import would read from a file. Needs no archive.

    `carbon`, `retention_index` and `series` show which rows would be markers with --standards.
    """
    options = ReadOptions(header_map(map), time_unit, decimal, encoding)
    runs = [with_markers(run, markers) for run in read_peaks(Source.load(file), options).runs]
    say_minutes_assumed(runs)
    tables = []
    for run in runs:
        if run.problems:
            notices.warn(f"{run.first_problem()} An import refuses this, without --skip-bad-rows.")
        peaks = run.take(~np.isnan(run.retention.values) | run.bad)
        found = _markers_if_any(peaks, series)
        marked = ~np.isnan(found.index)
        columns = {
            "row": peaks.rows,
            "compound": peaks.names,
            "cas": [identity.cas for identity in peaks.identities],
            "time_min": peaks.retention.times_min(None),
            "temperature_c": peaks.retention.temperatures_c(None),
            "sd": peaks.retention.sd,
            "area": peaks.area,
            "carbon": np.where(marked, found.carbon, peaks.carbon),
            "retention_index": found.index,
            "series": [found.series or None if is_marker else None for is_marker in marked],
            "derivative": [identity.derivative for identity in peaks.identities],
            "inchikey": [identity.inchikey for identity in peaks.identities],
            "run": peaks.label,
            "flags": frames.flag_lists(np.where(peaks.bad, Flag.BAD_ROW, 0)),
        }
        tables.append(frames.from_columns(columns))
    return pd.concat(tables, ignore_index=True)
