"""Putting the cells of each row under their headers, where a row is too long or too short."""

import re

from retdb.formats.grids.grid import Grid
from retdb.formats.grids.lost_spans import with_row_spans_restored
from retdb.formats.grids.shapes import column_kinds, is_blank_value, is_number
from retdb.formats.grids.table import Table
from retdb.formats.text.marks import split_marks

# An integrator's remark on a peak, such as BB, MI or rVB2.
_CODE = re.compile(r"r?[A-Z]{1,3}\d?")


def fill(table: Table, body: list[list[str]], grid: Grid) -> None:
    """Set the table's columns. A row that cannot be fitted is marked `overlong`."""
    if grid.superscripts:
        body = [
            _without_marks(table, row, cells) for row, cells in zip(table.rows, body, strict=True)
        ]
    _allow_for_row_names(table, body, grid)
    width = len(table.header)
    if grid.separator == " ":
        body = _words_as_cells(table, body)
    elif grid.separator == "\t" and not grid.placed:
        body = with_row_spans_restored(body, width)
    for position, cells in enumerate(body):
        if len(cells) > width and "".join(cells[width:]).strip():
            table.overlong.append(position)
            body[position] = [*cells[: width - 1], grid.separator.join(cells[width - 1 :])]
        elif len(cells) < width:
            body[position] = cells + [""] * (width - len(cells))
    table.columns = [[cells[column] for cells in body] for column in range(width)]


def _without_marks(table: Table, row: int, cells: list[str]) -> list[str]:
    pairs = list(map(split_marks, cells))
    table.marks |= {(row, at): found for at, (_, found) in enumerate(pairs) if found}
    return [text for text, _ in pairs]


def _allow_for_row_names(table: Table, body: list[list[str]], grid: Grid) -> None:
    """R leaves the column of row names without a header.

    An unquoted decimal comma also adds a cell to every row, so a second sign of R is needed.
    """
    width = len(table.header)
    if body and all(len(cells) == width + 1 and cells[-1].strip() for cells in body):
        numbered = all(cells[0] == str(number) for number, cells in enumerate(body, 1))
        if (numbered or (width > 1 and grid.r_like)) and not _ends_in_a_name(grid, body):
            table.header, table.levels = ["", *table.header], [(), *table.labels]


def _ends_in_a_name(grid: Grid, body: list[list[str]]) -> bool:
    return grid.separator == " " and not any(map(is_number, body[0][-2:]))


def _words_as_cells(table: Table, body: list[list[str]]) -> list[list[str]]:
    """Between single spaces, the words that are left over belong to the name."""
    width = len(table.header)
    whole = [words for words in body if len(words) >= width]
    if not whole:
        table.unfilled = width - max(map(len, body), default=width)
        return body
    shortest = min(map(len, whole))
    models = [words for words in whole if len(words) == shortest][:50]
    kinds = column_kinds(models, shortest)
    texts = [at for at in range(width) if kinds[at] == "words"]
    codes = [
        at
        for at in texts
        # The column of such remarks may be empty throughout, before the names.
        if all(_CODE.fullmatch(words[at]) for words in models) or table.header[at] == "Mark"
    ]
    name = next((at for at in texts if at not in codes), texts[-1] if texts else None)
    if name is not None and set(kinds[name : name + shortest - width + 1]) == {"words"}:
        del kinds[name + 1 : name + 1 + shortest - width]
    fitted = []
    for position, words in enumerate(body):
        cells = list(words)
        for at in codes:
            if at != name and at < len(cells) and not _CODE.fullmatch(cells[at]):
                cells.insert(at, "")
        if name is not None and len(cells) > width:
            parts = cells[name : name + len(cells) - width + 1]
            if name == width - 1 or not any(map(is_number, parts[1:])):
                cells[name : name + len(parts)] = [" ".join(parts)]
        elif name is not None and name < len(cells) < width and is_number(cells[name]):
            cells.insert(name, "")
        # A missing number would shift those after it.
        lacking = any(kind != "words" for kind in kinds[len(cells) : width])
        if lacking and len(cells) < width and not is_blank_value(cells[-1]):
            table.underfull.append(position)
        fitted.append(cells)
    return fitted
