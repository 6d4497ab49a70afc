"""Which schema of a PostgreSQL database is the archive's, when the search path has several."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, text

_FIRST = text(
    "SELECT set_config('search_path', "
    "quote_ident(:schema) || ', ' || current_setting('search_path'), true)"
)
_EXACTLY = text("SELECT set_config('search_path', :path, true)")
# An extension's tables, such as PostGIS puts in every database, are no sign of another program.
_TABLES = """
SELECT n.nspname, c.relname
FROM unnest(current_schemas(false)) WITH ORDINALITY AS path (name, place)
JOIN pg_namespace n ON n.nspname = path.name
LEFT JOIN pg_class c ON c.relnamespace = n.oid AND c.relkind IN ('r', 'p') AND NOT EXISTS (
    SELECT FROM pg_depend d
    WHERE d.classid = 'pg_class'::regclass AND d.objid = c.oid AND d.deptype = 'e')
ORDER BY path.place
"""


def tables_by_schema(connection: Connection) -> dict[str, set[str]]:
    """In the order of the search path. New tables go into the first."""
    schemas: dict[str, set[str]] = {}
    for schema, table in connection.exec_driver_sql(_TABLES):
        schemas.setdefault(schema, set()).update([table] if table else [])
    return schemas


def put_first(connection: Connection, schema: str) -> None:
    """For this transaction, so that no table of the user's hides one of retdb's."""
    connection.execute(_FIRST, {"schema": schema})


@contextmanager
def first_schema_only(connection: Connection) -> Iterator[None]:
    """Or Alembic would take the version table of another program, further down, for ours."""
    if connection.dialect.name == "sqlite":
        yield
        return
    whole, first = connection.exec_driver_sql(
        "SELECT current_setting('search_path'), coalesce(quote_ident(current_schema()), '')"
    ).one()
    connection.execute(_EXACTLY, {"path": first})
    yield
    connection.execute(_EXACTLY, {"path": whole})
