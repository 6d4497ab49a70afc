"""The indices and the ladder of a stored run."""

from contextlib import suppress

import numpy as np
import pandas as pd

from retdb.errors import NotWritableError
from retdb.science.conditions.units import TIME, Quantity, parse_positive
from retdb.science.indices.indexing import IndexOptions, Indices
from retdb.science.ladders.overlap import require_overlap
from retdb.science.ladders.series import series_named
from retdb.services.common import frames, records
from retdb.services.indexing import index_cache
from retdb.services.indexing.index_inputs import IndexInputs, IndexJob, IndexRequest
from retdb.services.indexing.ladder_table import ladder_table
from retdb.services.indexing.remarks import report
from retdb.services.indexing.stored_runs import ladder_run
from retdb.store.database import Database
from retdb.store.models import Run


def index(
    db: Database,
    run: str,
    *,
    method: str = "auto",
    fill: str = "none",
    use_markers: str | None = None,
    extrapolate: bool = False,
    series: str | None = None,
    hold_up: Quantity | None = None,
) -> pd.DataFrame:
    """The retention index of each peak of a run. Options never change what `query` shows."""
    request = _request(IndexOptions(method, extrapolate, fill, use_markers), series, hold_up)
    job, indices = indices_of(db, run, request)
    if extrapolate:
        require_overlap([job.peaks.retention], job.require_ladder(), job.conditions.oven)
    report(indices, job.require_ladder(), job.conditions, request.options)
    return index_frame(job, indices)


def indices_of(db: Database, run: str, request: IndexRequest) -> tuple[IndexJob, Indices]:
    """From the cache; or else computed, and stored if the archive can be written."""
    with db.read() as session:
        job = IndexInputs(session).job(records.find(session, Run, run), request)
        if found := index_cache.cached(session, job):
            return job, found
        indices = job.compute()
    with suppress(NotWritableError), db.write(patient=False) as session:
        # Another writer may have edited or removed the run since it was read.
        current = session.get(Run, job.peaks.run.id)
        if current and IndexInputs(session).job(current, request).input_hash == job.input_hash:
            index_cache.store(session, job, indices)
    return job, indices


def index_frame(job: IndexJob, indices: Indices) -> pd.DataFrame:
    return frames.from_columns(
        job.peaks.as_columns()
        | {
            "retention_index": indices.index,
            "uncertainty": indices.uncertainty,
            "series": job.ladder and job.ladder.series,
            "method": indices.method,
            "flags": frames.flag_lists(indices.flags | job.peaks.bits),
            "marker": ~np.isnan(job.peaks.marker_index),
            "area": job.peaks.area,
            "hold_up_min": indices.hold_up_min,
            "run": job.peaks.run.name,
        }
    )


def ladder(
    db: Database,
    run: str,
    *,
    fill: str = "none",
    use_markers: str | None = None,
    series: str | None = None,
    hold_up: Quantity | None = None,
) -> pd.DataFrame:
    """The markers of a run's ladder, each with what the others make of it.

    `residual` is that leave-one-out index less the assigned one.
    """
    request = _request(IndexOptions(fill=fill, use_markers=use_markers), series, hold_up)
    with db.read() as session:
        row = records.find(session, Run, run)
        job = IndexInputs(session).job(row, request)
        name = (ladder_run(row) or row).name
    return ladder_table(job.require_ladder(), request.options, job.conditions).assign(run=name)


def _request(options: IndexOptions, series: str | None, hold_up: Quantity | None) -> IndexRequest:
    hold_up_min = parse_positive(hold_up, TIME, "--hold-up")
    return IndexRequest(options, series and series_named(series).name, hold_up_min)
