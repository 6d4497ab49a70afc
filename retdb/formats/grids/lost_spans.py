"""Text that was copied from a page has lost its spans: each row's cells are pushed to the left."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from retdb.formats.grids.shapes import Kind, column_kinds, has_number, is_blank_value, is_number
from retdb.formats.grids.table import Label

_MOST_ALIGNMENTS = 2000
_MOST_COLUMNS, _MOST_GROUPS = 60, 16


def possible_labels(rows: Sequence[list[str]], kinds: list[Kind]) -> list[list[Label]]:
    """Every way in which the rows of a header fit the columns.

    >>> kinds = ["words", "large", "large", "small"]
    >>> possible_labels([["Compound", "RI", "%"], ["exp", "lit"]], kinds)
    [[('Compound',), ('RI', 'exp'), ('RI', 'lit'), ('%',)]]
    """
    if len(kinds) > _MOST_COLUMNS or max(map(len, rows[:-1])) > _MOST_GROUPS:
        return []
    # A group is mostly of one kind. Less likely, it holds anything but the first names.
    names = kinds.index("words") if "words" in kinds else -1
    loose: list[Kind] = ["words" if at == names else "small" for at in range(len(kinds))]
    for each in (kinds, loose):
        if ways := list(islice(_stacked(rows, each), _MOST_ALIGNMENTS)):
            return ways
    return []


def _stacked(rows: Sequence[list[str]], kinds: Sequence[Kind]) -> Iterator[list[Label]]:
    upper, *rest = rows
    lowers: Iterable[list[Label]] = [[(cell,) if cell else () for cell in rest[0]]]
    if rest[1:]:
        # The lower rows may have stood over any of these many columns.
        widths = range(max(map(len, rest)), min(sum(map(len, rest)), len(kinds) + 1))
        ways = (way for width in widths for way in _stacked(rest, ["empty"] * width))
        lowers = islice(ways, _MOST_ALIGNMENTS // 10)
    for lower in lowers:
        if len(lower) <= len(kinds):
            singles = len(kinds) - len(lower) or -1
            yield from _alignments(upper, lower, kinds, singles, _period(lower))


def _period(lower: Sequence[Label]) -> int | None:
    """The size of a group, if the same few headers stand under each."""
    sizes = range(2, len(lower) // 2 + 1)
    return next((n for n in sizes if list(lower) == list(lower[:n]) * (len(lower) // n)), None)


def agreed(readings: Sequence[Sequence[Label]]) -> list[Label]:
    """A column keeps a header only if every reading gives it that one."""
    return [
        tuple(text for text in labels[0] if all(text in label for label in labels))
        for labels in zip(*readings, strict=True)
    ]


def _alignments(
    upper: Sequence[str],
    lower: Sequence[Label],
    kinds: Sequence[Kind],
    singles: int,
    period: int | None,
) -> Iterator[list[Label]]:
    """Every way to spread the upper cells over the columns that are left.

    A cell heads one column by itself, as `singles` of them do, or a group that takes its next
    headers from `lower`. A group is one kind of column, or the same few again and again.
    """
    in_place = singles < 0  # The lower row kept its empty cells.
    fewest = len(upper) if in_place else singles + 2 * (len(upper) - singles)
    if not upper or len(kinds) < fewest or singles > len(upper):
        yield from [[]] if not upper and not kinds else []
        return
    if (in_place and not lower[0]) or singles > 0:
        rest = lower[1:] if in_place else lower
        for tail in _alignments(upper[1:], rest, kinds[1:], singles - 1, period):
            yield [(upper[0],), *tail]
    sizes = [period] if period else range(1 if in_place else 2, len(lower) + 1)
    repeats = len({label[-1:] for label in lower}) < len(lower)
    for size in sizes if upper[0] else ():
        group = set(kinds[:size]) - {"empty"}
        # Names stand in a group only where whole blocks stand side by side.
        mixed = len(group) > 1 and (not (repeats or period) or ("words" in group and singles > 0))
        if size <= len(lower) and all(lower[:size]) and not mixed:
            for tail in _alignments(upper[1:], lower[size:], kinds[size:], singles, period):
                yield [*((upper[0], *label) for label in lower[:size]), *tail]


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


def shifted_rows(body: list[list[str]], width: int) -> list[int]:
    """The short rows that have words under numbers, or numbers under words."""
    kinds = column_kinds([cells for cells in body[:200] if len(cells) == width], width)
    short = ((at, cells) for at, cells in enumerate(body) if len(cells) < width)
    return [at for at, cells in short if has_number(cells) and not _fits(cells, kinds)]


def _fits(cells: Sequence[str], kinds: Sequence[Kind]) -> bool:
    return all(
        is_blank_value(cell) or kind == "empty" or is_number(cell) == (kind != "words")
        for cell, kind in zip(cells, kinds, strict=False)
    )
