"""What a cell or a row looks like, before anything is known of its meaning."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Literal

from retdb.formats.text.marks import SYMBOLS
from retdb.formats.text.numbers import is_absent
from retdb.science.conditions.units import FLOW, LENGTH, TEMPERATURE, TIME

Kind = Literal["empty", "words", "small", "large"]

_NUMBER = re.compile(
    r"\s*[<>≤≥~]?\s*[-+−]?\.?\d[\d.,:'’]*(?: \d{3}[\d.,]*)?(?:[eE][-+]?\d+)?"
    r"(?:\s*(?:±|\+/-|/|,).*|\s*\(\d.*|\s*(?:%|min|sec|s|[a-h]))?"
    rf"\s*(?:\^\{{.*|[{SYMBOLS}¹²³⁴-⁹ᵃ-ᵠ]+)?\s*"
)
_TOTAL = re.compile(
    r"(?:(?:grand |sub[- ]?)?totals?|sum(?:me|ma)?|gesamt|somme|mean|average|[Σ∑]|合計|[合总]计"
    r"|all signals)"
    r"(?: of .*| (?:area|peaks|identified)s?)?\s*(?:\(?%\)?)?\s*[:=]?",
    re.IGNORECASE,
)
_KEY = re.compile(r"\s*[^\W\d][^:\\]{1,40}?(?::\s*$|\s:(?:\s|$)|:\s)")
_OF_A_RUN = re.compile(
    r"[#\s]*(?:sample|signal|detector|channel|(?:data |raw |result )?file|inj|run|date|acq|method"
    r"|operator|instrument|software|column|phase|oven|printed|page|number of|sum of|total|comment)"
    r"(?![a-z]{5})",
    re.IGNORECASE,
)
_OTHER_UNITS = re.compile(r"%|n\.?a\.?|(?:[pµμumn]?(?:a|v|au)|counts?)(?: ?[*·.x] ?(?:s|sec|min))?")


def is_number(cell: str) -> bool:
    """Also with a bound, a deviation, a unit of time or a footnote mark.

    >>> [is_number(cell) for cell in ("1,029", "<800", "0.4 ± 0.1", "1,8-cineole", "80 °C")]
    [True, True, True, False, False]
    """
    if cell.replace(".", "", 1).isdecimal():
        return True
    return bool(_NUMBER.fullmatch(cell[:200])) and not re.search(r",[^,]*[^\W\d_]{3}", cell[:200])


def has_number(cells: Sequence[str]) -> bool:
    return any(map(is_number, cells))


def has_numbers_at(cells: Sequence[str], columns: Sequence[int]) -> bool:
    return bool(columns) and all(at < len(cells) and is_number(cells[at]) for at in columns)


def filled(cells: Sequence[str]) -> list[str]:
    return [text for cell in cells if (text := cell.strip())]


def carried_down(cells: Iterable[str], means_above: Callable[[str], object]) -> list[str]:
    """
    >>> carried_down(["a", "", "b", ""], "".__eq__)
    ['a', 'a', 'b', 'b']
    """
    result: list[str] = []
    for cell in cells:
        result.append(result[-1] if result and means_above(cell) else cell)
    return result


def is_blank_value(cell: str) -> bool:
    """Nothing, or the mark of a trace."""
    return is_absent(cell) or cell.strip() in ("t", "tr", "tr.", "Tr", "trace")


def is_total(cells: Sequence[str]) -> bool:
    return bool(_TOTAL.fullmatch(next((cell.strip() for cell in cells if cell.strip()), "")))


def is_keyed(cells: Sequence[str]) -> bool:
    """Whether a row is a line such as "Sample name: oil", which reports put between tables."""
    texts = filled(cells)
    if texts[1:] and texts[1].startswith(":"):
        return True
    if not texts or not _KEY.match(texts[0]):
        return False
    return texts[0].endswith(":") or not has_number(texts[1:])


def is_fact(cells: Sequence[str]) -> bool:
    """Whether such a line surely speaks of the run. A compound may be called "ISTD: nonane"."""
    return is_keyed(cells) and bool(_OF_A_RUN.match(filled(cells)[0]))


def is_unit(cell: str) -> bool:
    text = cell.strip("()[] ")
    if text in ("MM", "MS"):  # A manual integration and a mass spectrum
        return False
    known = any(dimension.unit(text) for dimension in (TIME, TEMPERATURE, LENGTH, FLOW))
    return bool(text) and (known or bool(_OTHER_UNITS.fullmatch(text.lower())))


def kind_of(cells: Sequence[str]) -> Kind:
    """What most of a column's cells are. Numbers from 200 on are `large`, as indices are."""
    values = [cell for cell in cells if not is_blank_value(cell)]
    numbers = [cell for cell in values if is_number(cell)]
    if len(numbers) <= len(values) / 2:
        return "words" if values else "empty"
    large = sum(bool(re.match(r"\D*(?:[2-9]\d\d|\d{4}|\d,\d{3})", cell)) for cell in numbers)
    return "large" if large > len(numbers) / 2 else "small"


def column_kinds(rows: Sequence[Sequence[str]], width: int) -> list[Kind]:
    return [kind_of([row[at] for row in rows if at < len(row)]) for at in range(width)]
