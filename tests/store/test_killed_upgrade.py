"""However an upgrade is killed, the archive is wholly old or wholly new, and a retry finishes."""

import itertools
import signal

import pytest

from retdb import Archive
from retdb.store.schema.revisions import REVISIONS
from tests.store.killed_upgrade import killed_at
from tests.store.old_archives import (
    assert_upgraded_once,
    beside,
    contents,
    fill_with_old_archive,
    old_file,
)
from tests.store.processes import posix_only, run_all
from tests.support import sql

pytestmark = posix_only


def kills(location, method, every=1):
    """Each attempt starts from what the last one left, and gets further. Yields after a death."""
    old = contents(location)
    for step in itertools.count(1, every):
        [code] = run_all((killed_at, step, str(location), method))
        assert code in (0, -signal.SIGKILL)
        if code == 0:
            return
        now = contents(location)
        yield step
        if now != old:
            assert now[0] == REVISIONS[-1]
            return


def assert_wholly_new(location):
    Archive(reference := old_file("reference")).info()
    (_, _, rows), (revision, _, expected) = contents(location), contents(reference)
    assert revision == REVISIONS[-1]
    for table in ("compound", "compound_synonym", "peak", "reported_index", "retention_model"):
        assert rows[table] == expected[table]
    for view in ("v_indices", "v_literature"):
        assert sql(location, f"SELECT count(printed_name) FROM {view}") != [(0,)]


@pytest.mark.parametrize(
    ("method", "journal", "every", "at_least"),
    [("upgrade", "file", 1, 30), ("info", "file", 3, 10), ("info", "log", 3, 10)],
)
def test_a_sqlite_file(method, journal, every, at_least):
    path = old_file()
    if journal == "log":
        Archive(path)._database.use_write_ahead_log()
    old, steps = contents(path), []
    for step in kills(path, method, every):
        steps.append(step)
        backups = list(path.parent.glob("*-schema-*"))
        assert [contents(each) for each in backups] in ([], [old])
        assert len(beside(path)) <= 3
    assert len(steps) >= at_least
    assert_wholly_new(path)
    getattr(Archive(path), method)()
    assert_upgraded_once(path)
    assert [contents(each) for each in beside(path)] == [old]


@pytest.mark.parametrize("backend", ["postgresql"])
def test_a_postgresql_database(vacant):
    fill_with_old_archive(vacant)
    steps = list(kills(vacant, "upgrade"))
    assert len(steps) >= 20
    assert_wholly_new(vacant)
    with Archive(vacant) as archive:
        archive.upgrade()
    assert_upgraded_once(vacant)
