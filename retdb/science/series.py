"""The index scales. A value on one scale says nothing on another."""

from collections.abc import Mapping
from dataclasses import dataclass

from retdb.science.marker_names import Family, recognise
from retdb.text import one_of


@dataclass(frozen=True)
class Series:
    """A scale: which compounds define it, and the range that its values can have."""

    name: str
    family: Family | None
    markers: str
    lowest: float
    highest: float
    assigned: Mapping[int, float] | None = None

    def value(self, number: int) -> float | None:
        """The index that the scale gives to a member of its family."""
        return 100.0 * number if self.assigned is None else self.assigned.get(number)

    def value_of(self, name: str) -> float | None:
        """The index of the compound with this name, if it is one of the markers."""
        found = recognise(name)
        return self.value(found.number) if found and found.family == self.family else None

    @property
    def homologous(self) -> bool:
        return self.family in ("alkane", "fame")


# The values of the Fiehn library, by the acid's carbon number.
_FIEHN = {
    8: 262320.0,
    9: 323120.0,
    10: 381020.0,
    12: 487220.0,
    14: 582620.0,
    16: 668720.0,
    18: 747420.0,
    20: 819620.0,
    22: 886620.0,
    24: 948820.0,
    26: 1006900.0,
    28: 1061700.0,
    30: 1113100.0,
}

SERIES = {
    series.name: series
    for series in (
        Series("alkane", "alkane", "n-alkanes", 100, 12_000),
        Series("fame", "fame", "saturated methyl esters", 100, 10_000),
        Series("fiehn", "fame", "Fiehn's methyl esters", 20_000, 1_500_000, _FIEHN),
        Series("lee", "aromatic", "Lee's aromatic hydrocarbons", 50, 700),
        Series("custom", None, "compounds with an assigned index", 0, float("inf")),
    )
}


def series_named(name: str) -> Series:
    return SERIES[one_of(name, SERIES, "--series")]
