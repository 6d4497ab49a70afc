"""Reading oven and pressure programs, in retdb's notation or as papers word them."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from retdb.errors import InputError
from retdb.science.schedule import Ramp, Schedule
from retdb.science.units import (
    PRESSURE,
    TEMPERATURE,
    TIME,
    Dimension,
    Quantity,
    Unit,
    parse_quantity,
    tidy,
)
from retdb.text import DASHES, clean

HOTTEST_OVEN_C = 500
_COLDEST_OVEN_C = -200

# Any other word might change the meaning ("in 20 min", "by 50 C"), so it is refused.
_FILLER = re.compile(
    r"to|at|from|for|then|and|a|an|the|of|with|was|is|it|up|until|after|followed|next|finally"
    r"|(?:hold|ramp|heat|start|end|cool)(?:s|ed|ing)?|held|kept|maintained|raised|rising"
    r"|increas(?:e|ed|ing)|program(?:me|med)?|initial(?:ly)?|final|rate|time|temp(?:erature)?"
    r"|isotherm(?:al|ally)?|iso|oven|column|pressure|constant|linear(?:ly)?|duration"
)
_EXAMPLES = {
    "temperature": "50 C (2 min), 10 C/min to 250 C (5 min)",
    "pressure": "49 kPa (3 min), 4.3 kPa/min to 92 kPa",
}


class _UnreadableError(Exception):
    """Carries the cause; the caller adds the option and an example."""


@dataclass(frozen=True)
class _Token:
    kind: Literal["level", "rate", "hold", "word"]
    text: str
    value: float = 0.0
    unit: Unit | None = None


@lru_cache(maxsize=1024)
def parse_oven(text: str) -> Schedule:
    """Read an oven program into °C and minutes.

    >>> print(parse_oven("40 °C, hold 90 s, then to 523.15 K at 5 K min-1"))
    40 C (1.5 min), 5 C/min to 250 C
    """
    oven = _parse(text, TEMPERATURE, "--oven")
    for level in oven.corners()[1]:
        if not _COLDEST_OVEN_C <= level <= HOTTEST_OVEN_C:
            raise InputError(
                f"--oven '{text}' reaches {level:g} °C, which no GC oven does. "
                "Check the number, and write K after a temperature in kelvin."
            )
    return oven


def parse_oven_temperature(typed: Quantity, option: str) -> float:
    celsius = parse_quantity(typed, TEMPERATURE, option)
    if not _COLDEST_OVEN_C <= celsius <= HOTTEST_OVEN_C:
        raise InputError(
            f"{option} {typed} is {celsius:g} °C, which no GC oven reaches. "
            "Check the number, and write K after a temperature in kelvin."
        )
    return celsius


def parse_inlet(text: str) -> Schedule:
    """Read a pressure program, which keeps the unit of its first pressure.

    >>> print(parse_inlet("1282 torr, 51.715 Torr/min"))
    1282 Torr, 51.715 Torr/min
    """
    return _parse(text, PRESSURE, "--inlet")


def _parse(text: str, dimension: Dimension, option: str) -> Schedule:
    try:
        tokens = list(_tokens(_normalised(str(text)), dimension))
        unit = _common_unit(tokens, dimension)
        return _assemble([_converted(token, unit) for token in tokens], unit, dimension)
    except _UnreadableError as cause:
        raise InputError(
            f"{option} '{text}' cannot be read: {cause}. "
            f'Write it like "{_EXAMPLES[dimension.name]}".'
        ) from None


def _normalised(text: str) -> str:
    text = re.sub("[º˚⁰]", "°", text)
    text = unicodedata.normalize("NFKC", clean(text)).translate(str.maketrans(DASHES)).casefold()
    text = re.sub(r"\s*°\s*(?=[ck]\b|[ck]min)|\s*deg(?:rees?)?\.?\s*(?=c\b)", " ", text)
    text = re.sub(r"-+>|=>|[→⟶>]", " to ", text.replace("°", " c ")).replace("@", " at ")
    text = re.sub(r"[\s·⋅.*/]*(min|s)\s*\^?-1(?![\d.])", r"/\1", text)
    text = re.sub(r"\s*(?:/|\bper\b)\s*(?=min|mn|s\b|sec)", "/", text)
    text = re.sub(r"(?<=\d)-(?=min)", " ", text)
    # A dash after a quantity joins it to the next; anywhere else it is a minus sign.
    text = re.sub(r"(\d|\d\s*[a-z]{1,4}(?<!to)(?<!at)|/min|\))\s*-+\s*", r"\1 to ", text)
    if re.search(r"(?<![\d.])[1-9]\d{0,2},\d{3}(?!\d)", text):
        raise _UnreadableError("a comma inside a number may mark decimals or thousands")
    return re.sub(r"(?<=\d),(?=\d)", ".", text)


def _tokens(text: str, dimension: Dimension) -> Iterator[_Token]:
    def spellings(of: Dimension) -> str:
        return "|".join(sorted(of.by_spelling, key=len, reverse=True))

    pattern = re.compile(
        rf"(?P<number>-?(?:\d+\.?\d*|\.\d+))\s*"
        rf"(?:(?P<time>{spellings(TIME)})\b|(?:(?P<unit>{spellings(dimension)})\b)?"
        rf"(?:/(?P<per>{spellings(TIME)})\b)?)|[a-z]+|[^\s,;:.()\[\]=/+]"
    )
    for match in pattern.finditer(text):
        word = match[0].strip()
        if match["number"] is None:
            if not _FILLER.fullmatch(word):
                raise _UnreadableError(f"'{word}' is not understood")
            yield _Token("word", word)
            continue
        value, unit = float(match["number"]), dimension.unit(match["unit"] or "")
        after_hold = re.search(r"(\(|\bhold|\bfor)\s*$", text[: match.start()])
        if match["per"]:
            yield _Token("rate", word, value / TIME.by_spelling[match["per"]].factor, unit)
        elif match["time"] or (unit is None and after_hold):
            yield _Token("hold", word, value * TIME.by_spelling[match["time"] or "min"].factor)
        else:
            yield _Token("level", word, value, unit)


def _common_unit(tokens: list[_Token], dimension: Dimension) -> Unit:
    lab_unit = dimension.units[0]
    # A rate is the same in kelvin as in degrees Celsius.
    kinds = ("level",) if dimension is TEMPERATURE else ("level", "rate")
    units = [token.unit for token in tokens if token.kind in kinds]
    if None in units and set(units) - {None, lab_unit}:
        raise _UnreadableError("some numbers have a unit and some have none")
    return lab_unit if dimension is TEMPERATURE or not units else units[0] or lab_unit


def _converted(token: _Token, unit: Unit) -> _Token:
    typed = token.unit or unit
    offset = typed.offset if token.kind == "level" else 0
    return replace(token, value=tidy(token.value * typed.factor / unit.factor + offset))


def _hold_after_its_level(tokens: list[_Token]) -> list[_Token]:
    """Turn "2 min at 50 C" into "50 C 2 min"."""
    tokens = list(tokens)
    for position in range(len(tokens) - 2):
        hold, word, level = tokens[position : position + 3]
        if (hold.kind, word.text, level.kind) == ("hold", "at", "level"):
            tokens[position : position + 3] = word, level, hold
    return tokens


def _assemble(tokens: list[_Token], unit: Unit, dimension: Dimension) -> Schedule:
    """Pair the n-th rate with the n-th change of level, whichever is written first."""
    levels: list[float] = []
    holds: dict[int, float] = {}
    rates: list[float] = []
    previous = ""
    for token in _hold_after_its_level(tokens):
        if token.kind == "level":
            restated = levels[-1:] == [token.value] and previous != "to"
            levels += [] if restated else [token.value]
        elif token.kind == "rate":
            rates.append(token.value)
        elif token.kind == "hold":
            if len(rates) >= len(levels) or len(levels) - 1 in holds or token.value < 0:
                raise _UnreadableError(f"'{token.text}' is not the hold of any {dimension.name}")
            holds[len(levels) - 1] = token.value
        if len(rates) > max(len(levels), 1):
            raise _UnreadableError("two rates follow each other")
        if len(levels) > len(rates) + 2:
            break
        previous = token.text
    if not levels:
        raise _UnreadableError(f"it has no starting {dimension.name}")
    if len(levels) > len(rates) + 1:
        raise _UnreadableError(f"the step to {levels[len(rates) + 1]:g} {unit.symbol} has no rate")
    targets: list[float | None] = [*levels[1:], None]
    ramps = tuple(
        Ramp(_signed_rate(rate, level, target, dimension), target, holds.get(number, 0.0))
        for number, (rate, level, target) in enumerate(zip(rates, levels, targets, strict=False), 1)
    )
    return Schedule(unit.symbol, levels[0], holds.get(0, 0.0), ramps)


def _signed_rate(rate: float, level: float, target: float | None, dimension: Dimension) -> float:
    if rate == 0 or target == level:
        raise _UnreadableError(f"the ramp from {level:g} goes nowhere")
    if target is None or target > level:
        if rate < 0:
            raise _UnreadableError(f"the negative rate from {level:g} needs a lower target")
        return rate
    if rate > 0 and dimension is TEMPERATURE:
        raise _UnreadableError(f"heating cannot lead from {level:g} down to {target:g} °C")
    return -abs(rate)
