"""`export`: indices with their conditions, or a run's ladder, for other programs."""

import os
from pathlib import Path

import pandas as pd

from retdb import notices
from retdb.errors import InputError
from retdb.formats.writers import tables
from retdb.science.indices.indexing import IndexOptions
from retdb.services.common.dates import Date
from retdb.services.lookup.ladder_export import export_ladder
from retdb.services.lookup.library_export import PLACE_KEYS, export_library
from retdb.services.lookup.matching_rows import Search
from retdb.store.database import Database
from retdb.text import counted

_KEYS = (
    *("compound", "cas", "inchikey", "derivative", "retention_index", "uncertainty", "count"),
    *("series", "method", "predicted", "flags", "phase", "phase_class", "column", "packed"),
    *("length_m", "diameter_mm", "film_um", "program", "oven", "isothermal_c", "gas"),
    *("flow_ml_min", "inlet", "gauge", "constant_flow", "outlet", "outlet_pa", "ambient_pa"),
    *("run", "date", "ladder", "marker", "origin", "source", "via", "printed_name"),
    *("molecular_formula", "smiles", "inchi"),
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
    method: str | None = None,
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
        return export_ladder(db, path, ladder or run, IndexOptions(fill=fill).fill)
    if ladder is not None:
        raise InputError(
            "A --ladder is written as .cal (AMDIS) or .txt (MS-DIAL). Change the ending."
        )
    search = Search(
        compound=compound,
        column=column,
        phase=phase,
        exact_phase=exact_phase,
        series=series,
        near=near,
        window=window,
        since=since,
        until=until,
        origin=origin,
        source=source,
        run=run,
        method=method,
    )
    with notices.held_back() as remarks:
        is_library = path.suffix.lower() == ".msp"
        frame = search.rows(db, (*_KEYS, *PLACE_KEYS) if is_library else _KEYS)
    if frame.empty:
        raise InputError(f"{remarks[-1][1]} No file was written.")
    notices.replay(remarks)
    if is_library:
        frame = export_library(db, frame, path)
    else:
        tables.write_file(frame, path)
    notices.note(f"Wrote {counted(len(frame), 'value')} to {path}.")
    return frame
