"""`literature list`: the sources, with how each compares with the others."""

import numpy as np
import pandas as pd
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.science.base.flags import Flag
from retdb.science.conversion.source_effects import SD_PER_SCALE
from retdb.services.common import cache, frames
from retdb.services.conversion.sources.calibration import SOURCE_KEYS, calibration, source_keys
from retdb.services.indexing import index_cache
from retdb.services.indexing.stored_values import LITERATURE
from retdb.services.literature.citations import by_source
from retdb.store.database import Database
from retdb.store.models import OriginalFile, ReportedIndex
from retdb.text import listing

_FILE = ["source_id", "file_id"]
_COMPARED = ["shared", "shift", "scatter"]


def literature_list(db: Database, *, cited: bool = False) -> pd.DataFrame:
    """The sources of the literature values: a row for each citation and file.

    `shift` is how far a source's indices lie above the others' under like conditions, and `scatter`
    the sd that remains. Both are in n-alkane units, and rest on the `shared` compounds. A file that
    holds several papers or phases has them only with `cited`, which gives a row to each.
    """
    index_cache.update_outdated(db)
    with cache.reading(db) as cached:
        files = by_source(cached.session, ReportedIndex)
        papers = _compared(_papers(cached.session), calibration(cached))
    if len(off := papers[papers["off_scale"]]):
        named = (f"'{row.source!s}' ({row.shift:+.0f})" for row in off.itertuples())
        notices.warn(
            f"Off the scale of the other sources: {listing(named)}. Conversions correct for that, "
            "but check the phase and the series."
        )
    if cited:
        rows = papers[["source", "file", "n", "compounds", "phase", "series", *_COMPARED]]
        off_scale = papers["off_scale"].to_numpy()
    else:
        sole = papers[~papers.duplicated(_FILE, keep=False)]
        if papers["shared"].count() > sole["shared"].count():
            notices.note("--cited compares each paper and phase of a file that holds several.")
        rows = files.merge(sole[[*_FILE, *_COMPARED]], "left", _FILE).drop(columns=_FILE)
        off_scale = files.set_index(_FILE).index.isin(off.set_index(_FILE).index)
    flags = frames.flag_lists(np.asarray(off_scale, dtype=np.int64) * Flag.OFF_SCALE.value)
    return rows.assign(flags=pd.Series(flags, dtype=object))


def _papers(session: Session) -> pd.DataFrame:
    keys = {key: LITERATURE[key] for key in ("source", "series", "phase", "column_id", "file_id")}
    keys |= {"source_id": ReportedIndex.source_id, "file": OriginalFile.name}
    counts = func.count(), func.count(ReportedIndex.compound_id.distinct())
    statement = (
        LITERATURE.joined(select(*keys.values(), *counts))
        .join(OriginalFile, OriginalFile.id == ReportedIndex.file_id)
        .group_by(*keys.values())
        .order_by(func.min(ReportedIndex.id))
    )
    return frames.from_rows([*keys, "n", "compounds"], session.execute(statement).all())


def _compared(papers: pd.DataFrame, sources: pd.DataFrame) -> pd.DataFrame:
    keys = source_keys(papers)
    found = keys.merge(sources.astype(keys.dtypes), "left", SOURCE_KEYS)
    return papers.assign(
        shared=found["shared"].astype("Int64"),
        shift=found["shift"].astype(float),
        scatter=found["scatter"].astype(float) * SD_PER_SCALE,
        off_scale=found["off_scale"].astype("boolean").fillna(False).astype(bool),
    )
