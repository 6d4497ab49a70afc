"""`run list` and `run show`: the table of runs that every `run` command returns."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from retdb.services.common import frames, records
from retdb.services.equipment.described_columns import find_column
from retdb.services.indexing.index_inputs import DEFAULT
from retdb.services.indexing.stored_runs import ladder_run
from retdb.store.bulk import chunks
from retdb.store.database import Database
from retdb.store.models import Change, IndexSet, Peak, PeakIndex, Program, Run

_KEYS = (
    *("name", "date", "time_of_day", "column", "program", "standards", "ladder", "series"),
    *("method", "peaks", "markers", "indexed", "sample", "hold_up_min", "source", "file"),
    *("sha256", "notes"),
)


def runs_frame(session: Session, runs: Sequence[Run]) -> pd.DataFrame:
    counts: dict[int, tuple[int, int]] = {}
    indexed: dict[int, int] = {}
    methods: dict[int, str | None] = {}
    for ids in chunks(run.id for run in runs):
        peaks = select(Peak.run_id, func.count(), func.count(Peak.marker_index))
        for run_id, *found in session.execute(
            peaks.where(Peak.run_id.in_(ids)).group_by(Peak.run_id)
        ):
            counts[run_id] = found[0], found[1]
        sets = (
            select(IndexSet.run_id, IndexSet.method, func.count(PeakIndex.retention_index))
            .outerjoin(PeakIndex)
            .where(IndexSet.run_id.in_(ids), IndexSet.options == DEFAULT)
            .group_by(IndexSet.run_id, IndexSet.method)
        )
        for run_id, method, count in session.execute(sets):
            methods[run_id], indexed[run_id] = method, count

    def values(run: Run) -> tuple[Any, ...]:
        ladder, file = ladder_run(run), run.file
        return (
            *(run.name, run.date, run.time_of_day, run.column.name, run.program.name),
            *(ladder is run, ladder and ladder.name, ladder and ladder.series, methods.get(run.id)),
            *(*counts.get(run.id, (0, 0)), indexed.get(run.id, 0), run.sample, run.hold_up_min),
            run.source.citation if run.source else file and file.name,
            *(file and file.name, file and file.sha256, run.notes),
        )

    return frames.from_rows(_KEYS, [values(run) for run in runs])


def run_list(
    db: Database, *, column: str | None = None, program: str | None = None
) -> pd.DataFrame:
    """The archive's runs, in the order of their import."""
    with db.read() as session:
        statement = select(Run).order_by(Run.id)
        if column is not None:
            statement = statement.filter_by(column=find_column(session, column))
        if program is not None:
            statement = statement.filter_by(program=records.find(session, Program, program))
        return runs_frame(session, session.scalars(statement).all())


def run_show(db: Database, run: str) -> pd.DataFrame:
    """One run: its conditions, its ladder and its origin. `peak_list` gives its peaks."""
    with db.read() as session:
        row = records.find(session, Run, run)
        frame = runs_frame(session, [row])
        frame.insert(4, "phase", row.column.phase.name)
        frame.insert(6, "oven", row.program.oven)
        history = select(Change).filter_by(kind="run", subject_id=row.id).order_by(Change.id)
        if first := session.scalar(history.limit(1)):
            frame["stored"] = f"{first.time_utc:%Y-%m-%d %H:%M} UTC by {first.author}"
            count = select(func.count()).select_from(history.subquery())
            frame["later_changes"] = (session.scalar(count) or 1) - 1
        return frame
