"""A stored run as the arrays and values that the science takes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import Select, bindparam, func, select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.science.base.arrays import Floats, Ints, Mask
from retdb.science.base.flags import Flag
from retdb.science.conditions.run_conditions import Conditions
from retdb.science.ladders.hold_up import unretained_time
from retdb.science.ladders.ladder import Ladder
from retdb.science.ladders.measured_retention import Axis, Retention
from retdb.science.ladders.named_markers import find_markers
from retdb.science.ladders.series import SERIES
from retdb.store.models import Column, Compound, Peak, Program, Run
from retdb.text import quoted

# The key in `Run.read_options` of the retention values that the file marked as estimated
ESTIMATED_VALUES = "estimated"

_PEAKS = (
    select(Compound.name, Peak.number, func.coalesce(Peak.time_min, Peak.temperature_c))
    .add_columns(Peak.sd, Peak.area, Peak.carbon, Peak.marker_index, Peak.compound_id)
    .add_columns(Peak.named_by_index)
    .outerjoin_from(Peak, Compound)
    .where(Peak.run_id == bindparam("run_id"))
    .order_by(Peak.number)
)


def runs_under(column: Column, program: Program) -> Select[Run]:
    """Selects the runs on a column with a program, whose times can be compared."""
    return select(Run).filter_by(column_id=column.id, program_id=program.id)


def ladder_run(run: Run) -> Run | None:
    return run if run.series else run.ladder


@dataclass(frozen=True)
class StoredPeaks:
    """A run's peaks in the order of their numbers. `guessed` names came from `identify`."""

    run: Run
    numbers: Ints
    names: list[str | None]
    retention: Retention
    area: Floats
    carbon: Floats
    marker_index: Floats
    compound_ids: Ints
    guessed: Mask

    @property
    def sole_compounds(self) -> Ints:
        """Each peak's compound; 0 if it has none, or shares it with another peak of the run."""
        _, place, counts = np.unique(self.compound_ids, return_inverse=True, return_counts=True)
        return np.where(counts[place] == 1, self.compound_ids, 0)

    @property
    def bits(self) -> Ints:
        """The flags that go with a peak into any table of it, and from there into an import."""
        guessed = self.guessed * Flag.NAMED_BY_INDEX.value
        return np.asarray(guessed | self.retention.estimated * Flag.ESTIMATED.value)

    def ladder(self, series: str | None = None) -> Ladder:
        """The run's own markers, or those of another series that its peaks' names provide."""
        own = SERIES[str(self.run.series)]
        carbon, assigned = self.carbon, self.marker_index
        if series not in (None, own.name):
            other, assigned = SERIES[str(series)], np.full_like(assigned, np.nan)
            valued = [other.family == own.family and c > 0 and bool(other.value(c)) for c in carbon]
            carbon = np.where(valued, carbon, np.nan)
        # Bare labels such as C12 were settled at import, and must not join another series now.
        names = [
            None if series not in (None, own.name) and index > 0 else name
            for name, index in zip(self.names, self.marker_index, strict=True)
        ]
        try:
            if series in (None, own.name) and np.isnan(assigned).all():
                names = [None] * len(names)
            markers = find_markers(names, carbon, assigned, series or own.name)
            return Ladder.of(self.retention, markers, self.names)
        except InputError as error:
            raise InputError(f"Run '{self.run.name}': {error}") from None

    def as_columns(self) -> dict[str, Any]:
        oven = self.run.program.parsed().oven
        return {
            "peak": self.numbers,
            "compound": self.names,
            "time_min": self.retention.times_min(oven),
            "temperature_c": self.retention.temperatures_c(oven),
        }


def _still_estimated(run: Run, values: Floats) -> Mask:
    """The values that the run's file marked as estimated. One that was edited is a measurement."""
    marked = np.array((run.read_options or {}).get(ESTIMATED_VALUES, []), dtype=float)
    return np.asarray(np.isclose(values[:, None], marked, rtol=1e-12, atol=0).any(axis=1))


def load_peaks(session: Session, run: Run) -> StoredPeaks:
    session.flush()
    timed = run.axis == "time"
    rows = session.connection().execute(_PEAKS, {"run_id": run.id}).all()
    names, numbers, *measured = zip(*rows, strict=True) if rows else [()] * 9
    values, sd, area, carbon, marker_index, compounds, guessed = (
        np.array(each, dtype=float) for each in measured
    )
    axis: Axis = "time" if timed else "temperature"
    retention = Retention(axis, values, sd, run.rounding, _still_estimated(run, values))
    numbered = np.array(numbers, dtype=np.int64)
    ids = np.nan_to_num(compounds).astype(np.int64)
    return StoredPeaks(
        run, numbered, list(names), retention, area, carbon, marker_index, ids, guessed == 1
    )


def may_be_evidence(peaks: StoredPeaks) -> Mask:
    """The peaks whose time was measured and whose name is no guess. Warns of the guesses."""
    if peaks.guessed.any():
        names = quoted(str(peaks.names[at]) for at in np.flatnonzero(peaks.guessed))
        notices.warn(
            f"Run '{peaks.run.name}': left out {names}, only guessed from the index. "
            "`retdb peak edit RUN PEAK --compound NAME` confirms a name."
        )
    return ~peaks.guessed & ~peaks.retention.estimated


def conditions_of(
    peaks: StoredPeaks, standards: StoredPeaks, hold_up_min: float | None = None
) -> Conditions:
    """A hold-up time that was given beats a methane peak, and the run's beats its ladder's."""
    program, geometry = peaks.run.program.parsed(), peaks.run.column.geometry
    if hold_up_min:
        return Conditions(program, hold_up_min, "given", geometry)
    for each in (peaks, standards):
        if each.run.hold_up_min:
            origin = f"stored with run '{each.run.name}'"
            return Conditions(program, each.run.hold_up_min, origin, geometry)
    for each in (peaks, standards):
        if time_min := unretained_time(each.names, each.retention.times_min(program.oven)):
            origin = f"the unretained peak of run '{each.run.name}'"
            return Conditions(program, time_min, origin, geometry)
    return Conditions(program, geometry=geometry)
