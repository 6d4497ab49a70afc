"""Reading oven and pressure programs, in retdb's notation or as papers word them.

Model: a text is cut into quantities and words (`tokens`), clauses on other things than the
oven are left aside (`clauses`), each quantity gets the words that govern it
(`statements`, `roles`) and by them its place in a step (`binding`), and
the steps must agree with all that is said of them (`steps`). Any stage may refuse.
"""

from functools import lru_cache

from retdb.errors import InputError
from retdb.science.conditions.schedule import Schedule
from retdb.science.conditions.units import (
    PRESSURE,
    TEMPERATURE,
    Dimension,
    Quantity,
    parse_quantity,
)

# Beyond the hottest oven, and colder than liquid nitrogen: such a number is a mistake.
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
    # The stages compile many patterns, which a command without a program need not wait for.
    from retdb.science.conditions.notation.reading import read
    from retdb.science.conditions.notation.words import UnreadableError

    try:
        return read(str(text), dimension)
    except UnreadableError as cause:
        raise InputError(
            f"{option} '{text}' cannot be read: {cause}. "
            f'Write it like "{_EXAMPLES[dimension.name]}".'
        ) from None
