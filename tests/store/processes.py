"""What the child processes of the tests do. They are forked from a server that has retdb loaded."""

import itertools
import multiprocessing
import os
import signal
import sys

import pandas as pd
import pytest
from sqlalchemy import Engine, event

from retdb import Archive
from tests.support import RAMP

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and fork")


def context():
    forking = multiprocessing.get_context("forkserver")
    forking.set_forkserver_preload(
        [__name__, "tests.store.killed_upgrade", "scipy.optimize", "psycopg"]
    )
    return forking


def run_all(*jobs):
    """Run each (function, *arguments) in a process of its own, and return the exit codes."""
    processes = [context().Process(target=job[0], args=job[1:]) for job in jobs]
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    return [process.exitcode for process in processes]


def spill_at_once(connection, _=None):
    if "sqlite" in type(connection).__module__:  # So that half a change reaches the file.
        connection.execute("PRAGMA cache_size = 1")


def dying_at(step):
    """A function whose n-th call ends the process by SIGKILL."""
    steps = itertools.count(1)

    def maybe_die(*_):
        if next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    return maybe_die


def killed_at(step, location, method, arguments, options):
    """Call a method of the archive, and die by SIGKILL before its n-th statement or commit."""
    maybe_die = dying_at(step)
    event.listen(Engine, "connect", spill_at_once)
    for name in ("before_cursor_execute", "commit"):
        event.listen(Engine, name, maybe_die)
    getattr(Archive(location), method)(*arguments, **options)


def together(barrier, location, method):
    barrier.wait()
    getattr(Archive(location), method)()


def busy_user(barrier, location, user, rounds):
    archive = Archive(location)
    barrier.wait()
    for turn in range(rounds):
        name = f"run-{user}-{turn}"
        peaks = {"compound": [f"new {turn}", name], "time (min)": [7.0, 9 + user / 10 + turn / 100]}
        archive.run_import(pd.DataFrame(peaks), name=name, **RAMP)
        archive.run_import(pd.DataFrame({"time (min)": [5.0]}), name="everyone's", **RAMP)
        archive.peak_edit("alkanes", "C11", time=8 + user / 100)
        archive.run_edit(name, notes=name)
        archive.index(name, method="pchip")
        archive.convert("limonene", to_column="gc1", to_program="ramp")
        assert len(archive.query(name)) == 1
