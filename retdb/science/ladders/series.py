"""The index scales. A value on one scale says nothing on another."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from retdb.science.base.arrays import Floats
from retdb.science.ladders.homologue_names import Family, recognise
from retdb.text import one_of


@dataclass(frozen=True)
class Series:
    """A scale: which compounds define it, and the range that its values can have.

    `unit` is the usual size, on this scale, of one unit of the n-alkane scale: a hundredth of a
    carbon. Every tolerance is stated in n-alkane units, and multiplied by this.
    """

    name: str
    family: Family | None
    markers: str
    lowest: float
    highest: float
    assigned: Mapping[int, float] | None = None
    unit: float = 1.0

    def value(self, number: int) -> float | None:
        """The index that the scale gives to a member of its family."""
        return 100.0 * number if self.assigned is None else self.assigned.get(number)

    def value_of(self, name: str) -> float | None:
        """The index of the compound with this name, if it is one of the markers."""
        found = recognise(name)
        return self.value(found.number) if found and found.family == self.family else None

    def places(self, indices: Floats) -> Floats:
        """Each index's place in the row of the scale's markers; NaN if no marker has it.

        >>> SERIES["fiehn"].places(np.array([381020.0, 487220, 500000]))
        array([ 2.,  3., nan])
        """
        if self.assigned is None:
            return np.where(indices % 100 == 0, indices / 100, np.nan)
        place_of = {value: place for place, value in enumerate(self.assigned.values())}
        return np.array([place_of.get(index, np.nan) for index in indices.tolist()])

    @property
    def homologous(self) -> bool:
        return self.family in ("alkane", "fame")


# The values of the Fiehn library, as MS-DIAL uses them, by the acid's carbon number.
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

# The mean step from C8 to C30, per hundredth of a carbon.
_FIEHN_UNIT = 390.0
# Lee's markers are 100 apart, and about six carbons on a nonpolar phase.
_LEE_UNIT = 0.16

# The limits are judgements, well beyond what elutes: they tell a value of another scale.
SERIES = {
    series.name: series
    for series in (
        Series("alkane", "alkane", "n-alkanes", 100, 12_000),
        Series("fame", "fame", "saturated methyl esters", 100, 10_000),
        Series("fiehn", "fame", "Fiehn's methyl esters", 20_000, 1_500_000, _FIEHN, _FIEHN_UNIT),
        Series("lee", "aromatic", "Lee's aromatic hydrocarbons", 50, 700, unit=_LEE_UNIT),
        Series("custom", None, "compounds with an assigned index", 0, float("inf")),
    )
}


def series_named(name: str) -> Series:
    return SERIES[one_of(name, SERIES, "--series")]


def likely_unit(indices: Floats, series: str | None = None) -> float:
    """`Series.unit` for the indices of a table, which need not name its scale.

    >>> likely_unit(np.array([340000.0, 395000])), likely_unit(np.array([934.0, np.nan]))
    (390.0, 1.0)
    """
    known = indices[indices > 0]
    if len(known) and np.median(known) > SERIES["fiehn"].lowest:
        return _FIEHN_UNIT
    return SERIES[series].unit if series in SERIES else 1.0
