"""A stored run as the arrays and values that the science takes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb.errors import InputError
from retdb.science.arrays import Floats, Ints
from retdb.science.hold_up import unretained_time
from retdb.science.indexing import Conditions
from retdb.science.ladder import Ladder
from retdb.science.markers import find_markers
from retdb.science.program import Program, parse_program
from retdb.science.retention import Retention
from retdb.science.series import SERIES
from retdb.store.models import Compound, Peak, Run


def program_of(run: Run) -> Program:
    return parse_program(**run.program.settings())


def ladder_run(run: Run) -> Run | None:
    return run if run.series else run.ladder


@dataclass(frozen=True)
class StoredPeaks:
    """A run's peaks in the order of their numbers."""

    run: Run
    numbers: Ints
    names: list[str | None]
    retention: Retention
    area: Floats
    carbon: Floats
    marker_index: Floats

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
        oven = program_of(self.run).oven
        return {
            "peak": self.numbers,
            "compound": self.names,
            "time_min": self.retention.times_min(oven),
            "temperature_c": self.retention.temperatures_c(oven),
        }


def load_peaks(session: Session, run: Run) -> StoredPeaks:
    session.flush()
    timed = run.axis == "time"
    statement = (
        select(Compound.name, Peak.number, Peak.time_min if timed else Peak.temperature_c)
        .add_columns(Peak.sd, Peak.area, Peak.carbon, Peak.marker_index)
        .outerjoin_from(Peak, Compound)
        .where(Peak.run_id == run.id)
        .order_by(Peak.number)
    )
    rows = session.connection().execute(statement).all()
    names, numbers, *measured = zip(*rows, strict=True) if rows else [()] * 7
    values, sd, area, carbon, marker_index = (np.array(each, dtype=float) for each in measured)
    retention = Retention("time" if timed else "temperature", values, sd, run.rounding)
    numbered = np.array(numbers, dtype=np.int64)
    return StoredPeaks(run, numbered, list(names), retention, area, carbon, marker_index)


def conditions_of(
    peaks: StoredPeaks, standards: StoredPeaks, hold_up_min: float | None = None
) -> Conditions:
    """A hold-up time that was given beats a methane peak, and the run's beats its ladder's."""
    program = program_of(peaks.run)
    if hold_up_min:
        return Conditions(program, hold_up_min, "given")
    for each in (peaks, standards):
        if each.run.hold_up_min:
            return Conditions(program, each.run.hold_up_min, f"stored with run '{each.run.name}'")
    for each in (peaks, standards):
        if time_min := unretained_time(each.names, each.retention.times_min(program.oven)):
            return Conditions(program, time_min, f"the unretained peak of run '{each.run.name}'")
    return Conditions(program)
