"""The tables in a grid: where each one's header, body, title and footnotes are."""

from retdb.formats import limits
from retdb.formats.grids.grid import Grid
from retdb.formats.grids.header_rows import Band, band_at
from retdb.formats.grids.header_search import (
    HeaderScore,
    first_band,
    rows_of_numbers,
    without_titles,
)
from retdb.formats.grids.row_fitting import fill
from retdb.formats.grids.shapes import (
    column_kinds,
    filled,
    has_number,
    has_numbers_at,
    is_blank_value,
    is_fact,
    is_keyed,
    is_number,
    is_total,
)
from retdb.formats.grids.table import Table
from retdb.formats.grids.table_end import NEW_TABLE, end_of_body
from retdb.text import counted


def tables_in(grid: Grid, score: HeaderScore) -> list[list[Table]]:
    """Each table as its sections, which have one header: pages, signals or injections."""
    if not any(map(filled, grid.rows)):
        return []
    bands = [first_band(grid, score)]
    while band := _next_band(grid, bands[-1], score):
        bands.append(band)
    tables: list[list[Table]] = []
    above = _lines(grid, range(bands[0].top))
    for band, stop in zip(bands, [*(b.top for b in bands[1:]), len(grid.rows)], strict=True):
        start = band.bottom + 1
        while start < stop and is_fact(grid.rows[start]):
            start += 1  # "Sample: oil 1" may stand under the header.
        section = _section(grid, band, start, stop, first=band is bands[0])
        section.above, above = above + _lines(grid, range(band.bottom + 1, start)), section.below
        restarts = any(NEW_TABLE.match(line[0]) for line in section.above)
        if tables and section.labels == tables[-1][0].labels and not restarts:
            tables[-1].append(section)
        else:
            tables.append([section])
    tables[0][0].above[:0] = [[line] for line in grid.caption]
    tables[-1][-1].below = [*tables[-1][-1].below, *([line] for line in grid.footnotes)]
    return tables


def _lines(grid: Grid, numbers: range) -> list[list[str]]:
    """A cell that spans several rows counts once."""
    rows = (
        filled([cell for at, cell in enumerate(grid.rows[row]) if (row, at) not in grid.covered])
        for row in numbers
    )
    return [row for row in rows if row]


def _next_band(grid: Grid, band: Band, score: HeaderScore) -> Band | None:
    """Where the table starts anew: a header again, or a line such as "Sample: oil 2"."""
    if grid.printed:
        return None
    start, header = band.bottom + 1, grid.rows[band.top] if band.top <= band.bottom else []
    sample = [cells for cells in grid.rows[start : start + 40] if has_number(cells)]
    kinds = column_kinds(sample, len(band.labels))
    numeric = [at for at, kind in enumerate(kinds) if kind in ("small", "large")]
    key, keyed = numeric[-1] if numeric else 0, False
    for at in range(start, len(grid.rows)):
        cells = grid.rows[at]
        plain = key < len(cells) and cells[key][:1].isdigit() and ":" not in cells[0]
        if plain and not keyed and cells != header:
            continue
        if is_fact(cells):
            keyed = at > start
        elif is_keyed(cells) and not has_numbers_at(cells, numeric):
            continue
        elif filled(cells) and (found := _header_at(grid, at, band, numeric, score)):
            return found
        elif keyed and has_numbers_at(cells, numeric) and not is_total(cells):
            return Band(at, at - 1, band.labels, band.texts)
    return None


def _header_at(
    grid: Grid, at: int, last: Band, numeric: list[int], score: HeaderScore
) -> Band | None:
    cells = grid.rows[at]
    height = last.bottom - last.top
    if height >= 0 and grid.rows[at : at + height + 1] == grid.rows[last.top : last.bottom + 1]:
        return Band(at, at + height, last.labels, last.texts)
    texts = filled(cells)
    if len(texts) < 2 or has_number(cells) or any(map(is_blank_value, texts)) or is_total(cells):
        return None
    over_numbers = [(cells[c].strip(), last.labels[c]) for c in numeric if c < len(cells)]
    if over_numbers and all(text in label for text, label in over_numbers):
        return Band(at, at, last.labels, last.texts)  # A class heading that repeats the header
    if over_numbers and len(cells) == len(last.labels) and not any(t for t, _ in over_numbers):
        return None  # A compound without values
    band = without_titles(grid, band_at(grid, at), score)
    if band.top <= last.bottom or not rows_of_numbers(grid, band.bottom + 1):
        return None
    before = grid.rows[band.top - 1]
    apart = not has_number(before) or is_total(before) or is_keyed(before)
    if score(band.labels) > 1 or (apart and sum(bool(text) for text, _ in over_numbers) > 1):
        return band
    return None


def _has_values_above(grid: Grid, band: Band) -> bool:
    rows = [cells for cells in grid.rows[: band.top] if len(cells) == len(band.labels)]
    of_values = [cells for cells in rows if filled(cells[:2]) and not is_keyed(cells)]
    return sum(sum(map(is_number, cells)) > 1 for cells in of_values) > 1


def _section(grid: Grid, band: Band, start: int, stop: int, *, first: bool) -> Table:
    end = max(end_of_body(grid, band, stop), start)
    limits.require(grid.name, len(band.labels) * (end - start), limits.CELLS, "cells")
    rows = [at + 1 for at in range(start, end) if "".join(grid.rows[at]).strip()]
    table = Table(grid.name, list(band.texts), [], rows, grid.separator, levels=list(band.labels))
    table.below, table.printed, table.ruled = (
        _lines(grid, range(end, stop)),
        grid.printed,
        grid.ruled,
    )
    table.readings = band.readings
    if (empty := rows[-1] - rows[0] + 1 - len(rows) if rows else 0) and not grid.printed:
        table.notes.append(f"{grid.name}: passed over {counted(empty, 'empty row')}.")
    if first and band.bottom >= max(band.top, 1) and not grid.printed:
        place = f"rows {band.top + 1} to" if band.bottom > band.top else "row"
        table.notes.append(f"{grid.name}: the header is in {place} {band.bottom + 1}.")
    if first and _has_values_above(grid, band):
        table.warn(f"did not read the rows of numbers above its header in row {band.top + 1}.")
    if table.below and stop == len(grid.rows):
        table.notes.append(f"{grid.name}: took what follows row {end} as notes, not as values.")
    while len(rows) > 1 and is_total(grid.rows[rows[-1] - 1]):
        table.totals.insert(0, rows.pop())
    fill(table, [grid.rows[row - 1] for row in rows], grid)
    return table
