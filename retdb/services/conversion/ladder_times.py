"""Turning converted indices into times, on a ladder that was measured under their conditions."""

from dataclasses import dataclass
from typing import Self

from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.science.base.arrays import Floats
from retdb.science.conditions.run_conditions import Conditions
from retdb.science.indices.indexing import IndexOptions, retention_of
from retdb.science.ladders.ladder import Ladder
from retdb.services.conversion.recomputing import StandardIndices
from retdb.services.indexing.stored_runs import runs_under
from retdb.store.models import Column, Program, Run


@dataclass(frozen=True)
class LadderTimes:
    run: str
    ladder: Ladder
    options: IndexOptions
    conditions: Conditions

    @classmethod
    def latest(
        cls, session: Session, column: Column, program: Program, series: str, fill: str
    ) -> Self | None:
        """Times drift as a column ages, so the latest standards run is the one to go by."""
        same = runs_under(column, program).filter_by(series=series)
        newest = (Run.date.desc().nulls_last(), Run.time_of_day.desc().nulls_last(), Run.id.desc())
        if (run := session.scalar(same.order_by(*newest).limit(1))) is None:
            return None
        standard = StandardIndices(session, fill)
        job = standard.job(run)
        try:
            times = cls(run.name, job.require_ladder(), standard.options(run), job.conditions)
            times.at(times.ladder.index)
        except InputError as error:
            notices.note(f"The ladder '{run.name}' gives no times. {error}")
            return None
        return times

    def at(self, index: Floats) -> Floats:
        """The time [min] of each index; NaN outside the ladder."""
        return retention_of(index, self.ladder, self.options, self.conditions)
