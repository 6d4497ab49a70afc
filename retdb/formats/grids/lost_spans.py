"""Text that was copied from a page has lost its spans: each row's cells are pushed to the left."""

from collections.abc import Iterator, Sequence
from itertools import islice

from retdb.formats.grids.shapes import Kind, column_kinds, has_number, is_blank_value, is_number
from retdb.formats.grids.table import Label

_MOST_ALIGNMENTS = 2000
_MOST_COLUMNS, _MOST_GROUPS = 60, 16


def possible_labels(upper: list[str], lower: list[str], kinds: list[Kind]) -> list[list[Label]]:
    """Every way in which two rows of a header fit the columns."""
    if len(kinds) > _MOST_COLUMNS or len(upper) > _MOST_GROUPS:
        return []
    singles = len(kinds) - len(lower) or -1
    ways = islice(_alignments(upper, lower, kinds, 0, singles), _MOST_ALIGNMENTS)
    return [list(way) for way in ways]


def agreed(readings: Sequence[Sequence[Label]]) -> list[Label]:
    """A column keeps a header only if every reading gives it that one."""
    return [
        tuple(text for text in labels[0] if all(text in label for label in labels))
        for labels in zip(*readings, strict=True)
    ]


def _alignments(
    upper: Sequence[str], lower: Sequence[str], kinds: Sequence[Kind], column: int, singles: int
) -> Iterator[list[tuple[str, str]]]:
    """Every way to spread the upper cells over the columns from `column` on.

    A cell heads one column by itself, as `singles` of them do, or a group that takes its next
    headers from `lower`. A group is one kind of column, or the same few again and again.
    """
    left = len(kinds) - column
    if not upper or left < len(upper):
        yield from [[]] if not upper and not left else []
        return
    in_place = singles < 0  # The lower row kept its empty cells.
    if (in_place and not lower[0]) or singles > 0:
        rest = lower[1:] if in_place else lower
        for tail in _alignments(upper[1:], rest, kinds, column + 1, singles - 1):
            yield [(upper[0], ""), *tail]
    for size in range(1 if in_place else 2, min(len(lower), left) + 1):
        group = set(kinds[column : column + size]) - {"empty"}
        repeats = any(lower[:size] == lower[at : at + size] for at in range(size, len(lower)))
        if not all(lower[:size]) or ("words" in group and len(group) > 1 and not repeats):
            continue
        if len(group) == 1 or not group or len(set(lower)) < len(lower):
            for tail in _alignments(upper[1:], lower[size:], kinds, column + size, singles):
                yield [*((upper[0], cell) for cell in lower[:size]), *tail]


def with_row_spans_restored(body: list[list[str]], width: int) -> list[list[str]]:
    """A class or a compound that spanned several rows is left in the first of them alone.

    A short row gets the first cells of the row above, if its own then fit and else do not.
    """
    whole = [cells for cells in body[:200] if len(cells) == width and has_number(cells)]
    if not whole or all(len(cells) >= width for cells in body):
        return body
    kinds, restored, above = column_kinds(whole, width), [], list[str]()
    for cells in body:
        if len(cells) < width and len(above) == width and has_number(cells):
            shifted = [*above[: width - len(cells)], *cells]
            if kinds[0] == "words" and _fits(shifted, kinds) and not _fits(cells, kinds):
                cells = shifted
        restored.append(above := cells)
    return restored


def _fits(cells: Sequence[str], kinds: Sequence[Kind]) -> bool:
    return all(
        is_blank_value(cell) or kind == "empty" or is_number(cell) == (kind != "words")
        for cell, kind in zip(cells, kinds, strict=False)
    )
