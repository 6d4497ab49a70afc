"""A child process that dies during an upgrade."""

import sys
from importlib import import_module
from types import SimpleNamespace

from sqlalchemy import Engine, event

from retdb import Archive
from retdb.store.connecting import sqlite_file
from retdb.store.schema.own_schema import own_schema
from tests.store.processes import dying_at, spill_at_once

# Done once in the server that the children are forked from, and not in each of them.
own_schema("0001")
for module in ("services.upkeep.lifecycle", "store.schema.in_place", "store.copying.snapshot"):
    import_module(f"retdb.{module}")
import_module("sqlalchemy.dialects.postgresql.psycopg")


def killed_at(step, location, method):
    """A step is a statement that writes, a commit, some pages of a copy, or a file's renaming."""
    sys.dont_write_bytecode = True  # That would be a renaming too.
    maybe_die, copy = dying_at(step), sqlite_file.copy

    def before_statement(connection, _cursor, statement, *_):
        reads = statement.lstrip().upper().startswith(("SELECT", "PRAGMA", "WITH", "SET", "SHOW"))
        if connection.get_execution_options().get("writer") and not reads:
            maybe_die()

    def copy_in_steps(source, target):
        def backup(written):
            spill_at_once(written)
            source.backup(written, pages=20, progress=maybe_die)

        copy(SimpleNamespace(backup=backup), target)

    sqlite_file.copy = copy_in_steps
    sys.addaudithook(lambda name, _: name == "os.rename" and maybe_die())
    event.listen(Engine, "connect", spill_at_once)
    event.listen(Engine, "before_cursor_execute", before_statement)
    event.listen(Engine, "commit", maybe_die)
    getattr(Archive(location), method)()
