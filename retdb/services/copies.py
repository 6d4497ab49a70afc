"""`backup`, `dump` and `restore`."""

import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from retdb import notices
from retdb.errors import ArchiveError, InputError
from retdb.formats.writers.tables import whole_file
from retdb.services import frames
from retdb.store.address import Address
from retdb.store.database import Database

if TYPE_CHECKING:  # These load Alembic, which is slow to import.
    from retdb.store.snapshot import Batch

File = str | os.PathLike[str]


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


def backup(db: Database, file: File) -> pd.DataFrame:
    """Copy the archive as it is at one moment to a SQLite file, which is an archive itself."""
    from retdb.store import snapshot

    path = _new_file(file)
    with whole_file(path) as draft, db.any_revision() as (connection, revision):
        if db.address.url is not None:
            rows = _reported(snapshot.batches(connection), "Copying")
            snapshot.load(Address.parse(draft), revision, rows)
        else:
            source = connection.connection.driver_connection
            assert isinstance(source, sqlite3.Connection)
            try:
                with closing(sqlite3.connect(draft)) as copy:
                    source.backup(copy)
                    copy.execute("PRAGMA journal_mode = DELETE")
            except sqlite3.Error as error:
                raise ArchiveError(
                    f"{path} cannot be written ({error}). Choose another place."
                ) from None
    return _written(path, revision)


def dump(db: Database, file: File) -> pd.DataFrame:
    """Write the whole archive as one file that `restore` loads into either database."""
    from retdb.store import dump_file, snapshot

    path = _new_file(file)
    with whole_file(path) as draft, db.any_revision() as (connection, revision):
        dump_file.write_dump(draft, revision, _reported(snapshot.batches(connection), "Writing"))
    return _written(path, revision)


def load(db: Database, file: File) -> None:
    from retdb.store import dump_file, snapshot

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
        if is_backup:
            with Database(path).any_revision() as (connection, revision):
                snapshot.load(
                    db.address, revision, _reported(snapshot.batches(connection), "Loading")
                )
        else:
            revision = dump_file.verified_revision(path)
            snapshot.load(db.address, revision, _reported(dump_file.read_dump(path), "Loading"))
    finally:
        if fresh and target and target.is_file() and not target.stat().st_size:
            target.unlink()
