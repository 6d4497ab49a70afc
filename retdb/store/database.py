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
from retdb.store.schema.revisions import missing_archive, require_current, stored_revision


class Database:
    """Opening never creates an archive and never alters its schema."""

    def __init__(self, location: str | os.PathLike[str] | None = None) -> None:
        self.address = Address.parse(location)

    @cached_property
    def _engine(self) -> Engine:
        engine = make_engine(self.address)
        weakref.finalize(self, engine.dispose)
        return engine

    def close(self) -> None:
        if "_engine" in self.__dict__:
            self._engine.dispose()

    def read(self) -> AbstractContextManager[Session]:
        """A consistent view of the archive."""
        return self._transaction(writer=False, commit=False)

    def write(
        self, *, dry_run: bool = False, patient: bool = True
    ) -> AbstractContextManager[Session]:
        """The archive to oneself. All that is done is stored, or none of it.

        Filling a cache is not worth a wait, so it is not `patient` with other users.
        """
        return self._transaction(writer=True, commit=not dry_run, patient=patient)

    @contextmanager
    def any_revision(self) -> Iterator[tuple[Connection, str]]:
        """A consistent view and its schema revision, for copying an archive of any age."""
        with self._connection(writing=False) as connection:
            connection.begin()
            if (revision := stored_revision(connection, self.address)) is None:
                raise missing_archive(self.address)
            yield connection, revision

    def use_write_ahead_log(self) -> None:
        with self._connection(writing=True) as connection:
            connection.execution_options(outside_transaction=True)
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")

    def require_file(self) -> None:
        path = self.address.path
        try:
            if path and not path.is_file():
                raise (not_an_archive if path.exists() else missing_archive)(self.address)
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
    def _transaction(
        self, *, writer: bool, commit: bool, patient: bool = True
    ) -> Iterator[Session]:
        with self._connection(writing=writer) as connection:
            connection.execution_options(writer=writer, hurried=not patient).begin()
            require_current(connection, self.address)
            with Session(connection) as session:
                yield session
                if commit:
                    session.flush()
                    update_statistics(connection)
                    connection.commit()
