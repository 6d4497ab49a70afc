"""An upgraded copy of a SQLite archive, to read while the archive itself stays as it is."""

import sqlite3

from sqlalchemy import Connection

from retdb.errors import ArchiveError, NotWritableError
from retdb.store.connecting import sqlite_file
from retdb.store.connecting.address import Address
from retdb.store.connecting.engine import make_engine
from retdb.store.connecting.failures import explained
from retdb.store.connecting.scratch import ScratchFile
from retdb.store.schema import upgrading


class TemporaryCopy:
    def __init__(self, original: Connection, address: Address, revision: str) -> None:
        source = original.connection.driver_connection
        assert isinstance(source, sqlite3.Connection)
        try:
            self.file = ScratchFile()
            try:
                sqlite_file.copy(source, self.file.path)
                with explained(address, writing=True):
                    _upgrade(Address(path=self.file.path), revision)
            except BaseException:
                self.file.remove()
                raise
        except (OSError, sqlite3.Error, ArchiveError) as error:
            raise _refusal(error, address) from None
        self.engine = make_engine(Address(path=self.file.path))


def _upgrade(copy: Address, revision: str) -> None:
    with make_engine(copy, migrating=True).begin() as connection:
        upgrading.clear_the_way(connection, revision)
        upgrading.upgrade(connection, revision)


def _refusal(error: Exception, address: Address) -> ArchiveError:
    if isinstance(error, OSError | sqlite3.OperationalError | NotWritableError):
        return ArchiveError(
            f"{address} is from an older retdb, and the temporary folder cannot take an upgraded "
            "copy to read; free some space there, or name another folder in TMPDIR."
        )
    return ArchiveError(f"Not even a copy of this older archive can be upgraded. {error}")
