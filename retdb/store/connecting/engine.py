"""Engines on which a transaction means the same on SQLite and on PostgreSQL."""

import os
import sqlite3
import time

from sqlalchemy import Connection, Engine, NullPool, create_engine, event
from sqlalchemy.exc import OperationalError

from retdb.store.connecting import sqlite_file
from retdb.store.connecting.address import Address

LOCK_TIMEOUT_S = 600
_HURRIED_MS, _TURN_MS = 500, 100
_CONNECT_TIMEOUT_S = 10
_WRITER_LOCK = int.from_bytes(b"retdb")
# Whatever the server or the role has set. They are set in each transaction, because a pooler
# refuses them as startup options, and may give the next transaction another session.
_EXACT_VALUES = (
    "SET LOCAL extra_float_digits = 3",
    "SET LOCAL DateStyle = ISO",
    "SET LOCAL bytea_output = hex",
)


def make_engine(address: Address, *, migrating: bool = False) -> Engine:
    """Connections read a snapshot, unless they have the execution option `writer`.

    Writers take turns, so each sees all earlier writes and may check before it inserts.
    """
    return _sqlite_engine(address, migrating) if address.path else _postgres_engine(address)


def _postgres_engine(address: Address) -> Engine:
    timeout = {"connect_timeout": os.environ.get("PGCONNECT_TIMEOUT") or _CONNECT_TIMEOUT_S}
    # A prepared statement belongs to a session, which a pooler may exchange.
    fixed = {"client_encoding": "utf8", "prepare_threshold": None}
    engine = create_engine(
        "postgresql+psycopg://",
        pool_pre_ping=True,
        hide_parameters=True,
        connect_args={**timeout, **address.settings, **fixed},
    )

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        options = connection.get_execution_options()
        level = "READ COMMITTED" if options.get("writer") else "REPEATABLE READ, READ ONLY"
        statements = [f"SET TRANSACTION ISOLATION LEVEL {level}", *_EXACT_VALUES]
        if options.get("writer"):
            if options.get("hurried"):
                statements.append(f"SET LOCAL lock_timeout = {_HURRIED_MS}")
            statements.append(f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})")
        connection.exec_driver_sql("; ".join(statements))

    return engine


def _sqlite_engine(address: Address, migrating: bool) -> Engine:
    def connect() -> sqlite3.Connection:
        assert address.path is not None
        # The driver's own BEGIN would let DDL survive a rollback.
        connection = sqlite_file.connect(
            address.path, create=migrating, timeout=LOCK_TIMEOUT_S, isolation_level=None
        )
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
