"""Writing exported values as an MSP library, with the spectra that the archive's files hold."""

from collections import namedtuple
from itertools import starmap
from pathlib import Path

import pandas as pd

from retdb import notices
from retdb.formats.writers import libraries, tables
from retdb.services.lookup import stored_spectra
from retdb.store.database import Database
from retdb.text import counted, quoted

# A library's frame has these beside the keys that are written.
PLACE_KEYS = ("id", "run_id", "peak", "compound_id")
_Value = namedtuple("_Value", stored_spectra.KEYS)  # type: ignore[misc]


def export_library(db: Database, frame: pd.DataFrame, path: Path) -> pd.DataFrame:
    """Returns the rows as they were written."""
    values = list(starmap(_Value, tables.flat_rows(frame[list(stored_spectra.KEYS)])))
    with db.read() as session:
        spectra = stored_spectra.spectra_of(session, values)
    frame = frame.drop(columns=list(PLACE_KEYS))
    texts = (["" if cell is None else str(cell) for cell in row] for row in tables.flat_rows(frame))
    records = (dict(zip(frame.columns, row, strict=True)) for row in texts)
    tables.write_text(path, map(libraries.record, records, spectra))

    names = frame["compound"].fillna("unknown")
    if len(borrowing := names[[bool(each and each.is_borrowed) for each in spectra]]):
        notices.warn(
            f"Borrowed a library's spectrum of the same compound for {_listed(borrowing)}. "
            "The record's comment says from where."
        )
    if len(bare := names[[each is None for each in spectra]]):
        notices.warn(
            f"The archive has no spectrum for {_listed(bare)}. Such a record has its index but "
            "no ions, and some programs skip it. Spectra come from imported MSP, MSL, ELU and "
            "MassBank files."
        )
    if frame["series"].nunique() > 1 or frame["phase_class"].nunique() > 1:
        notices.warn("The library mixes series or phases, which other tools cannot tell apart.")
    return frame


def _listed(names: "pd.Series[str]") -> str:
    return f"{counted(len(names), 'record')} ({quoted(names.unique(), limit=3)})"
