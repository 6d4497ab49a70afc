"""The backup that a SQLite archive gets before it is upgraded."""

import datetime
import itertools
import os
import re
import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from retdb.errors import NotWritableError
from retdb.store.connecting import sqlite_file

_TIME, _TIME_PATTERN = "%Y%m%d-%H%M%S-%f", r"\d{8}-\d{6}-\d{6}"


def is_one(path: Path) -> bool:
    return bool(re.search(rf"-schema-\d+-{_TIME_PATTERN}(\.[^.]*)?$", path.name))


def make(archive: Path, revision: str) -> Path:
    """The caller holds the writer's lock, and has changed nothing yet.

    So the draft can have a fixed name, under which the next attempt finds what a killed one left.
    """
    archive = Path(os.path.realpath(archive))
    start = f"{archive.stem}-schema-{revision}-"
    backup = archive.with_name(f"{start}{datetime.datetime.now():{_TIME}}{archive.suffix}")
    draft = archive.with_name(f".{archive.name}-draft")
    try:
        _remove(draft)
        _write(archive, draft)
        draft.replace(backup)
    except (OSError, sqlite3.OperationalError) as error:
        raise NotWritableError(
            f"The backup of {archive} cannot be written beside it "
            f"({getattr(error, 'strerror', error)}); nothing was changed, so free some space "
            "there, or move the archive to another folder."
        ) from None
    finally:
        with suppress(OSError):
            _remove(draft)
    _flush_names(archive.parent)
    _remove_repeats(backup, re.escape(start) + _TIME_PATTERN + re.escape(archive.suffix))
    return backup


def _write(archive: Path, draft: Path) -> None:
    draft.touch(0o600)
    # SQLite does not copy from the connection that holds the writer's lock.
    with closing(sqlite_file.connect(archive, create=False)) as source:
        sqlite_file.copy(source, draft)
    with draft.open("rb+") as written:  # Or a power cut could leave it empty.
        os.fsync(written.fileno())
    with suppress(OSError):  # Not every drive has permissions.
        shutil.copymode(archive, draft)


def _remove(draft: Path) -> None:
    for ending in ("-journal", "-wal", "-shm", ""):
        Path(f"{draft}{ending}").unlink(missing_ok=True)


def _flush_names(folder: Path) -> None:
    """So that the upgrade cannot outlast a power cut which the backup's name does not."""
    with suppress(OSError):  # Windows cannot open a folder.
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _remove_repeats(backup: Path, name_pattern: str) -> None:
    """An attempt that was killed after its backup left one with the very same content."""
    with suppress(OSError):
        for other in backup.parent.iterdir():
            earlier = other != backup and re.fullmatch(name_pattern, other.name)
            if earlier and _same_content(other, backup):
                other.unlink()


def _same_content(one: Path, other: Path) -> bool:
    """Not by their bytes, since a rollback does not restore a file's unused pages."""
    with (
        suppress(sqlite3.Error),
        closing(sqlite_file.connect(one, create=False)) as first,
        closing(sqlite_file.connect(other, create=False)) as second,
    ):
        return all(a == b for a, b in itertools.zip_longest(first.iterdump(), second.iterdump()))
    return False
