"""`query`: looking indices up."""

import pandas as pd

from retdb import notices
from retdb.errors import InputError
from retdb.services.common.dates import Date
from retdb.services.lookup.matching_rows import Search
from retdb.services.lookup.summary import FURTHER_KEYS, summarise
from retdb.store.database import Database

KEYS = (
    *("compound", "retention_index", "uncertainty", "series", "method", "phase", "column"),
    *("program", "run", "date", "source", "flags", "origin", "cas", "derivative", "phase_class"),
    *("oven", "isothermal_c", "ladder", "peak", "marker", "printed", "count", "compound_id", "via"),
    "printed_name",
)


def query(
    db: Database,
    compound: str | None = None,
    *,
    column: str | None = None,
    phase: str | None = None,
    exact_phase: bool = False,
    series: str | None = None,
    near: float | None = None,
    window: float | None = None,
    since: Date | None = None,
    until: Date | None = None,
    origin: str | None = None,
    source: str | None = None,
    run: str | None = None,
    method: str | None = None,
    summary: bool = False,
    limit: int | None = None,
) -> pd.DataFrame:
    """Lab and literature indices with their conditions, by rising index, or nearest first.

    `phase` matches its whole class unless `exact_phase`. `near` searches one series, alkane
    unless `series` says otherwise. `method` is the index type: "kovats", "linear" or
    "normal alkane". `summary` gives the median of each set of comparable values.
    """
    if limit is not None and not 0 < limit < 1e15:
        raise InputError(f"--limit must be a number above zero, not {limit}.")
    search = Search(
        compound=compound,
        column=column,
        phase=phase,
        exact_phase=exact_phase,
        series=series,
        near=near,
        window=window,
        since=since,
        until=until,
        origin=origin,
        source=source,
        run=run,
        method=method,
    )
    if summary:
        frame = summarise(search.rows(db, (*KEYS, *FURTHER_KEYS)))
    else:
        frame = search.rows(db, KEYS, None if limit is None else int(limit) + 1)
    if limit is not None and len(frame) > limit:
        notices.note(f"There are more rows than these {limit:,} (--limit).")
    return frame.iloc[:limit]
