"""The column `flags` of a table that retdb wrote."""

import numpy as np

from retdb.formats.grids.table import Table
from retdb.science.arrays import Mask
from retdb.science.flags import Flag


def flagged(table: Table, flag: Flag) -> Mask:
    if "flags" not in table.header:
        return np.zeros(len(table.rows), dtype=bool)
    word, cells = flag.word, table.columns[table.header.index("flags")]
    return np.array([word in cell for cell in cells], dtype=bool)
