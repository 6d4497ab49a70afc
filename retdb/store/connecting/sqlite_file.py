"""Opening a SQLite file, also one with a write-ahead log that this user cannot write.

SQLite reads such a file through NAME-wal and NAME-shm, and creates them if they are missing. In a
read-only folder that fails. Beside a read-only file they stay behind, and block the next writer.
"""

import os
import shutil
import sqlite3
import stat
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from retdb.errors import ArchiveError


class _Unlocked(sqlite3.Connection):
    """Reads without SQLite's locks, which is right as long as the file stays as it was."""

    path: Path
    stamp: tuple[int, ...] | None
    copy_folder: tempfile.TemporaryDirectory[str] | None = None

    def close(self) -> None:
        super().close()
        if self.copy_folder:
            self.copy_folder.cleanup()


def connect(path: Path, *, create: bool, **options: Any) -> sqlite3.Connection:
    path = Path(os.path.realpath(path))
    stamp = _stamp(path)  # Before the log is looked at, or a checkpoint could pass unseen.
    log, index = _side_files(path)
    if _may(os.W_OK, path):
        _unblock_side_files(path)
    usual = _may(os.W_OK, path, path.parent) or _may(os.R_OK, log, index)
    if usual or not _has_write_ahead_log(path):
        uri = _uri(path, f"mode={'rwc' if create else 'rw'}")
        connection: sqlite3.Connection = sqlite3.connect(uri, uri=True, **options)
        return connection
    folder = _copy_with_log(path) if _size(log) else None
    uri = _uri(Path(folder.name, path.name), "mode=ro") if folder else _uri(path, "immutable=1")
    unlocked: _Unlocked = sqlite3.connect(uri, uri=True, factory=_Unlocked, **options)
    unlocked.path, unlocked.stamp, unlocked.copy_folder = path, stamp, folder
    return unlocked


def require_unchanged(connection: object) -> None:
    """Call this after reading, since a writer cannot see a reader who holds no lock."""
    if isinstance(connection, _Unlocked) and _stamp(connection.path) != connection.stamp:
        raise ArchiveError(f"{connection.path} was changed while it was being read; try again.")


def copy(source: sqlite3.Connection, target: Path) -> None:
    """All that `source` sees, as one file that needs no other beside it."""
    with closing(sqlite3.connect(target)) as written:
        source.backup(written)
        written.execute("PRAGMA journal_mode = DELETE")


def may_write(path: Path) -> bool:
    """The folder counts too, since the journal goes there."""
    path = Path(os.path.realpath(path))
    return _may(os.W_OK, path, path.parent)


def content_stamp(path: Path) -> object:
    """Differs after a write. A reader creates an empty log, which therefore does not count."""
    log, _ = _side_files(Path(os.path.realpath(path)))
    return _stamp(path), _stamp(log) if _size(log) else None


def blocking_side_files(path: Path) -> list[Path]:
    """Those that keep this user from writing an archive that is otherwise writable."""
    path = Path(os.path.realpath(path))
    if not may_write(path):
        return []
    return [each for each in _side_files(path) if each.exists() and not _may(os.W_OK, each)]


def _unblock_side_files(path: Path) -> None:
    """Another program leaves them read-only if the archive was so when it read it."""
    for each in blocking_side_files(path):
        with suppress(OSError):  # They are another user's.
            each.chmod(stat.S_IMODE(path.stat().st_mode))


def _side_files(path: Path) -> tuple[Path, Path]:
    return Path(f"{path}-wal"), Path(f"{path}-shm")


def _may(access: int, *paths: Path) -> bool:
    effective = os.access in os.supports_effective_ids
    return all(os.access(path, access, effective_ids=effective) for path in paths)


def _stamp(path: Path) -> tuple[int, ...] | None:
    with suppress(OSError):
        status = path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns
    return None


def _size(path: Path) -> int:
    with suppress(FileNotFoundError):
        return path.stat().st_size
    return 0


def _uri(path: Path, query: str) -> str:
    uri = f"{path.as_uri()}?{query}"
    # A Windows network share must not look like a host.
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////")


def _has_write_ahead_log(path: Path) -> bool:
    """Without locks, SQLite refuses just these files.

    Reading the header ourselves would, on closing it, drop all locks of this process on the file.
    """
    if not _may(os.R_OK, path):
        return False
    with closing(sqlite3.connect(_uri(path, "mode=ro&nolock=1"), uri=True)) as probe:
        try:
            probe.execute("PRAGMA schema_version")
        except sqlite3.DatabaseError as error:
            return error.sqlite_errorname == "SQLITE_CANTOPEN"
    return False


def _copy_with_log(path: Path) -> tempfile.TemporaryDirectory[str]:
    """The log may hold committed work, which SQLite reads only where it can index the log."""
    log, _ = _side_files(path)
    try:
        folder = tempfile.TemporaryDirectory(prefix="retdb-")
        try:
            for each in (path, log):
                shutil.copyfile(each, Path(folder.name, each.name))
        except BaseException:
            folder.cleanup()
            raise
    except OSError as error:
        raise ArchiveError(
            f"The latest changes to {path} are in {log.name}, which cannot be read here "
            f"({error.strerror}); have its owner run `retdb info` on it, which folds them in."
        ) from None
    return folder
