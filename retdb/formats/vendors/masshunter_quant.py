"""MassHunter's batch table: a row for each injection, and a group of columns for each compound."""

import re

from retdb.formats.grids.delimited import split_rows
from retdb.formats.grids.table import Table
from retdb.formats.source import ReadOptions

_START = re.compile(r'"?Sample"?([,;\t]).* Results')
_OF_INJECTION = {
    "Name": "sample name",
    "Data File": "data file",
    "Acq. Date-Time": "injection date",
}
_OF_PEAK = {"RT": "rt (min)", "Area": "area", "Resp.": "area"}


def recognises(text: str) -> bool:
    return bool(_START.match(text[:20_000]))


def read(name: str, text: str, options: ReadOptions) -> Table:
    return _table(name, split_rows(name, text + "\n", max(",;\t", key=text[:2000].count)))


def of_rows(name: str, rows: list[list[str]]) -> Table | None:
    """The same table in a sheet."""
    return _table(name, rows) if rows[1:] and recognises("\t".join(rows[0])) else None


def _table(name: str, rows: list[list[str]]) -> Table:
    groups, header, *body = rows
    places: dict[str, dict[str, int]] = {}
    group = ""
    for at, (above, key) in enumerate(zip([*groups, *[""] * len(header)], header, strict=False)):
        group = above or group
        if field := (_OF_INJECTION if group == "Sample" else _OF_PEAK).get(key):
            places.setdefault(group, {}).setdefault(field, at)
    shared = places.pop("Sample", {})
    # A qualifier ion repeats its compound's peak, and "Method" holds the expected time.
    compounds = [each for each in places if re.fullmatch(r"(?!Qualifier).+ Results", each)]
    records = [
        (
            row,
            {"compound": group.removesuffix(" Results")}
            | {k: cells[at] for k, at in fields if cells[at:]},
        )
        for row, cells in enumerate(body, 3)
        for group in compounds
        for fields in [(shared | places[group]).items()]
        if any(cells)
    ]
    table = Table.of_records(name, records)
    table.measured = True
    return table
