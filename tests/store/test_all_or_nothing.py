import itertools
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from sqlalchemy import inspect

from retdb import Archive, ArchiveError
from retdb.store.models import Base
from tests.history import rows_of
from tests.store.processes import busy_user, context, killed_at, posix_only, run_all, together
from tests.support import RAMP, connected, sql

pytestmark = posix_only
IMPORT = ("run", "import", "big.csv", "--column", "gc1", "--program", "ramp")


def kills(location, method, *arguments, every=1, **options):
    """Kill the call at ever later steps, until it finishes. Yields after each death."""
    for step in itertools.count(1, every):
        [code] = run_all((killed_at, step, location, method, arguments, options))
        if code == 0:
            return
        assert code == -signal.SIGKILL
        yield


@pytest.mark.parametrize("change", ["import", "edit"])
def test_a_killed_change_leaves_the_archive_as_it_was(lab, location, write, change):
    path = write("new.csv", "name,rt\n" + "".join(f"c{n},{5 + n / 1e3}\n" for n in range(2000)))
    before, deaths = rows_of(location), 0
    attempts = (
        kills(location, "run_import", path, **RAMP, every=2)
        if change == "import"
        else kills(location, "peak_edit", "alkanes", "C10", time=6.1, every=2)
    )
    for _ in attempts:
        deaths += 1
        assert rows_of(location) == before
    assert deaths >= 10
    assert len(lab.log()) > len(before["change_log"])
    assert set(lab.check()["status"]) == {"ok"}


def test_a_killed_migration_leaves_every_table_or_none(vacant):
    deaths = 0
    for _ in kills(vacant, "init", every=5):
        deaths += 1
        if vacant.startswith("postgres") or os.path.lexists(vacant):
            with connected(vacant) as connection:
                tables = set(inspect(connection).get_table_names())
            assert tables in (set(), {*Base.metadata.tables, "alembic_version"})
    assert deaths >= 10
    with Archive(vacant) as archive:
        assert set(archive.check()["status"]) == {"ok"}


def start(location, *arguments, **options):
    command = [sys.executable, "-m", "retdb", *arguments, "--db", location]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options)


@contextmanager
def ends_in_one_sentence(location, write, words):
    write("big.csv", "name,rt\n" + "".join(f"c{n},{5 + n / 1e4}\n" for n in range(20_000)))
    before, started = rows_of(location), []
    yield started
    message = started[0].communicate(timeout=60)[1]
    assert started[0].returncode in (1, 130)
    assert words in message
    assert (message.count("\n"), message.count(". ")) == (1, 0)
    assert rows_of(location) == before


def on_insert(location, statement):
    body = f"BEGIN {statement}; RETURN NEW; END"
    sql(location, f"CREATE FUNCTION trouble() RETURNS trigger LANGUAGE plpgsql AS $$ {body} $$")
    sql(location, "CREATE TRIGGER t AFTER INSERT ON peak_index EXECUTE FUNCTION trouble()")


def test_ctrl_c_ends_a_wait_for_another_writer(lab, location, write):
    with ends_in_one_sentence(location, write, "Interrupted") as started, connected(location):
        started.append(start(location, *IMPORT))
        time.sleep(3)
        started[0].send_signal(signal.SIGINT)
        started[0].wait(30)


def test_a_full_disk(lab, location, write, backend):
    import resource

    def cap_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (600_000, 600_000))

    if backend == "postgresql":
        on_insert(location, "RAISE disk_full")
    with ends_in_one_sentence(location, write, "is full") as started:
        started.append(start(location, *IMPORT, preexec_fn=cap_file_size))


@pytest.mark.parametrize("backend", ["postgresql"])
def test_a_dropped_connection(lab, location, write):
    on_insert(location, "PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(1)")
    with ends_in_one_sentence(location, write, "was lost") as started:
        started.append(start(location, *IMPORT))


def test_eight_users_at_once(lab, location):
    barrier, rounds = context().Barrier(8), 2
    assert run_all(*((busy_user, barrier, location, user, rounds) for user in range(8))) == [0] * 8
    runs = lab.run_list()
    assert len(runs) == 2 + 8 * rounds + 1
    assert runs["notes"].count() == 8 * rounds
    assert list(lab.compound_list("new")["peaks"]) == [8] * rounds
    # Whichever edit of the ladder came last, every run is indexed on it.
    last = lab.ladder("alkanes")["time_min"][2]
    assert list(lab.query("new 0")["retention_index"]) == pytest.approx(
        [1000 + 100 / (last - 6)] * 8
    )
    assert set(lab.check()["status"]) == {"ok"}


def test_simultaneous_init_and_upgrade(vacant):
    for method in ("init", "upgrade"):
        barrier = context().Barrier(6)
        assert run_all(*[(together, barrier, vacant, method)] * 6) == [0] * 6
    with Archive(vacant) as archive:
        assert list(archive.log()["action"]) == ["init"]


@pytest.mark.parametrize("backend", ["sqlite"])
def test_with_a_write_ahead_log_a_reader_does_not_hold_up_a_writer(lab, location):
    lab.init(wal=True)
    with Archive(location)._database.read():
        lab.compound_add("meanwhile")
    lab.backup("copy.db")
    assert len(Archive("copy.db").compound_list("meanwhile")) == 1
    with pytest.raises(ArchiveError, match="no archive"):
        Archive("absent.db").backup("other.db")
