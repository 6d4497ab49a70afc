"""The cells of a column of indices: a value, perhaps with a deviation and a count, or none."""

import re

import numpy as np

from retdb.formats.grids.shapes import is_blank_value
from retdb.formats.meaning.cells import Cells
from retdb.formats.meaning.literature.index_candidates import IndexColumn
from retdb.formats.text.marks import SYMBOLS, raised, split_marks
from retdb.science.base.arrays import Floats, Mask
from retdb.text import clean, counted, listing

# 962 ± 3 (413), or NIST's 962/3/413; then perhaps the marks of footnotes.
_VALUE = re.compile(
    rf"(?P<index>[^±/({SYMBOLS}\[]*\d\.?)\s*(?:(?:±|\+/?-|/)\s*(?P<deviation>[\d.,]+))?"
    r"\s*(?:[/(]\s*(?P<count>\d{1,6})\)?)?"
    rf"\s*(?P<marks>[{SYMBOLS}]+|\(?[a-h](?:, ?[a-h])*\)?)?"
)
_BOUND = re.compile(r"[<>≤≥˂˃＜＞]\s*[\d,.]+\W*")
_NOT_GIVEN = re.compile(rf"n[./ ]?[acdirm]\.?|ms|not \w+|[{SYMBOLS}/_.x]+", re.IGNORECASE)
# An index that a footnote's digit was glued to is ten times what it was.
_TIMES_TOO_HIGH, _HIGHEST_USUAL_INDEX, _METHANE = 2.5, 4500, 100


def values_of(cells: Cells, column: IndexColumn, no_values: Mask) -> dict[str, Floats | list[str]]:
    """`retention_index` and `printed`, with `deviation` and `count` if the cells have them."""
    heading, printed = column.heading, [clean(cell) for cell in column.cells]
    texts, marks = zip(*(split_marks(raised(cell)) for cell in printed), strict=True)
    bounds = [
        row for row, text in zip(cells.table.rows, texts, strict=True) if _BOUND.fullmatch(text)
    ]
    if bounds:
        cells.warn(
            f"left out {counted(len(bounds), 'bound')} such as '<800' under '{column.name}' "
            f"(row {listing(bounds, limit=4)})."
        )
    texts = tuple(
        "" if skip or _is_no_value(text) else text
        for text, skip in zip(texts, no_values, strict=True)
    )
    matches = [_VALUE.fullmatch(text) for text in texts]
    bare = [match["index"] if match else text for match, text in zip(matches, texts, strict=True)]
    # No index is below 10, so a mark before three digits groups thousands.
    bare = [re.sub(r"^([1-9])[.,](\d{3})$", r"\1\2", cell) for cell in bare]
    index = cells.above_zero(heading, cells.parsed(heading, bare))
    if not cells.table.library and not (column.is_certain and heading.text == "retention_index"):
        _refuse_strays(cells, column, index)
    values: dict[str, Floats | list[str]] = {"retention_index": index, "printed": printed}
    for key in ("deviation", "count"):
        if any(typed := [(match and match[key]) or "" for match in matches]):
            values[key] = cells.parsed(heading, typed, small=True)
    for row, found, match in zip(cells.table.rows, marks, matches, strict=True):
        if found or (match and match["marks"]):
            found += re.findall(rf"\w|[{SYMBOLS}]+", (match and match["marks"]) or "")
            cells.table.marks[row, column.position] = found
    return values


def _is_no_value(text: str) -> bool:
    if text[:1].isdigit():
        return False
    return is_blank_value(text) or bool(_BOUND.fullmatch(text) or _NOT_GIVEN.fullmatch(text))


def _refuse_strays(cells: Cells, column: IndexColumn, index: Floats) -> None:
    """A slip of the pen in one cell. If most values are off the scale, the scale is another."""
    known = np.sort(index[~np.isnan(index)])
    if len(known) < 2 or not 3 * _METHANE < known[len(known) // 2] < 4 * _HIGHEST_USUAL_INDEX:
        return
    usual = known[known <= _HIGHEST_USUAL_INDEX]
    if 2 * len(usual) < len(known) or "series" in cells:
        return
    cells.refuse(column.heading, index < _METHANE, "is too low for an index")
    high = index > max(_TIMES_TOO_HIGH * usual[-1], _HIGHEST_USUAL_INDEX)
    cells.refuse(
        column.heading, high, "is far above the others; a footnote's digit may cling to it"
    )
