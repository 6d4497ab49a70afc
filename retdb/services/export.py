"""`export`: indices with their conditions, or a run's ladder, for other programs."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from retdb import notices
from retdb.errors import InputError
from retdb.formats.writers import ladders, libraries, tables
from retdb.science.indexing import IndexOptions
from retdb.services import index
from retdb.services.dates import Date
from retdb.services.query import Search
from retdb.store.database import Database
from retdb.text import counted

_KEYS = (
    *("compound", "cas", "inchikey", "derivative", "retention_index", "uncertainty", "count"),
    *("series", "method", "predicted", "flags", "phase", "phase_class", "column", "packed"),
    *("length_m", "diameter_mm", "film_um", "program", "oven", "isothermal_c", "gas"),
    *("flow_ml_min", "inlet", "gauge", "constant_flow", "outlet", "outlet_pa", "ambient_pa"),
    *("run", "date", "ladder", "marker", "origin", "source"),
)
_LADDER_ENDINGS = (".cal", ".txt")


def export(
    db: Database,
    file: str | os.PathLike[str],
    compound: str | None = None,
    *,
    column: str | None = None,
    phase: str | None = None,
    exact_phase: bool = False,
    series: str | None = None,
    near: float | None = None,
    window: float | None = None,
    since: Date | None = None,
    until: Date | None = None,
    origin: str | None = None,
    source: str | None = None,
    run: str | None = None,
    ladder: str | None = None,
    fill: str = "none",
) -> pd.DataFrame:
    """Write what `query` finds, with full conditions, as .csv, .tsv, .xlsx, .json or .msp.

    With `ladder`, write that run's ladder as an AMDIS .cal or an MS-DIAL .txt dictionary.
    Returns the rows that were written.
    """
    path = Path(file).expanduser()
    tables.check_target(path, [], (*tables.ENDINGS, ".msp", *_LADDER_ENDINGS))
    if path.suffix.lower() in _LADDER_ENDINGS:
        return _export_ladder(db, path, ladder or run, IndexOptions(fill=fill).fill)
    if ladder is not None:
        raise InputError(
            "A --ladder is written as .cal (AMDIS) or .txt (MS-DIAL). Change the ending."
        )
    search = Search(
        compound,
        column,
        phase,
        exact_phase,
        series,
        near,
        window,
        since,
        until,
        origin,
        source,
        run,
    )
    with notices.held_back() as remarks:
        frame = search.rows(db, _KEYS)
    if frame.empty:
        raise InputError(f"{remarks[-1][1]} No file was written.")
    notices.replay(remarks)
    if path.suffix.lower() == ".msp":
        texts = (
            ["" if cell is None else str(cell) for cell in row] for row in tables.flat_rows(frame)
        )
        tables.write_text(
            path, libraries.written(dict(zip(_KEYS, row, strict=True)) for row in texts)
        )
        if frame["series"].nunique() > 1 or frame["phase_class"].nunique() > 1:
            notices.warn("The library mixes series or phases, which other tools cannot tell apart.")
    else:
        tables.write_file(frame, path)
    notices.note(f"Wrote {counted(len(frame), 'value')} to {path}.")
    return frame


def _export_ladder(db: Database, path: Path, run: str | None, fill: str) -> pd.DataFrame:
    if run is None:
        raise InputError(f"{path.name} would hold a ladder. Name its run with --ladder.")
    markers = index.ladder(db, run, fill=fill)
    times, values = markers["time_min"].tolist(), markers["retention_index"].tolist()
    series = markers["series"].iloc[0]
    if path.suffix.lower() == ".cal":
        text = ladders.amdis_cal(zip(times, values, markers["compound"], strict=True))
    elif np.isnan(carbons := markers["carbon"].to_numpy(float, na_value=np.nan)).any():
        raise InputError(
            f"An MS-DIAL dictionary needs carbon numbers, which '{run}' lacks. Use .cal."
        )
    else:
        text = ladders.msdial_dictionary(zip(carbons, times, strict=True))
    tables.write_text(path, [text])
    if series != "alkane":
        notices.warn(
            f"The file cannot say that it is on the {series} series; tell whoever reads it."
        )
    notices.note(f"Wrote {counted(len(markers), 'marker')} to {path}.")
    return markers
