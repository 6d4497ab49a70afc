"""The tables in a grid: where each one's header, body, title and footnotes are."""

import re
from collections.abc import Callable, Iterator, Sequence

from retdb.formats import limits
from retdb.formats.grids.grid import Grid
from retdb.formats.grids.header_rows import Band, band_at
from retdb.formats.grids.row_fitting import fill
from retdb.formats.grids.shapes import (
    column_kinds,
    filled,
    has_number,
    is_blank_value,
    is_keyed,
    is_number,
    is_total,
)
from retdb.formats.grids.table import Label, Table
from retdb.formats.text import marks
from retdb.text import counted

# How many of the fields that the reader wants a header names; 0 if it lacks what is needed.
HeaderScore = Callable[[Sequence[Label]], int]

_MOST_TITLE_ROWS = 100
_NEW_TABLE = re.compile(r"\s*Tab(?:le|elle|\.)\s*\w?[\dIVX]+(?!.{0,12}cont)", re.IGNORECASE)
_FOOTNOTE = re.compile(
    rf"\s*(?:\^\{{|[{marks.SYMBOLS}¹²³ᵃᵇᶜ]|[(\[]?[a-h][)\].]? ?[A-Z]|Notes?\b|.*\s=\s)"
)
_WORDS_OF_PROSE = 7


def tables_in(grid: Grid, score: HeaderScore) -> list[list[Table]]:
    """Each table as its sections, which have one header: pages, signals or injections."""
    if not any(map(filled, grid.rows)):
        return []
    bands = [_first_band(grid, score)]
    while band := _next_band(grid, bands[-1], score):
        bands.append(band)
    tables: list[list[Table]] = []
    above = _lines(grid, range(bands[0].top))
    for band, stop in zip(bands, [*(b.top for b in bands[1:]), len(grid.rows)], strict=True):
        start = band.bottom + 1
        while start < stop and is_keyed(grid.rows[start]) and not has_number(grid.rows[start]):
            start += 1  # "Sample: oil 1" may stand under the header.
        section = _section(grid, band, start, stop, first=band is bands[0])
        section.above, above = above + _lines(grid, range(band.bottom + 1, start)), section.below
        restarts = any(_NEW_TABLE.match(line[0]) for line in section.above)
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


def _is_data(grid: Grid, at: int) -> bool:
    """Whether a row has numbers, and stands under a whole row of words.

    Such a row is no header, even if a cell such as "tr", for a trace, reads like one.
    """
    cells = grid.rows[at]
    return has_number(cells) and any(
        len(above) == len(cells) > 1 and all(above[1:]) and not has_number(above)
        for above in grid.rows[max(at - 30, 0) : at]
        if not is_keyed(above)
    )


def _candidates(grid: Grid) -> Iterator[int]:
    with_numbers = of_values = 0
    for at, cells in enumerate(grid.rows[:_MOST_TITLE_ROWS]):
        texts = filled(cells)
        numbers = sum(map(is_number, texts))
        with_numbers = with_numbers + 1 if numbers and len(texts) > 1 else 0
        of_values += numbers > 1 and bool(filled(cells[:2])) and not is_keyed(cells)
        if not texts or (numbers == len(texts) and cells[0].strip()) or (numbers and of_values > 3):
            continue
        if at < grid.head_rows or not (with_numbers > 1 and numbers and _is_data(grid, at)):
            yield at


def _first_band(grid: Grid, score: HeaderScore) -> Band:
    """The best header, or else whatever stands over the first rows of numbers."""
    rated: list[tuple[tuple[bool, bool, int], Band]] = []
    for at in _candidates(grid):
        if rated and at <= rated[-1][1].bottom:
            continue
        if (
            rated
            and max(rank[:2] for rank, _ in rated) == (True, True)
            and has_number(grid.rows[at])
        ):
            continue  # Rating each row of data would cost more than reading them.
        if len(filled(grid.rows[at])) == 1 and _is_prose(grid, grid.rows[at], 1):
            continue  # A caption or a footnote
        if not _is_data(grid, at) and (points := _points(band := band_at(grid, at), score)):
            following = grid.rows[band.bottom + 1 : band.bottom + 9]
            below = next(filter(has_number, following), None) or next(filter(filled, following), [])
            # A title may hold a word such as "time"; a header is as wide as its table.
            several = len(filled(band.texts)) > 1 and not is_keyed(grid.rows[at])
            whole = not below or len(band.texts) == 1 or len(below) > 1
            rated.append(((several, whole and not has_number(grid.rows[at]), points), band))
    if not rated:
        return band_at(grid, _row_over_numbers(grid))
    best = max(rated, key=lambda each: each[0])
    # An earlier table may have fewer columns than the best one.
    return next(
        band
        for rank, band in rated
        if band is best[1] or (all(rank[:2]) and _rows_of_numbers(grid, band.bottom + 1) > 1)
    )


def _points(band: Band, score: HeaderScore) -> int:
    return max(map(score, [band.labels, *band.readings[:20]]))


def _rows_of_numbers(grid: Grid, start: int) -> int:
    rows = [cells for cells in grid.rows[start : start + 6] if len(filled(cells)) > 1]
    return sum(has_number(cells) and not is_keyed(cells) for cells in rows[:2])


def _row_over_numbers(grid: Grid) -> int:
    rows = grid.rows[: 2 * _MOST_TITLE_ROWS]
    if grid.head_rows:
        return 0
    sizes = [len(filled(cells)) * (not is_keyed(cells)) for cells in rows]
    numbers = [
        sum(map(is_number, cells)) * bool(size) for cells, size in zip(rows, sizes, strict=True)
    ]
    first = next((at for at, count in enumerate(numbers) if 2 * count > max(numbers)), len(rows))
    words = [at for at in range(first) if sizes[at] and not numbers[at]]
    wide = [at for at in words if 2 * sizes[at] > max(sizes)]
    return (wide or words or [at for at, cells in enumerate(rows) if filled(cells)][:1] or [0])[-1]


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
        if is_keyed(cells):
            keyed = at > start
        elif filled(cells) and (found := _header_at(grid, at, band, numeric, score)):
            return found
        elif keyed and _has_numbers_at(cells, numeric) and not is_total(cells):
            return Band(at, at - 1, band.labels, band.texts)
    return None


def _has_numbers_at(cells: Sequence[str], columns: Sequence[int]) -> bool:
    return bool(columns) and all(at < len(cells) and is_number(cells[at]) for at in columns)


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
    band = band_at(grid, at)
    if band.top <= last.bottom or not _rows_of_numbers(grid, band.bottom + 1):
        return None
    before = grid.rows[band.top - 1]
    apart = not has_number(before) or is_total(before) or is_keyed(before)
    if score(band.labels) > 1 or (apart and sum(bool(text) for text, _ in over_numbers) > 1):
        return band
    return None


def _is_prose(grid: Grid, cells: Sequence[str], width: int) -> bool:
    texts = filled(cells)
    if is_keyed(cells) or (grid.ruled and len(cells) < width):
        return True
    numbers = sum(map(is_number, texts[1:]))
    if numbers and (len(cells) == width or grid.separator == "\t" or 4 * numbers >= len(texts)):
        return False
    long = sum(len(text.split()) for text in texts) >= _WORDS_OF_PROSE
    one_text = len(texts) == 1 or len(cells) != width
    return bool(_FOOTNOTE.match(texts[0]) or _NEW_TABLE.match(texts[0]) or (long and one_text))


def _are_sums(grid: Grid, at: int, always: list[int]) -> bool:
    """Whether a row has the totals that the row above announces, or that add up to 100 %."""
    cells, above = grid.rows[at], grid.rows[at - 1]
    lacking = not _has_numbers_at(cells, always) and all(map(is_number, filled(cells)))
    announced = is_total(above) and not has_number(above)
    return lacking and (announced or any(re.fullmatch(r"100[.,]00+", cell) for cell in cells))


def _end_of_body(grid: Grid, band: Band, stop: int) -> int:
    """The first row of what follows a table: footnotes, a summary, or the next one's title."""
    start, width = band.bottom + 1, len(band.labels)
    first = [cells for cells in grid.rows[start : min(start + 10, stop)] if has_number(cells)][:3]
    always = [
        at
        for at in range(width)
        if all(at < len(cells) and is_number(cells[at]) for cells in first)
    ]
    end, only_remarks = stop, True
    for at in reversed(range(start, stop)):
        cells = grid.rows[at]
        only_remarks &= len(filled(cells)) < 2 or len(cells) != width or is_keyed(cells)
        if not filled(cells):
            after_values = at > start and only_remarks and width > 1
            end = at if stop < len(grid.rows) or end == at + 1 or after_values else end
        elif is_total(cells):
            end = at + has_number(cells)
        elif _is_prose(grid, cells, width) or _are_sums(grid, at, always):
            end = at
        elif _has_numbers_at(cells, always) or sum(map(is_number, cells)) > (stop < len(grid.rows)):
            break
        elif len(filled(cells)) == 1 and end == at + 1 and stop < len(grid.rows):
            end = at
    return end


def _has_values_above(grid: Grid, band: Band) -> bool:
    rows = [cells for cells in grid.rows[: band.top] if len(cells) == len(band.labels)]
    of_values = [cells for cells in rows if filled(cells[:2]) and not is_keyed(cells)]
    return sum(sum(map(is_number, cells)) > 1 for cells in of_values) > 1


def _section(grid: Grid, band: Band, start: int, stop: int, *, first: bool) -> Table:
    end = max(_end_of_body(grid, band, stop), start)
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
    if first and (band.top or band.bottom) and not grid.printed:
        place = f"rows {band.top + 1} to" if band.bottom > band.top else "row"
        table.notes.append(f"{grid.name}: the header is in {place} {band.bottom + 1}.")
    if first and _has_values_above(grid, band):
        table.warn(f"did not read the rows of numbers above its header in row {band.top + 1}.")
    if table.below and stop == len(grid.rows):
        table.notes.append(f"{grid.name}: took what follows row {end} as notes, not as values.")
    while len(rows) > 1 and is_total(grid.rows[rows[-1] - 1]):
        remarks = table.notes if grid.printed else table.warnings
        remarks.append(f"{grid.name}: passed over row {rows.pop()}, a total or a mean.")
    fill(table, [grid.rows[row - 1] for row in rows], grid)
    return table
