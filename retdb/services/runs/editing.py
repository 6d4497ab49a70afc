"""Runs: adding one by hand, listing, showing, correcting and removing."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from retdb.errors import InputError
from retdb.formats.meaning.peaks.record import Peaks
from retdb.formats.reader import read_peak_table
from retdb.formats.source import ReadOptions, Source
from retdb.science.conditions.units import TIME, Quantity, parse_positive
from retdb.services.common import frames, records
from retdb.services.common.dates import Date, parse_date, warn_if_in_the_future
from retdb.services.equipment.described_columns import find_column
from retdb.services.indexing import index_cache
from retdb.services.indexing.jobs import DEFAULT, replicates_of
from retdb.services.indexing.stored_runs import ladder_run
from retdb.services.runs import ladder_ties
from retdb.services.runs.writer import RunDetails, RunWriter
from retdb.store import changes
from retdb.store.bulk import chunks
from retdb.store.database import Database
from retdb.store.models import Change, IndexSet, Peak, PeakIndex, Program, Run
from retdb.store.originals import keep_citation
from retdb.text import as_list, clean_optional, quoted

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


def _typed_peaks(typed: Mapping[str, Quantity] | Iterable[str]) -> Peaks:
    """Peaks given as NAME=TIME go through the same reader as a file."""
    if isinstance(typed, Mapping):
        pairs = list(typed.items())
    else:
        pairs = [
            (name, time) for name, _, time in (text.rpartition("=") for text in as_list(typed))
        ]
    rows = [(name, parse_positive(time, TIME, "--peak")) for name, time in pairs]
    text = io.StringIO()
    csv.writer(text).writerows([("compound", "time (min)"), *rows])
    return read_peak_table(Source("--peak", text.getvalue().encode()), ReadOptions()).runs[0]


def run_add(
    db: Database,
    name: str,
    *,
    column: str,
    program: str,
    peaks: Mapping[str, Quantity] | Iterable[str] | None = None,
    date: Date | None = None,
    hold_up: Quantity | None = None,
    standards: bool = False,
    ladder: str | None = None,
    series: str | None = None,
    sample: str | None = None,
    source: str | None = None,
    notes: str | None = None,
) -> pd.DataFrame:
    """Add a run without a file. `peaks` maps names to times, or lists NAME=TIME texts."""
    details = RunDetails(
        column, program, date, hold_up, standards, ladder, series, sample, source, notes
    )
    if standards and not peaks:
        raise InputError("A standards run needs two markers or more, as in --peak C10=4.52.")
    with db.write() as session:
        writer = RunWriter(session, details)
        run = writer.new_run()
        records.give_name(session, run, name)
        writer.write(run, _typed_peaks(peaks) if peaks else None)
        writer.finish()
        return runs_frame(session, [run])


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


def run_edit(
    db: Database,
    run: str,
    *,
    name: str | None = None,
    column: str | None = None,
    program: str | None = None,
    date: Date | None = None,
    hold_up: Quantity | None = None,
    ladder: str | None = None,
    sample: str | None = None,
    source: str | None = None,
    notes: str | None = None,
    unset: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """Correct a run. Its indices follow, and so do those of the runs that use it as ladder."""
    day, time_of_day = parse_date(date, "--date")
    with db.write() as session:
        row = records.find(session, Run, run)
        former_replicates = replicates_of(session, row)
        fields = {
            "date": ("date", day),
            "hold-up": ("hold_up_min", parse_positive(hold_up, TIME, "--hold-up")),
            "sample": ("sample", clean_optional(sample)),
            "source": ("source", keep_citation(session, source)),
            "notes": ("notes", clean_optional(notes)),
        }
        with changes.editing(session, row):
            if name is not None:
                records.give_name(session, row, name)
            if column is not None:
                moved_to = find_column(session, column)
                row.column, row.in_fit = moved_to, row.in_fit and moved_to is row.column
            if program is not None:
                row.program = records.find(session, Program, program)
            cleared = records.assign(row, fields, unset, ["ladder"])
            if day or "date" in cleared:
                row.time_of_day = time_of_day
            _retie(session, row, ladder, untie="ladder" in cleared, moved=bool(column or program))
        if row.series and (column or program):
            ladder_ties.offer_ladder(session, row)
        if day:
            warn_if_in_the_future(day)
        if day and ladder is None:
            ladder_ties.warn_of_nearer_ladders(session, row)
        index_cache.refresh(session, [row, *former_replicates])
        return runs_frame(session, [row])


def _retie(session: Session, run: Run, ladder: str | None, *, untie: bool, moved: bool) -> None:
    if run.series is None:
        if ladder is not None:
            run.ladder = ladder_ties.named_ladder(session, run, ladder)
        elif untie:
            run.ladder = None
        elif moved and (run.ladder is None or ladder_ties.mismatch(run, run.ladder)):
            run.ladder = ladder_ties.nearest_ladder(session, run)
        return
    if ladder is not None or untie:
        raise InputError(f"Run '{run.name}' holds standards, so it is its own ladder.")
    tied = session.scalars(select(Run).filter_by(ladder_id=run.id).order_by(Run.id))
    if stranded := [each.name for each in tied if ladder_ties.mismatch(each, run)]:
        raise InputError(
            f"Run '{run.name}' is the ladder of {quoted(stranded)}, which would be left on other "
            "conditions. Change their column or program first."
        )


def run_remove(db: Database, run: str) -> pd.DataFrame:
    """Remove a run that is no other run's ladder. `run_restore` brings it back."""
    with db.write() as session:
        row = records.find(session, Run, run)
        removed = runs_frame(session, [row])
        table = Peak.__table__
        peaks = session.execute(select(table).filter_by(run_id=row.id).order_by(Peak.number)).all()
        by_column = dict(zip(table.columns.keys(), zip(*peaks, strict=True), strict=False))
        replicates = [each for each in replicates_of(session, row) if each is not row]
        records.remove(session, row, peaks=by_column)
        index_cache.refresh(session, replicates)
        return removed
