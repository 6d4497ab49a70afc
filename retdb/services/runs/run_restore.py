"""`run restore`: bringing a removed run back from the change log."""

import datetime
from functools import cache
from itertools import repeat
from typing import Any

import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb.errors import InputError
from retdb.formats.meaning.identity import Identity
from retdb.science.ladders.homologue_names import compound_key
from retdb.services.common import records
from retdb.services.compounds.candidates import DETAILS
from retdb.services.compounds.resolving import resolve_compounds
from retdb.services.indexing import index_cache
from retdb.services.runs import ladder_ties
from retdb.services.runs.listing import runs_frame
from retdb.store import changes
from retdb.store.bulk import insert_columns
from retdb.store.database import Database
from retdb.store.models import Change, Column, Compound, Peak, Program, Run
from retdb.text import did_you_mean, name_key


def _last_change(session: Session, kind: str, subject_id: int) -> Change:
    entries = select(Change).filter_by(kind=kind, subject_id=subject_id)
    return session.scalars(entries.order_by(Change.id.desc()).limit(1)).one()


def _compound_now(session: Session, compound_id: int) -> int:
    """What has become of a compound: itself, the one it was merged into, or a new copy."""
    if session.get(Compound, compound_id):
        return compound_id
    change = _last_change(session, "compound", compound_id)
    if change.after:
        return _compound_now(session, change.after["id"])
    assert change.before is not None
    fields = {field: change.before.get(ours) for ours, field in DETAILS.items()}
    identity = Identity(change.before["name"], derivative=change.before["derivative"], **fields)
    return resolve_compounds(session, [identity])[identity]


def _compounds_now(session: Session, peaks: dict[str, Any], removal: Change) -> list[int | None]:
    """A peak also follows a split since the removal, if it was printed under the name that went."""
    since = select(Change).filter_by(kind="compound", action="split").where(Change.id > removal.id)
    splits = session.scalars(since.order_by(Change.id)).all()

    @cache
    def now(compound_id: int | None, printed: str | None) -> int | None:
        for split in splits:
            whole = split.before or {}
            if whole["id"] == compound_id and compound_key(printed or "") in whole["keys"]:
                compound_id = split.subject_id
        return compound_id and _compound_now(session, compound_id)

    return list(map(now, peaks["compound_id"], peaks.get("printed_name", repeat(None))))


def _equipment(
    session: Session, model: type[records.Row], stored_id: int, name: str | None
) -> records.Row:
    row = records.find(session, model, name) if name else session.get(model, stored_id)
    if row is None:
        gone = _last_change(session, model.kind, stored_id).subject
        raise InputError(
            f"Its {model.kind} '{gone}' was removed too. Name one with --{model.kind}."
        )
    return row


def run_restore(
    db: Database,
    run: str,
    *,
    name: str | None = None,
    column: str | None = None,
    program: str | None = None,
) -> pd.DataFrame:
    """Bring back the run that was last removed under this name."""
    with db.write() as session:
        removals = select(Change.subject, Change.subject_id).filter_by(kind="run", action="remove")
        gone = removals.where(Change.subject_id.not_in(select(Run.id))).order_by(Change.id)
        removed = dict(session.execute(gone).all())
        ids = {name_key(subject): subject_id for subject, subject_id in removed.items()}
        if not (run_id := ids.get(name_key(run))):
            hint = did_you_mean(run, removed) or "`retdb log` lists what was."
            raise InputError(f"No run '{run}' has been removed. {hint}")
        removal = _last_change(session, "run", run_id)
        values = dict(removal.before or {})
        peaks, ladder_id = dict(values.pop("peaks")), values.pop("ladder_id")
        for key, kind in (("date", datetime.date), ("time_of_day", datetime.time)):
            values[key] = values[key] and kind.fromisoformat(values[key])
        row = Run(**{key: value for key, value in values.items() if hasattr(Run, key)})
        row.column = _equipment(session, Column, values["column_id"], column)
        row.program = _equipment(session, Program, values["program_id"], program)
        if name is None and session.scalar(select(Run.id).filter_by(key=name_key(run))):
            raise InputError(f"Another run is called '{run}' now. Give the old one a new --name.")
        records.give_name(session, row, name or row.name)
        if ladder_id is not None:
            ladder = session.get(Run, ladder_id)
            usable = ladder and not ladder_ties.mismatch(row, ladder)
            row.ladder = ladder if usable else ladder_ties.nearest_ladder(session, row)
        changes.add(session, row, "restore")
        if peaks:
            peaks["compound_id"] = _compounds_now(session, peaks, removal)
            insert_columns(session, Peak, peaks, "Storing peaks")
        if row.series:
            ladder_ties.offer_ladder(session, row)
        index_cache.refresh(session, [row])
        return runs_frame(session, [row])
