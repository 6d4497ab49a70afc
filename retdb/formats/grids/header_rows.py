"""A header that takes several rows: which rows belong to it, and which column each cell heads."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

from retdb.formats.grids.grid import Grid
from retdb.formats.grids.lost_spans import agreed, possible_labels
from retdb.formats.grids.shapes import (
    Kind,
    column_kinds,
    filled,
    has_number,
    is_blank_value,
    is_keyed,
    is_number,
    is_total,
    is_unit,
)
from retdb.formats.grids.table import Label
from retdb.formats.text import marks
from retdb.formats.text.numbers import is_absent

_MOST_ROWS = 5
_SAMPLE_ROWS = 40


@dataclass(frozen=True)
class Band:
    """The rows from `top` to `bottom` of a grid, as a label and a text for each column.

    If its spans were lost, `readings` holds each way they may have lain, and the labels keep
    only what all of those agree on.
    """

    top: int
    bottom: int
    labels: list[Label]
    texts: list[str]
    readings: tuple[list[Label], ...] = ()


def band_at(grid: Grid, anchor: int) -> Band:
    """The header that the row `anchor` is part of."""
    marked = anchor < grid.head_rows <= _MOST_ROWS
    top, bottom = (0, grid.head_rows - 1) if marked else (anchor, anchor)
    kinds = _kinds_below(grid, bottom)
    if grid.separator != " " or all(map(is_unit, _row(grid, bottom + 1))):
        while bottom - top < _MOST_ROWS and _continues(grid, top, bottom + 1, kinds):
            bottom += 1
    while grid.separator != " " and bottom - top < _MOST_ROWS and _heads(grid, top - 1, kinds):
        top -= 1
    return band_between(grid, top, bottom, kinds)


def _kinds_below(grid: Grid, bottom: int) -> list[Kind]:
    following = islice(grid.rows, bottom + 1, bottom + 1 + 3 * _SAMPLE_ROWS)
    data = [row for row in following if has_number(row) and not is_total(row)][:_SAMPLE_ROWS]
    width = sorted(map(len, data))[len(data) // 2] if data else len(grid.rows[bottom])
    return column_kinds([row for row in data[len(data) > 2 :] if len(row) == width], width)


def band_between(grid: Grid, top: int, bottom: int, kinds: list[Kind] | None = None) -> Band:
    kinds = _kinds_below(grid, bottom) if kinds is None else kinds
    if top == bottom and not grid.covered:
        texts = [marks.spaced(cell) for cell in grid.rows[top]]
        return Band(top, top, [_label([text]) for text in texts], texts)
    rows = [[marks.spaced(c).strip() for c in grid.spanning(at)] for at in range(top, bottom + 1)]
    if (readings := _readings(grid, rows, kinds)) is None:
        return _labelled(top, bottom, _aligned(grid, rows, kinds))
    # With no reading at all, no header can be trusted; --map can name a column's place.
    labels: list[Label] = agreed(readings) if readings else [()] * len(kinds)
    return Band(top, bottom, labels, [" ".join(label) for label in labels], tuple(readings))


def _label(cells: Iterable[str]) -> Label:
    texts = (marks.spaced(marks.raised(cell)) for cell in cells if cell.strip("-–— "))
    return tuple(dict.fromkeys(texts))


def _row(grid: Grid, at: int) -> list[str]:
    return grid.rows[at] if 0 <= at < len(grid.rows) else []


def _is_row_of_units(cells: Sequence[str]) -> bool:
    texts = [text for text in filled(cells) if not is_blank_value(text)]
    units = [text for text in texts if is_unit(text)]
    # Samples A, B and C are no ampere and Celsius.
    telling = len(units) == len(texts) or any(len(unit) > 1 or unit in "%s" for unit in units)
    lettered = {"a", "b"} <= {text.lower() for text in texts}
    return bool(units) and telling and not lettered and not has_number(texts)


def _continues(grid: Grid, top: int, at: int, kinds: list[Kind]) -> bool:
    """Whether a row under a header is more of that header, and not the first of its values."""
    cells, above = _row(grid, at), grid.spanning(at - 1)
    texts = [text for text in filled(cells) if not is_blank_value(text)]
    if not texts or is_keyed(cells) or is_total(cells) or is_keyed(grid.rows[top]):
        return False
    if any(top <= grid.covered.get((at, column), (at,))[0] < at for column in range(len(cells))):
        return True
    if at - 1 == top and filled(grid.rows[top]) == filled(grid.rows[top][:1]) and len(texts) > 2:
        return False  # What stands above is a title.
    names = next((column for column, kind in enumerate(kinds) if kind == "words"), None)
    name = cells[names].strip() if names is not None and names < len(cells) else ""
    over_numbers = [c.strip() for c, kind in zip(cells, kinds, strict=False) if kind != "words"]
    if name and not has_number(cells) and any(map(is_absent, filter(None, over_numbers))):
        return False  # A compound that was not found
    if _is_row_of_units(cells):
        return not name or any(is_unit(text) and text != "%" for text in over_numbers)
    if len(texts) < 2:
        return False
    if not grid.placed and max(len(cells), len(above)) < len(kinds):
        return True  # Both rows have lost their spans.
    if len(cells) < len(kinds) and not has_number(cells) and len(set(above)) < len(above):
        return True  # It tells apart the columns that have one header.
    if not has_number(cells):
        in_words = any(not is_blank_value(cell) for cell in over_numbers)
        return in_words and (not name or len(set(texts)) == 1 or _groups(above, cells))
    # Samples numbered 1, 2, 3, or temperatures, each under the header of their group.
    whole = all(re.fullmatch(r"\d{1,3}(?:\.15)?", text) or not is_number(text) for text in texts)
    return whole and not name and names is not None and _groups(above, cells)


def _groups(upper: Sequence[str], lower: Sequence[str]) -> bool:
    """Whether a cell of the upper row stands over two of the lower."""
    upper = [*upper, *[""] * (len(lower) - len(upper))]
    return any(
        upper[at].strip() and upper[at + 1].strip() in ("", upper[at].strip())
        for at in range(len(lower) - 1)
        if lower[at].strip() and lower[at + 1].strip()
    )


def _heads(grid: Grid, at: int, kinds: list[Kind]) -> bool:
    """Whether a row over a header is more of that header, and not a title."""
    cells, below = _row(grid, at), _row(grid, at + 1)
    texts = filled(cells)
    if not texts or has_number(cells) or is_keyed(cells) or at < grid.head_rows - 1:
        return False
    first = next((column for column, kind in enumerate(kinds) if kind != "empty"), 0)
    if len(texts) == 1 and filled(cells[: first + 1]):
        return False
    if not grid.placed and len(cells) < len(kinds):
        return len(below) < len(kinds) or not below[0].strip()
    over_gaps = any(a.strip() and not b.strip() for a, b in zip(cells, below, strict=False))
    spans = any(top == at for top, _ in grid.covered.values())
    return over_gaps or spans or not filled(cells[: first + 1]) or len(texts) == len(filled(below))


def _readings(grid: Grid, rows: list[list[str]], kinds: list[Kind]) -> list[list[Label]] | None:
    """How the header may have stood before it lost its spans. None if it has lost none."""
    *uppers, lower = rows
    lost = [row for row in uppers if len(row) < len(kinds) and all(row[1:])]
    if grid.placed or _is_row_of_units(lower) or not (lost or len(lower) < len(kinds)):
        return None
    # A top row that leaves the first column open heads only groups, and can be done without.
    for stack in (lost or uppers[-1:], [row for row in lost if row[0]]):
        if stack and (readings := possible_labels([*stack, lower], kinds)):
            return [[_label(label) for label in reading] for reading in readings]
    if len(uppers[-1]) == len(kinds) > len(lower):
        return [[_label([text]) for text in uppers[-1]]]
    return [] if len(lower) < len(kinds) and lower[0] else None


def _aligned(grid: Grid, rows: list[list[str]], kinds: list[Kind]) -> list[list[str]]:
    """Each row with a cell for every column."""
    width = max(len(kinds), *map(len, rows))
    rows = [[*row, *[""] * (width - len(row))] for row in rows]
    kinds = kinds + column_kinds([], width - len(kinds))
    for level, upper in enumerate(rows[:-1]):
        if grid.printed or _is_row_of_units(rows[level + 1]):
            continue
        # A sheet or a CSV file may have a group's header over its first column alone.
        for at in range(1, width):
            alike = kinds[at] == kinds[at - 1] or "words" not in kinds[at - 1 : at + 1]
            below = [any(row[each] for row in rows[level + 1 :]) for each in (at - 1, at)]
            if not upper[at] and alike and all(below):
                upper[at] = upper[at - 1]
    return rows


def _labelled(top: int, bottom: int, rows: list[list[str]]) -> Band:
    """A row that says the same over every column is a title or a detector, and heads none."""
    if len(rows) > 1:
        rows = [
            row for row in rows if len(set(row) - {""}) > 1 or "" in row or len(row) < 2
        ] or rows
    named = [row for row in rows if row is rows[0] or not _is_row_of_units(row) or _has_words(row)]
    labels = [_label(cells) for cells in zip(*rows, strict=True)]
    texts = [" ".join(dict.fromkeys(filter(None, cells))) for cells in zip(*named, strict=True)]
    return Band(top, bottom, labels, texts)


def _has_words(units: Sequence[str]) -> bool:
    """Whether a row with units also has headers, as "RT (min)" beside "%" does."""
    texts = [text for text in filled(units) if not is_blank_value(text)]
    return not any(is_unit(text) and "%" not in text for text in texts) and not all(
        map(is_unit, texts)
    )
