"""Looking indices up."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import case, func, select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.science.flags import Flag
from retdb.science.series import series_named
from retdb.services import filters, index_cache, records
from retdb.services.dates import Date, parse_date
from retdb.services.filters import Filters, applied
from retdb.services.index_sources import BOTH, RUNS, IndexSource, frame_of
from retdb.services.summary import summarise
from retdb.store.database import Database
from retdb.store.models import ReportedIndex, Run, Source
from retdb.text import counted, name_key, one_of

DEFAULT_WINDOW = 10.0
# SQLite takes 32,766 parameters in one statement.
_MOST_SOURCES = 15_000
KEYS = (
    *("compound", "retention_index", "uncertainty", "series", "method", "phase", "column"),
    *("program", "run", "date", "source", "flags", "origin", "cas", "derivative", "phase_class"),
    *("oven", "isothermal_c", "ladder", "peak", "marker", "printed", "count", "compound_id"),
)


@dataclass(frozen=True)
class Search:
    """The filters of `query` and `export`."""

    compound: str | None = None
    column: str | None = None
    phase: str | None = None
    exact_phase: bool = False
    series: str | None = None
    near: float | None = None
    window: float | None = None
    since: Date | None = None
    until: Date | None = None
    origin: str | None = None
    source: str | None = None
    run: str | None = None

    def __post_init__(self) -> None:
        if self.exact_phase and self.phase is None:
            raise InputError("--exact-phase narrows --phase. Give --phase too.")
        if self.window is not None and self.near is None:
            raise InputError("--window is the distance from --near. Give --near too.")
        if self.near is not None and not 0 < self.near < 1e15:
            raise InputError(f"--near must be a number above zero, not {self.near}.")
        if self.window is not None and not 0 <= self.window < 1e15:
            raise InputError(f"--window must be a distance in index units, not {self.window}.")

    def filters(self, session: Session) -> Filters:
        found = filters.by_compound(session, self.compound)
        found |= filters.by_phase(session, self.phase, self.exact_phase)
        found |= filters.by_column(session, self.column)
        if self.run is not None:
            run_id = records.find(session, Run, self.run).id
            found[f"--run {self.run}"] = lambda s: s["run_id"] == run_id
        if first_day := parse_date(self.since, "--since")[0]:
            found[f"--since {first_day}"] = lambda s: s is RUNS and s["date"] >= first_day
        if last_day := parse_date(self.until, "--until")[0]:
            found[f"--until {last_day}"] = lambda s: s is RUNS and s["date"] <= last_day
        if self.origin is not None:
            origin = one_of(self.origin, ("lab", "literature"), "--origin")
            found[f"--origin {origin}"] = lambda s: s["origin"] == origin
        if self.source is not None:
            texts = session.scalars(select(Source.citation).union(select(ReportedIndex.cited)))
            cited = [text for text in texts if text and name_key(self.source) in name_key(text)]
            if len(cited) > _MOST_SOURCES:
                raise InputError(
                    f"--source {self.source} matches too many citations. Give more of one."
                )
            found[f"--source {self.source}"] = lambda s: (
                s["source"].in_(cited) | s["citation"].in_(cited)
            )
        if self.series is not None or self.near is not None:
            series = series_named(self.series or "alkane").name
            found[f"--series {series}"] = lambda s: s["series"] == series
        if self.near is not None:
            near = float(self.near)
            width = DEFAULT_WINDOW if self.window is None else float(self.window)
            found[f"--near {near:g} --window {width:g}"] = lambda s: s["retention_index"].between(
                near - width, near + width
            )
        return found

    def _first(self, source: IndexSource, statement: Any, limit: int | None) -> Any:
        if limit is None:
            return statement
        index, series = source["retention_index"], source["series"]
        order = index if self.near is None else func.abs(index - float(self.near))
        ties = [source[key] for key in ("run_id", "peak", "id") if key in source.fields]
        by_series = case((series == "alkane", ""), else_=series)
        return statement.order_by(by_series, order, *ties).limit(limit)

    def rows(self, db: Database, keys: Sequence[str], limit: int | None = None) -> pd.DataFrame:
        """By rising index, or nearest first; at least the first `limit` of them."""
        index_cache.update_outdated(db)
        hidden = ["run_id", "peak", "id", "compound_id", "predicted", "named_by_index"]
        with db.read() as session:
            found, wanted = self.filters(session), list(dict.fromkeys([*keys, *hidden]))
            statements = [
                self._first(
                    source,
                    source.select(wanted).where(
                        source["retention_index"].is_not(None), *applied(found, source)
                    ),
                    limit,
                )
                for source in BOTH
            ]
            frame = frame_of(session, wanted, *statements)
            self._remark(session, found, frame.empty)
        index = frame["retention_index"].to_numpy()
        ties = (frame[key].to_numpy(float, na_value=np.inf) for key in ("id", "peak", "run_id"))
        series = pd.factorize(frame["series"], sort=True)[0]
        order = np.lexsort((*ties, np.abs(index - (self.near or 0)), series))
        frame["flags"] = _flags(frame)
        return frame[list(keys)].take(order).reset_index(drop=True)

    def _remark(self, session: Session, found: Filters, empty: bool) -> None:
        if self.near is not None and self.series is None:
            others = (
                select(m.id).where(m.series != "alkane").limit(1) for m in (Run, ReportedIndex)
            )
            if any(map(session.scalar, others)):
                notices.warn("--near searched the alkane series. --series searches another.")
        if empty:
            notices.warn(filters.why_empty(session, found))
        elif self.compound is not None and self.near is None:
            unindexed = RUNS["retention_index"].is_(None)
            if count := RUNS.count(session, unindexed, *applied(found, RUNS)):
                notices.warn(
                    f"Left out: {counted(count, 'peak')} of this compound without an index."
                )


def _flags(frame: pd.DataFrame) -> pd.Series:
    named = frame["compound_id"].notna() & frame["run_id"].notna()
    further = {
        Flag.REPEATED_NAME: frame.duplicated(["run_id", "compound_id"], keep=False) & named,
        Flag.PREDICTED: frame["predicted"],
        Flag.NAMED_BY_INDEX: frame["named_by_index"],
    }
    words = [text.split() for text in frame["flags"].fillna("").tolist()]
    for flag, rows in further.items():
        for row in np.flatnonzero(rows.to_numpy(bool, na_value=False)).tolist():
            words[row].append(flag.word)
    return pd.Series(words, dtype=object)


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
    summary: bool = False,
    limit: int | None = None,
) -> pd.DataFrame:
    """Lab and literature indices with their conditions, by rising index, or nearest first.

    `phase` matches its whole class unless `exact_phase`. `near` searches one series, alkane
    unless `series` says otherwise. `summary` gives the median of each set of comparable values.
    """
    if limit is not None and not 0 < limit < 1e15:
        raise InputError(f"--limit must be a number above zero, not {limit}.")
    search = Search(
        compound,
        column,
        phase,
        exact_phase,
        series,
        near,
        window,
        since,
        until,
        origin,
        source,
        run,
    )
    frame = search.rows(db, KEYS, None if summary or limit is None else int(limit) + 1)
    frame = summarise(frame) if summary else frame
    if limit is not None and len(frame) > limit:
        notices.note(f"There are more rows than these {limit:,} (--limit).")
    return frame.iloc[:limit]
