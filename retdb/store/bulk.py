"""Moving many rows at once."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, TypeVar

import numpy as np
from sqlalchemy import Connection, update
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import Session

from retdb import notices
from retdb.store.models import Base

T = TypeVar("T")
_WRITE_ROWS = 20_000
_WRITTEN = "rows written in bulk"


def chunks(items: Iterable[T], size: int = 900) -> Iterator[list[T]]:
    """Pieces short enough for an IN list on either database."""
    remaining = iter(items)
    while chunk := list(islice(remaining, size)):
        yield chunk


def _python_values(column: Any) -> Sequence[Any]:
    """NaN becomes NULL, and NumPy numbers become Python's, which SQLite would store as bytes."""
    if not isinstance(column, np.ndarray):
        return list(column)
    if column.dtype.kind == "f":
        column = np.where(np.isnan(column), None, column)  # type: ignore[call-overload]
    return column.tolist()  # type: ignore[no-any-return]


def insert_columns(
    session: Session, model: type[Base], columns: Mapping[str, Any], stage: str
) -> None:
    """Insert equally long columns."""
    session.flush()
    connection = session.connection()
    values = [_python_values(column) for column in columns.values()]
    done, total = 0, len(values[0])
    for rows in chunks(zip(*values, strict=True), _WRITE_ROWS):
        insert_rows(connection, model.__tablename__, list(columns), rows)
        done += len(rows)
        if total > _WRITE_ROWS:
            notices.progress(stage, done, total)


def update_columns(session: Session, model: type[Base], columns: Mapping[str, Any]) -> None:
    """Update rows from equally long columns, among which is their primary key."""
    values = map(_python_values, columns.values())
    for rows in chunks(zip(*values, strict=True), _WRITE_ROWS):
        session.execute(update(model), [dict(zip(columns, row, strict=True)) for row in rows])


def insert_rows(
    connection: Connection, table: str, columns: list[str], rows: list[tuple[Any, ...]]
) -> None:
    """With executemany on SQLite and COPY on PostgreSQL. The names must be the schema's own."""
    connection.info[_WRITTEN] = connection.info.get(_WRITTEN, 0) + len(rows)
    target = f"{table} (" + ", ".join(f'"{name}"' for name in columns) + ")"
    if connection.dialect.name == "sqlite":
        marks = ", ".join("?" * len(columns))
        connection.exec_driver_sql(f"INSERT INTO {target} VALUES ({marks})", rows)
    else:
        _copy(connection.connection.driver_connection, target, rows)


def update_statistics(connection: Connection) -> None:
    """After a large write, or PostgreSQL scans all peaks until its autovacuum comes round.

    SQLite plans well without statistics, and would never renew them.
    """
    if connection.info.pop(_WRITTEN, 0) >= _WRITE_ROWS and connection.dialect.name != "sqlite":
        connection.exec_driver_sql(f"ANALYZE {', '.join(Base.metadata.tables)}")


def _copy(driver_connection: Any, target: str, rows: list[tuple[Any, ...]]) -> None:
    import psycopg

    statement = f"COPY {target} FROM STDIN"
    try:
        with driver_connection.cursor() as cursor, cursor.copy(statement) as copy:
            for row in rows:
                copy.write_row(row)
    except psycopg.Error as error:
        lost = driver_connection.closed
        raise DBAPIError(statement, None, error, connection_invalidated=lost) from None
