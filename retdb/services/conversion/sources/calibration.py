"""The effects of every source that shares compounds with others. They depend on no target."""

import numpy as np
import pandas as pd
from sqlalchemy import exists, func, select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.science.conversion.source_effects import factors, fit_effects
from retdb.science.conversion.source_priors import scales_of, source_priors
from retdb.services.common import frames
from retdb.services.common.cache import Cache
from retdb.services.conversion.evidence import Evidence, gather
from retdb.services.conversion.sources.ties import Ties, ties_in
from retdb.services.indexing.stored_values import RUNS
from retdb.services.lookup.filters import Filters
from retdb.store.models import Json, Peak, ReportedIndex, Run

# What makes a source: a stored column, or else a citation on one phase. Texts are never missing.
SOURCE_KEYS = ["series", "column_id", "phase", "cited"]
EFFECTS, EFFECT_SDS = ["offset", "trend", "shift_k"], ["offset_sd", "trend_sd", "shift_sd"]
_KEYS = (
    *(*SOURCE_KEYS, *EFFECTS, *EFFECT_SDS),
    *("scatter", "shared", "shift", "off_scale", "derivatised", "placed"),
)
# A column drifts, and its older runs would only make a large archive slow.
_LATEST_RUNS = 50


def source_keys(values: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "series": values["series"],
            "column_id": values["column_id"].fillna(0).astype(np.int64),
            "phase": values["phase"].fillna(""),
            "cited": values["source"].where(values["column_id"].isna()).fillna(""),
        }
    )


def calibration(cache: Cache, without: Run | None = None) -> pd.DataFrame:
    """A row for each source that could be calibrated. Numbers are in n-alkane units."""
    if not _has_several_sources(cache.session):
        return frames.from_rows(_KEYS, [])
    counts = without is not None and without.id in _latest_named_runs(cache.session)
    return requested(cache, {"without": without.id if without and counts else None})


def requested(cache: Cache, request: Json) -> pd.DataFrame:
    without = cache.session.get(Run, request["without"]) if request["without"] else None
    return cache.table("calibration", request, lambda: read(cache.session, without), _table)


def read(session: Session, without: Run | None = None) -> Evidence:
    ids = _latest_named_runs(session)
    recent: Filters = {
        "recent runs": lambda source: source is not RUNS or source["run_id"].in_(ids)
    }
    with notices.held_back():  # A conversion says what concerns its own values.
        return gather(session, recent, "auto", without)


def _has_several_sources(session: Session) -> bool:
    columns = session.scalar(select(func.count(Run.column_id.distinct()))) or 0
    return columns > 1 or session.scalar(select(ReportedIndex.id).limit(1)) is not None


def _latest_named_runs(session: Session) -> list[int]:
    named = exists().where(
        Peak.run_id == Run.id, Peak.compound_id.is_not(None), Peak.named_by_index.is_not(True)
    )
    age = func.row_number().over(partition_by=Run.column_id, order_by=Run.id.desc()).label("age")
    runs = select(Run.id, age).where(named).subquery()
    return list(session.scalars(select(runs.c.id).where(runs.c.age <= _LATEST_RUNS)))


def _table(evidence: Evidence) -> pd.DataFrame:
    parts = list(map(_calibrated, ties_in(evidence)))
    return pd.concat(parts, ignore_index=True) if parts else frames.from_rows(_KEYS, [])


def _calibrated(ties: Ties) -> pd.DataFrame:
    shared, source = ties.shared, ties.shared.source
    scales = [scales_of(ties.phase_class, derivatised=each) for each in ties.derivatised.tolist()]
    effects = fit_effects(
        shared, *source_priors(scales, ties.hotter_k, ties.doubted, ties.unstated)
    )
    moved = np.sum(factors(shared.z, shared.slope) * effects.values[source.of], axis=1)
    shift, sds = source.median(moved), np.sqrt(np.diagonal(effects.covariance, axis1=1, axis2=2))
    return source_keys(ties.first).assign(
        **dict(zip([*EFFECTS, *EFFECT_SDS], np.hstack([effects.values, sds]).T, strict=True)),
        scatter=effects.scatter,
        shared=source.size,
        shift=shift,
        off_scale=np.abs(shift) > [each.off_scale for each in scales],
        derivatised=ties.derivatised,
        # Where no source states its conditions, agreeing with the others says nothing of them.
        placed=not ties.unstated.all(),
    )
