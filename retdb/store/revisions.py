"""Which schema an archive has. This runs on every open, so it does without Alembic."""

from sqlalchemy import Connection

from retdb.errors import ArchiveError
from retdb.store.address import Address
from retdb.store.failures import not_an_archive

# The Alembic history, oldest first. A test keeps the two equal.
REVISIONS = ("0001",)
_TABLES = {
    "sqlite": "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT GLOB 'sqlite_*'",
    "postgresql": "SELECT tablename FROM pg_tables WHERE schemaname = ANY(current_schemas(false))",
}


def stored_revision(connection: Connection, address: Address) -> str | None:
    """The archive's revision, or None for an empty database. Anything else is refused."""
    tables = set(connection.exec_driver_sql(_TABLES[connection.dialect.name]).scalars())
    revision = None
    if "alembic_version" in tables:
        revision = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    if revision is None and tables <= {"alembic_version"}:
        return None
    if revision is None or not tables & {"change_log", "gc_column"}:
        raise not_an_archive(address)
    if revision not in REVISIONS:
        raise ArchiveError(
            f"{address} was written by a newer retdb (schema {revision}); install the newer "
            "release to open it."
        )
    return str(revision)


def missing_archive(address: Address) -> ArchiveError:
    return ArchiveError(
        f"There is no archive at {address}; create one with `retdb init`, or name yours with --db."
    )


def require_current(connection: Connection, address: Address) -> None:
    revision = stored_revision(connection, address)
    if revision is None:
        raise missing_archive(address)
    if revision != REVISIONS[-1]:
        raise ArchiveError(
            f"{address} was written by an older retdb (schema {revision}); run `retdb upgrade`."
        )
