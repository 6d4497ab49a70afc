"""`backup` and `dump`, and loading what they wrote for `restore`."""

import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
from sqlalchemy import Connection
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import ArchiveError, InputError
from retdb.formats.writers.tables import whole_file
from retdb.services.common import frames
from retdb.store.connecting import sqlite_file
from retdb.store.database import Database
from retdb.store.schema.catalog import Item
from retdb.text import listing, printable

if TYPE_CHECKING:  # These load Alembic, which is slow to import.
    from retdb.store.copying.snapshot import Batch

File = str | os.PathLike[str]
Finish = Callable[[Session], None]


def _new_file(file: File) -> Path:
    path = Path(file).expanduser()
    if os.path.lexists(path):
        raise InputError(f"{path} exists, and a copy never replaces a file. Choose a new name.")
    return path


def _written(path: Path, revision: str) -> pd.DataFrame:
    return frames.from_records(
        [{"file": str(path), "schema": revision, "bytes": path.stat().st_size}]
    )


def _reported(batches: Iterable["Batch"], stage: str) -> Iterator["Batch"]:
    for done, batch in enumerate(batches, 1):
        notices.progress(f"{stage} {batch.table}", done, done + 10)
        yield batch


def _own_rows(
    connection: Connection, revision: str, stage: str
) -> tuple[Iterator["Batch"], set[Item]]:
    """retdb's rows, and the objects of the user's that they leave out."""
    from retdb.store.copying import snapshot
    from retdb.store.schema.own_schema import own_schema

    rows = _reported(snapshot.batches(connection, revision), stage)
    return rows, own_schema(revision).additions(connection)


def _say_left_out(items: set[Item], remedy: str) -> None:
    if items:
        ordered = sorted(items, key=lambda item: (item.kind != "table", item))
        names = printable(listing(ordered, limit=50))
        notices.warn(f"Only retdb's own data was copied. Left out: {names}. {remedy}")


def _how_to_keep(db: Database) -> str:
    return f"To keep what you added, use {'`retdb backup`' if db.address.path else 'pg_dump'}."


def backup(db: Database, file: File) -> pd.DataFrame:
    """Copy the archive as it is at one moment to a SQLite file, which is an archive itself.

    Of a SQLite file all is copied. On PostgreSQL the user's own tables are left out, and named.
    """
    from retdb.store.copying import loading

    path, left_out = _new_file(file), set[Item]()
    with whole_file(path) as draft, db.any_revision() as (connection, revision):
        if db.address.url is not None:
            rows, left_out = _own_rows(connection, revision, "Copying")
            loading.write_file(draft, revision, rows)
        else:
            source = connection.connection.driver_connection
            assert isinstance(source, sqlite3.Connection)
            try:
                sqlite_file.copy(source, draft)
            except sqlite3.Error as error:
                raise ArchiveError(
                    f"{path} cannot be written ({error}). Choose another place."
                ) from None
    _say_left_out(left_out, _how_to_keep(db))
    return _written(path, revision)


def dump(db: Database, file: File) -> pd.DataFrame:
    """Write the whole archive as one file that `restore` loads into either database.

    The user's own tables are left out, and named.
    """
    from retdb.store.copying import dump_file

    path = _new_file(file)
    with whole_file(path) as draft, db.any_revision() as (connection, revision):
        rows, left_out = _own_rows(connection, revision, "Writing")
        dump_file.write_dump(draft, revision, rows)
    _say_left_out(left_out, _how_to_keep(db))
    return _written(path, revision)


def _load_backup(db: Database, path: Path, finish: Finish) -> set[Item]:
    from retdb.store.copying import loading

    with Database(path).any_revision() as (connection, revision):
        rows, left_out = _own_rows(connection, revision, "Loading")
        loading.load(db.address, revision, rows, finish=finish)
    return left_out


def _load_dump(db: Database, path: Path, finish: Finish) -> set[Item]:
    from retdb.store.copying import dump_file, loading, old_dumps

    contents = dump_file.verified_contents(path)
    left_out = old_dumps.additions(contents.revision, contents.shapes)
    rows = _reported(old_dumps.own_rows(contents.revision, dump_file.read_dump(path)), "Loading")
    # The user's foreign keys may have put one of retdb's tables before its parent.
    loading.load(db.address, contents.revision, rows, in_order=not left_out, finish=finish)
    return left_out


def load(db: Database, file: File, finish: Finish) -> None:
    path = Path(file).expanduser()
    try:
        with path.open("rb") as stream:
            is_backup = stream.read(15) == b"SQLite format 3"
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Name a dump or a backup."
        ) from None
    target = db.address.path
    if target and target.exists() and target.samefile(path):
        raise InputError(f"{path} cannot be restored onto itself. Name a new --db.")
    fresh = target is not None and not target.exists()
    try:
        left_out = (_load_backup if is_backup else _load_dump)(db, path, finish)
    finally:
        if fresh and target and target.is_file() and not target.stat().st_size:
            target.unlink()
    _say_left_out(left_out, f"What you added is still in {path}.")
