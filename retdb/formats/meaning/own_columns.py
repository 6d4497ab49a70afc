"""Columns that only a table written by retdb has, such as `flags`."""

import re

import numpy as np

from retdb.formats.grids.table import Table
from retdb.formats.meaning.headers import Heading
from retdb.science.base.arrays import Mask
from retdb.science.base.flags import Flag
from retdb.text import name_key

# `calc` keeps the flags that a table came with as flags_input.
_FLAGS = re.compile(r"flags(_input(_\d+)?)?")
_OF_IDENTIFY = {"rank", "candidate", "expected", "delta"}


def _keys(table: Table) -> list[str]:
    """A spreadsheet may have changed the headers' case and spacing."""
    return [name_key(header).replace(" ", "_") for header in table.header]


def heading_of(table: Table, key: str) -> Heading | None:
    keys = _keys(table)
    return Heading(at := keys.index(key), table.header[at]) if key in keys else None


def cells_under(table: Table, key: str) -> list[str] | None:
    heading = heading_of(table, key)
    return None if heading is None else table.columns[heading.position]


def flag_columns(table: Table) -> list[Heading]:
    keys = enumerate(_keys(table))
    return [Heading(at, table.header[at]) for at, key in keys if _FLAGS.fullmatch(key)]


def flagged(table: Table, flag: Flag) -> Mask:
    word = re.compile(rf"(?<![\w-]){flag.word}(?![\w-])", re.IGNORECASE)
    found = np.zeros(len(table.rows), dtype=bool)
    for heading in flag_columns(table):
        cells = table.columns[heading.position]
        marked = set(filter(word.search, set(cells)))
        found |= np.array([cell in marked for cell in cells], dtype=bool)
    return found


def named_by_index(table: Table) -> Mask:
    """The rows flagged so, and those in which `identify` gives a candidate's CAS and source."""
    guessed = flagged(table, Flag.NAMED_BY_INDEX)
    if set(_keys(table)) >= _OF_IDENTIFY:
        guessed |= np.array([bool(cell.strip()) for cell in cells_under(table, "candidate") or []])
    return guessed
