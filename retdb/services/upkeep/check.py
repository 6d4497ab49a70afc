"""`check` and `cache clear`."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import delete, func, select, update
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.science.indices.indexing import Indices
from retdb.services.common import frames
from retdb.services.common.cache import Cache
from retdb.services.conversion import convert, fit_kovats, planning
from retdb.services.conversion.identifying import identify
from retdb.services.conversion.sources import calibration
from retdb.services.indexing import index_cache
from retdb.services.indexing.index_inputs import DEFAULT, IndexInputs, IndexRequest
from retdb.services.models import fit_retention
from retdb.services.simulation import simulate
from retdb.store import changes, integrity
from retdb.store.database import Database
from retdb.store.models import CachedResult, IndexSet, Json, PeakIndex, Run
from retdb.text import counted, listing

_RECOMPUTE: dict[str, Callable[[Cache, Json], pd.DataFrame]] = {
    "convert": convert.requested,
    "calibration": calibration.requested,
    "expected": planning.requested,
    "fit kovats": fit_kovats.requested,
    "fit retention": fit_retention.requested,
    "identify": identify.requested,
    "simulate": simulate.requested,
}
_DERIVED_TABLES = ("index_set", "peak_index")


def _close(ours: Any, theirs: Any) -> bool:
    """Another machine's arithmetic may differ in the last digits."""
    if isinstance(ours, float) and isinstance(theirs, int | float):
        return bool(np.isclose(ours, theirs, rtol=1e-5, atol=1e-9))
    if isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        return ours == theirs or all(map(_close, ours, theirs))
    return bool(ours == theirs)


def _agree(stored: Indices | None, fresh: Indices) -> bool:
    return stored is not None and (
        stored.method == fresh.method
        and np.array_equal(stored.flags, fresh.flags)
        and np.allclose(stored.index, fresh.index, 1e-9, 1e-4, equal_nan=True)
        and np.allclose(stored.uncertainty, fresh.uncertainty, 1e-3, 1e-4, equal_nan=True)
    )


def _run_is_sound(session: Session, inputs: IndexInputs, run: Run) -> bool:
    job = inputs.job(run, IndexRequest())
    stored = index_cache.cached(session, job, even_unindexed=True)
    sets = session.scalars(select(IndexSet).filter_by(run_id=run.id)).all()
    series = {each.options: each.series for each in sets}
    if series.get(DEFAULT) != (job.ladder and job.ladder.series):
        return False
    for each in (each for each in sets if each.options != DEFAULT):
        try:
            other = inputs.job(run, IndexRequest.of_json(each.details["request"]))
        except InputError:
            continue  # It is superseded, and will not be served.
        if other.input_hash == each.input_hash and not _agree(
            index_cache.cached(session, other), other.compute()
        ):
            return False
    return _agree(stored, index_cache.default_indices(job))


def _wrong_runs(session: Session) -> Iterator[tuple[Run, str | None]]:
    """With each, why its indices cannot be computed, if they cannot."""
    runs, inputs = session.scalars(select(Run).order_by(Run.id)).all(), IndexInputs(session)
    outdated = set(index_cache.outdated_runs(session))
    for done, run in enumerate(runs, 1):
        try:
            if run not in outdated and not _run_is_sound(session, inputs, run):
                yield run, None
        except InputError as error:
            yield run, str(error)
        except (KeyError, TypeError, ValueError):  # Its stored details are garbled.
            yield run, None
        notices.progress("Checking indices", done, len(runs))


def _wrong_results(session: Session) -> Iterator[str]:
    fresh = Cache(session, fresh=True)
    try:
        entries = session.scalars(select(CachedResult).order_by(CachedResult.id)).all()
    except ValueError:
        yield "a cached result is garbled"
        return
    for entry in entries:
        try:
            _RECOMPUTE[entry.kind](fresh, entry.request)
            right = fresh.unsaved[entry.slot]
        except (InputError, KeyError, TypeError):
            continue  # What it is about is gone, or it is from another release.
        served = right["input_hash"] == entry.input_hash or right["change_id"] == entry.change_id
        parts = ("keys", "types", "columns")
        if served and not _close(
            [right["result"][k] for k in parts], [entry.result.get(k) for k in parts]
        ):
            yield f"a cached result of `{entry.kind}` differs from a new one"


def _findings(session: Session) -> Iterator[tuple[str, list[str], bool]]:
    """Each check, what it found, and whether that can be recomputed."""
    yield "integrity", (broken := list(integrity.structure(session))), False
    if broken:
        return
    dangling = list(integrity.dangling_references(session))
    derived = all(table in _DERIVED_TABLES for table, _ in dangling)
    yield "foreign keys", [text for _, text in dangling], derived
    yield "original files", list(integrity.damaged_files(session)), False
    if not derived:
        return
    with notices.held_back():
        runs, results = list(_wrong_runs(session)), list(_wrong_results(session))
    texts = [
        cause or f"the indices of run '{run.name}' are wrong or missing" for run, cause in runs
    ]
    yield "indices", texts, not any(cause for _, cause in runs)
    yield "cached results", results, True


def _repair(session: Session) -> None:
    wrong = [run for run, cause in _wrong_runs(session) if cause is None]
    session.execute(delete(CachedResult))
    whole = select(IndexSet).filter_by(run_id=PeakIndex.run_id, options=PeakIndex.options).exists()
    session.execute(delete(PeakIndex).where(~whole))
    session.execute(delete(IndexSet).where(IndexSet.run_id.not_in(select(Run.id))))
    for run in wrong:
        session.execute(update(IndexSet).filter_by(run_id=run.id).values(input_hash=""))
    index_cache.refresh(session, wrong)
    changes.record(session, "repair", None, f"reindexed {counted(len(wrong), 'run')}")


def check(db: Database, *, repair: bool = False) -> pd.DataFrame:
    """Verify the archive, recomputing all that is derived. `repair` rewrites what is wrong of that.

    A row's `status` is "ok", "repaired" or "damaged".
    """
    with db.read() as session:
        first = found = list(_findings(session))
        outdated = len(index_cache.outdated_runs(session)) if len(first) > 1 else 0
    if repair and any(texts and derived for _, texts, derived in first) and len(first) > 3:
        with db.write() as session, notices.held_back():
            _repair(session)
        with db.read() as session:
            found = list(_findings(session))
    rows = []
    for (name, texts, derived), (_, before, _) in zip(found, first, strict=False):
        status = "damaged" if texts else "repaired" if before else "ok"
        remedy = "`retdb check --repair`" if derived else "go back to a backup"
        row = (name, status, listing(texts or before, limit=4) or None, remedy if texts else None)
        if (name, status) == ("indices", "ok") and outdated:
            unchecked = f"not checked: {counted(outdated, 'run')} indexed by another release"
            row = (name, status, unchecked, "`retdb upgrade`")
        rows.append(row)
    return frames.from_rows(("check", "status", "found", "remedy"), rows)


def cache_clear(db: Database) -> pd.DataFrame:
    """Drop the cached fits, simulations, conversions and indices by other options."""
    counts = {}
    with db.write() as session:
        for key, model, conditions in (
            ("results", CachedResult, []),
            ("index_sets", IndexSet, [IndexSet.options != DEFAULT]),
        ):
            counts[key] = session.scalar(select(func.count()).select_from(model).where(*conditions))
            session.execute(delete(model).where(*conditions))
    notices.note("Cleared the cache. Everything is computed again when it is asked for.")
    return frames.from_records([counts])
