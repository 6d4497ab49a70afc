"""The archive as a whole: creating it, upgrading it, and what it holds and has seen."""

import json
from typing import Any

import pandas as pd
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.services import frames, index_cache
from retdb.services.dates import Date, parse_date
from retdb.services.index_inputs import DEFAULT
from retdb.store import changes
from retdb.store.bulk import chunks
from retdb.store.database import Database
from retdb.store.failures import not_an_archive
from retdb.store.models import (
    Change,
    Column,
    Compound,
    Peak,
    PeakIndex,
    Phase,
    Program,
    ReportedIndex,
    RetentionModel,
    Run,
)
from retdb.store.revisions import REVISIONS, missing_archive, stored_revision
from retdb.text import counted, name_key


def _migrate(db: Database, *, create: bool) -> str | None:
    """Create the schema, or else upgrade it. Returns the revision that was found."""
    from retdb.store import migrate  # Alembic is slow to import.

    with migrate.migrating(db.address) as connection:
        found = stored_revision(connection, db.address)
        if found is None and not create:
            raise missing_archive(db.address)
        if found is None or (found != REVISIONS[-1] and not create):
            migrate.upgrade_schema(connection)
            with Session(connection) as session:
                summary = f"schema {found or 'none'} -> {REVISIONS[-1]}"
                changes.record(session, "init" if create else "upgrade", None, summary)
                session.flush()
    return found


def init(db: Database) -> pd.DataFrame:
    """Create the archive. One that exists is left as it is."""
    path = db.address.path
    if path and path.is_dir():
        raise not_an_archive(db.address)
    if path and not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent}. Create it first, or change --db.")
    existed = _migrate(db, create=True)
    notices.note(
        "The archive exists, and was left as it is." if existed else "Created the archive."
    )
    return info(db)


def upgrade(db: Database) -> pd.DataFrame:
    """Bring an archive from an older release up to date."""
    db.require_file()
    found = _migrate(db, create=False)
    with db.write() as session:
        updated = index_cache.refresh(session, index_cache.outdated_runs(session))
    if found != REVISIONS[-1] or updated:
        notices.note(f"Upgraded from schema {found}, and reindexed {counted(len(updated), 'run')}.")
    else:
        notices.note("The archive is up to date.")
    return info(db)


def info(db: Database) -> pd.DataFrame:
    """Where the archive is, and how much it holds."""
    models = {
        "phases": Phase,
        "columns": Column,
        "programs": Program,
        "compounds": Compound,
        "runs": Run,
        "peaks": Peak,
        "literature_values": ReportedIndex,
        "imported_models": RetentionModel,
    }
    with db.read() as session:
        counts = {
            key: session.scalar(select(func.count()).select_from(m)) for key, m in models.items()
        }
        indices = select(func.count(PeakIndex.retention_index)).filter_by(options=DEFAULT)
        place = {
            "archive": str(db.address),
            "database": "SQLite" if db.address.path else "PostgreSQL",
            "schema": REVISIONS[-1],
        }
        return frames.from_records([place | counts | {"indices": session.scalar(indices)}])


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
