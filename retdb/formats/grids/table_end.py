"""Where a table's values end, and its footnotes, its summary or the next one's title begin.

A row that could be a compound without a value stays in the table, unless it reads as a note.
"""

import re
from collections.abc import Sequence

from retdb.formats.grids.grid import Grid
from retdb.formats.grids.header_rows import Band
from retdb.formats.grids.shapes import (
    filled,
    has_number,
    has_numbers_at,
    is_blank_value,
    is_fact,
    is_keyed,
    is_number,
    is_total,
)
from retdb.formats.text.marks import SYMBOLS

NEW_TABLE = re.compile(r"\s*Tab(?:le|elle|\.)\s*\w?[\dIVX]+(?!.{0,12}cont)", re.IGNORECASE)
_FOOTNOTE = re.compile(
    rf"\s*(?:\^\{{|[{SYMBOLS}¹²³ᵃᵇᶜ]|[(\[]?[a-h][)\].]? ?[A-Z]\S* \S|Notes?\b|.*\s=\s)"
)
# A sentence has this many words. So may a long name, but seldom the second number.
_WORDS_OF_PROSE, _WORDS_OF_NO_NAME = 7, 12


def is_prose(cells: Sequence[str], words: int = _WORDS_OF_PROSE) -> bool:
    text = " ".join(filled(cells))
    count = len(text.split())
    is_sentence = count >= words or (count > 3 and text.endswith("."))
    return is_sentence or bool(_FOOTNOTE.match(text[:300]) or NEW_TABLE.match(text))


def end_of_body(grid: Grid, band: Band, stop: int) -> int:
    """The first row after the values. `stop` is where the next header, or the grid, ends them."""
    start, width, is_last = band.bottom + 1, len(band.labels), stop == len(grid.rows)
    first = [cells for cells in grid.rows[start : min(start + 10, stop)] if has_number(cells)][:3]
    always = [at for at in range(width) if all(has_numbers_at(cells, [at]) for cells in first)]
    end, all_misfits = stop, width > 1
    for at in reversed(range(start, stop)):
        cells = grid.rows[at]
        if not filled(cells):
            end = at if end == at + 1 or (at > start and all_misfits) else end
            continue
        all_misfits &= len(cells) != width or not _could_be_a_row(cells, always)
        if is_total(cells):
            end = end if end == at + 2 and is_total(grid.rows[at + 1]) else at + has_number(cells)
        elif _is_remark(grid, cells, width, always, is_last) or _are_sums(grid, at, always):
            end = at
        elif has_number(cells):
            break
        elif not is_last and len(filled(cells)) == 1 and end == at + 1:
            # The title of the next section stands apart, or cannot be a name.
            apart = not has_number(grid.rows[at - 1]) or len(cells) != width
            end = at if apart or not _could_be_a_row(cells, always) else end
    return end


def _could_be_a_row(cells: Sequence[str], numeric: list[int]) -> bool:
    """Whether it has no words where the table has numbers."""
    return all(
        is_number(cells[at]) or is_blank_value(cells[at]) for at in numeric if at < len(cells)
    )


def _is_remark(
    grid: Grid, cells: Sequence[str], width: int, numeric: list[int], is_last: bool
) -> bool:
    texts = filled(cells)
    if is_fact(cells) or (grid.ruled and len(cells) < width):
        return True
    is_whole = len(cells) == width > 1
    if is_keyed(cells) and (not is_whole or (not is_last and not _could_be_a_row(cells, numeric))):
        return True
    numbers = sum(map(is_number, texts[1:]))
    if numbers and (is_whole or grid.separator == "\t" or 4 * numbers >= len(texts)):
        return False
    if is_whole and _could_be_a_row(cells, numeric):
        # Abbreviations are explained in a list: "RI: retention index; t: trace".
        defines = is_keyed(cells) and len(texts[0].split()) > 3
        return len(texts) == 1 and (defines or is_prose(cells, _WORDS_OF_NO_NAME))
    if is_whole and any(cell.strip()[:1].isdigit() for cell in cells[1:]):
        return False  # A mistyped value
    return is_prose(cells if not is_whole else texts[:1]) or (is_keyed(cells) and len(texts) == 1)


def _are_sums(grid: Grid, at: int, numeric: list[int]) -> bool:
    """Whether a row has the totals that the row above announces, or that add up to 100 %."""
    cells, above = grid.rows[at], grid.rows[at - 1]
    lacks_start = not filled(cells[: max(numeric[:2], default=0) + 1]) or (
        grid.separator == " " and len(cells) < len(numeric)
    )
    if not all(map(is_number, filled(cells))) or has_numbers_at(cells, numeric):
        return False
    announced = is_total(above) and not has_number(above)
    return announced or (lacks_start and any(re.fullmatch(r"100[.,]00+", c) for c in cells))
