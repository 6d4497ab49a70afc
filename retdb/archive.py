"""The Python twin of the command line."""

import os
from typing import Self

from retdb.archive_methods import ArchiveMethods
from retdb.arguments import checked
from retdb.store.database import Database


class Archive(ArchiveMethods):
    """An archive in a SQLite file or on a PostgreSQL server.

    `db` is a path or a URL; the default is RETDB_DB, or else retdb.db. Each method is the command
    of the same name, is one transaction, and returns the command's table as a DataFrame.
    Refusals raise `RetdbError`. Notes and warnings go to the `retdb` logger.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder, Archive(f"{folder}/lab.db") as archive:
    ...     _ = archive.init()
    ...     archive.program_add("ramp", oven="50 °C, then 10 °C/min to 250 °C")["oven"].item()
    '50 C, 10 C/min to 250 C'
    """

    @checked
    def __init__(self, db: str | os.PathLike[str] | None = None) -> None:
        self._database = Database(db)

    def __repr__(self) -> str:
        return f"Archive({str(self._database.address)!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Release the connections to the server."""
        self._database.close()

    @classmethod
    @checked
    def demo(cls, folder: str | os.PathLike[str] = "retdb-demo") -> Self:
        """An archive of published measurements, built in `folder` unless it is there."""
        from retdb.services.upkeep.demo import build_demo

        return cls(build_demo(folder))
