"""Tables that retdb itself wrote, whose rows speak of the archive that they came from."""

from itertools import compress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from retdb.errors import InputError
from retdb.formats.grids.table import Table
from retdb.formats.meaning.headers import Heading
from retdb.formats.meaning.own_columns import cells_under, flagged, heading_of, named_by_index
from retdb.formats.text.numbers import is_absent
from retdb.science.base.arrays import Mask
from retdb.science.base.flags import Flag
from retdb.science.conditions.program import ProgramOptions
from retdb.text import counted, listing

_ORIGINS = ("lab", "literature", "lab and literature")
_DOUBTS = (Flag.EXTRAPOLATED, Flag.SUSPECT_MARKER, Flag.UNSUITED_METHOD, Flag.NOT_MONOTONE)
_PRESSURE_KEYS = ("inlet", "gauge", "constant_flow", "outlet", "outlet_pa", "ambient_pa")
# A spreadsheet saves them in its own language.
_TRUTHS = dict.fromkeys(("true", "1", "1.0", "yes", "wahr", "vrai"), True)
_TRUTHS |= dict.fromkeys(("false", "0", "0.0", "no", "falsch", "faux"), False)


def _truth(table: Table, key: str, cell: str | None) -> bool | None:
    if cell is not None and cell.lower() not in _TRUTHS:
        raise InputError(f"{table.name}, column '{key}': '{cell}' must be True or False.")
    return None if cell is None else _TRUTHS[cell.lower()]


def _pressures(table: Table, cells: tuple[str, ...]) -> ProgramOptions | None:
    """What a row's cells under `_PRESSURE_KEYS` state, if anything."""
    inlet, gauge, constant_flow, outlet, outlet_pa, ambient_pa = (
        None if is_absent(cell) else cell.strip() for cell in cells
    )
    if not (inlet or outlet):
        return None
    return ProgramOptions(
        inlet=inlet,
        gauge=_truth(table, "gauge", gauge),
        constant_flow=_truth(table, "constant_flow", constant_flow),
        outlet=f"{outlet_pa} Pa" if outlet_pa else outlet,
        ambient=ambient_pa and f"{ambient_pa} Pa",
    )


def pressure_columns(table: Table) -> list[tuple[str, Heading]]:
    """Those that are read, each with its field."""
    return [(key, heading) for key in _PRESSURE_KEYS if (heading := heading_of(table, key))]


def _origins(table: Table) -> NDArray[np.object_]:
    cells = cells_under(table, "origin") or [""] * len(table.rows)
    return np.array([cell.strip().lower() for cell in cells], dtype=object)


def own_rows(table: Table) -> Mask:
    """The rows that retdb wrote."""
    return np.isin(_origins(table), _ORIGINS) & (cells_under(table, "retention_index") is not None)


def _pressures_by_row(table: Table, exported: Mask) -> list[ProgramOptions | None]:
    if not exported.any():
        return [None] * len(exported)
    columns = (cells_under(table, key) or [""] * len(exported) for key in _PRESSURE_KEYS)
    rows = list(zip(*columns, strict=True))
    stated = {cells: _pressures(table, cells) for cells in dict.fromkeys(compress(rows, exported))}
    return [stated[cells] if own else None for cells, own in zip(rows, exported, strict=True)]


def with_stated_conditions(table: Table, values: pd.DataFrame, exported: Mask) -> pd.DataFrame:
    """The values with their `pressures`, and without the names that only the sender knows.

    The other archive's "gc1" and "ramp" are not ours, and its own runs cite only a file.
    """
    foreign = {
        "column": exported & values["phase"].notna() & values["column"].notna(),
        "program": exported & values["program"].notna(),
    }
    if any(rows.any() for rows in foreign.values()):
        table.note(
            "took its conditions as stated, and not by the names of its columns and programs. "
            "--column says that a stored column is the very same."
        )
    foreign["source"] = exported & (_origins(table) == "lab")
    values = values.assign(pressures=pd.Series(_pressures_by_row(table, exported), dtype=object))
    return values.assign(**{key: values[key].mask(rows, None) for key, rows in foreign.items()})


def guessed_names(table: Table) -> Mask:
    """The rows that `identify` named. Their indices would confirm the values that they rest on."""
    guessed = named_by_index(table)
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
