"""The one reader of delimited text. Cells stay exactly as they were typed."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from retdb import notices
from retdb.errors import InputError
from retdb.formats.source import ReadOptions, Source
from retdb.text import counted, quoted

_DELIMITERS = ("\t", ";", ",", "|", "  ", " ")
_TOTAL = re.compile(
    r"(?:(?:grand |sub-?)?totals?|sum(?:me|ma)?|gesamt|somme|mean|average|Σ)"
    r"(?: of .*| (?:area|peaks|identified)s?)?\s*:?",
    re.IGNORECASE,
)
_MAX_TITLE_ROWS = 100
_PROGRESS_ROWS = 20_000


@dataclass
class Table:
    """Cells by column. `rows` numbers them as a spreadsheet would; `overlong` holds the
    positions of rows with more cells than the header, whose columns cannot be trusted."""

    name: str
    header: list[str]
    columns: list[list[str]]
    rows: list[int]
    delimiter: str = ","
    overlong: list[int] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def drop_first_row(self) -> list[str]:
        del self.rows[0]
        self.overlong = [position - 1 for position in self.overlong if position]
        return [column.pop(0) for column in self.columns]


class NoHeaderError(InputError):
    """No row looks like the header. `found` quotes the likeliest row, for the message."""

    def __init__(self, name: str, cells: list[str]) -> None:
        self.found = quoted((cell[:40] for cell in cells if cell), limit=10)
        super().__init__(f"{name} has no header row that retdb knows. It begins {self.found}.")


def read_table(
    source: Source, header_score: Callable[[list[str]], int], options: ReadOptions
) -> Table:
    """Read a table whose header is the row, and the delimiter, that `header_score` rates best."""
    text, warning = source.decode(options.encoding)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError(f"{source.name} is empty. Export the table again.")
    delimiter, title_rows = _find_header(source.name, text, header_score)
    records = islice(_records(text, delimiter, strict=True), title_rows, None)
    header, body = [], list[list[str]]()
    try:
        header = next(records)
        total = text.count("\n")
        for cells in records:
            body.append(cells)
            if len(body) % _PROGRESS_ROWS == 0:
                notices.progress(f"Reading {source.name}", len(body), total)
    except (csv.Error, StopIteration):
        row = title_rows + len(body) + bool(header) + 1
        raise InputError(
            f"{source.name}, row {row}: a quotation mark is not closed, or stands inside a "
            "quoted cell. Correct it, or save the table again from a spreadsheet."
        ) from None

    first_row = title_rows + 2
    rows = [row for row, cells in enumerate(body, first_row) if "".join(cells).strip()]
    table = Table(source.name, header, [], rows, delimiter, warnings=[warning] if warning else [])
    if empty := (rows[-1] - first_row + 1 - len(rows) if rows else 0):
        table.notes.append(f"{source.name}: passed over {counted(empty, 'empty row')}.")
    if title_rows:
        table.notes.append(f"{source.name}: the header is in row {title_rows + 1}.")
    while len(rows) > 1 and _is_total(body[rows[-1] - first_row]):
        table.warnings.append(f"{source.name}: passed over row {rows.pop()}, a total or a mean.")
    _fill_columns(table, [body[row - first_row] for row in rows], quoted_header=text[0] == '"')
    return table


def _is_total(cells: list[str]) -> bool:
    return bool(_TOTAL.fullmatch(next(cell.strip() for cell in cells if cell.strip())))


def _records(text: str, delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    lines: Iterator[str] = io.StringIO(text)
    if delimiter == "  ":
        return (re.split(r"\s{2,}", line.strip()) for line in lines)
    if delimiter == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    padded = delimiter == " " or f'{delimiter} "' in text
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=padded, strict=strict)


def _find_header(name: str, text: str, score: Callable[[list[str]], int]) -> tuple[str, int]:
    best: tuple[tuple[bool, bool, int, bool], str, int] | None = None
    widest: list[str] = []
    for delimiter in _DELIMITERS:
        try:
            rows = list(islice(_records(text[:100_000], delimiter, strict=False), _MAX_TITLE_ROWS))
        except csv.Error:
            continue
        if not delimiter.isspace() or delimiter == "\t":
            widest = max(widest, *rows[:5], key=len)
        rows = [cells if "".join(cells).strip() else [] for cells in rows]
        for position, cells in enumerate(rows):
            if points := score(cells):
                below = next((row for row in rows[position + 1 :] if row), cells)
                # A title may hold a word such as "time"; a header is as wide as its table.
                marked = len(cells) > 1 and delimiter.strip(" ") != ""
                whole = len(cells) == 1 or len(below) > 1
                rank = (marked, whole, points, len(cells) == len(below))
                if best is None or rank > best[0]:
                    best = rank, delimiter, position
    if best is None:
        raise NoHeaderError(name, widest)
    return best[1], best[2]


def _fill_columns(table: Table, body: list[list[str]], *, quoted_header: bool) -> None:
    width = len(table.header)
    if body and all(len(cells) == width + 1 and cells[-1].strip() for cells in body):
        # R leaves the column of row names without a header. An unquoted decimal comma
        # also adds a cell to every row, so ask for a second sign of R.
        numbered = all(cells[0] == str(number) for number, cells in enumerate(body, 1))
        if numbered or (width > 1 and (quoted_header or table.delimiter == "\t")):
            table.header = ["", *table.header]
            width += 1
    for position, cells in enumerate(body):
        if len(cells) > width and "".join(cells[width:]).strip():
            table.overlong.append(position)
            body[position] = [*cells[: width - 1], table.delimiter.join(cells[width - 1 :])]
        elif len(cells) < width:
            cells += [""] * (width - len(cells))
    table.columns = [[cells[column] for cells in body] for column in range(width)]
