"""A ladder: markers of known index, in order of elution."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from retdb.errors import InputError
from retdb.science.base.arrays import Floats, Ints, Mask
from retdb.science.conditions.schedule import Schedule
from retdb.science.ladders.measured_retention import Retention
from retdb.science.ladders.named_markers import Markers
from retdb.science.ladders.series import SERIES
from retdb.text import listing


@dataclass(frozen=True)
class Ladder:
    """At least two markers whose retention and index both rise.

    >>> z = np.array([10.0, 11, 14])
    >>> times = Retention("time", np.array([4.0, 6, 12]), np.full(3, np.nan))
    >>> Ladder("alkane", times, 100 * z, z, ("C10", "C11", "C14")).missing_carbons()
    [12, 13]
    """

    series: str
    retention: Retention
    index: Floats
    carbon: Floats
    labels: tuple[str, ...]

    def __post_init__(self) -> None:
        if len(self) < 2:
            found = f"only {self.labels[0]}" if self.labels else "none"
            raise InputError(
                f"A ladder needs at least two markers, and this one has {found}. Markers are "
                f"{SERIES[self.series].markers} (see --series), known by a 'carbon' or "
                "'retention_index' column or by names such as C12."
            )
        if np.count_nonzero(~self.retention.estimated) < 2:
            raise InputError(
                "A ladder needs at least two measured markers, and its file marks "
                f"{listing(np.array(self.labels)[self.retention.estimated])} as estimated. "
                "Use more of the markers that were measured."
            )
        for marker in np.flatnonzero(np.diff(self.index) == 0):
            raise InputError(
                f"Marker {self.describe(marker)} is doubled by {self.describe(marker + 1)}. "
                "Keep one of them; replicate injections need a 'replicate' column."
            )
        for marker in np.flatnonzero(np.diff(self.retention.values) <= 0):
            raise InputError(
                f"The markers are out of order: {self.describe(marker + 1)} does not elute after "
                f"{self.describe(marker)}. Correct the name or the retention of one of them."
            )

    @classmethod
    def of(cls, retention: Retention, markers: Markers, names: Sequence[str | None]) -> Self:
        """Gather the markers among a run's peaks, which may come in any order."""
        rows = np.flatnonzero(~np.isnan(markers.index))
        rows = rows[np.argsort(markers.index[rows], kind="stable")]
        labels = tuple(
            _label(names[row], markers.carbon[row], markers.index[row]) for row in rows.tolist()
        )
        return cls(
            markers.series, retention.take(rows), markers.index[rows], markers.carbon[rows], labels
        )

    def __len__(self) -> int:
        return len(self.index)

    @property
    def is_homologous(self) -> bool:
        return SERIES[self.series].homologous and bool((np.diff(self.carbon) > 0).all())

    @property
    def per_carbon(self) -> float:
        """Index units for each carbon, or between markers that are no homologues."""
        steps = np.diff(self.carbon) if self.is_homologous else 1
        return float(np.median(np.diff(self.index) / steps))

    def describe(self, marker: int | np.integer) -> str:
        return f"{self.labels[marker]} at {self.retention.values[marker]:g} {self.retention.unit}"

    def take(self, rows: Ints | Mask) -> Self:
        return replace(
            self,
            retention=self.retention.take(rows),
            index=self.index[rows],
            carbon=self.carbon[rows],
            labels=tuple(self.labels[row] for row in np.arange(len(self))[rows]),
        )

    def measured(self) -> Self:
        """Without the markers that are estimates."""
        return self.take(~self.retention.estimated) if self.retention.estimated.any() else self

    def as_time(self, oven: Schedule) -> Self:
        times = self.retention.as_time(oven)
        for marker in np.flatnonzero(np.isnan(times.values)):
            raise InputError(
                f"Marker {self.describe(marker)} has no single time in the oven program "
                f"'{oven}'. Check the program, or give retention times."
            )
        return replace(self, retention=times)

    def missing_carbons(self) -> list[int]:
        """The members of the series that lie between the markers and are absent."""
        scale = SERIES[self.series]
        if not self.is_homologous:
            return []
        between = range(int(self.carbon[0]), int(self.carbon[-1]))
        return [carbon for carbon in between if carbon not in self.carbon and scale.value(carbon)]


def _label(name: str | None, carbon: float, index: float) -> str:
    if np.isnan(carbon):
        return name or f"index {index:.10g}"
    code = f"C{carbon:g}"
    return code if not name else name if code in name else f"{code} ({name})"
