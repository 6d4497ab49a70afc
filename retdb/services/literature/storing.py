"""Storing the values of one file, unless the archive has them already."""

from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.formats.meaning.literature.literature_table import Reported
from retdb.formats.source import Source
from retdb.formats.writers.tables import plain_columns
from retdb.services.compounds.resolving import resolve_compounds
from retdb.services.literature.unknown_derivatives import told_apart
from retdb.services.literature.value_warnings import say_what_is_unknown, warn_of_doubtful_values
from retdb.store import changes, originals
from retdb.store.bulk import insert_columns
from retdb.store.models import OriginalFile, ReportedIndex
from retdb.text import counted

_MEANING = (
    *("file_row", "retention_index", "series", "phase_id", "column_id", "temperature_c", "oven"),
    "program_id",
)


def store_values(
    session: Session, file: Source, read: Reported, values: pd.DataFrame, constants: dict[str, Any]
) -> dict[str, Any]:
    outcome = {"file": file.name, "status": "no index", "records": read.records}
    outcome |= {"with_index": int(values["file_row"].nunique()), "values": len(values)}
    if values.empty:
        return outcome
    same_bytes = OriginalFile.sha256 == originals.sha256(file.content)
    stored = select(*(getattr(ReportedIndex, key) for key in _MEANING)).join(OriginalFile)
    if earlier := set(session.execute(stored.where(same_bytes))):
        if set(zip(*plain_columns(values[list(_MEANING)]), strict=True)) <= earlier:
            notices.warn(f"{file.name} is already imported, and was left as it is.")
            return outcome | {"status": "already imported"}
        notices.warn(f"{file.name} was imported before, with other options. Both are now stored.")
    identities = told_apart(session, values)
    compounds = resolve_compounds(session, identities)
    kept = originals.keep_file(session, file.stored_name, file.content)
    rows = values.drop(columns="identity").assign(
        compound_id=[compounds[each] for each in identities],
        printed_name=np.array([each.printed_name for each in identities], dtype=object),
        count=values["count"].round().clip(1, 1e9).astype("Int64"),
        file_id=kept.id,
        **constants,
    )
    insert_columns(
        session,
        ReportedIndex,
        dict(zip(rows.columns, plain_columns(rows), strict=True)),
        "Storing values",
    )
    summary = f"{counted(len(rows), 'literature value')} from {file.name}"
    changes.record(session, "import", None, summary, after={"file_id": kept.id, **constants})
    notices.note(
        f"{file.name}: {outcome['with_index']:,} of {read.records:,} records have an index."
    )
    say_what_is_unknown(file.name, values)
    warn_of_doubtful_values(file.name, rows, identities)
    return outcome | {"status": "imported"}
