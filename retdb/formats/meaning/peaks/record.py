"""The record that every peak file is read into."""

import datetime
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from retdb.errors import InputError
from retdb.formats.meaning.cells import first_problem
from retdb.formats.meaning.identity import Identity
from retdb.science.base.arrays import Floats, Ints, Mask
from retdb.science.ladders.ladder import Ladder
from retdb.science.ladders.measured_retention import Retention
from retdb.science.ladders.named_markers import Markers, find_markers
from retdb.science.ladders.series import SERIES


@dataclass(frozen=True)
class Peaks:
    """One run's rows, in the file's order. Retention is NaN in a row without a usable one.

    `rows` are numbered as in the file, and `positions` as in its table.
    `part` tells apart the runs that one file can yield; `label` is the file's name for this run,
    which needs no more to name it if it is that of a data file (`label_is_name`).
    `own_name` is what a report of one injection calls it. `acquired` may be a datetime.
    `guessed` names were given by `identify`.
    `problems` holds, by row number, what is wrong with each bad row.
    """

    origin: str
    rows: Ints
    positions: Ints
    retention: Retention
    unit_stated: bool
    identities: list[Identity]
    area: Floats
    carbon: Floats
    assigned_index: Floats
    measured_index: Floats
    guessed: Mask
    part: str = ""
    label: str | None = None
    label_is_name: bool = False
    sample: str | None = None
    own_name: str | None = None
    acquired: datetime.date | None = None
    is_replicate: bool = False
    problems: dict[int, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def names(self) -> list[str | None]:
        return [identity.name for identity in self.identities]

    @property
    def bad(self) -> Mask:
        return np.isin(self.rows, list(self.problems))

    def take(self, selection: Mask | Ints) -> Self:
        positions = np.arange(len(self))[selection]
        rows = self.rows[positions]
        kept = set(rows.tolist()) if self.problems else set()
        return replace(
            self,
            rows=rows,
            positions=self.positions[positions],
            retention=self.retention.take(positions),
            identities=[self.identities[position] for position in positions.tolist()],
            area=self.area[positions],
            carbon=self.carbon[positions],
            assigned_index=self.assigned_index[positions],
            measured_index=self.measured_index[positions],
            guessed=self.guessed[positions],
            problems={row: text for row, text in self.problems.items() if row in kept},
        )

    def usable(self) -> Self:
        return self.take(~np.isnan(self.retention.values) & ~self.bad)

    def first_problem(self) -> str:
        return first_problem(self.origin, self.problems)

    def markers(self, series: str | None) -> Markers:
        """An index that was measured counts as assigned only if `series` is given, and no name
        makes a marker."""
        found = find_markers(self.names, self.carbon, self.assigned_index, series)
        if series and np.isnan(found.index).all():
            return find_markers(self.names, self.carbon, self.measured_index, series)
        differ = np.abs(found.index - self.measured_index) > SERIES[found.series].unit
        warnings = (
            f"Marker '{self.names[row]}' has the index {found.index[row]:.10g} by definition; the "
            f"file's {self.measured_index[row]:.10g} was not used."
            for row in np.flatnonzero(differ)[:3]
        )
        return replace(found, warnings=(*found.warnings, *warnings))

    def ladder(self, series: str | None) -> tuple[Ladder, Markers]:
        try:
            markers = self.markers(series)
            return Ladder.of(self.retention, markers, self.names), markers
        except InputError as error:
            where = f"{self.origin}, run '{self.label}'" if self.label else self.origin
            raise InputError(f"{where}: {error}") from None
