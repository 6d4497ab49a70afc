"""`upgrade` and `restore` store the spelling keys of the installed release."""

import pytest

from retdb import Archive
from retdb.services.compounds import spelling_keys
from tests.store.old_archives import fill_with_old_archive, old_file
from tests.support import STORED, sql

TABLES = ("compound", "compound_synonym")


def assert_keys_are_current(location):
    for table in TABLES:
        rows = sql(location, f"SELECT name, spelling_key, spelling_version FROM {table}")
        assert rows == [(name, *spelling_keys.spelt(name).values()) for name, *_ in rows] != []


@pytest.fixture
def old(backend, vacant):
    if backend == "sqlite":
        return old_file()
    fill_with_old_archive(vacant)
    return vacant


def test_an_upgrade_stores_them(old):
    with Archive(old) as archive:
        archive.upgrade()
    assert_keys_are_current(old)


def test_after_a_first_use_they_are_worked_out_until_an_upgrade_stores_them():
    archive = Archive(path := old_file())
    found = archive.query("Pinene, alpha-")
    assert set(found["compound"]) == {"alpha-pinene"}
    archive.upgrade()
    assert_keys_are_current(path)
    assert archive.query("Pinene, alpha-").equals(found)


@pytest.mark.parametrize("name", ["0001.db", "0001.retdb"])
def test_a_restore_of_an_older_copy_stores_them(vacant, name):
    with Archive(vacant) as archive:
        archive.restore(STORED / name)
    assert_keys_are_current(vacant)


@pytest.mark.parametrize("copy", ["dump", "backup"])
def test_a_restore_does_not_trust_them(vacant, copy):
    Archive(path := old_file()).upgrade()
    for table in TABLES:
        sql(path, f"UPDATE {table} SET spelling_key = 'wrong'")
    getattr(Archive(path), copy)("copy")
    with Archive(vacant) as archive:
        archive.restore("copy")
    assert_keys_are_current(vacant)


def test_a_restore_that_ends_before_they_are_renewed_stores_nothing(vacant, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    with Archive(vacant) as archive:
        archive.init()
        monkeypatch.setattr(spelling_keys, "renew", interrupted)
        with pytest.raises(KeyboardInterrupt):
            archive.restore(STORED / "0002.retdb")
    assert sql(vacant, "SELECT count(*) FROM compound") == [(0,)]
