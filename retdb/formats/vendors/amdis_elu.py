"""AMDIS .ELU component lists, whose NAME lines hold codes between bars."""

import re

from retdb.formats.grids.table import Table
from retdb.formats.source import ReadOptions

_NAME = re.compile(r"NAME:\s*\|")
_CODES = {"RT": "time (min)", "XN": "area", "RI": "retention_index", "SC": "scan", "OR": "model"}


def recognises(text: str) -> bool:
    return bool(_NAME.match(text.lstrip()[:20]))


def read(name: str, text: str, options: ReadOptions) -> Table:
    records = [
        (
            row,
            {_CODES[code[:2]]: code[2:].strip() for code in line.split("|") if code[:2] in _CODES},
        )
        for row, line in enumerate(text.split("\n"), 1)
        if _NAME.match(line.lstrip())
    ]
    table = Table.of_records(name, records, _CODES["RT"])
    table.measured = True
    return table
