"""`run add`: a run whose peaks are typed in."""

import csv
import io
from collections.abc import Iterable, Mapping

import pandas as pd

from retdb.errors import InputError
from retdb.formats.meaning.peaks.record import Peaks
from retdb.formats.reader import read_peak_table
from retdb.formats.source import ReadOptions, Source
from retdb.science.conditions.units import TIME, Quantity, parse_positive
from retdb.services.common import records
from retdb.services.common.dates import Date
from retdb.services.runs.listing import runs_frame
from retdb.services.runs.writer import RunDetails, RunWriter
from retdb.store.database import Database
from retdb.text import as_list


def _typed_peaks(typed: Mapping[str, Quantity] | Iterable[str]) -> Peaks:
    """Peaks given as NAME=TIME go through the same reader as a file."""
    if isinstance(typed, Mapping):
        pairs = list(typed.items())
    else:
        pairs = [
            (name, time) for name, _, time in (text.rpartition("=") for text in as_list(typed))
        ]
    rows = [(name, parse_positive(time, TIME, "--peak")) for name, time in pairs]
    text = io.StringIO()
    csv.writer(text).writerows([("compound", "time (min)"), *rows])
    return read_peak_table(Source("--peak", text.getvalue().encode()), ReadOptions()).runs[0]


def run_add(
    db: Database,
    name: str,
    *,
    column: str,
    program: str,
    peaks: Mapping[str, Quantity] | Iterable[str] | None = None,
    date: Date | None = None,
    hold_up: Quantity | None = None,
    standards: bool = False,
    ladder: str | None = None,
    series: str | None = None,
    sample: str | None = None,
    source: str | None = None,
    notes: str | None = None,
) -> pd.DataFrame:
    """Add a run without a file. `peaks` maps names to times, or lists NAME=TIME texts."""
    details = RunDetails(
        column=column,
        program=program,
        date=date,
        hold_up=hold_up,
        standards=standards,
        ladder=ladder,
        series=series,
        sample=sample,
        source=source,
        notes=notes,
    )
    if standards and not peaks:
        raise InputError("A standards run needs two markers or more, as in --peak C10=4.52.")
    with db.write() as session:
        writer = RunWriter(session, details)
        run = writer.new_run()
        records.give_name(session, run, name)
        writer.write(run, _typed_peaks(peaks) if peaks else None)
        writer.finish()
        return runs_frame(session, [run])
