"""Reading oven and pressure programs, in retdb's notation or as papers word them.

Model: a text is cut into quantities and words (`tokens`), clauses on other things than the
oven are left aside (`clauses`), each quantity gets the words that govern it
(`statements`, `roles`) and by them its place in a step (`binding`), and
the steps must agree with all that is said of them (`steps`). Any stage may refuse.
"""

from dataclasses import replace
from functools import lru_cache

from retdb.errors import InputError
from retdb.science.notation.binding import bind
from retdb.science.notation.clauses import clauses_of, oven_clauses
from retdb.science.notation.roles import check_words
from retdb.science.notation.statements import Statement, statements_of
from retdb.science.notation.steps import schedule_of
from retdb.science.notation.tokens import is_prose, tokenise
from retdb.science.notation.words import UnreadableError
from retdb.science.schedule import Schedule
from retdb.science.units import (
    PRESSURE,
    TEMPERATURE,
    Dimension,
    Quantity,
    Unit,
    parse_quantity,
    tidy,
)

HOTTEST_OVEN_C = 500
_COLDEST_OVEN_C = -200

_EXAMPLES = {
    "temperature": "50 C (2 min), 10 C/min to 250 C (5 min)",
    "pressure": "49 kPa (3 min), 4.3 kPa/min to 92 kPa",
}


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
        return _read(str(text), dimension)
    except UnreadableError as cause:
        raise InputError(
            f"{option} '{text}' cannot be read: {cause}. "
            f'Write it like "{_EXAMPLES[dimension.name]}".'
        ) from None


def _read(text: str, dimension: Dimension) -> Schedule:
    is_oven, prose = dimension is TEMPERATURE, is_prose(text)
    tokens = tokenise(text, dimension)
    clauses = oven_clauses(clauses_of(tokens)) if is_oven else clauses_of(tokens)
    statements = statements_of(clauses, prose)
    check_words(statements, is_oven)
    unit = _common_unit(statements, dimension)
    steps, total = bind([_converted(each, unit) for each in statements], dimension.name, prose)
    if total and not steps[-1].hold and any(token.text == "postrun" for token in tokens):
        # The total may include the post-run, so it can confirm the steps but not extend them.
        steps[-1].hold = replace(total, value=0.0)
    return schedule_of(steps, total, unit.symbol, may_fall=not is_oven)


def _common_unit(statements: list[Statement], dimension: Dimension) -> Unit:
    lab_unit = dimension.units[0]
    # A rate is the same in kelvin as in degrees Celsius.
    kinds = ("level",) if dimension is TEMPERATURE else ("level", "rate")
    units = [each.quantity.unit for each in statements if each.kind in kinds]
    if None in units and set(units) - {None, lab_unit}:
        raise UnreadableError("some numbers have a unit and some have none")
    return lab_unit if dimension is TEMPERATURE or not units else units[0] or lab_unit


def _converted(statement: Statement, unit: Unit) -> Statement:
    if statement.kind == "time":
        return statement
    typed = statement.quantity.unit or unit
    offset = typed.offset if statement.kind == "level" else 0
    value = tidy(statement.quantity.value * typed.factor / unit.factor + offset)
    return replace(statement, quantity=replace(statement.quantity, value=value))
