"""`calc`: indices for a peak table and a ladder, without an archive."""

import functools
import inspect
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, ParamSpec

from retdb import collector
from retdb.errors import InputError
from retdb.formats.files import Input
from retdb.formats.grids.table import NoHeaderError, Table
from retdb.formats.meaning.peaks.peak_table import PeakTable
from retdb.formats.meaning.peaks.record import Peaks
from retdb.formats.source import HeaderMap, ReadOptions, Source, header_map, with_line_breaks
from retdb.formats.writers.tables import ENDINGS, check_target
from retdb.science.conditions.flow import Geometry
from retdb.science.conditions.program import ProgramOptions, gauge_or_absolute
from retdb.science.conditions.run_conditions import Conditions
from retdb.science.conditions.units import DIAMETER, LENGTH, TIME, Quantity, parse_positive
from retdb.science.indices.indexing import IndexOptions
from retdb.services.files.calc_output import LIBRARY_ENDINGS, Calculated, warn_of_renamed_columns
from retdb.services.files.file_indices import Calculation, index_rows
from retdb.services.files.reading import read_peaks
from retdb.services.files.unnamed_ladders import Anchors, with_markers

if TYPE_CHECKING:
    import pandas as pd

    from retdb.services.calculator.identifying import Identified

P = ParamSpec("P")
_LIMIT = 3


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
    identify: bool = False,
    phase: str | None = None,
    window: float | None = None,
    limit: int = _LIMIT,
) -> "Calculated | Identified":
    """Every row and column of `peaks` as typed, then `retention_index`, `flags`, `uncertainty`.

    Both inputs may be files or DataFrames; a DataFrame keeps its index and its types. Needs no
    archive. `output` also writes the result; with the ending .msp or .msl, as the library that
    `peaks` is with its indices set.

    With `identify`, each row comes once for each of its candidates in the reference library on
    `phase`, followed by the columns of `Archive.identify`.
    """
    if identify and not phase:
        raise InputError("--identify needs the stationary phase. Give it, as in --phase DB-5.")
    if not identify and (phase, window, limit) != (None, None, _LIMIT):
        raise InputError("--phase, --window and --limit go with --identify. Give it too.")
    endings = ENDINGS if identify else (*ENDINGS, *LIBRARY_ENDINGS)
    path = _output_path(output, endings, peaks, ladder)
    options = IndexOptions(method, extrapolate, fill, use_markers)
    settings = ProgramOptions(
        oven=oven,
        gas=gas,
        flow=flow,
        inlet=inlet,
        gauge=gauge_or_absolute(gauge, absolute) if oven else None,
        constant_flow=constant_flow,
        outlet=outlet,
        ambient=ambient,
    )
    how = Calculation(options, series, _conditions(settings, hold_up, length, diameter))
    reading = ReadOptions(header_map(map), time_unit, decimal, encoding, sheet=sheet, signal=signal)
    reading = replace(reading, with_identifiers=identify)
    own = ReadOptions(header_map(ladder_map), ladder_time_unit, sheet=ladder_sheet)
    peak_source, read, standards = _read(peaks, ladder, reading, own)
    ladders = [with_markers(each, markers, series) for each in standards]
    results = index_rows(read, ladders, how)
    table = read.table if isinstance(peaks, str | os.PathLike) else _with_line_breaks(read.table)
    result = Calculated.of(table, *results)
    if not (path and path.suffix.lower() in LIBRARY_ENDINGS):
        warn_of_renamed_columns(table)
    if phase:
        from retdb.services.calculator.identifying import Identification  # It is slow to import.

        identified = Identification(how, phase, window, limit).of(result, read.runs, ladders)
        if path:
            identified.write(path)
        return identified
    if path:
        result.write(peak_source, path)
    return result


def _output_path(
    output: str | os.PathLike[str] | None, endings: tuple[str, ...], *inputs: Input
) -> Path | None:
    if output is None:
        return None
    path = Path(output).expanduser()
    files = [Path(each) for each in inputs if isinstance(each, str | os.PathLike)]
    check_target(path, files, endings)
    return path


def _conditions(
    settings: ProgramOptions,
    hold_up: Quantity | None,
    length: Quantity | None,
    diameter: Quantity | None,
) -> Conditions:
    of_gas = (settings.gas, settings.flow, settings.inlet, settings.outlet, settings.ambient)
    if settings.oven is None and any((*of_gas, length, diameter)):
        raise InputError("The settings of the gas and the column go with --oven. Give it too.")
    program = settings.parsed() if settings.oven else None
    hold_up_min = parse_positive(hold_up, TIME, "--hold-up")
    size = Geometry(
        parse_positive(length, LENGTH, "--length"), parse_positive(diameter, DIAMETER, "--diameter")
    )
    return Conditions(program, hold_up_min, "given" if hold_up_min else None, size)


def _read(
    peaks: Input, ladder: Input, of_peaks: ReadOptions, of_ladder: ReadOptions
) -> tuple[Source, PeakTable, list[Peaks]]:
    """The peaks as bytes and as they were read, and the ladder's runs."""
    peak_source, ladder_source = Source.with_a_line_a_row(peaks), Source.load(ladder)
    same_file = peaks is ladder or peak_source == ladder_source
    read = read_peaks(peak_source, of_peaks, retention_only=True)
    standards = read_peaks(ladder_source, _for_ladder(of_ladder, of_peaks, same_file=same_file))
    return peak_source, read, standards.runs


def _for_ladder(own: ReadOptions, of_peaks: ReadOptions, *, same_file: bool) -> ReadOptions:
    """The ladder has its `own` headers, unit and sheet, unless it was injected with the peaks."""
    otherwise = of_peaks if same_file else own
    return replace(
        of_peaks,
        headers=own.headers or otherwise.headers,
        time_unit=own.time_unit or otherwise.time_unit,
        sheet=own.sheet or otherwise.sheet,
        map_option="--ladder-map",
        unit_option="--ladder-time-unit",
    )


def _with_line_breaks(table: Table) -> Table:
    columns = [with_line_breaks(cells) for cells in table.columns]
    return replace(table, header=with_line_breaks(table.header), columns=columns)


def _as_frame(function: Callable[P, "Calculated | Identified"]) -> Callable[P, "pd.DataFrame"]:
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
        try:
            result = function(*call.args, **call.kwargs)
        except NoHeaderError as error:
            if not any(peaks.index.names):
                raise
            raise InputError(
                f"{error} A DataFrame's index is not read; `reset_index()` makes it a column."
            ) from None
        if isinstance(result, Calculated):
            return dataframe_labels.with_results(peaks, result)
        positions = dataframe_labels.positions_in(peaks, result.calculated)[result.candidates.index]
        return result.frame(with_numbers=True).set_axis(peaks.index[positions])

    return calc


calc = _as_frame(calculated)
