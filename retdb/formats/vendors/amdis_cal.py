"""The .cal ladders of AMDIS and OpenChrom: minutes, index, net, S/N and a name, with no header."""

import re
from collections.abc import Iterable

from retdb.formats.grids.table import Table
from retdb.formats.source import ReadOptions

_NUMBER = r"\d+(?:[.,]\d*)?"
_LINE = re.compile(rf"\s*({_NUMBER})\s+({_NUMBER})\s+{_NUMBER}\s+{_NUMBER}(?:\s+(.*))?")


def _lines(text: str) -> Iterable[tuple[int, str]]:
    numbered = enumerate(text.split("\n"), 1)
    return ((row, line.rstrip()) for row, line in numbered if line.strip()[:1] not in ("", "#"))


def recognises(text: str) -> bool:
    return any(_LINE.fullmatch(line) for _, line in list(_lines(text[:2000]))[:1])


def read(name: str, text: str, options: ReadOptions) -> Table:
    keys = ("time (min)", "retention_index", "compound")
    # A line that does not parse goes into the time, where it is refused by its row.
    records = (
        (row, dict(zip(keys, match.groups(""), strict=True)) if match else {keys[0]: f"({line})"})
        for row, line in _lines(text)
        for match in [_LINE.fullmatch(line)]
    )
    return Table.of_records(name, records, *keys)
