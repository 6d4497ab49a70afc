"""Engines on which a transaction means the same on SQLite and on PostgreSQL."""

import sqlite3
import time

from sqlalchemy import Connection, Engine, NullPool, create_engine, event
from sqlalchemy.exc import OperationalError

from retdb.errors import ArchiveError
from retdb.store.address import Address

LOCK_TIMEOUT_S = 600
_HURRIED_MS, _TURN_MS = 500, 100
_CONNECT_TIMEOUT_S = 10
_WRITER_LOCK = int.from_bytes(b"retdb")


def make_engine(address: Address, *, migrating: bool = False) -> Engine:
    """Connections read a snapshot, unless they have the execution option `writer`.

    Writers take turns, so each sees all earlier writes and may check before it inserts.
    """
    if address.url is None:
        return _sqlite_engine(address, migrating)
    timeout = (
        {} if "connect_timeout" in address.url.query else {"connect_timeout": _CONNECT_TIMEOUT_S}
    )
    try:
        engine = create_engine(
            address.url,
            pool_pre_ping=True,
            hide_parameters=True,
            connect_args={"client_encoding": "utf8", **timeout},
        )
    except ImportError:
        raise ArchiveError(
            'PostgreSQL needs the postgres extra: run pip install ".[postgres]" in the folder '
            "that retdb was installed from."
        ) from None

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        if connection.get_execution_options().get("writer"):
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
            if connection.get_execution_options().get("hurried"):
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = {_HURRIED_MS}")
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})")
        else:
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")

    return engine


def _sqlite_engine(address: Address, migrating: bool) -> Engine:
    assert address.path is not None
    uri = f"{address.path.as_uri()}?mode={'rwc' if migrating else 'rw'}"
    if not uri.startswith("file:///"):  # A Windows network share must not look like a host.
        uri = uri.replace("file://", "file:////")

    def connect() -> sqlite3.Connection:
        # The driver's own BEGIN would let DDL survive a rollback.
        connection = sqlite3.connect(uri, uri=True, timeout=LOCK_TIMEOUT_S, isolation_level=None)
        # With foreign keys on, a migration that rebuilds a table deletes its children.
        connection.execute(f"PRAGMA foreign_keys = {'OFF' if migrating else 'ON'}")
        connection.execute("PRAGMA cache_size = -65536")
        return connection

    engine = create_engine("sqlite://", creator=connect, poolclass=NullPool, hide_parameters=True)

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        options = connection.get_execution_options()
        if options.get("outside_transaction"):
            return
        patience_s = _HURRIED_MS / 1000 if options.get("hurried") else LOCK_TIMEOUT_S
        if options.get("writer"):
            # A reader that turns writer fails at once, whatever the timeout.
            _await_lock(connection, "BEGIN IMMEDIATE", patience_s)
        else:
            connection.exec_driver_sql("BEGIN")
            _await_lock(connection, "PRAGMA schema_version", patience_s)

    return engine


def _await_lock(connection: Connection, statement: str, patience_s: float) -> None:
    """Waits in short turns, because Ctrl-C cannot reach a wait inside SQLite."""
    deadline = time.monotonic() + patience_s
    connection.exec_driver_sql(f"PRAGMA busy_timeout = {_TURN_MS}")
    while True:
        try:
            connection.exec_driver_sql(statement).close()
            break
        except OperationalError as error:
            busy = getattr(error.orig, "sqlite_errorname", "").startswith("SQLITE_BUSY")
            if not busy or time.monotonic() > deadline:
                raise
    connection.exec_driver_sql(f"PRAGMA busy_timeout = {int(patience_s * 1000)}")
