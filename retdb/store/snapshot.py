"""All rows of an archive as plain values, whatever its database and its schema revision."""

import base64
import datetime
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from retdb.errors import ArchiveError
from retdb.store import migrate
from retdb.store.address import Address
from retdb.store.bulk import insert_rows, update_statistics
from retdb.store.revisions import stored_revision

_NOT_COPIED = ("alembic_version", "cached_result")
_BATCH_ROWS = 20_000
_LOGGED_AS = {"gc_column": "column", "standard_conditions": "standard"}


@dataclass(frozen=True)
class Batch:
    """Some rows of one table. Dates are ISO text, and bytes are Base64."""

    table: str
    columns: list[str]
    rows: list[list[Any]]


def _tables(connection: sa.Connection) -> list[sa.Table]:
    """Parents before their children, as the database has them and not as the models do."""
    metadata = sa.MetaData()
    metadata.reflect(connection)
    for table in metadata.tables.values():
        for column in table.columns:
            if isinstance(column.type, sa.JSON):
                column.type = sa.JSON(none_as_null=True)
    return metadata.sorted_tables


def _codec(column: sa.Column[Any]) -> tuple[Callable[[Any], Any], Callable[[Any], Any]] | None:
    """How to write a value as text and to read it back; None if JSON holds it as it is."""
    if isinstance(column.type, sa.LargeBinary):
        return lambda value: base64.b64encode(value).decode(), base64.b64decode
    for sql_type, kind in (
        (sa.DateTime, datetime.datetime),
        (sa.Date, datetime.date),
        (sa.Time, datetime.time),
    ):
        if isinstance(column.type, sql_type):
            return lambda value: value.isoformat(), kind.fromisoformat
    return None


def _convert(rows: list[list[Any]], columns: Iterable[sa.Column[Any]], direction: int) -> None:
    for at, column in enumerate(columns):
        if codec := _codec(column):
            for row in rows:
                row[at] = None if row[at] is None else codec[direction](row[at])


def batches(connection: sa.Connection) -> Iterator[Batch]:
    for table in _tables(connection):
        if table.name in _NOT_COPIED:
            continue
        # A standards run comes before the runs that refer to it.
        own = [key.parent.is_not(None) for key in table.foreign_keys if key.references(table)]
        large = any(isinstance(column.type, sa.LargeBinary) for column in table.columns)
        statement = sa.select(table).order_by(*own, *table.primary_key)
        streamed = statement.execution_options(yield_per=1 if large else _BATCH_ROWS)
        for part in connection.execute(streamed).partitions():
            rows = [list(row) for row in part]
            _convert(rows, table.columns, 0)
            yield Batch(table.name, table.columns.keys(), rows)


def _clear_if_unused(connection: sa.Connection, address: Address) -> None:
    if stored_revision(connection, address) is None:
        return
    tables = _tables(connection)
    for table in tables:
        rows = sa.select(sa.literal(1)).select_from(table)
        rows = rows.where(table.c.action != "init") if table.name == "change_log" else rows
        if table.name not in _NOT_COPIED and connection.scalar(rows.limit(1)):
            raise ArchiveError(f"{address} holds data, and was left as it is. Name a new --db.")
    for view in sa.inspect(connection).get_view_names():
        if view.startswith("v_"):
            cascade = " CASCADE" if address.url else ""
            connection.exec_driver_sql(f'DROP VIEW IF EXISTS "{view}"{cascade}')
    for table in reversed(tables):
        table.drop(connection)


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


def load(address: Address, revision: str, rows: Iterable[Batch]) -> None:
    """Fill an unused database with rows of this revision, and upgrade it: all of it, or nothing."""
    with migrate.migrating(address) as connection:
        _clear_if_unused(connection, address)
        migrate.upgrade_schema(connection, revision)
        tables = {table.name: table for table in _tables(connection)}
        for batch in rows:
            table = tables[batch.table]
            columns = [table.c[name] for name in batch.columns]
            if any(_codec(column) or isinstance(column.type, sa.JSON) for column in columns):
                _convert(batch.rows, columns, 1)
                records = [dict(zip(batch.columns, row, strict=True)) for row in batch.rows]
                connection.execute(table.insert(), records)
            else:
                insert_rows(connection, table.name, batch.columns, list(map(tuple, batch.rows)))
        _continue_numbering(connection, tables)
        migrate.upgrade_schema(connection)
        update_statistics(connection)
