"""Reading an archive that has a write-ahead log, without the right to write beside it."""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from retdb import Archive, ArchiveError
from tests.store.processes import posix_only

pytestmark = posix_only
NOBODY = 65534


@contextmanager
def unprivileged():
    """Permissions do not bind root."""
    user = os.geteuid()
    os.seteuid(user or NOBODY)
    try:
        yield
    finally:
        os.seteuid(user)


@pytest.fixture
def path(sqlite_template):
    """In a folder that another user can enter, which pytest's is not."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(shutil.copy(sqlite_template, Path(folder, "lab.db")))
        archive = Archive(path)
        archive.init(wal=True)
        archive.compound_add("first")
        # These load what another user could not import.
        archive.compound_list(), archive.check(), archive.backup("warm.db")
        yield path


def protect(folder, *, files=0o444, itself=0o555):
    for each in folder.iterdir():
        each.chmod(files)
    folder.chmod(itself)


def listed(folder):
    return sorted(each.name for each in folder.iterdir())


def names(path):
    return list(Archive(path).compound_list()["name"])


@contextmanager
def work_in_the_log(path):
    with closing(sqlite3.connect(path)) as keeps_the_log:
        keeps_the_log.execute("SELECT * FROM compound").fetchall()
        Archive(path).compound_add("second")
        yield


@pytest.mark.parametrize(("files", "folder"), [(0o444, 0o555), (0o666, 0o555), (0o444, 0o777)])
def test_it_is_read_and_nothing_is_left_beside_it(path, files, folder):
    protect(path.parent, files=files, itself=folder)
    with unprivileged(), tempfile.TemporaryDirectory() as mine:
        archive = Archive(path)
        assert set(archive.check()["status"]) == {"ok"}
        archive.backup(Path(mine, "copy.db"))
        assert names(path) == names(Path(mine, "copy.db")) == ["first"]
        with pytest.raises(ArchiveError, match="read-only"):
            archive.compound_add("mine")
    assert listed(path.parent) == ["lab.db"]


@pytest.mark.parametrize("mode", [0o555, 0o777])
@pytest.mark.parametrize("endings", [["", "-wal"], ["", "-wal", "-shm"]])
def test_committed_work_in_the_log_is_read(path, endings, mode):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with work_in_the_log(path):
            for ending in endings:
                shutil.copy(f"{path}{ending}", folder)
        protect(folder, itself=mode)
        before = listed(folder)
        with unprivileged():
            assert names(folder / "lab.db") == ["first", "second"]
            with pytest.raises(ArchiveError, match="read-only"):
                Archive(folder / "lab.db").compound_add("mine")
        assert listed(folder) == before


def test_a_log_that_cannot_be_read_is_not_passed_over(path):
    with work_in_the_log(path):
        protect(path.parent)
        Path(f"{path}-wal").chmod(0)
        with unprivileged(), pytest.raises(ArchiveError, match=r"changes .* in lab\.db-wal"):
            names(path)


def test_a_change_during_a_read_without_locks_is_noticed(path):
    protect(path.parent)
    reading = Archive(path)._database.read()
    with unprivileged():
        reading.__enter__()
    protect(path.parent, files=0o644, itself=0o755)
    Archive(path).compound_add("second")
    with pytest.raises(ArchiveError, match="try again"):
        reading.__exit__(None, None, None)


def leave_side_files(path):
    """As any other program does that reads a read-only archive."""
    path.chmod(0o444)
    with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as other:
        other.execute("SELECT * FROM compound")
    path.chmod(0o666)
    assert len(listed(path.parent)) == 3


def test_ones_own_leftovers_do_not_block_writing(path):
    path.parent.chmod(0o777)
    os.chown(path, os.geteuid() or NOBODY, -1)
    with unprivileged():
        leave_side_files(path)
        Archive(path).compound_add("second")
    assert listed(path.parent) == ["lab.db"]


def test_another_users_leftovers_are_named(path):
    if os.geteuid():
        pytest.skip("needs two users")
    path.parent.chmod(0o777)
    leave_side_files(path)
    with unprivileged():
        assert names(path) == ["first"]
        with pytest.raises(ArchiveError, match=r"lab\.db-wal and lab\.db-shm"):
            Archive(path).compound_add("second")
