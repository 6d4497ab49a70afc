"""Recomputing values as the standard index, on a contiguous ladder."""

from contextlib import suppress

import numpy as np
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.science.base.arrays import Floats
from retdb.science.indices.calibration import Calibration
from retdb.science.indices.indexing import (
    IndexOptions,
    Indices,
    calibration_of,
    compute_indices,
    retention_of,
)
from retdb.science.ladders.measured_retention import Retention
from retdb.services.indexing.index_inputs import IndexInputs, IndexJob, IndexRequest
from retdb.services.indexing.stored_runs import ladder_run
from retdb.store.models import Run


class StandardIndices:
    """Recomputes what was measured on a ladder with gaps, or published by another method."""

    def __init__(self, session: Session, fill: str) -> None:
        self._inputs, self._fill = IndexInputs(session), IndexOptions(fill=fill).fill
        self._gaps: dict[tuple[Run, str | None], bool] = {}

    def job(self, run: Run, series: str | None = None) -> IndexJob:
        return self._inputs.job(run, IndexRequest(series=series))

    def options(self, run: Run, series: str | None = None) -> IndexOptions:
        """An isothermal index needs no filling: it is linear in the carbon number."""
        standards = ladder_run(run)
        if standards is None or self._fill == "none" or run.program.isothermal_c is not None:
            return IndexOptions()
        if (key := (standards, series)) not in self._gaps:
            self._gaps[key] = bool(self.job(standards, series).require_ladder().missing_carbons())
        return IndexOptions(fill=self._fill if self._gaps[key] else "none")

    def with_estimates(self, run: Run) -> Calibration | None:
        """The calibration of the run's standard indices, if any marker of it is an estimate."""
        with suppress(InputError):
            job = self.job(run)
            calibration = calibration_of(job.require_ladder(), self.options(run), job.conditions)
            return calibration if calibration.estimated.any() else None
        return None

    def of_run(self, run: Run) -> tuple[IndexJob, Indices] | None:
        """None if the run's stored indices are the standard ones, or the best to be had."""
        if (options := self.options(run)).fill == "none":
            return None
        job = self._inputs.job(run, IndexRequest(options))
        try:
            return job, job.compute()
        except InputError as error:
            notices.warn(f"{error} Its indices were used as they are.")
            return None

    def of_reported(self, ladder: Run, index: Floats, reported: IndexOptions) -> Indices:
        """From indices back to the retention that gave them, and on to the standard index."""
        job = self.job(ladder)
        markers = job.require_ladder()
        times = retention_of(index, markers, reported, job.conditions)
        peaks = Retention("time", times, np.full_like(times, np.nan))
        return compute_indices(peaks, markers, self.options(ladder), job.conditions)
