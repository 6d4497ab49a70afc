"""Putting the cells of each row under their headers, where a row is too long or too short."""

from retdb.formats.grids.grid import Grid
from retdb.formats.grids.lost_spans import shifted_rows, with_row_spans_restored
from retdb.formats.grids.shapes import carried_down, is_number
from retdb.formats.grids.table import Table
from retdb.formats.grids.words import words_as_cells
from retdb.formats.text.marks import split_marks

_DITTOS = frozenset('〃"″”')


def fill(table: Table, body: list[list[str]], grid: Grid) -> None:
    """Set the table's columns. A row that cannot be fitted is marked `overlong`."""
    if grid.superscripts:
        body = [
            _without_marks(table, row, cells) for row, cells in zip(table.rows, body, strict=True)
        ]
    _allow_for_row_names(table, body, grid)
    width = len(table.header)
    if grid.separator == " ":
        body = words_as_cells(table, body)
    elif grid.separator == "  " and not (grid.placed or grid.ruled):
        table.underfull += shifted_rows(body, width)
    elif grid.separator == "\t" and not grid.placed:
        body = with_row_spans_restored(body, width)
    for position, cells in enumerate(body):
        if len(cells) > width and "".join(cells[width:]).strip():
            table.overlong.append(position)
            body[position] = [*cells[: width - 1], grid.separator.join(cells[width - 1 :])]
        elif len(cells) < width:
            body[position] = cells + [""] * (width - len(cells))
    table.columns = [[cells[column] for cells in body] for column in range(width)]
    for cells in table.columns:
        if not _DITTOS.isdisjoint(cells[1:]):
            table.note("read each ditto mark as the cell above it.")
            cells[:] = carried_down(cells, _DITTOS.__contains__)


def _without_marks(table: Table, row: int, cells: list[str]) -> list[str]:
    pairs = list(map(split_marks, cells))
    table.marks |= {(row, at): found for at, (_, found) in enumerate(pairs) if found}
    table.originals |= {(row, at): cell for at, cell in enumerate(cells) if "^{" in cell}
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
