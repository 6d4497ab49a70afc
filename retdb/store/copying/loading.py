"""Filling an unused archive with a snapshot.

Nothing is dropped, so what the user added to the database, and every grant, stays as it is.
"""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa
from sqlalchemy.orm import Session

from retdb.errors import ArchiveError
from retdb.store.bulk import update_statistics
from retdb.store.connecting.address import Address
from retdb.store.copying import snapshot
from retdb.store.copying.snapshot import Batch
from retdb.store.database import Database
from retdb.store.schema import migrate, revisions, upgrading
from retdb.store.schema.own_schema import own_schema

_LOGGED_AS = {"gc_column": "column", "standard_conditions": "standard"}
# The tables in which even an unused archive has rows.
_REPLACED = ("cached_result", "change_log")
_REFERRING_COLUMNS = {
    "sqlite": """
        SELECT 'main', t.name, k."from" FROM sqlite_master t, pragma_foreign_key_list(t.name) k
        WHERE t.type = 'table' AND lower(k."table") = :table ORDER BY 2, 3""",
    "postgresql": """
        SELECT nspname, relname, attname FROM pg_constraint
        JOIN pg_class c ON c.oid = conrelid JOIN pg_namespace n ON n.oid = relnamespace
        JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[1]
        WHERE contype = 'f' AND confrelid = to_regclass(:table) ORDER BY 1, 2, 3""",
}


def load(
    address: Address,
    revision: str,
    rows: Iterable[Batch],
    *,
    in_order: bool = True,
    finish: Callable[[Session], None] | None = None,
) -> None:
    """Fill an unused database with rows of this revision, and upgrade it: all of it, or nothing.

    Rows are `in_order` if none comes before a row that it refers to. `finish` works on the
    upgraded rows, in the same transaction.
    """
    with migrate.migrating(address) as connection:
        found = revisions.stored_revision(connection, address)
        if found:
            _clear_if_unused(connection, address, found)
        if in_order and not (found and revisions.is_older(revision, found)):
            _fill(connection, found, revision, rows)
            upgrading.upgrade(connection, revision)
        else:
            with _by_way_of_a_file(revision, rows) as (latest, upgraded):
                _fill(connection, found, latest, upgraded)
        if finish:
            with Session(connection) as session:
                finish(session)
                session.flush()
        update_statistics(connection)


def write_file(path: Path, revision: str, rows: Iterable[Batch]) -> None:
    """A new SQLite archive, which stays at this revision."""
    with migrate.migrating(Address(path=path.absolute())) as connection:
        _fill(connection, None, revision, rows)


@contextmanager
def _by_way_of_a_file(
    revision: str, rows: Iterable[Batch]
) -> Iterator[tuple[str, Iterator[Batch]]]:
    """The same rows in order and at the latest revision. SQLite takes them in any order."""
    with tempfile.TemporaryDirectory(prefix="retdb-") as folder:
        path = Path(folder, "staged.db")
        load(Address(path=path), revision, rows)
        with Database(path).any_revision() as (connection, latest):
            yield latest, snapshot.batches(connection, latest)


def _fill(
    connection: sa.Connection, found: str | None, revision: str, rows: Iterable[Batch]
) -> None:
    upgrading.upgrade(connection, found, revision)
    tables = own_schema(revision).tables
    for batch in rows:
        snapshot.insert(connection, tables[batch.table], batch)
    _continue_numbering(connection, tables)


def _clear_if_unused(connection: sa.Connection, address: Address, revision: str) -> None:
    tables = own_schema(revision).tables
    for name, table in tables.items():
        rows = sa.select(sa.literal(1)).select_from(table)
        if name == "change_log":
            rows = rows.where(table.c.action.not_in(["init", "upgrade"]))
        if name not in snapshot.NOT_COPIED and connection.scalar(rows.limit(1)):
            raise ArchiveError(f"{address} holds data, and was left as it is. Name a new --db.")
    for name in _REPLACED:
        if referrer := _table_that_refers_to(connection, name):
            raise ArchiveError(
                f"Rows of your table '{referrer}' refer to {name}, which a restore replaces, so "
                f"{address} was left as it is. Name a new --db."
            )
        connection.execute(tables[name].delete())


def _table_that_refers_to(connection: sa.Connection, name: str) -> str | None:
    """Its rows would be deleted by a cascade, or come to mean rows of another archive."""
    referring = sa.text(_REFERRING_COLUMNS[connection.dialect.name])
    for schema, table, column in connection.execute(referring, {"table": name}).all():
        theirs = sa.table(table, sa.column(column), schema=schema)
        if connection.scalar(sa.select(sa.exists().where(theirs.c[0].is_not(None)))):
            return str(table)
    return None


def _continue_numbering(connection: sa.Connection, tables: dict[str, sa.Table]) -> None:
    """New rows must not get the id of one that exists, or of a removed one that the log names."""
    log = tables["change_log"]
    for name, table in tables.items():
        if "id" not in table.c:
            continue
        logged = sa.select(sa.func.max(log.c.subject_id)).where(
            log.c.kind == _LOGGED_AS.get(name, name)
        )
        last = max(
            connection.scalar(each) or 0 for each in (sa.select(sa.func.max(table.c.id)), logged)
        )
        values = {"name": name, "last": last}
        if connection.dialect.name == "sqlite":
            connection.execute(sa.text("DELETE FROM sqlite_sequence WHERE name = :name"), values)
            connection.execute(sa.text("INSERT INTO sqlite_sequence VALUES (:name, :last)"), values)
        elif last:
            connection.execute(
                sa.text("SELECT setval(pg_get_serial_sequence(:name, 'id'), :last)"), values
            )
