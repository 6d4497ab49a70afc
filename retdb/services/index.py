"""The indices of a stored run."""

from contextlib import suppress

import numpy as np
import pandas as pd

from retdb import notices
from retdb.errors import NotWritableError
from retdb.science.indexing import IndexOptions, Indices
from retdb.science.series import series_named
from retdb.science.units import TIME, Quantity, parse_positive
from retdb.services import frames, index_cache, records
from retdb.services.index_cache import IndexJob, IndexRequest
from retdb.services.index_notices import report
from retdb.store.database import Database
from retdb.store.models import Run


def index(
    db: Database,
    run: str,
    *,
    method: str = "auto",
    extrapolate: bool = False,
    series: str | None = None,
    hold_up: Quantity | None = None,
) -> pd.DataFrame:
    """The retention index of each peak of a run. Options never change what `query` shows."""
    request = IndexRequest(
        IndexOptions(method, extrapolate),
        series and series_named(series).name,
        parse_positive(hold_up, TIME, "--hold-up"),
    )
    job, indices = indices_of(db, run, request)
    assert job.ladder is not None
    notices.warn(*indices.warnings)
    report(indices, job.ladder, job.conditions, extrapolate=extrapolate)
    return index_frame(job, indices)


def indices_of(db: Database, run: str, request: IndexRequest) -> tuple[IndexJob, Indices]:
    """From the cache; or else computed, and stored if the archive can be written."""
    with db.read() as session:
        job = index_cache.prepare(session, records.find(session, Run, run), request)
        if found := index_cache.cached(session, job):
            return job, found
        indices = job.compute()
    with suppress(NotWritableError), db.write() as session:
        # Another writer may have edited or removed the run since it was read.
        current = session.get(Run, job.peaks.run.id)
        if current and index_cache.prepare(session, current, request).input_hash == job.input_hash:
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
            "flags": frames.flag_lists(indices.flags),
            "marker": ~np.isnan(job.peaks.marker_index),
            "area": job.peaks.area,
            "hold_up_min": indices.hold_up_min,
            "run": job.peaks.run.name,
        }
    )
