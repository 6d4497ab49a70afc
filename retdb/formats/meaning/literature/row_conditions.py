"""Conditions that a table prints once for several rows, or in a footnote to one value."""

import re
from dataclasses import replace
from itertools import pairwise

import pandas as pd

from retdb.formats.grids.shapes import carried_down, filled, has_number
from retdb.formats.grids.table import Table
from retdb.formats.meaning.literature.footnotes import Footnotes, first_clause
from retdb.formats.meaning.literature.index_candidates import CONDITION_FIELDS, IndexColumn
from retdb.formats.meaning.literature.index_headers import (
    Given,
    Statement,
    conditions_in,
    one_phase_in,
)
from retdb.formats.meaning.literature.origins import Origin, origin_in
from retdb.formats.meaning.roles import Roles
from retdb.text import listing

# Where each condition of a `Statement` stands among the values.
KEYS = {"phase": "phase", "celsius": "temperature_c", "rate": "rate_c_min"}


def apply_headings(table: Table, values: pd.DataFrame, given: Given) -> bool:
    """Give each row what the heading above it says, such as "DB-Wax" or "T = 120 °C".

    The first value must stand under one. Further down, "squalane" is a compound without an index.
    """
    current, found, headings = Statement(), [], 0
    for cells in zip(*table.columns, strict=True):
        if len(texts := filled(cells)) == 1 and len(texts[0]) < 120:
            said = conditions_in((texts[0],), given)
            current = replace(current, **{k: v for k in KEYS if (v := getattr(said, k))})
            headings += said != Statement()
        elif current == Statement() and has_number(texts):
            return False
        found.append(current)
    is_compound = headings == 1 and current.phase and not re.search(r"\d|(?i:wax)", current.phase)
    if not headings or is_compound:
        return False
    table.warn("its headings were taken to give the conditions of the rows below them.")
    for key, name in KEYS.items():
        said_above = pd.Series([getattr(each, key) for each in found], dtype=values[name].dtype)
        values[name] = values[name].where(values[name].notna(), said_above)
    return True


def filled_down(table: Table, roles: Roles) -> Table:
    """A name may be printed once for all its conditions, and a condition once for its rows."""
    columns = list(table.columns)
    places = [roles[key][0].position for key in CONDITION_FIELDS if key in roles]
    names = roles["compound"][0].position if "compound" in roles else None
    for place in places:
        if _heads_groups(columns[place], columns[names] if names is not None else None):
            columns[place] = carried_down(columns[place], lambda cell: not cell.strip())
    if names is not None and places and not all(columns[names]):
        conditions = list(map("".join, zip(*(columns[at] for at in places), strict=True)))
        columns[names] = _names_filled_down(columns[names], conditions)
    for header, typed, whole in zip(table.header, table.columns, columns, strict=True):
        if typed is not whole and typed.count("") != whole.count(""):
            table.warn(f"an empty cell under '{header}' was taken to repeat the one above.")
    return replace(table, columns=columns)


def _heads_groups(cells: list[str], names: list[str] | None) -> bool:
    """Whether each filled cell starts a group. Else the empty ones are left to the options."""
    starts = [at for at, cell in enumerate(cells) if cell.strip()]
    if len(starts) < 2 or starts[0] or len(starts) == len(cells):
        return False
    nameless = names and not any(n.strip() for n, c in zip(names, cells, strict=True) if not c)
    return bool(nameless) or all(b - a > 1 for a, b in pairwise([*starts, len(cells)]))


def _names_filled_down(names: list[str], conditions: list[str]) -> list[str]:
    result, seen = list(names), set[str]()
    for at, (name, condition) in enumerate(zip(names, conditions, strict=True)):
        if not name.strip() and at and condition.strip() and condition not in seen:
            result[at] = result[at - 1]
        else:
            seen = set()
        seen.add(condition)
    return result


def apply_marks(table: Table, column: IndexColumn, values: pd.DataFrame, notes: Footnotes) -> None:
    """A footnote may say that one value is quoted, or was measured under other conditions."""
    rows: dict[str, list[int]] = {}
    for (row, position), marks in table.marks.items():
        for mark in marks if position == column.position else ():
            rows.setdefault(mark, []).append(row)
    for mark, marked in rows.items():
        note, where = first_clause(notes.of_mark(mark)), listing(marked, limit=4)
        is_quoted = origin_in(note) is Origin.QUOTED and column.says.origin is not Origin.QUOTED
        if is_quoted:
            table.warn(f"the index in row {where} may not be the authors' own: '{note[:80]}'.")
        said = replace(conditions_in((note[:200],), Given()), phase=one_phase_in(note))
        for key, name in KEYS.items():
            if (value := getattr(said, key)) and value != getattr(column.says, key):
                values.loc[values["row"].isin(marked), name] = value
                table.warn(f"row {where} has the conditions of its footnote: '{note[:80]}'.")
