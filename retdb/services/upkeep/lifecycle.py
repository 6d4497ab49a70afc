"""The archive as a whole: creating, upgrading and restoring it, and what it holds."""

import datetime

import pandas as pd
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.services.common import frames
from retdb.services.indexing import index_cache
from retdb.services.indexing.index_inputs import DEFAULT
from retdb.services.upkeep import copies
from retdb.store import changes
from retdb.store.connecting.failures import not_an_archive
from retdb.store.database import Database
from retdb.store.models import (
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
from retdb.store.schema.revisions import REVISIONS, missing_archive, stored_revision
from retdb.text import counted


def _migrate(db: Database, *, create: bool) -> str | None:
    """Create the schema, or else upgrade it. Returns the revision that was found."""
    from retdb.store.schema import migrate, upgrading  # Alembic is slow to import.

    with migrate.migrating(db.address) as connection:
        found = stored_revision(connection, db.address)
        if found is None and not create:
            raise missing_archive(db.address)
        if found is None or (found != REVISIONS[-1] and not create):
            upgrading.upgrade(connection, found)
            with Session(connection) as session:
                summary = f"schema {found or 'none'} -> {REVISIONS[-1]}"
                changes.record(session, "init" if create else "upgrade", None, summary)
                session.flush()
    return found


def _require_place(db: Database) -> None:
    path = db.address.path
    if path and path.is_dir():
        raise not_an_archive(db.address)
    if path and not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent}. Create it first, or change --db.")


def init(db: Database, *, wal: bool = False) -> pd.DataFrame:
    """Create the archive. One that exists keeps its data.

    With `wal`, a SQLite file can be read during a long import; it must be on a local disk.
    """
    _require_place(db)
    if wal and db.address.path is None:
        raise InputError("--wal is for SQLite files. Leave it out.")
    existed = _migrate(db, create=True)
    if wal:
        db.use_write_ahead_log()
    notices.note(
        "The archive exists, and was left as it is." if existed else "Created the archive."
    )
    return info(db)


def upgrade(db: Database) -> pd.DataFrame:
    """Bring an archive from an older release up to date."""
    with db.any_revision() as (_, revision):
        older = revision != REVISIONS[-1]
    if older and (path := db.address.path):
        stamp = datetime.datetime.now().strftime("%Y%m%d-%H%M%S-%f")
        copy = path.with_name(f"{path.stem}-schema-{revision}-{stamp}{path.suffix}")
        copies.backup(db, copy)
        notices.note(f"The archive as it was is kept as {copy}.")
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


def restore(db: Database, file: copies.File) -> pd.DataFrame:
    """Load a dump or a backup into a new or empty archive."""
    _require_place(db)
    copies.load(db, file)
    index_cache.update_outdated(db)
    notices.note("Restored the archive.")
    return info(db)
