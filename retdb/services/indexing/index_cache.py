"""Stored indices. Each set carries a hash of its inputs and is used only while that holds."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import bindparam, delete, insert, select, update
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import HoldUpUnknownError, InputError, NotWritableError
from retdb.science.base import flags
from retdb.science.indices.indexing import ALGORITHM_VERSION, Indices
from retdb.services.indexing.index_inputs import (
    DEFAULT,
    IndexInputs,
    IndexJob,
    IndexRequest,
    replicates_of,
)
from retdb.store.bulk import chunks, insert_columns, update_columns
from retdb.store.database import Database
from retdb.store.models import IndexSet, PeakIndex, Run

_INSERT = insert(IndexSet)
_OUTDATED = select(IndexSet.run_id).where(
    (IndexSet.algorithm_version < bindparam("now"))
    | (IndexSet.algorithm_version > bindparam("now")),
    IndexSet.options == DEFAULT,
)


def _stored_details(session: Session, job: IndexJob) -> IndexSet | None:
    keys = _keys(job) | {"input_hash": job.input_hash}
    statement = select(IndexSet).filter_by(**keys).execution_options(populate_existing=True)
    return session.scalar(statement)


def cached(session: Session, job: IndexJob, *, even_unindexed: bool = False) -> Indices | None:
    stored = _stored_details(session, job)
    if stored is None or not (stored.method or even_unindexed):
        return None
    statement = (
        select(PeakIndex.retention_index, PeakIndex.uncertainty, PeakIndex.flags)
        .filter_by(run_id=stored.run_id, options=stored.options)
        .order_by(PeakIndex.number)
    )
    rows = session.connection().execute(statement).all()
    if len(rows) != len(job.peaks.numbers):
        return None
    index, uncertainty, words = zip(*rows, strict=True) if rows else ((), (), ())
    return Indices(
        np.array(index, dtype=float),
        np.array(uncertainty, dtype=float),
        np.array([flags.bits(text) for text in words], dtype=np.int64),
        stored.method,
        stored.details["hold_up_min"],
        tuple(stored.details["warnings"]),
    )


def store(session: Session, job: IndexJob, indices: Indices) -> None:
    """Rows are updated in place, since the user's own columns and tables may hang on them."""
    keys = _keys(job)
    if session.scalar(select(IndexSet.run_id).filter_by(**keys)) is None:
        _insert(session, job, indices)
        return
    session.execute(update(IndexSet).filter_by(**keys).values(_of_set(job, indices)))
    held = session.scalars(select(PeakIndex.number).filter_by(**keys)).all()
    for gone in chunks(np.setdiff1d(held, job.peaks.numbers).tolist()):
        session.execute(delete(PeakIndex).filter_by(**keys).where(PeakIndex.number.in_(gone)))
    columns, is_held = _of_peaks(job, indices), np.isin(job.peaks.numbers, held)
    update_columns(session, PeakIndex, {key: each[is_held] for key, each in columns.items()})
    new = {key: each[~is_held] for key, each in columns.items()}
    insert_columns(session, PeakIndex, new, "Storing indices")


def _insert(session: Session, job: IndexJob, indices: Indices) -> None:
    session.connection().execute(_INSERT, _keys(job) | _of_set(job, indices))
    insert_columns(session, PeakIndex, _of_peaks(job, indices), "Storing indices")


def _keys(job: IndexJob) -> dict[str, Any]:
    return {"run_id": job.peaks.run.id, "options": job.request.slot}


def _of_set(job: IndexJob, indices: Indices) -> dict[str, Any]:
    ladder = job.ladder
    details = {
        "request": asdict(job.request),
        "hold_up_min": indices.hold_up_min,
        "warnings": indices.warnings,
        "markers": ladder and np.column_stack([ladder.index, ladder.retention.values]).tolist(),
    }
    described = {"series": ladder and ladder.series, "method": indices.method, "details": details}
    return described | {"input_hash": job.input_hash, "algorithm_version": ALGORITHM_VERSION}


def _of_peaks(job: IndexJob, indices: Indices) -> dict[str, NDArray[Any]]:
    bits = indices.flags.tolist()
    text = {value: " ".join(flags.words(value)) or None for value in set(bits)}
    return {key: np.full(len(bits), value, object) for key, value in _keys(job).items()} | {
        "number": job.peaks.numbers,
        "retention_index": indices.index,
        "uncertainty": indices.uncertainty,
        "flags": np.array([text[value] for value in bits], object),
    }


def default_indices(job: IndexJob) -> Indices:
    """A run that only lacks something is kept, unindexed. Contradictions are refused."""
    try:
        return job.compute()
    except InputError as error:
        if job.ladder is not None and not isinstance(error, HoldUpUnknownError):
            raise
        nothing = np.full(len(job.peaks.numbers), np.nan)
        bits = np.full(len(nothing), flags.Flag.NOT_INDEXED)
        return Indices(nothing, nothing, bits, None, warnings=(str(error),))


def refresh(session: Session, runs: Iterable[Run]) -> list[tuple[IndexJob, Indices]]:
    """Bring up to date the default indices of these runs, their samples and their replicates.

    Every write that can change an index calls this in its own transaction. Returns what changed.
    """
    session.flush()
    affected = {run.id: run for run in runs}
    for ids in chunks([run.id for run in affected.values() if run.series]):
        affected |= {
            run.id: run for run in session.scalars(select(Run).where(Run.ladder_id.in_(ids)))
        }
    samples = {(run.sample, run.column_id, run.program_id): run for run in affected.values()}
    for run in samples.values():
        affected |= {replicate.id: replicate for replicate in replicates_of(session, run)}
    inputs, changed, hashes = IndexInputs(session), [], dict[int, str]()
    for ids in chunks(affected):
        held = select(IndexSet.run_id, IndexSet.input_hash).filter_by(options=DEFAULT)
        hashes |= dict(session.execute(held.where(IndexSet.run_id.in_(ids))).all())
    for done, run in enumerate(affected.values(), 1):
        job = inputs.job(run, IndexRequest())
        if hashes.get(run.id) != job.input_hash:
            indices = default_indices(job)
            if run.id in hashes:  # What was computed under other options is superseded too.
                others = delete(IndexSet).where(IndexSet.options != DEFAULT)
                session.execute(others.filter_by(run_id=run.id))
                store(session, job, indices)
            else:
                _insert(session, job, indices)
            changed.append((job, indices))
        if len(affected) > 10:
            notices.progress("Indexing runs", done, len(affected))
    notices.warn(*dict.fromkeys(text for _, indices in changed for text in indices.warnings))
    return changed


def update_outdated(db: Database) -> None:
    """For commands that read the stored indices without checking their hashes."""
    with db.read() as session:
        if not any_outdated(session):
            return
    with suppress(NotWritableError), db.write() as session:
        refresh(session, outdated_runs(session))
        return
    notices.warn(
        f"The stored indices in {db.address} come from another release of retdb, whose flags and "
        "uncertainties may differ. Have someone with write access run `retdb upgrade`."
    )


def outdated_runs(session: Session) -> list[Run]:
    """The runs whose default indices come from another version of the algorithm."""
    return list(
        session.scalars(select(Run).where(Run.id.in_(_OUTDATED)), {"now": ALGORITHM_VERSION})
    )


def any_outdated(session: Session) -> bool:
    return bool(session.connection().execute(_OUTDATED, {"now": ALGORITHM_VERSION}).first())
