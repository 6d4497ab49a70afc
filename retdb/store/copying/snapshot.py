"""All of retdb's rows as plain values, whatever the database and its schema revision."""

import base64
import datetime
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from retdb import notices
from retdb.store.bulk import insert_rows
from retdb.store.connecting import sqlite_file
from retdb.store.schema import catalog
from retdb.store.schema.catalog import Item
from retdb.store.schema.own_schema import own_schema

NOT_COPIED = ("alembic_version", "cached_result")
_BATCH_ROWS = 20_000


@dataclass(frozen=True)
class Batch:
    """Some rows of one table. Dates are ISO text, and bytes are Base64."""

    table: str
    columns: list[str]
    rows: list[list[Any]]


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


def batches(connection: sa.Connection, revision: str) -> Iterator[Batch]:
    """Parents before their children. Of a damaged archive, what is left."""
    tables = own_schema(revision).tables
    present = catalog.items(connection, tables)
    for name, table in tables.items():
        if name in NOT_COPIED:
            continue
        columns = [each for each in table.columns if Item("column", each.name, name) in present]
        if len(columns) < len(table.columns):
            notices.warn(f"All or part of the table '{name}' is missing. Run `retdb check`.")
        if columns:
            yield from _batches_of(connection, table, columns)
    sqlite_file.require_unchanged(connection.connection.driver_connection)


def _batches_of(
    connection: sa.Connection, table: sa.Table, columns: list[sa.Column[Any]]
) -> Iterator[Batch]:
    # A standards run comes before the runs that refer to it.
    own = [key.parent.is_not(None) for key in table.foreign_keys if key.references(table)]
    large = any(isinstance(column.type, sa.LargeBinary) for column in columns)
    statement = sa.select(*columns).order_by(*own, *table.primary_key)
    streamed = statement.execution_options(yield_per=1 if large else _BATCH_ROWS)
    with connection.execute(streamed) as result:
        for part in result.partitions():
            rows = [list(row) for row in part]
            _convert(rows, columns, 0)
            yield Batch(table.name, [column.name for column in columns], rows)


def insert(connection: sa.Connection, table: sa.Table, batch: Batch) -> None:
    columns = [table.c[name] for name in batch.columns]
    if any(_codec(column) or isinstance(column.type, sa.JSON) for column in columns):
        _convert(batch.rows, columns, 1)
        records = [dict(zip(batch.columns, row, strict=True)) for row in batch.rows]
        connection.execute(table.insert(), records)
    else:
        insert_rows(connection, table.name, batch.columns, list(map(tuple, batch.rows)))
