"""Delimited text. The separator is the mark that cuts the lines most evenly."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, repeat
from typing import NamedTuple

from retdb import notices
from retdb.errors import InputError
from retdb.formats import limits
from retdb.formats.grids import fixed_width
from retdb.formats.grids.grid import Grid
from retdb.formats.grids.shapes import filled, has_number, is_total
from retdb.formats.grids.table import Table

# Of two marks that cut equally well, the earlier is less likely to be part of a cell.
_MARKS = ("\t", ";", "|", ",")
_SAMPLE_LINES = 300
_PROGRESS_ROWS = 20_000
_LETTER = r"[^\W\d]"
_DITTO = re.compile(r'(?<![^\t;,|\n]) *" *(?![^\t;,|\n])')
_DECIMAL_COMMA = re.compile(r"^.*?(?:;\d+,\d+(?:;|$)|^\d+,\d+;)", re.MULTILINE)
_RULE = re.compile(r":?-{3,}:?")


class _Evenness(NamedTuple):
    """How well a mark cuts the lines. An earlier field counts for more."""

    gives_numbers: bool
    cuts_the_header: bool
    rows_of_one_width: int


def text_grid(name: str, text: str) -> Grid:
    if '"' in text and len(_DITTO.findall(text)) == text.count('"'):
        text = _DITTO.sub("〃", text)  # As quotes they would swallow the rows between them.
    if grid := fixed_width.ruled_grid(name, text):
        return grid
    if (mark := separator_of(text)) is None:
        return fixed_width.spaced_grid(name, text)
    rows = _rows(name, text, mark)
    if "---" in text:
        _drop_rules(rows)
    return Grid(name, rows, mark, r_like=text[0] == '"' or mark == "\t")


def _drop_rules(rows: list[list[str]]) -> None:
    """The dashes under a header, those that then close its table, and the sums under these.

    Without such a header, a row of dashes is a peak that was not found.
    """
    is_ruled = False
    for at, cells in enumerate(rows):
        if not ((texts := filled(cells)) and all(map(_RULE.fullmatch, texts))):
            continue
        closes = at > 0 and has_number(rows[at - 1])
        is_ruled |= not closes
        if is_ruled:
            rows[at] = []
            sums, after = ([*rows[at + 1 : at + 3], [], []])[:2]
            if closes and sums and not filled(after) and not filled(sums[:2]):
                rows[at + 1] = []


def separator_of(text: str) -> str | None:
    """The mark between the cells, whatever they say. None if there are only spaces.

    >>> separator_of("Reten. Time\\tArea\\n6.18\\t9.65\\n"), separator_of("a;b\\n4,7;1,5\\n")
    ('\\t', ';')
    >>> separator_of("name  rt\\npinene  4,7\\n")
    """
    start = "".join(islice(io.StringIO(text[:300_000]), _SAMPLE_LINES))
    evenness = {mark: _evenness(start, mark) for mark in _MARKS if mark in start}
    by_tabs = "\t" in evenness and evenness["\t"].gives_numbers
    if by_tabs and not re.search(r"[,;]\t\s*\d.*[,;]\t", start):
        return "\t"
    if 2 * len(_DECIMAL_COMMA.findall(start)) > start.count("\n") and ";" in evenness:
        return ";"
    best = max(evenness, key=evenness.__getitem__, default=None)
    lines = start.split("\n")
    lone_values = all(len(line.split()) < 2 for line in lines[1:])
    if best is None:
        return "," if lone_values else None
    if evenness[best].gives_numbers:
        return best
    # No mark gives rows of numbers under a header. Spaces may; else the table has no numbers.
    with_numbers = sum(has_number(line.split()) for line in lines)
    beats_spaces = evenness[best].rows_of_one_width > with_numbers
    return best if (lone_values and best in lines[0]) or beats_spaces else None


def _evenness(text: str, mark: str) -> _Evenness:
    try:
        rows = [cells for cells in _records(text, mark, strict=False) if filled(cells)]
    except csv.Error:
        # Unless another mark does better, reading the rows will say what is wrong.
        return _Evenness(True, False, 0)
    cut = [cells for cells in rows if len(cells) > 1]
    even = max(Counter(map(len, cut)).values(), default=0)
    data = [at for at, cells in enumerate(rows) if len(cells) > 1 and has_number(cells)]
    headers = [
        at for at, cells in enumerate(rows) if len(cells) > 1 and re.search(_LETTER, "".join(cells))
    ]
    if not data or not headers or headers[0] >= data[-1]:
        return _Evenness(False, False, even * bool(headers and len(rows[0]) > 1))
    # Decimal commas cut the lines of numbers alone, and a comma in a title cuts only that.
    whole = [cells[0] for cells in rows if len(cells) == 1]
    uncut_numbers = sum(
        has_number(words[-1:]) and ":" not in line and len(words) > 1 and len(line) < 200
        for line in whole
        for words in [line.split()]
    )
    first = next(at for at in data if at > headers[0])
    spaced_header = mark == "," and len(rows[first - 1]) == 1 and "  " in rows[first - 1][0].strip()
    if spaced_header and "  " in ",".join(rows[first]):
        return _Evenness(False, False, 0)
    headed = any(
        len(cells) > 1 and not has_number(cells)
        for at in data[:30]
        for cells in rows[max(at - 3, 0) : at]
    )
    return _Evenness(len(cut) > uncut_numbers, headed or (not data[0] and len(rows[0]) > 2), even)


def _records(text: str, mark: str, *, strict: bool) -> Iterator[list[str]]:
    padded = f'{mark} "' in text
    return csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=padded, strict=strict)


def _rows(name: str, text: str, mark: str) -> list[list[str]]:
    total = text.count("\n")
    widest = max(line.count(mark) for line in islice(io.StringIO(text[:300_000]), 5)) + 1
    limits.require(name, widest * total, limits.CELLS, "cells")
    records, rows = _records(text, mark, strict=True), list[list[str]]()
    try:
        for _ in range(total // _PROGRESS_ROWS):
            rows.extend(islice(records, _PROGRESS_ROWS))
            notices.progress(f"Reading {name}", len(rows), total)
        rows.extend(records)
    except csv.Error as error:
        cause = (
            f"a cell has over {limits.CELL_CHARACTERS:,} characters, or its quotes are not closed"
            if "field limit" in str(error)
            else "a quotation mark is not closed, or stands inside a quoted cell"
        )
        raise InputError(
            f"{name}, row {len(rows) + 1}: {cause}. Correct it, or save the table again from a "
            "spreadsheet."
        ) from None
    for number, cells in enumerate(rows, 1) if len(rows) < total and '"' in text else ():
        if any("\n" in cell and cell[0] in (mark, "\n") and mark in cell for cell in cells):
            raise InputError(
                f"{name}, row {number}: a lone quotation mark swallows the rows after it. If it "
                "means ditto, write the value out."
            )
    return rows


def plain_table(name: str, text: str, delimiter: str) -> Table | None:
    """A large table that programs wrote has no quotes and no odd rows, and needs only splitting."""
    if '"' in text:
        return None
    first, *lines = text.rstrip("\n").split("\n")
    width = first.count(delimiter) + 1
    limits.require(name, width * len(lines), limits.CELLS, "cells")
    if (
        set(map(str.count, lines, repeat(delimiter))) != {width - 1}
        or max(map(len, lines)) > limits.CELL_CHARACTERS
        or first in lines
        or (":" in text and re.search(rf":(?:\s|{re.escape(delimiter)})", text))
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
