"""An archive's database, and the two kinds of transaction on it."""

import os
import weakref
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property

from sqlalchemy import Connection, Engine
from sqlalchemy.orm import Session

from retdb.store.bulk import update_statistics
from retdb.store.connecting import sqlite_file
from retdb.store.connecting.address import Address
from retdb.store.connecting.engine import make_engine
from retdb.store.connecting.failures import cannot_open, explained, not_an_archive
from retdb.store.schema import revisions
from retdb.store.schema.first_use import FirstUse, Purpose


class Database:
    """Opening never creates an archive. The first transaction upgrades an older SQLite file."""

    def __init__(self, location: str | os.PathLike[str] | None = None) -> None:
        self.address = Address.parse(location)

    @cached_property
    def _engine(self) -> Engine:
        engine = make_engine(self.address)
        weakref.finalize(self, engine.dispose)
        return engine

    @cached_property
    def _first_use(self) -> FirstUse:
        """Made late, since its lock would keep an unused archive from being pickled."""
        return FirstUse(self.address)

    def close(self) -> None:
        if "_engine" in self.__dict__:
            self._engine.dispose()
            self._first_use.close()

    def read(self) -> AbstractContextManager[Session]:
        """A consistent view of the archive."""
        return self._transaction("read")

    def write(
        self, *, dry_run: bool = False, patient: bool = True
    ) -> AbstractContextManager[Session]:
        """The archive to oneself. All that is done is stored, or none of it.

        Filling a cache is not worth a wait, so it is not `patient` with other users.
        """
        return self._transaction("dry run" if dry_run else "write" if patient else "fill cache")

    @contextmanager
    def any_revision(self) -> Iterator[tuple[Connection, str]]:
        """A consistent view and its schema revision, for copying an archive of any age."""
        with self._connection(writing=False) as connection:
            connection.begin()
            yield connection, revisions.existing_revision(connection, self.address)

    def use_write_ahead_log(self) -> None:
        with self._connection(writing=True) as connection:
            connection.execution_options(outside_transaction=True)
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")

    def require_file(self) -> None:
        path = self.address.path
        try:
            if path and not path.is_file():
                raise (not_an_archive if path.exists() else revisions.missing_archive)(self.address)
        except OSError:
            raise cannot_open(self.address) from None

    @contextmanager
    def _connection(self, *, writing: bool) -> Iterator[Connection]:
        self.require_file()
        with explained(self.address, writing=writing), self._engine.connect() as connection:
            driver_connection = connection.connection.driver_connection
            try:
                yield connection
            finally:  # Also after a failure, since a torn read looks like damage.
                sqlite_file.require_unchanged(driver_connection)

    @contextmanager
    def _transaction(self, purpose: Purpose) -> Iterator[Session]:
        with self._begun(purpose) as connection, Session(connection) as session:
            yield session
            if purpose in ("write", "fill cache"):
                session.flush()
                update_statistics(connection)
                connection.commit()

    @contextmanager
    def _begun(self, purpose: Purpose) -> Iterator[Connection]:
        """A transaction on the latest schema."""
        writer = purpose != "read"
        options = {"writer": writer, "hurried": purpose == "fill cache"}
        copy = None
        while copy is None:
            with self._connection(writing=writer) as connection:
                connection.execution_options(**options).begin()
                revision = revisions.existing_revision(connection, self.address)
                if revision == revisions.REVISIONS[-1]:
                    self._first_use.let_go()
                    yield connection
                    return
                if self.address.path is None:
                    raise revisions.awaits_upgrade(connection, self.address, revision)
            copy = self._first_use.prepare(purpose, self.any_revision)
        with explained(self.address, writing=writer), copy.engine.connect() as connection:
            connection.execution_options(**options).begin()
            yield connection
