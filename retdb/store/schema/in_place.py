"""Upgrading an archive where it is, for `retdb upgrade` and on first use."""

from contextlib import suppress
from pathlib import Path

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import ArchiveError, NotWritableError
from retdb.store import changes
from retdb.store.connecting import sqlite_file
from retdb.store.connecting.address import Address
from retdb.store.connecting.engine import make_engine
from retdb.store.connecting.failures import read_only
from retdb.store.schema import migrate, revisions, safety_copy, upgrading
from retdb.text import listing, printable


def upgrade(address: Address) -> bool:
    """All of it or nothing, and a SQLite file is backed up first. False if it was up to date.

    One lock covers the look, the backup and the migration. So of several who try at once, one does
    it, and no write can fall between the backup and the migration.
    """
    if address.path and not sqlite_file.may_write(address.path):
        raise read_only(address)
    latest, backup = revisions.REVISIONS[-1], None
    try:
        with migrate.migrating(address) as connection:
            found = revisions.existing_revision(connection, address)
            if found == latest:
                return False
            if address.path:
                _require_free_names(connection, address, found)
                backup = safety_copy.make(address.path, found)
            else:
                _require_owner(connection, address)
            upgrading.upgrade(connection, found)
            with Session(connection) as session:
                kept = f"; backup: {backup.name}" if backup else ""
                changes.record(session, "upgrade", None, f"schema {found} -> {latest}{kept}")
    except ArchiveError:
        if backup:
            _discard_if_needless(backup, address)
        raise
    notices.announce(
        f"Upgraded {address} from schema {found} to {latest}, so older installs of retdb can no "
        "longer open it." + (f" The archive as it was is kept as {backup}." if backup else "")
    )
    return True


def _require_free_names(connection: Connection, address: Address, found: str) -> None:
    if taken := upgrading.in_the_way(connection, found):
        raise ArchiveError(
            f"The upgrade of {address} needs the name of your {printable(listing(taken))}; "
            "nothing was changed, so rename what you added."
        )


def _require_owner(connection: Connection, address: Address) -> None:
    """The right to write rows is not enough to alter a table."""
    role, is_ours = revisions.owner(connection)
    if not is_ours:
        raise NotWritableError(
            f"Only the owner of its tables can upgrade {address}; have the role '{role}' run "
            "`retdb upgrade`."
        )


def _discard_if_needless(backup: Path, address: Address) -> None:
    """A commit can report a failure and yet have taken effect, so the archive is asked."""
    with suppress(DBAPIError, ArchiveError, OSError), make_engine(address).connect() as connection:
        if revisions.stored_revision(connection, address) != revisions.REVISIONS[-1]:
            backup.unlink()
