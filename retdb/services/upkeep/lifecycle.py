"""The archive as a whole: creating, upgrading and restoring it, and what it holds."""

import pandas as pd
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.services.common import frames, held_library
from retdb.services.compounds import spelling_keys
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
from retdb.store.schema import revisions
from retdb.text import counted


def _create(db: Database) -> str | None:
    """Create the schema, unless there is one. Returns the revision that was found."""
    from retdb.store.schema import migrate, upgrading  # Alembic is slow to import.

    with migrate.migrating(db.address) as connection:
        found = revisions.stored_revision(connection, db.address)
        if found is None:
            upgrading.upgrade(connection, found)
            with Session(connection) as session:
                changes.record(session, "init", None, f"schema none -> {revisions.REVISIONS[-1]}")
    return found


def _revision(db: Database) -> str:
    """That of the archive itself, even while it is read through an upgraded copy."""
    with db.any_revision() as (_, revision):
        return revision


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
    found = _create(db)
    if wal:
        db.use_write_ahead_log()
    if found == revisions.REVISIONS[-1]:
        notices.note("The archive exists, and was left as it is.")
    else:
        notices.note("The archive exists, and keeps its data." if found else "Created the archive.")
    if found is None:
        notices.note(held_library.OFFER)
    return info(db)


def upgrade(db: Database) -> pd.DataFrame:
    """Bring an archive from an older release up to date."""
    from retdb.store.schema import in_place  # Alembic is slow to import.

    migrated = _revision(db) != revisions.REVISIONS[-1] and in_place.upgrade(db.address)
    with db.write() as session:
        spelling_keys.renew(session)
        updated = index_cache.refresh(session, index_cache.outdated_runs(session))
    if updated:
        notices.note(f"Reindexed {counted(len(updated), 'run')}.")
    elif not migrated:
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
        counts["indices"] = session.scalar(indices)
    place = {
        "archive": str(db.address),
        "database": "SQLite" if db.address.path else "PostgreSQL",
        "schema": _revision(db),
    }
    return frames.from_records([place | counts])


def restore(db: Database, file: copies.File) -> pd.DataFrame:
    """Load a dump or a backup into a new or empty archive."""
    _require_place(db)
    # A wrong key under the current version would never be renewed, so none is taken on trust.
    copies.load(db, file, finish=lambda session: spelling_keys.renew(session, everything=True))
    index_cache.update_outdated(db)
    notices.note("Restored the archive.")
    return info(db)
