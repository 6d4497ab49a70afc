"""`log` and `original`: what was changed, and the files as they came."""

import json
import os
from pathlib import Path
from typing import Any

import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.writers.tables import check_target, whole_file
from retdb.services.common import frames
from retdb.services.common.dates import Date, parse_date
from retdb.store import originals
from retdb.store.bulk import chunks
from retdb.store.database import Database
from retdb.store.models import Change, OriginalFile, Run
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
