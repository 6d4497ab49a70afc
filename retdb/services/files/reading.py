"""Reading peak files for a command."""

import numpy as np

from retdb import notices
from retdb.formats.grids.table import Table
from retdb.formats.meaning.peaks.peak_table import PeakTable
from retdb.formats.reader import read_peak_table
from retdb.formats.source import ReadOptions, Source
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
