"""Rows whose cells only single spaces part, although a name or a header may hold spaces too."""

import re
from collections import Counter
from itertools import groupby

from retdb.formats.grids.shapes import is_blank_value, is_number
from retdb.formats.grids.table import Table

# An integrator's remark on a peak, such as BB, MI or rVB2.
_CODE = re.compile(r"r?[BVPH]{2}[A\d]?|M[MIF]?|FM|[STV]{1,2}")
_CAS = re.compile(r"\d+-\d\d-\d")
_NUMBER, _REMARK, _NAME, _IDENTIFIER = "number", "remark", "name", "identifier"

Phrase = tuple[str, str]


def words_as_cells(table: Table, body: list[list[str]]) -> list[list[str]]:
    """Words in a row make one cell, if that leaves the row with a cell for each header.

    A row that cannot be fitted is marked `underfull`, or left too long.
    """
    width = len(table.header)
    if "Mark" not in table.header and all(len(words) == width for words in body):
        return body
    rows = [_phrases(words) for words in body]
    patterns = Counter(tuple(kind for kind, _ in row) for row in rows[:500])
    model = _model(table, patterns)
    if model is None:
        if all(len(words) < width for words in body):
            table.unfilled = width - max(map(len, body))
        else:
            table.underfull += range(len(body))
        return body
    fitted = []
    for position, row in enumerate(rows):
        if (cells := _fitted(row, model)) is None:
            cells = body[position]
            table.underfull += [position] * (len(cells) <= width)
        fitted.append(cells)
    return fitted


def _kind(word: str) -> str:
    if is_number(word) or is_blank_value(word):
        return _NUMBER
    return _REMARK if _CODE.fullmatch(word) else _IDENTIFIER if _CAS.fullmatch(word) else _NAME


def _phrases(words: list[str]) -> list[Phrase]:
    phrases: list[Phrase] = []
    for kind, run in groupby(words, _kind):
        alike = list(run)
        phrases += [(kind, text) for text in ([" ".join(alike)] if kind == _NAME else alike)]
    return phrases


def _model(table: Table, patterns: Counter[tuple[str, ...]]) -> tuple[str, ...] | None:
    """What each column holds, from the commonest row that has a cell for each header."""
    width = len(table.header)
    if "Mark" in table.header:  # Shimadzu's column of remarks may be empty throughout.
        at = table.header.index("Mark")
        patterns = patterns + Counter(
            (*each[:at], _REMARK, *each[at:]) for each in patterns if _REMARK not in each
        )
    return next((each for each, _ in patterns.most_common() if len(each) == width), None)


def _fitted(row: list[Phrase], model: tuple[str, ...]) -> list[str] | None:
    """Only a number cannot be left out, since those after it would shift."""
    cells, left = list[str](), list(row)
    # After its one number, a row may end early. Of several, any could be the one that is missing.
    numbers = [text for kind, text in row if kind == _NUMBER]
    may_end = len(numbers) == 1 or (bool(row) and is_blank_value(row[-1][1]))
    for at, kind in enumerate(model):
        if kind == _NAME and at == len(model) - 1:
            # The last column takes the rest, as in "Linalool oxide 2".
            is_name = not left or left[0][0] != _NUMBER or is_blank_value(left[0][1])
            return [*cells, " ".join(text for _, text in left)] if is_name else None
        if left and kind == _NAME and left[0][0] == _REMARK and _REMARK not in model:
            cells.append(left.pop(0)[1])  # A compound may be called M.
        elif left and (left[0][0] == kind or (kind != _NUMBER and is_blank_value(left[0][1]))):
            cells.append(left.pop(0)[1])
        elif kind != _NUMBER or (not left and may_end):
            cells.append("")
        else:
            return None
    return None if left else cells
