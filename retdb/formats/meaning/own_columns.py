"""Columns that only a table written by retdb has, such as `flags`."""

import numpy as np

from retdb.formats.grids.table import Table
from retdb.science.base.arrays import Mask
from retdb.science.base.flags import Flag
from retdb.text import name_key


def cells_under(table: Table, key: str) -> list[str] | None:
    """A spreadsheet may have changed the header's case and spacing."""
    keys = [name_key(header).replace(" ", "_") for header in table.header]
    return table.columns[keys.index(key)] if key in keys else None


def flagged(table: Table, flag: Flag) -> Mask:
    if (cells := cells_under(table, "flags")) is None:
        return np.zeros(len(table.rows), dtype=bool)
    word = flag.word
    return np.array([word in cell.lower() for cell in cells], dtype=bool)
