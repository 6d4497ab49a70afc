"""Which rows of a grid are its header, among titles, remarks and values."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from retdb.formats.grids.grid import Grid
from retdb.formats.grids.header_rows import Band, band_at, band_between
from retdb.formats.grids.shapes import filled, has_number, is_keyed, is_number
from retdb.formats.grids.table import Label
from retdb.formats.grids.table_end import is_prose

# How many of the fields that the reader wants a header names; 0 if it lacks what is needed.
HeaderScore = Callable[[Sequence[Label]], int]

_MOST_TITLE_ROWS = 100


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
    patterns = Counter[tuple[bool, ...]]()
    for at, cells in enumerate(grid.rows[:_MOST_TITLE_ROWS]):
        texts = filled(cells)
        pattern = tuple(map(is_number, texts))
        numbers = sum(pattern)
        patterns[pattern] += numbers > 1
        if not texts or (numbers == len(texts) and cells[0].strip()) or patterns[pattern] > 3:
            continue
        yield at


def first_band(grid: Grid, score: HeaderScore) -> Band:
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
        if len(filled(grid.rows[at])) == 1 and is_prose(grid.rows[at]):
            continue  # A caption or a footnote
        if _is_data(grid, at):
            continue
        band = without_titles(grid, band_at(grid, at), score)
        if points := _points(band, score):
            following = grid.rows[band.bottom + 1 : band.bottom + 9]
            below = next(filter(has_number, following), None) or next(filter(filled, following), [])
            # A title may hold a word such as "time"; a header is as wide as its table.
            several = len(filled(band.texts)) > 1 and not is_keyed(grid.rows[band.top])
            whole = not below or len(band.texts) == 1 or len(below) > 1
            rated.append(((several, whole and not has_number(grid.rows[band.top]), points), band))
    if not rated:
        return _unknown_band(grid)
    best = max(rated, key=lambda each: each[0])
    # An earlier table may have fewer columns than the best one.
    return next(
        band
        for rank, band in rated
        if band is best[1] or (all(rank[:2]) and rows_of_numbers(grid, band.bottom + 1) > 1)
    )


def without_titles(grid: Grid, band: Band, score: HeaderScore) -> Band:
    """Rows that make a whole header by themselves need no "Operator, JS" above them.

    Only a row that leaves the first column open may still head their groups.
    """
    for top in range(band.bottom, band.top, -1) if not grid.printed else ():
        rest = band_between(grid, top, band.bottom)
        spanned = any(
            band.top <= row < top <= below for (below, _), (row, _) in grid.covered.items()
        )
        named = [label for label in rest.labels if label]
        open_ones = [a for a, b in zip(band.labels, rest.labels, strict=False) if a and not b]
        whole = len(set(named)) == len(named) > 1 and not open_ones and not rest.readings
        if whole and not spanned and len(rest.labels) >= len(band.labels) and score(rest.labels):
            heads_groups = not grid.rows[top - 1][0].strip() or any(
                (top - 1, at) in grid.covered for at in range(2, len(rest.labels))
            )
            return replace(band, texts=rest.texts) if heads_groups and band.labels[1:] else rest
    return band


def _unknown_band(grid: Grid) -> Band:
    """A table that starts with its values has no header to lose them to."""
    at = _row_over_numbers(grid)
    first, second = ([*grid.rows[at : at + 2], []])[:2]
    if has_number(first) and list(map(is_number, first)) == list(map(is_number, second)):
        texts = [f"column {number}" for number in range(1, len(first) + 1)]
        if not grid.head_rows and all(first):
            return Band(at, at - 1, [()] * len(first), texts)
    return band_at(grid, at)


def _points(band: Band, score: HeaderScore) -> int:
    return max(map(score, [band.labels, *band.readings[:20]]))


def rows_of_numbers(grid: Grid, start: int) -> int:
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
