"""`inspect`: the rows that an import would read."""

import re

import numpy as np
import pandas as pd

from retdb import notices
from retdb.errors import InputError
from retdb.formats.files import Input
from retdb.formats.grids.table import NoHeaderError
from retdb.formats.meaning.identity import Identity
from retdb.formats.meaning.literature.literature_table import Reported
from retdb.formats.meaning.peaks.peak_table import PeakTable
from retdb.formats.meaning.peaks.record import Peaks
from retdb.formats.meaning.roles import UnknownFieldError
from retdb.formats.reader import read_literature
from retdb.formats.source import HeaderMap, ReadOptions, Source, header_map
from retdb.science.base.flags import Flag
from retdb.science.ladders.homologue_names import recognise
from retdb.science.ladders.named_markers import Markers
from retdb.science.ladders.series import SERIES, series_named
from retdb.services.common import frames
from retdb.services.files.reading import read_peaks, say_what_was_read
from retdb.services.files.time_units import say_minutes_assumed
from retdb.services.files.unnamed_ladders import Anchors, with_markers
from retdb.text import name_key

_CONDITIONS = {"phase", "column", "oven", "program", "source"}
_KEYS = (
    *("row", "compound", "cas", "time_min", "temperature_c", "sd", "area", "carbon"),
    *("retention_index", "series", "derivative", "inchikey", "run", "sample", "date", "flags"),
)
_DETAILS = ("printed_name", "formula", "smiles", "inchi")


def inspect(
    file: Input,
    *,
    time_unit: str | None = None,
    series: str | None = None,
    markers: Anchors = None,
    signal: str | int | None = None,
    sheet: str | int | None = None,
    map: HeaderMap = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """The rows that an import would read from a file. Needs no archive.

    `carbon` shows which rows would be markers with --standards. A library, a paper's table, or
    a table of indices with their conditions, is shown as `literature import` reads it.
    """
    options = ReadOptions(header_map(map), time_unit, decimal, encoding, sheet=sheet, signal=signal)
    source, series = Source.load(file), series and series_named(series).name
    runs: list[Peaks] = []
    refusal, is_literature = None, False
    with notices.held_back() as remarks:
        try:
            read = read_peaks(source, options)
            runs, is_literature = read.runs, _is_literature(read)
        except InputError as error:
            refusal = error
    timed = any(run.retention.axis == "time" for run in runs)
    # A peak table that was refused must not pass for a list of indices.
    no_peak_table = isinstance(refusal, NoHeaderError)
    if is_literature or refusal:
        try:
            reported = read_literature(source, options)
        except InputError as error:
            if no_peak_table and not isinstance(error, NoHeaderError | UnknownFieldError):
                raise
        else:
            if not refusal or reported.table.library or reported.table.printed or no_peak_table:
                return _of_literature(reported, runs if timed else [], series)
    if refusal:
        raise refusal
    notices.replay(remarks)
    runs = [with_markers(run, markers, series) for run in runs]
    say_minutes_assumed(runs)
    return pd.concat([_of_run(run, series) for run in runs], ignore_index=True)


def _is_literature(read: PeakTable) -> bool:
    table, run = read.table, read.runs[0]
    if table.library:
        return table.measured and not _is_ladder(run)
    described = bool(set(map(name_key, table.header)) & _CONDITIONS)
    # A plain "T (°C)" is more often that of an isothermal index than a peak's own.
    isothermal = run.retention.axis == "temperature" and not re.search("(?i)ret|elut", run.part)
    has_markers = _is_ladder(run) or (run.carbon > 0).any() or (run.assigned_index % 100 == 0).all()
    return described or ((table.printed or isothermal) and not table.measured and not has_markers)


def _is_ladder(peaks: Peaks) -> bool:
    named = [bool(name and recognise(name)) for name in peaks.names]
    return len(named) > 1 and all(named) and not np.isnan(peaks.retention.values).any()


def _markers_if_any(peaks: Peaks, series: str | None) -> Markers:
    """The markers that --standards would find, without refusing a file that is no ladder."""
    try:
        markers = peaks.markers(series)
    except InputError as error:
        notices.warn(f"{peaks.origin} would be refused as a standards run. {error}")
    else:
        if np.count_nonzero(~np.isnan(markers.index)) >= 2:
            notices.warn(*markers.warnings)
            return markers
    return Markers("", peaks.assigned_index, peaks.carbon)


def _of_run(run: Peaks, series: str | None) -> pd.DataFrame:
    if run.problems:
        notices.warn(f"{run.first_problem()} An import refuses this, without --skip-bad-rows.")
    peaks = run.take(~np.isnan(run.retention.values) | run.bad)
    found = _markers_if_any(peaks, series)
    marked = ~np.isnan(found.index)
    values = (
        *(peaks.rows, peaks.names, [identity.cas for identity in peaks.identities]),
        *(peaks.retention.times_min(None), peaks.retention.temperatures_c(None)),
        *(peaks.retention.sd, peaks.area, np.where(marked, found.carbon, peaks.carbon)),
        np.where(np.isnan(peaks.measured_index), found.index, peaks.measured_index),
        [found.series or None if is_marker else None for is_marker in marked],
        *([getattr(each, key) for each in peaks.identities] for key in ("derivative", "inchikey")),
        *(peaks.label, peaks.sample, peaks.acquired and peaks.acquired.isoformat()[:10]),
        frames.flag_lists(
            peaks.bad * Flag.BAD_ROW.value | peaks.retention.estimated * Flag.ESTIMATED.value
        ),
    )
    return frames.from_columns(dict(zip(_KEYS, values, strict=True)) | _details(peaks.identities))


def _details(identities: list[Identity]) -> dict[str, list[str | None]]:
    return {key: [getattr(each, key) for each in identities] for key in _DETAILS}


def _of_literature(read: Reported, runs: list[Peaks], series: str | None) -> pd.DataFrame:
    say_what_was_read(read.table)
    values = read.everything if read.table.library else read.values
    times = {
        row: time for run in runs for row, time in zip(run.rows, run.retention.values, strict=True)
    }
    scales = [own or series or "alkane" for own in values["series"]]
    fitting = [
        name in SERIES and SERIES[name].lowest <= index <= SERIES[name].highest
        for name, index in zip(scales, values["retention_index"], strict=True)
    ]
    if sum(fitting) < len(read.values):
        notices.warn(f"{read.table.name} has values that are off their scale. Give --series.")
    notices.note(f"{read.values['row'].nunique():,} of {read.records:,} records have an index.")
    bits = values["predicted"] * Flag.PREDICTED.value
    bits |= values["row"].isin(list(read.problems)) * Flag.BAD_ROW.value
    identities = values["identity"].tolist()
    columns = dict.fromkeys(_KEYS) | {
        "row": values["row"].tolist(),
        "compound": [each.name for each in identities],
        **{
            key: [getattr(each, key) for each in identities]
            for key in ("cas", "derivative", "inchikey")
        },
        "time_min": [times.get(row) for row in values["row"]],
        **{key: values[key].to_numpy() for key in ("temperature_c", "retention_index")},
        "series": [name if fits else None for name, fits in zip(scales, fitting, strict=True)],
        "flags": frames.flag_lists(bits),
        **{key: values[key].tolist() for key in ("phase", "column", "oven")},
        **_details(identities),
    }
    return frames.from_columns(columns)
