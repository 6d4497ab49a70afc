"""`run edit` and `run remove`."""

from collections.abc import Iterable

import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb.errors import InputError
from retdb.science.conditions.units import TIME, Quantity, parse_positive
from retdb.science.ladders.overlap import require_overlap
from retdb.services.common import records
from retdb.services.common.dates import Date, parse_date, warn_if_in_the_future
from retdb.services.equipment.described_columns import find_column
from retdb.services.indexing import index_cache
from retdb.services.indexing.index_inputs import replicates_of
from retdb.services.indexing.stored_runs import load_peaks
from retdb.services.runs import ladder_ties
from retdb.services.runs.listing import runs_frame
from retdb.store import changes
from retdb.store.database import Database
from retdb.store.models import Peak, Program, Run
from retdb.store.originals import keep_citation
from retdb.text import clean_optional, quoted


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
        if ladder is not None and row.ladder:
            peaks, markers = load_peaks(session, row), load_peaks(session, row.ladder).ladder()
            require_overlap([peaks.retention], markers, row.program.parsed().oven)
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
