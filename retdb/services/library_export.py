"""Writing exported values as an MSP library."""

from pathlib import Path

import pandas as pd

from retdb import notices
from retdb.formats.writers import libraries, tables
from retdb.store.database import Database


def export_library(db: Database, frame: pd.DataFrame, path: Path) -> None:
    texts = (["" if cell is None else str(cell) for cell in row] for row in tables.flat_rows(frame))
    records = (dict(zip(frame.columns, row, strict=True)) for row in texts)
    tables.write_text(path, libraries.written(records))
    if frame["series"].nunique() > 1 or frame["phase_class"].nunique() > 1:
        notices.warn("The library mixes series or phases, which other tools cannot tell apart.")
