"""Gathering all that the indices of a stored run depend on."""

import dataclasses
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from sqlalchemy.orm import Session

from retdb.errors import InputError
from retdb.science.base.arrays import Floats
from retdb.science.base.content_hash import content_hash
from retdb.science.conditions.run_conditions import Conditions
from retdb.science.indices.indexing import ALGORITHM_VERSION, IndexOptions, Indices, compute_indices
from retdb.science.ladders.ladder import Ladder
from retdb.services.indexing.stored_runs import (
    StoredPeaks,
    conditions_of,
    ladder_run,
    load_peaks,
    runs_under,
)
from retdb.store.models import Json, Run

DEFAULT = "default"


@dataclass(frozen=True)
class IndexRequest:
    options: IndexOptions = field(default_factory=IndexOptions)
    series: str | None = None
    hold_up_min: float | None = None

    @classmethod
    def of_json(cls, fields: Json) -> "IndexRequest":
        return cls(IndexOptions(**fields["options"]), fields["series"], fields["hold_up_min"])

    @property
    def slot(self) -> str:
        """Names the options that differ from the defaults, such as "extrapolate=True"."""
        defaults = dataclasses.asdict(IndexOptions())
        chosen = dataclasses.asdict(self.options) | {
            "series": self.series,
            "hold_up_min": self.hold_up_min,
        }
        changed = [f"{key}={value}" for key, value in chosen.items() if value != defaults.get(key)]
        return " ".join(changed) or DEFAULT


@dataclass(frozen=True)
class IndexJob:
    """All that a run's indices depend on. Without a ladder they cannot be computed."""

    peaks: StoredPeaks
    request: IndexRequest
    ladder: Ladder | None
    conditions: Conditions
    replicate_sd: Floats | None = None

    @cached_property
    def input_hash(self) -> str:
        measured = (self.peaks.numbers, self.peaks.retention, self.ladder, self.conditions)
        return content_hash(ALGORITHM_VERSION, self.request, self.replicate_sd, *measured)

    def require_ladder(self) -> Ladder:
        if self.ladder is None:
            raise InputError(
                f"Run '{self.peaks.run.name}' has no ladder. Import a run with --standards on its "
                "column and program, or name one with `retdb run edit RUN --ladder STANDARDS`."
            )
        return self.ladder

    def compute(self) -> Indices:
        ladder, options = self.require_ladder(), self.request.options
        try:
            return compute_indices(
                self.peaks.retention, ladder, options, self.conditions, self.replicate_sd
            )
        except InputError as error:
            raise type(error)(f"Run '{self.peaks.run.name}': {error}") from None


def replicates_of(session: Session, run: Run) -> list[Run]:
    """The runs of one sample on one column and program, this one among them."""
    if run.sample is None:
        return [run]
    same = runs_under(run.column, run.program).filter_by(sample=run.sample)
    return list(session.scalars(same.order_by(Run.id)))


class IndexInputs:
    """Loads each ladder and each set of replicates once. It must not outlive a write."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._standards: dict[int, StoredPeaks] = {}
        self._ladders: dict[tuple[int, str | None], Ladder] = {}
        self._spreads: dict[tuple[object, ...], dict[int, float]] = {}

    def job(self, run: Run, request: IndexRequest) -> IndexJob:
        job = self._alone(run, request)
        if run.sample is None or job.ladder is None:
            return job
        key = (run.sample, run.column_id, run.program_id, job.ladder.series, request.series)
        if key not in self._spreads:
            self._spreads[key] = self._spread(run, job.ladder.series, request.series)
        spread = [
            self._spreads[key].get(each, np.nan) for each in job.peaks.sole_compounds.tolist()
        ]
        return dataclasses.replace(job, replicate_sd=np.array(spread, dtype=float))

    def _alone(self, run: Run, request: IndexRequest) -> IndexJob:
        if (source := ladder_run(run)) is None:
            peaks = load_peaks(self._session, run)
            return IndexJob(peaks, request, None, conditions_of(peaks, peaks))
        if source.id not in self._standards:
            self._standards[source.id] = load_peaks(self._session, source)
        standards, key = self._standards[source.id], (source.id, request.series)
        if key not in self._ladders:
            self._ladders[key] = standards.ladder(request.series)
        peaks = standards if source is run else load_peaks(self._session, run)
        conditions = conditions_of(peaks, standards, request.hold_up_min)
        return IndexJob(peaks, request, self._ladders[key], conditions)

    def _spread(self, run: Run, series: str, asked_series: str | None) -> dict[int, float]:
        """By compound, the sd of the standard index over the replicates.

        Taken of indices, not of times, since standards in the same injection cancel its drift.
        """
        values: dict[int, list[float]] = {}
        for replicate in replicates_of(self._session, run):
            with suppress(InputError):  # A replicate that cannot be indexed says nothing.
                job = self._alone(replicate, IndexRequest(series=asked_series))
                if job.require_ladder().series == series:
                    compounds, index = job.peaks.sole_compounds, job.compute().index
                    for peak in np.flatnonzero((compounds > 0) & ~np.isnan(index)).tolist():
                        values.setdefault(int(compounds[peak]), []).append(index[peak])
        return {key: float(np.std(each, ddof=1)) for key, each in values.items() if len(each) > 1}
