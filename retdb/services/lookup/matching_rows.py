"""The options that select stored indices, and fetching the rows that they find."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import pandas as pd
from sqlalchemy import exists, func, or_, select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.science.base.flags import Flag
from retdb.science.indices.index_types import index_type_named
from retdb.science.ladders.series import series_named
from retdb.services.common import frames, held_library, records
from retdb.services.common.dates import Date, parse_date
from retdb.services.indexing import index_cache
from retdb.services.indexing.stored_values import BOTH, RUNS, IndexSource
from retdb.services.lookup import filters
from retdb.services.lookup.filters import Filters, applied
from retdb.store.database import Database
from retdb.store.models import ReportedIndex, Run, Source
from retdb.text import counted, name_key, one_of

# In n-alkane units.
_DEFAULT_WINDOW = 10.0
# SQLite takes 32,766 parameters in one statement.
_MOST_SOURCES = 15_000
_FOR_ORDER_AND_FLAGS = (
    *("series", "retention_index", "run_id", "peak", "id"),
    *("compound_id", "predicted", "named_by_index"),
)
# A range on each side of "alkane" can use an index, which "not equal" cannot.
_OTHER_SERIES = select(
    or_(
        *(
            exists().where((m.series < "alkane") | (m.series > "alkane"))
            for m in (Run, ReportedIndex)
        )
    )
)


@dataclass(frozen=True, kw_only=True)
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
    method: str | None = None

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
        found |= filters.by_phase_class(session, self.phase, self.exact_phase)
        found |= filters.by_column(session, self.column, narrow=self.near is None)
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
        if self.method is not None:
            method = index_type_named(self.method)
            found[f"--method {method}"] = lambda s: s["method"] == method
        series = series_named(self.series or "alkane")
        if self.series is not None or self.near is not None:
            found[f"--series {series.name}"] = lambda s: s["series"] == series.name
        if self.near is not None:
            near = float(self.near)
            width = _DEFAULT_WINDOW * series.unit if self.window is None else float(self.window)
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
        return statement.order_by(series, order, *ties).limit(limit)

    def _statement(
        self, source: IndexSource, keys: tuple[str, ...], found: Filters, limit: int | None
    ) -> Any:
        statement = source.select(keys).where(*applied(found, source))
        if self.compound is None or limit is not None:  # Or those without an index are counted.
            statement = statement.where(source["retention_index"].is_not(None))
        return self._first(source, statement, limit)

    def rows(self, db: Database, keys: Sequence[str], limit: int | None = None) -> pd.DataFrame:
        """By rising index, or nearest first; at least the first `limit` of them."""
        wanted = tuple(dict.fromkeys([*_FOR_ORDER_AND_FLAGS, *keys]))
        with db.read() as session:  # One transaction serves the usual case, for speed.
            outdated = index_cache.any_outdated(session)
            rows = [] if outdated else self._fetch(session, wanted, limit)
        if outdated:
            index_cache.update_outdated(db)
            with db.read() as session:
                rows = self._fetch(session, wanted, limit)
        near = self.near or 0
        rows.sort(key=lambda r: (r[0], abs(r[1] - near), r[2] is None, r[2] or r[4], r[3] or 0))
        columns = dict(
            zip(wanted, zip(*rows, strict=True) if rows else [()] * len(wanted), strict=True)
        )
        return frames.from_columns(
            {k: _flags(columns) if k == "flags" else columns[k] for k in keys}
        )

    def _fetch(self, session: Session, keys: tuple[str, ...], limit: int | None) -> list[Any]:
        found, connection = self.filters(session), session.connection()
        statements = [self._statement(each, keys, found, limit) for each in BOTH]
        fetched = [row for each in statements for row in connection.execute(each).all()]
        rows = [row for row in fetched if row[1] is not None]
        unindexed = len(fetched) - len(rows)
        if self.compound is not None and limit is not None:
            lacking = RUNS["retention_index"].is_(None)
            unindexed = RUNS.count(session, lacking, *applied(found, RUNS))
        self._remark(session, found, len(rows), unindexed)
        return rows

    def _remark(self, session: Session, found: Filters, indexed: int, unindexed: int) -> None:
        if self.near is not None and self.series is None and session.scalar(_OTHER_SERIES):
            notices.warn("--near searched the alkane series. --series searches another.")
        if not indexed:
            notices.warn(filters.why_empty(session, found))
            held_library.suggest(session)
        elif unindexed:
            notices.warn(
                f"Left out: {counted(unindexed, 'peak')} of this compound without an index."
            )


def _flags(columns: dict[str, Any]) -> list[list[str]]:
    peaks = list(zip(columns["run_id"], columns["compound_id"], strict=True))
    repeated = {peak for peak, count in Counter(peaks).items() if count > 1 and None not in peak}
    words: list[list[str]] = [text.split() if text else [] for text in columns["flags"]]
    for flag, applies in (
        (Flag.REPEATED_NAME.word, map(repeated.__contains__, peaks)),
        (Flag.PREDICTED.word, columns["predicted"]),
        (Flag.NAMED_BY_INDEX.word, columns["named_by_index"]),
    ):
        for own in compress(words, applies):
            own.append(flag)
    return words
