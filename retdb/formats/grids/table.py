"""The table that every format is read into. Cells stay exactly as they were typed."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from retdb.errors import InputError
from retdb.formats import limits
from retdb.text import counted, quoted

HeaderScore = Callable[[list[str]], int]
MAX_TITLE_ROWS = 100

_NUMBER = re.compile(r"\d+(?:[.,]\d*)?")
_TOTAL = re.compile(
    r"(?:(?:grand |sub-?)?totals?|sum(?:me|ma)?|gesamt|somme|mean|average|Σ)"
    r"(?: of .*| (?:area|peaks|identified)s?)?\s*(?:\(?%\)?)?\s*:?",
    re.IGNORECASE,
)


@dataclass
class Table:
    """Cells by column. `rows` numbers them as a spreadsheet or an editor would.

    `overlong` holds the positions of rows with more cells than the header, whose columns cannot
    be trusted. `part` names the sheet or signal. `run` to `acquired` hold for the whole file.
    In an instrument's report an index is `measured`, and does not make its peak a marker.
    """

    name: str
    header: list[str]
    columns: list[list[str]]
    rows: list[int]
    delimiter: str = ","
    overlong: list[int] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    part: str = ""
    run: str | None = None
    sample: str | None = None
    acquired: str | None = None
    measured: bool = False
    library: bool = False

    @classmethod
    def of_records(
        cls, name: str, records: Iterable[tuple[int, Mapping[str, str]]], *first: str
    ) -> Self:
        """From numbered records, with a column for each key in use and for the `first` ones."""
        numbered = list(records)
        header = list(dict.fromkeys([*first, *(key for _, each in numbered for key in each)]))
        limits.require(name, len(header) * len(numbered), limits.CELLS, "cells")
        columns = [[each.get(key, "") for _, each in numbered] for key in header]
        return cls(name, header, columns, [row for row, _ in numbered], "\t")

    @classmethod
    def of_body(
        cls,
        name: str,
        header: list[str],
        body: list[list[str]],
        title_rows: int,
        delimiter: str = "\t",
        *,
        r_like: bool = False,
    ) -> Self:
        """From the rows under a header, less empty ones, repeated headers and final totals."""
        first_row = title_rows + 2
        limits.require(name, len(header) * len(body), limits.CELLS, "cells")
        rows = [
            row
            for row, cells in enumerate(body, first_row)
            if "".join(cells).strip() and cells != header
        ]
        table = cls(name, header, [], rows, delimiter)
        if empty := (rows[-1] - first_row + 1 - len(rows) if rows else 0):
            table.notes.append(f"{name}: passed over {counted(empty, 'empty row')}.")
        if title_rows:
            table.notes.append(f"{name}: the header is in row {title_rows + 1}.")
        while len(rows) > 1 and is_total(body[rows[-1] - first_row]):
            table.warnings.append(f"{name}: passed over row {rows.pop()}, a total or a mean.")
        table._fill([body[row - first_row] for row in rows], r_like)
        return table

    @classmethod
    def joined(cls, tables: Sequence["Table"]) -> Self:
        """The injections of one file as one table, with columns that tell them apart."""
        records = []
        for number, table in enumerate(tables, 1):
            unique = sum(each.run == table.run for each in tables) == 1
            about = {"run": table.run if unique and table.run else str(number)}
            about |= {"sample name": table.sample or "", "injection date": table.acquired or ""}
            rows = (
                dict(zip(table.header, cells, strict=True))
                for cells in zip(*table.columns, strict=True)
            )
            records += [(row, each | about) for row, each in zip(table.rows, rows, strict=True)]
        whole = cls.of_records(tables[0].name, records)
        whole.part, whole.measured = tables[0].part, tables[0].measured
        return whole

    def _fill(self, body: list[list[str]], r_like: bool) -> None:
        width = len(self.header)
        if body and all(len(cells) == width + 1 and cells[-1].strip() for cells in body):
            # R leaves the column of row names without a header. An unquoted decimal comma
            # also adds a cell to every row, so ask for a second sign of R.
            numbered = all(cells[0] == str(number) for number, cells in enumerate(body, 1))
            if numbered or (width > 1 and r_like):
                self.header = ["", *self.header]
                width += 1
        for position, cells in enumerate(body):
            if len(cells) > width and "".join(cells[width:]).strip():
                self.overlong.append(position)
                body[position] = [*cells[: width - 1], self.delimiter.join(cells[width - 1 :])]
            elif len(cells) < width:
                cells += [""] * (width - len(cells))
        self.columns = [[cells[column] for cells in body] for column in range(width)]

    def drop_first_row(self) -> list[str]:
        del self.rows[0]
        self.overlong = [position - 1 for position in self.overlong if position]
        return [column.pop(0) for column in self.columns]


class NoHeaderError(InputError):
    """No row looks like the header. `found` quotes the likeliest row, for the message."""

    def __init__(self, name: str, cells: Sequence[str]) -> None:
        self.found = quoted((cell[:40] for cell in cells if cell), limit=10) or "missing"
        super().__init__(f"{name} has no header row that retdb knows. It begins {self.found}.")


def is_total(cells: Sequence[str]) -> bool:
    return bool(_TOTAL.fullmatch(next((cell.strip() for cell in cells if cell.strip()), "")))


def has_number(cells: list[str]) -> bool:
    return any(_NUMBER.fullmatch(cell.strip()) for cell in cells)


def is_data(rows: Sequence[list[str]], position: int) -> bool:
    """Whether a row has numbers, and stands under a whole row of words.

    Such a row is no header, even if a cell such as "tr", for a trace, reads like one.
    """
    cells = rows[position]
    return has_number(cells) and any(
        len(above) == len(cells) > 1 and all(above[1:]) and not has_number(above)
        for above in rows[:position]
    )


def from_grid(name: str, grid: list[list[str]], score: HeaderScore) -> Table:
    """The table in rows that are already split, as a sheet's are."""
    scores = [score(cells) if "".join(cells).strip() else 0 for cells in grid[:MAX_TITLE_ROWS]]
    scores = [points and points * (not is_data(grid, at)) for at, points in enumerate(scores)]
    if not any(scores):
        raise NoHeaderError(name, max(grid[:5], key=lambda row: sum(map(bool, row)), default=[]))
    # A title may hold a word such as "time"; a header has several cells.
    at = max(
        range(len(scores)), key=lambda n: (scores[n] and sum(map(bool, grid[n])) > 1, scores[n])
    )
    return Table.of_body(name, grid[at], grid[at + 1 :], at)
