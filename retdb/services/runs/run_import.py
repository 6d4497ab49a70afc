"""`run import`: storing peak files as runs."""

import pandas as pd

from retdb import notices
from retdb.formats.files import Inputs
from retdb.formats.source import HeaderMap, ReadOptions, header_map
from retdb.science.conditions.units import Quantity
from retdb.services.common.dates import Date
from retdb.services.files.unnamed_ladders import Anchors
from retdb.services.indexing.index import index_frame
from retdb.services.runs.file_batch import FileBatch, ImportPolicy
from retdb.services.runs.listing import runs_frame
from retdb.services.runs.writer import RunDetails, RunWriter
from retdb.store.database import Database


def run_import(
    db: Database,
    files: Inputs,
    *,
    column: str,
    program: str,
    name: str | None = None,
    date: Date | None = None,
    hold_up: Quantity | None = None,
    standards: bool = False,
    markers: Anchors = None,
    ladder: str | None = None,
    series: str | None = None,
    sample: str | None = None,
    source: str | None = None,
    notes: str | None = None,
    time_unit: str | None = None,
    signal: str | int | None = None,
    sheet: str | int | None = None,
    map: HeaderMap = None,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
    again: bool = False,
    dry_run: bool = False,
) -> pd.DataFrame:
    """Store files or DataFrames as runs with their indices: all of them, or none.

    Returns a row for each run. With `dry_run` nothing is stored, and it returns a row for each
    peak, as `index` would. `skip_bad_rows` also leaves out a run that cannot be stored.
    """
    details = RunDetails(
        column=column,
        program=program,
        date=date,
        hold_up=hold_up,
        standards=standards or bool(markers),
        ladder=ladder,
        series=series,
        sample=sample,
        source=source,
        notes=notes,
    )
    reading = ReadOptions(header_map(map), time_unit, decimal, encoding, sheet=sheet, signal=signal)
    policy = ImportPolicy(
        name=name, markers=markers, series=series, skip_bad_rows=skip_bad_rows, again=again
    )
    batch = FileBatch(files, reading, policy)
    with db.write(dry_run=dry_run) as session:
        writer = RunWriter(session, details)
        outcomes = batch.store(writer)
        results = writer.finish()
        if dry_run:
            notices.warn("This was a dry run: nothing was stored.")
            if results:
                return pd.concat([index_frame(*result) for result in results], ignore_index=True)
        frame = runs_frame(session, [run for run, _ in outcomes])
        frame.insert(1, "status", [status for _, status in outcomes])
        return frame
