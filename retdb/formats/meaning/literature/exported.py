"""Tables that retdb itself wrote, whose rows speak of the archive that they came from."""

import numpy as np
import pandas as pd

from retdb.formats.grids.table import Table
from retdb.formats.meaning.own_columns import cells_under, flagged
from retdb.science.base.arrays import Mask
from retdb.science.base.flags import Flag
from retdb.text import counted, listing

_ORIGINS = ("lab", "literature", "lab and literature")
_DOUBTS = (Flag.EXTRAPOLATED, Flag.SUSPECT_MARKER, Flag.UNSUITED_METHOD, Flag.NOT_MONOTONE)


def without_foreign_names(table: Table, values: pd.DataFrame) -> pd.DataFrame:
    """The other archive's "gc1" and "ramp" are not ours, and its own runs cite only a file."""
    cells = cells_under(table, "origin") or [""] * len(table.rows)
    origins = np.array([cell.strip().lower() for cell in cells], dtype=object)
    exported = np.isin(origins, _ORIGINS) & (cells_under(table, "retention_index") is not None)
    foreign = {
        "column": exported & values["phase"].notna() & values["column"].notna(),
        "program": exported & values["program"].notna(),
    }
    if any(rows.any() for rows in foreign.values()):
        table.note(
            "took its conditions as stated, and not by the names of its columns and programs. "
            "--column says that a stored column is the very same."
        )
    foreign["source"] = exported & (origins == "lab")
    return values.assign(**{key: values[key].mask(rows, None) for key, rows in foreign.items()})


def guessed_names(table: Table) -> Mask:
    """The rows that `identify` named. Their indices would confirm the values that they rest on."""
    guessed = flagged(table, Flag.NAMED_BY_INDEX)
    if guessed.any():
        rows = listing((table.rows[at] for at in np.flatnonzero(guessed)), limit=4)
        table.warn(
            f"left out {counted(int(guessed.sum()), 'value')} whose name was only guessed from its "
            f"index (row {rows}). Confirm such a name with `retdb peak edit` before the export."
        )
    return guessed


def warn_of_doubts(table: Table) -> None:
    for flag in _DOUBTS:
        if count := int(flagged(table, flag).sum()):
            table.warn(f"its flag {flag.word} on {counted(count, 'value')} is not stored.")
