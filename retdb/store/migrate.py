"""Creating and upgrading the schema with Alembic."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection

from retdb.errors import ArchiveError
from retdb.store.address import Address
from retdb.store.engine import make_engine
from retdb.store.failures import explained
from retdb.store.revisions import stored_revision

# Alembic keeps its context in module globals, which two threads would share.
_ONE_AT_A_TIME = threading.Lock()


def alembic_config() -> Config:
    """The wheel carries the migrations inside the package; a checkout has them beside it."""
    package = Path(__file__).parents[1]
    folder = package / "migrations"
    if not folder.is_dir():
        folder = package.parent / "migrations"
    config = Config()
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


@contextmanager
def migrating(address: Address) -> Iterator[Connection]:
    """One locked transaction for a change of schema, since Alembic takes no lock itself."""
    engine = make_engine(address, migrating=True)
    try:
        with (
            explained(address, writing=True),
            engine.connect() as connection,
            connection.execution_options(writer=True).begin(),
        ):
            stored_revision(connection, address)
            yield connection
            if address.path and connection.exec_driver_sql("PRAGMA foreign_key_check").first():
                raise ArchiveError(
                    f"{address} has rows that refer to missing ones, so it was left as it is."
                )
    finally:
        engine.dispose()


def upgrade_schema(connection: Connection, revision: str = "head") -> None:
    config = alembic_config()
    config.attributes["connection"] = connection
    with _ONE_AT_A_TIME:
        command.upgrade(config, revision)
