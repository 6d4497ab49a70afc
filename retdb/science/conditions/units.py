"""Quantities as chemists type them. A bare number is in the lab unit; a typed unit wins."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field

from retdb.errors import InputError
from retdb.text import DASHES, listing

ZERO_CELSIUS_K = 273.15
ATMOSPHERE_PA = 101_325.0

Quantity = str | float


@dataclass(frozen=True)
class Unit:
    symbol: str
    factor: float
    spellings: str = ""
    offset: float = 0.0


@dataclass(frozen=True)
class Dimension:
    """A kind of quantity. `factor` takes each unit to the one that retdb stores."""

    name: str
    lab_unit: str
    units: tuple[Unit, ...]
    by_spelling: Mapping[str, Unit] = field(init=False)

    def __post_init__(self) -> None:
        table = {
            spelling: unit
            for unit in self.units
            for spelling in (_spelling(unit.symbol), *unit.spellings.split())
        }
        object.__setattr__(self, "by_spelling", table)

    def unit(self, text: str) -> Unit | None:
        return self.by_spelling.get(_spelling(text))


def _spelling(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°"))
    return re.sub(r"[\s°.]", "", text.casefold().replace("μ", "u"))


def _lengths(name: str, lab_unit: str, metres: float) -> Dimension:
    sizes = {"m": 1, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "ft": 0.3048, "in": 0.0254}
    return Dimension(name, lab_unit, tuple(Unit(key, size / metres) for key, size in sizes.items()))


TIME = Dimension(
    "time",
    "min",
    (
        Unit("min", 1, "mins minute minutes mn"),
        Unit("s", 1 / 60, "sec secs second seconds"),
        Unit("ms", 1 / 60_000, "msec milliseconds"),
        Unit("h", 60, "hr hour hours"),
    ),
)
TEMPERATURE = Dimension(
    "temperature",
    "C",
    (
        Unit("C", 1, "degc oc celsius degreec degreesc deg degree degrees"),
        Unit("K", 1, "kelvin", -ZERO_CELSIUS_K),
    ),
)
PRESSURE = Dimension(
    "pressure",
    "kPa",
    (
        Unit("kPa", 1e3),
        Unit("Pa", 1),
        Unit("hPa", 100),
        Unit("MPa", 1e6),
        Unit("bar", 1e5),
        Unit("mbar", 100),
        Unit("psi", 6894.757293168),
        Unit("Torr", ATMOSPHERE_PA / 760, "mmhg"),
        Unit("atm", ATMOSPHERE_PA),
    ),
)
FLOW = Dimension(
    "flow",
    "mL/min",
    (
        Unit("mL/min", 1, "mlmin-1 cm3/min cc/min sccm"),
        Unit("uL/min", 1e-3),
        Unit("mL/s", 60),
    ),
)
VOLUME = Dimension("volume", "mL", (Unit("mL", 1, "cm3 cc"), Unit("uL", 1e-3, "mm3")))
LENGTH = _lengths("length", "m", 1)
DIAMETER = _lengths("diameter", "mm", 1e-3)
FILM = _lengths("film thickness", "um", 1e-6)

# A comma is a decimal mark, unless it could also be a thousands mark, as in 1,282.
_TYPED = re.compile(
    r"\s*(?![1-9]\d{0,2},\d{3}(?!\d))([-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)",
    re.DOTALL,
)


def tidy(value: float) -> float:
    """Drop the last digits of a unit conversion, so that 393.15 K is exactly 120 °C."""
    return float(f"{value:.12g}")


def parse_quantity(typed: Quantity, dimension: Dimension, option: str) -> float:
    """Read a quantity into min, °C, Pa, mL/min, m (length), mm (diameter) or µm (film).

    >>> parse_quantity("90s", TIME, "--hold-up"), parse_quantity("250 µm", DIAMETER, "--diameter")
    (1.5, 0.25)
    """
    match = _TYPED.fullmatch(str(typed).translate(str.maketrans(DASHES)))
    unit = dimension.unit(match[2] or dimension.lab_unit) if match else None
    if match and unit:
        value = float(match[1].replace(",", ".")) * unit.factor + unit.offset
        if math.isfinite(value):
            return tidy(value)
    symbols = listing((unit.symbol for unit in dimension.units), limit=10, last="or")
    raise InputError(
        f"{option} '{typed}' is not a {dimension.name}. "
        f"Give a number in {dimension.lab_unit}, or a number followed by {symbols}."
    )


def parse_positive(typed: Quantity | None, dimension: Dimension, option: str) -> float | None:
    """As `parse_quantity`, for an optional quantity that must be above zero."""
    if typed is None:
        return None
    value = parse_quantity(typed, dimension, option)
    if value <= 0:
        raise InputError(f"{option} must be above zero, not {typed}. Leave it out if unknown.")
    return value
