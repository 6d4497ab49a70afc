"""Turning a column of cells into numbers, whichever decimal mark its writer used."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from retdb.science.base.arrays import Floats, Mask
from retdb.text import DASHES

Mark = Literal[".", ","]

_ABSENT = re.compile(
    r"|-+|\?|nan|null|none|#?n/?a|n/[df]|n\.? ?[adf]\.?|not (?:detected|found|identified|available)"
    r"|missing|absent|<? ?(?:lod|loq|bdl|mdl)"
)
_PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:[, '’]\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:[. '’]\d{3})+(?:,\d*)?"),
}
_NOT_PLAIN_CHARACTER = re.compile(r"[^0-9.eE+-]")
_FULL_WIDTH = {chr(0xFEE0 + ord(each)): each for each in "0123456789.,-"}
_SPACES_AND_DASHES = str.maketrans(
    {**DASHES, "\u00a0": " ", "\u202f": " ", "\u2009": " ", **_FULL_WIDTH}
)


@dataclass(frozen=True)
class Numbers:
    """NaN for a cell that is absent or `bad`. `step` is the last decimal place in use."""

    values: Floats
    bad: Mask
    step: float


def is_absent(cell: str) -> bool:
    return bool(_ABSENT.fullmatch(cell.translate(_SPACES_AND_DASHES).strip().lower()))


def _number_text(cell: str, mark: Mark) -> str | None:
    """The cell in Python's notation, if it is a number under this decimal mark."""
    other = "," if mark == "." else "."
    if _GROUPED[mark].fullmatch(cell):
        cell = re.sub(rf"[{other} '’]", "", cell)
    if other in cell:
        return None
    cell = cell.replace(",", ".")
    return cell if _PLAIN.fullmatch(cell) else None


def proven_mark(cells: Iterable[str]) -> Mark | None:
    """The decimal mark of most of the cells that can be read in only one way.

    >>> proven_mark(["1,234", "12,5"]), proven_mark(["1,234", "7"]), proven_mark(["1,234,567"])
    (',', None, '.')
    """
    balance = 0
    for typed in cells:
        cell = typed.translate(_SPACES_AND_DASHES).strip()
        if not _EITHER_WAY.fullmatch(cell):
            balance += bool(_number_text(cell, ".")) - bool(_number_text(cell, ","))
    return None if balance == 0 else "." if balance > 0 else ","


def parse_numbers(cells: Sequence[str], mark: Mark, *, grouping: bool = True) -> Numbers:
    """Without `grouping`, a cell such as 12,345 under a decimal point is bad, not 12345."""
    values = None
    if mark == "." and not _NOT_PLAIN_CHARACTER.search("".join(cells)):
        try:
            values = np.array([float(cell or "nan") for cell in cells], dtype=float)
        except ValueError:
            values = None
    bad = np.zeros(len(cells), dtype=bool)
    texts = cells
    if values is None:
        texts = [""] * len(cells)
        for position, typed in enumerate(cells):
            cell = typed.translate(_SPACES_AND_DASHES).strip()
            doubtful = not grouping and mark not in cell and _EITHER_WAY.fullmatch(cell)
            if not doubtful and (text := _number_text(cell, mark)):
                texts[position] = text
            else:
                bad[position] = not is_absent(cell)
        values = np.array([float(text or "nan") for text in texts], dtype=float)
    bad |= np.isinf(values)
    values[bad] = np.nan
    return Numbers(values, bad, _step(texts[:1000]))


def _step(texts: Sequence[str]) -> float:
    """Spreadsheets drop trailing zeros, so the longest number shows the precision."""
    exponents = []
    for text in filter(None, texts):
        mantissa, _, exponent = text.lower().partition("e")
        exponents.append(int(exponent[:4] or 0) - len(mantissa.partition(".")[2]))
    return float(10.0 ** np.clip(min(exponents, default=0), -20, 20))
