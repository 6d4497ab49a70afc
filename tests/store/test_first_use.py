"""An archive of an older schema is upgraded on first use, if it is a SQLite file."""

import pickle
import sqlite3
import subprocess
import sys
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import make_url

from retdb import Archive, ArchiveError, notices
from tests.store.old_archives import (
    assert_upgraded_once,
    beside,
    contents,
    fill_with_old_archive,
    old_file,
)
from tests.store.processes import context, posix_only, run_all, together
from tests.support import sql


def test_a_command_backs_up_upgrades_and_says_so(cli):
    path = old_file()
    path.chmod(0o640)
    old, mode = contents(path), path.stat().st_mode
    result = cli("run", "list", "--format", "csv", "--db", path)
    [backup], [note] = beside(path), result.stderr.splitlines()
    assert note.startswith("Note: Upgraded")
    assert str(backup) in note
    assert "older installs of retdb can no longer open it" in note
    assert (contents(backup), backup.stat().st_mode) == (old, mode)
    again = cli("run", "list", "--format", "csv", "--db", path)
    assert (again.stdout, again.stderr) == (result.stdout, "")
    assert_upgraded_once(path)


def test_it_is_said_even_if_the_command_is_then_refused(cli):
    lines = cli("run", "show", "absent", "--db", old_file(), code=1).stderr.splitlines()
    assert [line.split()[:2] for line in lines] == [["Note:", "Upgraded"], ["Error:", "There"]]


def test_it_is_said_even_while_remarks_are_held_back(caplog):
    with notices.held_back() as remarks:
        Archive(old_file()).compound_add("new")
    assert "Upgraded" in caplog.text
    assert "Upgraded" not in str(remarks)


def test_two_spellings_of_one_compound_stay_two(backend, vacant):
    location = old_file() if backend == "sqlite" else vacant
    if backend == "postgresql":
        fill_with_old_archive(location)
    spelling = "'Pinene, alpha-', 'pinene, alpha-', 'pinene, alpha-'"
    sql(location, f'INSERT INTO compound (name, "key", identity) VALUES ({spelling})')
    listed = "SELECT id, name FROM compound ORDER BY id"
    before = sql(location, listed)
    with Archive(location) as archive:
        archive.info() if backend == "sqlite" else archive.upgrade()
        assert {"alpha-pinene", "Pinene, alpha-"} <= set(archive.compound_list()["name"])
    assert sql(location, listed) == before


@posix_only
def test_processes_that_open_it_at_once():
    path, barrier = old_file(), context().Barrier(4)
    methods = ("info", "info", "query", "upgrade")
    assert run_all(*((together, barrier, str(path), each) for each in methods)) == [0] * 4
    assert len(beside(path)) == 1
    assert_upgraded_once(path)


def test_threads_that_open_it_at_once(caplog):
    path, barrier = old_file(), threading.Barrier(4)

    def runs(archive):
        barrier.wait()
        return len(archive.run_list())

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(runs, [Archive(path), Archive(path)] * 2)) == [2] * 4
    assert len(beside(path)) == caplog.text.count("Upgraded") == 1
    assert_upgraded_once(path)


def test_the_backup_has_what_was_still_in_the_write_ahead_log():
    path = old_file()
    with closing(sqlite3.connect(path)) as other:
        other.executescript("PRAGMA journal_mode = WAL; UPDATE run SET notes = 'late'")
        Archive(path).info()
    [backup] = beside(path)
    assert sql(backup, "SELECT DISTINCT notes FROM run") == [("late",)]
    assert [sql(each, "PRAGMA journal_mode") for each in (path, backup)] == [
        [("wal",)],
        [("delete",)],
    ]


def test_an_earlier_backup_that_differs_is_kept():
    Archive(path := old_file()).info()
    sql(old_file(), "UPDATE run SET notes = 'late'")
    Archive(path).info()
    assert len(beside(path)) == 2


def test_copying_it_does_not_upgrade_it():
    path = old_file()
    before = path.read_bytes()
    assert Archive(path).backup("copy.db")["schema"][0] == "0001"
    assert Archive(path).dump("copy.retdb")["schema"][0] == "0001"
    Archive("restored.db").restore(path)
    assert (path.read_bytes(), beside(path)) == (before, [])


def test_damage_that_can_be_repaired_does_not_bar_the_upgrade():
    path = old_file()
    with closing(sqlite3.connect(path)) as without_foreign_keys:
        without_foreign_keys.executescript("DELETE FROM index_set WHERE run_id = 1")
    assert set(Archive(path).check(repair=True)["status"]) == {"ok", "repaired"}


def test_a_current_archive_is_opened_without_alembic(sqlite_template):
    script = (
        f"import sys, retdb; retdb.Archive({str(sqlite_template)!r}).info(); "
        "sys.exit('alembic' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_an_unused_archive_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(Archive(old_file()))).info()["runs"][0] == 2


@pytest.mark.parametrize("backend", ["postgresql"])
def test_a_postgresql_archive_waits_for_its_owner(vacant, server, cli):
    fill_with_old_archive(vacant)
    old, role = contents(vacant), f"writer_{uuid.uuid4().hex}"
    [(owner,)] = sql(vacant, "SELECT current_user")
    server.execute(f"CREATE ROLE {role} LOGIN PASSWORD 'secret'")
    sql(vacant, f"GRANT ALL ON ALL TABLES IN SCHEMA public TO {role}")
    url = server.url_of(make_url(vacant).database, username=role, password="secret")
    for command in (["query"], ["init"], ["compound", "add", "new"]):
        refusal = cli(*command, "--db", vacant, code=1).stderr
        for words in ("older installs that share it", f"role '{owner}'", "`retdb upgrade`"):
            assert words in refusal
    with Archive(url) as guest, pytest.raises(ArchiveError, match=f"have the role '{owner}' run"):
        guest.upgrade()
    assert contents(vacant) == old
    assert "can no longer open it" in cli("upgrade", "--db", vacant).stderr
    assert_upgraded_once(vacant)
