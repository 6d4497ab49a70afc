"""The input of GCalignR: a row of runs, a row of headers, and then the runs side by side."""

from retdb.formats.grids.shapes import filled, has_number
from retdb.formats.grids.table import Table
from retdb.formats.meaning.headers import field_of


def of_rows(name: str, rows: list[list[str]]) -> Table | None:
    if len(rows) < 3 or has_number(rows[1]) or not has_number(rows[2]):
        return None
    runs, header = filled(rows[0]), filled(rows[1])
    width = len(header)
    fields = [found[0] for text in header[:20] if (found := field_of("peaks", text))]
    packed = filled(rows[0][: len(runs)]) == runs and len(set(runs)) == len(runs) > 1
    if not packed or "time" not in fields or len(filled(rows[2])) != len(runs) * width:
        return None
    records = [
        (row, {"run": run} | dict(zip(header, own, strict=False)))
        for number, run in enumerate(runs)
        for row, cells in enumerate(rows[2:], 3)
        if any(own := cells[number * width : (number + 1) * width])
    ]
    table = Table.of_records(name, records)
    table.named_runs = True
    return table
