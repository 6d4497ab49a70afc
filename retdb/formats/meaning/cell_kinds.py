"""What a column's cells look like: names, row numbers, codes, formulas or indices."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from retdb.formats.grids.shapes import is_blank_value, is_number
from retdb.formats.meaning.structures import formula_or_none
from retdb.science.base.arrays import Floats
from retdb.science.ladders.homologue_names import recognise

SAMPLE_ROWS = 300

# How a compound was identified: "MS, RI, Std", "1,2,3" or "a, b".
_CODE = (
    r"(?:(?:gc|ei|ci|hr)?[-/ ]?(?:ms|o)|[lr]?ri|[ka]i|ir|ik|rt|tr|st?d?|nmr|nist|ref|lit|odou?r"
    r"|aroma|standard|tentative|positive|mass spectr\w+|co-?\s?(?:gc|i|inj\w*)?|[a-z]|\d)\.?"
)
_CODES = re.compile(rf"{_CODE}(?:(?:\s*[,;+/&]\s*|\s+(?:and )?){_CODE})*[,;*]*", re.IGNORECASE)
_FORMULA = re.compile(r"C\s?\d*\s?H\s?\d+(?:\s?[A-Z][a-z]?\s?\d*)*")
_CHEMICAL = re.compile(
    r"[a-z]{2}(?:[aey]ne|ol|ole|al|one|ate|ide|ine|in|an|en|ose|hyde|ile|phor|oform)\b"
    r"|\b(?:acid|ester|ether|oxide)\b",
    re.IGNORECASE,
)
_LEADING_INDEX = re.compile(r"\s*([1-9])[.,\s](\d{3})(?!\d)|\s*(\d+(?:[.,]\d+)?)(?![\d-])")
# Ethane has 200, and Lee's naphthalene too.
_LOWEST_USUAL_INDEX = 200


def stated(cells: Sequence[str]) -> list[str]:
    """The first cells that say something."""
    return list(_stated(tuple(cells[:SAMPLE_ROWS])))


@lru_cache(maxsize=64)  # Each column of a table is asked about many times.
def _stated(cells: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(cell.strip() for cell in cells if not is_blank_value(cell))


def share(cells: Sequence[str], test: Callable[[str], object]) -> float:
    texts = stated(cells)
    return sum(bool(test(text)) for text in texts) / len(texts) if texts else 0.0


def are_numbers(cells: Sequence[str]) -> bool:
    return share(cells, is_number) > 0.5


def are_codes(cells: Sequence[str]) -> bool:
    """Single letters could as well be the names of compounds A, B and C."""
    texts = stated(cells)
    single = all(len(text) == 1 for text in texts) and len(set(texts)) == len(texts)
    return not single and share(cells, _CODES.fullmatch) > 0.5


def are_formulas(cells: Sequence[str]) -> bool:
    return share(cells, lambda cell: _FORMULA.fullmatch(cell) or formula_or_none(cell)) > 0.5


def is_chemical(text: str) -> bool:
    """
    >>> [is_chemical(text) for text in ("α-Pinene", "Acetic acid", "C12", "Leaf oil", "MS, RI")]
    [True, True, True, False, False]
    """
    return len(text) < 200 and bool(_CHEMICAL.search(text) or recognise(text))


def are_chemical_names(cells: Sequence[str]) -> bool:
    """Classes such as "alcohol" repeat, and odours such as "green, herbal" make lists."""
    texts = [text for text in stated(cells) if not is_number(text)]
    names = [text for text in texts if is_chemical(text) and not re.search(r"[a-z], [a-z]", text)]
    return not are_numbers(cells) and len(set(names)) > len(texts) / 2


def count_up(cells: Sequence[str]) -> bool:
    """Whether cells are row numbers: whole, from a low one, and each above the last."""
    texts = [text.rstrip(".") for text in stated(cells) if is_number(text)]
    if not texts or not all(text.isdecimal() and len(text) < 6 for text in texts):
        return False
    steps = [int(b) - int(a) for a, b in pairwise(texts)]
    return int(texts[0]) < 100 and sum(step > 0 for step in steps) >= 0.8 * len(steps)


def rough_indices(cells: Sequence[str]) -> Floats:
    """The number that each cell starts with, to compare columns by. 1,029 and 1.029 are 1029."""
    matches = map(_LEADING_INDEX.match, cells)
    texts = ((m[3] or m[1] + m[2]).replace(",", ".") if m else "nan" for m in matches)
    return np.array([float(text) for text in texts])


def rough_times(cells: Sequence[str]) -> Floats:
    """For when only their order matters, so that 6:11 may pass for 6.11."""
    matches = (re.match(r"\s*([0-9]+)(?:[.,:]([0-9]+))?", cell) for cell in cells)
    return np.array([float(f"{m[1]}.{m[2] or 0}") if m else np.nan for m in matches])


def are_indices(cells: Sequence[str]) -> bool:
    texts = stated(cells)
    values = rough_indices(texts)
    numbers = values[values > 0]
    # Among times or shares such as 0.649 and 12.175, 1.029 is no index.
    decimals = sum(bool(re.match(r"(?:0|\d\d)[.,]\d{3}$", text)) for text in texts)
    large = int(np.count_nonzero(numbers >= _LOWEST_USUAL_INDEX))
    return large > max(len(numbers) / 2, len(texts) / 4) and decimals <= len(texts) // 20
