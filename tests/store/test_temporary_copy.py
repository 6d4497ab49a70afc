"""An older archive that is not to be upgraded, or cannot be, is read through a copy."""

import os
import shutil
import signal
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from retdb import Archive, ArchiveError
from retdb.store.connecting import sqlite_file
from retdb.store.schema import migrate
from tests.store.later import release_later_schema
from tests.store.old_archives import assert_upgraded_once, beside, contents, old_file
from tests.store.processes import posix_only, run_all
from tests.store.test_write_ahead_log import protect, unprivileged
from tests.support import LADDER, RAMP, sql

pytestmark = posix_only
SAID = "a temporary copy of it is read"


@pytest.fixture
def scratch(monkeypatch):
    """The temporary folder, in a place that another user can enter, which pytest's is not."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        (scratch := Path(folder, "scratch")).mkdir()
        scratch.chmod(0o777)
        monkeypatch.setattr(tempfile, "tempdir", str(scratch))
        yield scratch


@pytest.fixture
def path(scratch):
    return old_file(scratch.with_name("lab"))


@pytest.fixture
def _usable_by_anyone(scratch, monkeypatch, caplog):
    """Another user may be unable to read the checkout, so all is loaded or copied beforehand."""
    config = migrate.alembic_config()
    folder = shutil.copytree(config.get_main_option("script_location"), scratch.with_name("steps"))
    config.set_main_option("script_location", str(folder))
    monkeypatch.setattr(migrate, "alembic_config", lambda: config)
    with Archive(old_file("warm")) as warm:
        dry_run(warm)
        look_around(warm), warm.compound_add("new"), warm.upgrade()
    caplog.clear()


def dry_run(archive):
    Path("ladder.csv").write_text(LADDER)
    return archive.run_import("ladder.csv", standards=True, again=True, dry_run=True, **RAMP)


def look_around(archive):
    assert list(archive.query("limonene", origin="lab")["retention_index"]) == pytest.approx([1031])
    assert len(archive.index("oil", method="pchip")) == 4
    assert set(archive.check()["status"]) == {"ok"}


def clash(path):
    sql(path, "ALTER TABLE peak ADD COLUMN Printed_Name text CHECK (Printed_Name = 'mine')")


@pytest.mark.usefixtures("_usable_by_anyone")
@pytest.mark.parametrize("wal", [False, True])
@pytest.mark.parametrize(("files", "folder"), [(0o666, 0o555), (0o444, 0o777)])
def test_a_read_only_archive(path, scratch, caplog, files, folder, wal):
    if wal:
        Archive(path)._database.use_write_ahead_log()
    protect(path.parent, files=files, itself=folder)
    before = path.read_bytes()
    with unprivileged(), Archive(path) as archive:
        look_around(archive)
        copies = list(scratch.iterdir())
        for write in (lambda: archive.compound_add("mine"), archive.upgrade):
            with pytest.raises(ArchiveError, match=r"old\.db is read-only for you"):
                write()
        assert archive.info()["schema"][0] == "0001"
        assert list(scratch.iterdir()) == copies != []
    assert caplog.text.count(SAID) == 1
    assert (path.read_bytes(), beside(path), list(scratch.iterdir())) == (before, [], [])


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_the_copy_follows_the_original(path, scratch, caplog, journal):
    clash(path)
    archive = Archive(path)
    with closing(sqlite3.connect(path)) as other:
        other.execute(f"PRAGMA journal_mode = {journal}")
        for notes in ("first", "second"):
            other.executescript(f"UPDATE run SET notes = '{notes}'")
            assert set(archive.run_list()["notes"]) == {notes}
            [copy] = scratch.iterdir()
    shutil.rmtree(copy)  # As a system does with old temporary files.
    assert len(archive.run_list()) == 2
    assert caplog.text.count(SAID) == 1
    sql(path, "ALTER TABLE peak RENAME Printed_Name TO mine")
    Archive(path).compound_add("new")
    assert len(archive.compound_list("new")) == 1
    assert list(scratch.iterdir()) == []


def test_names_of_the_users_bar_the_upgrade_but_not_reading(path, caplog):
    clash(path)
    sql(path, "CREATE TABLE ix_compound_spelling_key (mine)")
    sql(path, "CREATE VIEW broken AS SELECT * FROM gone")
    before, archive = path.read_bytes(), Archive(path)
    look_around(archive)
    cause = "your column 'peak.Printed_Name' and table 'ix_compound_spelling_key'"
    assert cause in caplog.text
    for write in (lambda: archive.compound_add("mine"), archive.upgrade):
        with pytest.raises(ArchiveError, match=f"{cause}.*rename what you added"):
            write()
    assert (path.read_bytes(), beside(path)) == (before, [])


def test_a_dry_run_leaves_the_file_as_it_is(path, write, cli):
    before, archive = path.read_bytes(), Archive(path)
    assert len(dry_run(archive)) == 5
    table = write("paper.csv", "compound,RI\nsabinene,975\n")
    said = cli(
        "literature",
        "import",
        table,
        "--phase",
        "DB-5",
        "--source",
        "Paper",
        "--dry-run",
        "--db",
        path,
    ).stderr
    assert SAID in said
    assert (path.read_bytes(), beside(path)) == (before, [])
    assert archive.info()["runs"][0] == 2
    assert_upgraded_once(path)


def test_a_look_into_the_backup_leaves_it_as_it_is(path):
    old = contents(path)
    Archive(path).info()
    [backup] = beside(path)
    look_around(Archive(backup))
    with pytest.raises(ArchiveError, match="copy it to another name"):
        Archive(backup).compound_add("mine")
    assert [contents(each) for each in beside(path)] == [old]


@pytest.mark.parametrize("stage", ["backup", "migration"])
def test_a_full_disk_bars_the_upgrade_but_not_reading(path, monkeypatch, caplog, stage):
    old, connect = contents(path), sqlite3.connect
    full = {"backup": ".old.db-draft", "migration": "old.db?"}[stage]

    def without_room_to_grow(file, **options):
        connection = connect(file, **options)
        if full in str(file):
            connection.execute("PRAGMA max_page_count = 1")
        return connection

    archive = Archive(path)
    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", without_room_to_grow)
        look_around(archive)
        with pytest.raises(ArchiveError, match=r"full.*free some space"):
            archive.compound_add("mine")
    assert "free some space" in caplog.text
    assert (contents(path), beside(path)) == (old, [])
    archive.compound_add("mine")
    assert_upgraded_once(path)


def test_no_room_for_the_copy(path, scratch, monkeypatch):
    def full(*_):
        raise sqlite3.OperationalError("database or disk is full")

    monkeypatch.setattr(sqlite_file, "copy", full)
    with pytest.raises(ArchiveError, match=r"temporary folder.*TMPDIR"):
        Archive(path).info()
    assert (beside(path), list(scratch.iterdir())) == ([], [])


def test_a_migration_that_fails_on_the_copy_too(path, scratch, monkeypatch):
    old = contents(path)
    release_later_schema(monkeypatch, 'op.execute("DROP TABLE absent")')
    with pytest.raises(ArchiveError, match=r"Not even a copy.*old\.db refused.*absent"):
        Archive(path).info()
    assert (contents(path), beside(path), list(scratch.iterdir())) == (old, [], [])


def killed_while_reading(path, scratch):
    tempfile.tempdir = str(scratch)
    archive = Archive(path)
    archive.info()
    os.kill(os.getpid(), signal.SIGKILL)


def test_the_copy_of_a_killed_reader_is_removed_by_the_next(path, scratch):
    clash(path)
    with Archive(path) as alive:
        alive.info()
        [in_use] = scratch.iterdir()
        assert run_all((killed_while_reading, path, scratch)) == [-signal.SIGKILL]
        assert len(list(scratch.iterdir())) == 2
        with Archive(path) as following:
            following.info()
        assert list(scratch.iterdir()) == [in_use]
