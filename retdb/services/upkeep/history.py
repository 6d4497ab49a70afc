"""Going back: the change log, the original files, and removed runs."""

import datetime
import json
import os
from pathlib import Path
from typing import Any

import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.identity import Identity
from retdb.formats.writers.tables import check_target, whole_file
from retdb.services.common import frames, records
from retdb.services.common.dates import Date, parse_date
from retdb.services.compounds.resolving import resolve_compounds
from retdb.services.indexing import index_cache
from retdb.services.runs import ladder_ties
from retdb.services.runs.editing import runs_frame
from retdb.store import changes, originals
from retdb.store.bulk import chunks, insert_columns
from retdb.store.database import Database
from retdb.store.models import Change, Column, Compound, OriginalFile, Peak, Program, Run
from retdb.text import did_you_mean, listing, name_key


def log(
    db: Database, name: str | None = None, *, since: Date | None = None, limit: int | None = None
) -> pd.DataFrame:
    """Every change, oldest first; or those of whatever has or had this `name`.

    `before` and `after` hold the values as JSON text. `limit` keeps the latest entries.
    """
    if limit is not None and not 0 < limit < 1e15:
        raise InputError(f"--limit must be a number above zero, not {limit}.")
    first_day = parse_date(since, "--since")[0]
    with db.read() as session:
        heads = select(Change.id, Change.kind, Change.subject_id, Change.subject, Change.time_utc)
        entries = session.execute(heads.order_by(Change.id)).all()
        if name is not None:
            subjects = {each[1:3] for each in entries if name_key(each.subject) == name_key(name)}
            entries = [each for each in entries if each[1:3] in subjects]
        ids = [each.id for each in entries if not first_day or each.time_utc.date() >= first_day]
        wanted = chunks(ids[-limit:] if limit else ids)
        rows = [
            _log_row(change)
            for chunk in wanted
            for change in session.scalars(
                select(Change).where(Change.id.in_(chunk)).order_by(Change.id)
            )
        ]
    keys = ("id", "time_utc", "author", "action", "kind", "name", "summary", "before", "after")
    return frames.from_rows(keys, rows)


def _log_row(change: Change) -> tuple[Any, ...]:
    return (
        *(change.id, change.time_utc.isoformat(" ", "seconds"), change.author, change.action),
        *(change.kind, change.subject or None, change.summary or None),
        *(each and json.dumps(each, ensure_ascii=False) for each in (change.before, change.after)),
    )


def _stored_file(session: Session, name: str) -> OriginalFile:
    if run := session.scalar(select(Run).filter_by(key=name_key(name))):
        if run.file is None:
            raise InputError(f"Run '{run.name}' was entered by hand, so it has no original file.")
        return run.file
    files = session.scalars(select(OriginalFile).order_by(OriginalFile.id)).all()
    found = {
        file.sha256: file
        for file in files
        if name_key(file.name) == name_key(name) or (name[7:] and file.sha256.startswith(name))
    }
    if len(found) > 1:
        hashes = listing((digest[:8] for digest in found), limit=10, last="or")
        raise InputError(f"Several files are called '{name}'. Name one by its hash: {hashes}.")
    if not found:
        hint = did_you_mean(name, (file.name for file in files)) or "`retdb log` names the imports."
        raise InputError(f"There is no run or imported file '{name}'. {hint}")
    return found.popitem()[1]


def original(
    db: Database, name: str, *, output: str | os.PathLike[str] | None = None
) -> pd.DataFrame:
    """Write an imported file out again, byte for byte. `name` is its own, its run's or its hash."""
    with db.read() as session:
        file = _stored_file(session, name)
        content, digest = originals.content_of(file), file.sha256
        path = Path(output).expanduser() if output else Path(Path(file.name).name)
    if output is None and path.exists():
        raise InputError(f"{path} exists, and was left as it is. Name another file with -o.")
    check_target(path, [], None)
    with whole_file(path) as draft:
        draft.write_bytes(content)
    notices.note(f"Wrote the original to {path}.")
    return frames.from_records([{"file": str(path), "bytes": len(content), "sha256": digest}])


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
    identity = Identity(*(change.before[key] for key in Identity._fields))
    return resolve_compounds(session, [identity])[identity]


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
        values = dict(_last_change(session, "run", run_id).before or {})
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
            now = {
                each: _compound_now(session, each) for each in set(peaks["compound_id"]) - {None}
            }
            peaks["compound_id"] = list(map(now.get, peaks["compound_id"]))
            insert_columns(session, Peak, peaks, "Storing peaks")
        if row.series:
            ladder_ties.offer_ladder(session, row)
        index_cache.refresh(session, [row])
        return runs_frame(session, [row])
