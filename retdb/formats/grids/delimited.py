"""The one reader of delimited text."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice, repeat

from retdb import notices
from retdb.errors import InputError
from retdb.formats import limits
from retdb.formats.grids.table import (
    MAX_TITLE_ROWS,
    HeaderScore,
    NoHeaderError,
    Table,
    has_number,
    is_data,
    is_total,
)

_DELIMITERS = ("\t", ";", ",", "|", "  ", " ")
_PROGRESS_ROWS = 20_000


def read_delimited(name: str, text: str, score: HeaderScore) -> Table:
    """Read a table whose header is the row, and the delimiter, that `score` rates best."""
    delimiter, title_rows = _find_header(name, text, score)
    if not title_rows and (table := _plain_table(name, text, delimiter)):
        return table
    records = islice(_records(text, delimiter, strict=True), title_rows, None)
    header, body = [], list[list[str]]()
    try:
        header = next(records)
        total = text.count("\n")
        limits.require(name, len(header) * total, limits.CELLS, "cells")
        for _ in range(total // _PROGRESS_ROWS):
            body.extend(islice(records, _PROGRESS_ROWS))
            notices.progress(f"Reading {name}", len(body), total)
        body.extend(records)
    except (csv.Error, StopIteration) as error:
        row = title_rows + len(body) + bool(header) + 1
        cause = (
            f"a cell has over {limits.CELL_CHARACTERS:,} characters, or its quotes are not closed"
            if "field limit" in str(error)
            else "a quotation mark is not closed, or stands inside a quoted cell"
        )
        raise InputError(
            f"{name}, row {row}: {cause}. Correct it, or save the table again from a spreadsheet."
        ) from None
    r_like = text[0] == '"' or delimiter == "\t"
    return Table.of_body(name, header, body, title_rows, delimiter, r_like=r_like)


def _plain_table(name: str, text: str, delimiter: str) -> Table | None:
    """A large table that programs wrote has no quotes and no odd rows, and needs only splitting."""
    if '"' in text or not delimiter.strip(" "):
        return None
    first, *lines = text.rstrip("\n").split("\n")
    width = first.count(delimiter) + 1
    limits.require(name, width * len(lines), limits.CELLS, "cells")
    if (
        set(map(str.count, lines, repeat(delimiter))) != {width - 1}
        or max(map(len, lines)) > limits.CELL_CHARACTERS
        or first in lines
        or is_total(lines[-1].split(delimiter))
        or not all(map(str.strip, lines, repeat(f"{delimiter} \t\u00a0")))
    ):
        return None
    rows, cells = list(range(2, len(lines) + 2)), list[str]()
    for start in range(0, len(lines), _PROGRESS_ROWS):
        cells += delimiter.join(lines[start : start + _PROGRESS_ROWS]).split(delimiter)
        if len(lines) > _PROGRESS_ROWS:
            notices.progress(f"Reading {name}", start, len(lines))
    return Table(
        name, first.split(delimiter), [cells[at::width] for at in range(width)], rows, delimiter
    )


def split_rows(name: str, text: str, delimiter: str) -> list[list[str]]:
    """For the reports whose lines are cells, whatever their sections."""
    try:
        if '"' not in text:
            return [line.split(delimiter) for line in text.split("\n")]
        # Line by line, so that a stray quote cannot swallow the sections after it.
        return [
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            for line in text.split("\n")
        ]
    except csv.Error as error:
        raise InputError(f"{name} cannot be read ({error}). Export it again.") from None


def _records(text: str, delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    lines: Iterator[str] = io.StringIO(text)
    if delimiter == "  ":
        return (re.split(r"\s{2,}", line.strip()) for line in lines)
    if delimiter == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    padded = delimiter == " " or f'{delimiter} "' in text
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=padded, strict=strict)


def _could_be_header(cells: list[str]) -> bool:
    return any(cell[:1].isalpha() or cell[1:2].isalpha() for cell in cells) or cells[:1] == [""]


def _find_header(name: str, text: str, score: HeaderScore) -> tuple[str, int]:
    best: tuple[tuple[bool, bool, int, bool], str, int] | None = None
    widest: list[str] = []
    start = text[:100_000]
    for delimiter in _DELIMITERS:
        marks = delimiter.strip(" ") != ""
        # A header that is split by a real mark beats all that follow.
        if (best and best[0][0] and not marks) or (delimiter not in start and delimiter != ","):
            continue
        try:
            rows = list(islice(_records(start, delimiter, strict=False), MAX_TITLE_ROWS))
        except csv.Error:
            continue
        if marks:
            widest = max([widest, *rows[:5]], key=len)
        rows = [cells if "".join(cells).strip() else [] for cells in rows]
        for position, cells in enumerate(rows):
            if best and best[0][0] and best[0][3] and best[0][2] > 1 and has_number(cells):
                continue  # Rating each row of data would cost more than reading them.
            if _could_be_header(cells) and (points := score(cells)) and not is_data(rows, position):
                below = next((row for row in rows[position + 1 :] if row), cells)
                # A title may hold a word such as "time"; a header is as wide as its table.
                whole = len(cells) == 1 or len(below) > 1
                rank = (len(cells) > 1 and marks, whole, points, len(cells) == len(below))
                if best is None or rank > best[0]:
                    best = rank, delimiter, position
    if best is None:
        raise NoHeaderError(name, widest)
    return best[1], best[2]
