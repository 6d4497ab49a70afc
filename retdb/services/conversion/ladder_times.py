"""Turning converted indices into times, on a ladder that was measured under their conditions."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.science.base.arrays import Floats, Mask
from retdb.science.conditions.run_conditions import Conditions
from retdb.science.indices.indexing import IndexOptions, calibration_of, retention_of
from retdb.science.ladders.ladder import Ladder
from retdb.science.ladders.series import SERIES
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
        """Times drift as a column ages, so only the latest standards run is gone by.

        Methyl esters on the other of their two scales serve where this one has no ladder.
        """
        alike = [each.name for each in SERIES.values() if each.family == SERIES[series].family]
        same = runs_under(column, program).where(Run.series.in_(alike))
        newest = (Run.date.desc().nulls_last(), Run.time_of_day.desc().nulls_last(), Run.id.desc())
        if (run := session.scalar(same.order_by(Run.series != series, *newest).limit(1))) is None:
            return None
        standard = StandardIndices(session, fill)
        try:
            job, options = standard.job(run, series), standard.options(run, series)
            times = cls(run.name, job.require_ladder(), options, job.conditions)
            times.at(times.ladder.index)
        except InputError as error:
            notices.note(f"The ladder '{run.name}' gives no times. {error}")
            return None
        return times

    def is_suspect(self, index: Floats) -> Mask:
        """Whether each index lies next to a marker that is out of line."""
        calibration = calibration_of(self.ladder, self.options, self.conditions)
        return calibration.doubtful[np.searchsorted(calibration.ladder.index[1:-1], index)]

    def at(self, index: Floats) -> Floats:
        """The time [min] of each index; NaN outside the ladder, and where it is out of line."""
        time_min = retention_of(index, self.ladder, self.options, self.conditions)
        return np.where(self.is_suspect(index), np.nan, time_min)
