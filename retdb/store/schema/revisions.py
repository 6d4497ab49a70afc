"""Which schema an archive has. This runs on every open, so it does without Alembic."""

from sqlalchemy import Connection

from retdb.errors import ArchiveError
from retdb.store.connecting import search_path
from retdb.store.connecting.address import Address
from retdb.store.connecting.failures import not_an_archive

# The Alembic history, oldest first. A test keeps the two equal.
REVISIONS = ("0001", "0002")
_SQLITE_TABLES = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT GLOB 'sqlite_*'"
_OWNER = """
SELECT pg_get_userbyid(relowner), pg_has_role(relowner, 'USAGE')
FROM pg_class WHERE oid = 'alembic_version'::regclass
"""


def is_older(revision: str, other: str) -> bool:
    return REVISIONS.index(revision) < REVISIONS.index(other)


def _is_archive(tables: set[str]) -> bool:
    return "alembic_version" in tables and bool(tables & {"change_log", "gc_column"})


def _tables_in_place(connection: Connection) -> set[str]:
    """On PostgreSQL, those of the first schema with an archive, or else of where one would go."""
    if connection.dialect.name == "sqlite":
        return set(connection.exec_driver_sql(_SQLITE_TABLES).scalars())
    schemas = search_path.tables_by_schema(connection)
    for place, (schema, tables) in enumerate(schemas.items()):
        if _is_archive(tables):
            if place:
                search_path.put_first(connection, schema)
            return tables
    return next(iter(schemas.values()), set())


def stored_revision(connection: Connection, address: Address) -> str | None:
    """The archive's revision, or None for an empty database. Anything else is refused.

    For the rest of the transaction, a table's bare name means the archive's table.
    """
    tables = _tables_in_place(connection)
    revision = None
    if "alembic_version" in tables:
        revision = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    if revision is None and tables <= {"alembic_version"}:
        return None
    if revision is None or not _is_archive(tables):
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


def existing_revision(connection: Connection, address: Address) -> str:
    revision = stored_revision(connection, address)
    if revision is None:
        raise missing_archive(address)
    return revision


def owner(connection: Connection) -> tuple[str, bool]:
    """The PostgreSQL role that owns the archive's tables, and whether this login has its rights."""
    role, is_ours = connection.exec_driver_sql(_OWNER).one()
    return role, is_ours


def awaits_upgrade(connection: Connection, address: Address, revision: str) -> ArchiveError:
    return ArchiveError(
        f"{address} is from an older retdb (schema {revision}), and waits because an upgrade "
        "locks out the older installs that share it; when all its users are ready for this "
        f"release, have its owner, the role '{owner(connection)[0]}', run `retdb backup FILE` and "
        "then `retdb upgrade`."
    )
