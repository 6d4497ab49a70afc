"""Creating and upgrading the schema with Alembic."""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection, inspect, text
from sqlalchemy.exc import OperationalError

from retdb.errors import ArchiveError
from retdb.store.connecting.address import Address
from retdb.store.connecting.engine import make_engine
from retdb.store.connecting.failures import explained
from retdb.store.connecting.search_path import first_schema_only
from retdb.store.models import Base
from retdb.store.schema.revisions import stored_revision

# Alembic keeps its context in module globals, which two threads would share.
_ONE_AT_A_TIME = threading.Lock()
_MISSING_PARENTS = text("SELECT parent FROM pragma_foreign_key_check(:table)")


def alembic_config() -> Config:
    """The wheel carries the migrations inside the package; a checkout has them beside it."""
    package = Path(__file__).parents[2]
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
            # What was amiss before is for `check`, which can repair only an upgraded archive.
            before = _orphans(connection)
            yield connection
            if orphans := _orphans(connection) - before:
                table, parent = min(orphans)
                raise ArchiveError(
                    f"{address} has rows that refer to missing ones ({table} to {parent}), so it "
                    "was left as it is."
                )
    finally:
        engine.dispose()


def _orphans(connection: Connection) -> Counter[tuple[str, str]]:
    """Rows without their parent, by table and parent table. PostgreSQL never lets any arise."""
    found: Counter[tuple[str, str]] = Counter()
    if connection.dialect.name == "sqlite":
        for table in inspect(connection).get_table_names():
            # SQLite lets a user declare a key that it then cannot check.
            with suppress(*(() if table in Base.metadata.tables else (OperationalError,))):
                parents = connection.scalars(_MISSING_PARENTS, {"table": table})
                found.update((table, parent) for parent in parents)
    return found


def upgrade_schema(connection: Connection, revision: str = "head") -> None:
    config = alembic_config()
    config.attributes["connection"] = connection
    with _ONE_AT_A_TIME, first_schema_only(connection):
        command.upgrade(config, revision)
