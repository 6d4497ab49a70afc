"""Looking indices up."""

from contextlib import suppress
from typing import Any

import pandas as pd
from sqlalchemy import ColumnElement, Select, case, func, select
from sqlalchemy.orm import Session, aliased

from retdb import notices
from retdb.errors import ArchiveError, InputError, NotWritableError
from retdb.formats.phase_names import known_phase
from retdb.science.flags import Flag
from retdb.science.series import series_named
from retdb.services import frames, index_cache, records
from retdb.services.compound_matching import describe, matching_compounds, no_such_compound
from retdb.services.dates import Date, parse_date
from retdb.services.index_inputs import DEFAULT
from retdb.services.phases import find_phase, stored_phase
from retdb.services.summary import summarise
from retdb.store.database import Database
from retdb.store.models import (
    Column,
    Compound,
    IndexSet,
    OriginalFile,
    Peak,
    PeakIndex,
    Phase,
    Program,
    Run,
    Source,
)
from retdb.text import counted, listing

DEFAULT_WINDOW = 10.0

Filters = dict[str, ColumnElement[bool]]
_Ladder = aliased(Run)
_FIELDS: dict[str, Any] = {
    "compound": Compound.name,
    "retention_index": PeakIndex.retention_index,
    "uncertainty": PeakIndex.uncertainty,
    "series": IndexSet.series,
    "method": IndexSet.method,
    "phase": Phase.name,
    "column": Column.name,
    "program": Program.name,
    "run": Run.name,
    "date": Run.date,
    "source": func.coalesce(Source.citation, OriginalFile.name, "entered by hand"),
    "flags": PeakIndex.flags,
    "cas": Compound.cas,
    "derivative": Compound.derivative,
    "phase_class": Phase.phase_class,
    "oven": Program.oven,
    "isothermal_c": Program.isothermal_c,
    "ladder": func.coalesce(_Ladder.name, Run.name),
    "peak": Peak.number,
    "marker": Peak.marker_index.is_not(None),
    "compound_id": Peak.compound_id,
}


def _from_indices(statement: Select[Any]) -> Select[Any]:
    same_peak = (Peak.run_id == PeakIndex.run_id) & (Peak.number == PeakIndex.number)
    return (
        statement.select_from(PeakIndex)
        .join(IndexSet)
        .join(Peak, same_peak)
        .join(Run, Run.id == Peak.run_id)
        .join(Run.column)
        .join(Column.phase)
        .join(Run.program)
        .outerjoin(Compound, Compound.id == Peak.compound_id)
        .outerjoin(_Ladder, _Ladder.id == Run.ladder_id)
        .outerjoin(Run.source)
        .outerjoin(Run.file)
        .where(PeakIndex.options == DEFAULT)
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
    summary: bool = False,
    limit: int | None = None,
) -> pd.DataFrame:
    """Stored indices with their conditions and origin, by rising index, or nearest first.

    `phase` matches its whole class unless `exact_phase`. `near` searches one series, alkane
    unless `series` says otherwise. `summary` gives the median of each set of comparable values.
    """
    _check_options(phase, exact_phase, near, window, limit)
    _update_outdated_indices(db)
    with db.read() as session:
        filters = _compound_filter(session, compound) | _phase_filter(session, phase, exact_phase)
        if column is not None:
            filters[f"--column {column}"] = (
                Run.column_id == records.find(session, Column, column).id
            )
        if first_day := parse_date(since, "--since")[0]:
            filters[f"--since {first_day}"] = Run.date >= first_day
        if last_day := parse_date(until, "--until")[0]:
            filters[f"--until {last_day}"] = Run.date <= last_day
        if series is None and near is not None:
            series = "alkane"
            _say_if_other_series(session)
        if series is not None:
            filters[f"--series {series}"] = IndexSet.series == series_named(series).name
        order: Any = PeakIndex.retention_index
        if near is not None:
            near, width = float(near), DEFAULT_WINDOW if window is None else float(window)
            nearby = PeakIndex.retention_index.between(near - width, near + width)
            filters[f"--near {near:g} --window {width:g}"] = nearby
            order = func.abs(PeakIndex.retention_index - near)

        statement = (
            _from_indices(select(*_FIELDS.values()))
            .where(PeakIndex.retention_index.is_not(None), *filters.values())
            .order_by(case((IndexSet.series == "alkane", ""), else_=IndexSet.series))
            .order_by(order, Peak.run_id, Peak.number)
            .limit(None if summary or limit is None else int(limit) + 1)
        )
        frame = frames.from_rows(_FIELDS, session.connection().execute(statement).all())
        if frame.empty:
            notices.warn(_why_empty(session, filters))
        elif compound is not None and near is None:
            _say_if_unindexed(session, filters)
    frame["flags"] = _flags(frame)
    frame = summarise(frame) if summary else frame
    if limit is not None and len(frame) > limit:
        notices.note(f"There are more rows than these {limit:,} (--limit).")
    return frame.iloc[:limit]


def _check_options(
    phase: str | None,
    exact_phase: bool,
    near: float | None,
    window: float | None,
    limit: int | None,
) -> None:
    if exact_phase and phase is None:
        raise InputError("--exact-phase narrows --phase. Give --phase too.")
    if window is not None and near is None:
        raise InputError("--window is the distance from --near. Give --near too.")
    for option, value in (("--near", near), ("--limit", limit)):
        if value is not None and not 0 < value < 1e15:
            raise InputError(f"{option} must be a number above zero, not {value}.")
    if window is not None and not 0 <= window < 1e15:
        raise InputError(f"--window must be a distance in index units, not {window}.")


def _update_outdated_indices(db: Database) -> None:
    with db.read() as session:
        if not index_cache.outdated_runs(session):
            return
    with suppress(NotWritableError), db.write() as session:
        index_cache.refresh(session, index_cache.outdated_runs(session))
        return
    raise ArchiveError(
        f"The indices in {db.address} come from another release of retdb. "
        "Have someone with write access run `retdb upgrade`."
    )


def _compound_filter(session: Session, compound: str | None) -> Filters:
    if compound is None:
        return {}
    found = matching_compounds(session, compound)
    if not found:
        notices.warn(str(no_such_compound(session, compound)))
    elif len(found) > 1:
        notices.warn(
            f"'{compound}' matches {listing(map(describe, found), limit=10)}, which are kept "
            f"apart. Ask for one by its id, as in id:{found[0].id}."
        )
    return {f"the compound '{compound}'": Peak.compound_id.in_([each.id for each in found])}


def _phase_filter(session: Session, name: str | None, exact: bool) -> Filters:
    if name is None:
        return {}
    stored = stored_phase(session, name)
    phase_class = (stored or known_phase(name) or find_phase(session, name)).phase_class
    if exact or phase_class in (None, "other"):
        return {f"--phase {name}" + " --exact-phase" * exact: Phase.id == (stored and stored.id)}
    notices.note(f"Showing all {phase_class} phases; --exact-phase narrows that.")
    return {f"--phase {name}": Phase.phase_class == phase_class}


def _say_if_other_series(session: Session) -> None:
    if session.scalar(select(Run.id).where(Run.series != "alkane").limit(1)):
        notices.warn("--near searched the alkane series. --series searches another.")


def _count(session: Session, *conditions: ColumnElement[bool]) -> int:
    return session.scalar(_from_indices(select(func.count())).where(*conditions)) or 0


def _say_if_unindexed(session: Session, filters: Filters) -> None:
    if left_out := _count(session, PeakIndex.retention_index.is_(None), *filters.values()):
        notices.warn(f"Left out: {counted(left_out, 'peak')} of this compound without an index.")


def _why_empty(session: Session, filters: Filters) -> str:
    applied: list[ColumnElement[bool]] = []
    remaining = _count(session)
    if not remaining:
        return "The archive holds no peaks yet. Add some with `retdb run import`."
    for text, condition in filters.items():
        applied.append(condition)
        if not (left := _count(session, *applied)):
            return f"Nothing found: none of the {counted(remaining, 'peak')} so far matches {text}."
        remaining = left
    runs = _from_indices(select(Run.name)).where(*applied).limit(1)
    return (
        f"Nothing found: {counted(remaining, 'matching peak')} without an index, being outside "
        f"the ladder or having none. `retdb index` on run '{session.scalar(runs)}' says which."
    )


def _flags(frame: pd.DataFrame) -> pd.Series:
    repeated = frame.duplicated(["run", "compound_id"], keep=False) & frame["compound"].notna()
    words = [
        [*text.split(), *[Flag.REPEATED_NAME.word] * is_repeated]
        for text, is_repeated in zip(frame["flags"].fillna(""), repeated.tolist(), strict=True)
    ]
    return pd.Series(words, dtype=object)
