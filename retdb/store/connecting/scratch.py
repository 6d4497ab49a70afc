"""A private SQLite file in the temporary folder, which does not outlast its use."""

import os
import shutil
import sqlite3
import tempfile
import weakref
from contextlib import suppress
from pathlib import Path

_PREFIX, _FILE, _LOCK = "retdb-copy-", "archive.db", "in-use"


class ScratchFile:
    """It goes with this object. If the process is killed, the next one that is made removes it."""

    def __init__(self) -> None:
        folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
        self.path, held = folder / _FILE, list[sqlite3.Connection]()
        self.remove = weakref.finalize(self, _release, folder, held, os.getpid())
        held.append(_lock(folder))
        self.path.touch()
        _remove_abandoned(beside=folder)


def _lock(folder: Path) -> sqlite3.Connection:
    """SQLite's lock ends with its process, and works on every system and between threads."""
    lock = sqlite3.connect(folder / _LOCK, timeout=0, isolation_level=None, check_same_thread=False)
    try:
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error:
        lock.close()
        raise
    return lock


def _release(folder: Path, held: list[sqlite3.Connection], maker: int) -> None:
    if os.getpid() == maker:  # A forked child leaves it to its parent.
        for lock in held:
            lock.close()
        shutil.rmtree(folder, ignore_errors=True)


def _remove_abandoned(beside: Path) -> None:
    for folder in beside.parent.glob(f"{_PREFIX}*"):
        with suppress(OSError, sqlite3.Error):
            # A folder without the file may be one whose maker is about to lock it.
            if folder.lstat().st_uid == beside.stat().st_uid and (folder / _FILE).exists():
                _lock(folder).close()
                shutil.rmtree(folder)
