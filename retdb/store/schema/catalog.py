"""The names of what a database holds. No type is looked at, so the user's may be of any kind."""

from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import Connection, text

_SQLITE_OBJECTS = """
SELECT type, name, CASE WHEN type IN ('index', 'trigger') THEN tbl_name ELSE '' END
FROM sqlite_master WHERE name NOT GLOB 'sqlite_*'
"""
_SQLITE_COLUMNS = text("SELECT name FROM pragma_table_xinfo(:table)")
# Not listed: what an extension brought, and a sequence that numbers a column.
_POSTGRES_OBJECTS = """
WITH relation AS (
    SELECT c.oid, c.relkind,
           CASE WHEN n.nspname = current_schema() THEN '' ELSE n.nspname || '.' END
           || c.relname AS name
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE n.nspname = ANY(current_schemas(false)) AND NOT EXISTS (
        SELECT FROM pg_depend d
        WHERE d.classid = 'pg_class'::regclass AND d.objid = c.oid
        AND (d.deptype = 'e' OR c.relkind = 'S' AND d.deptype IN ('a', 'i'))))
SELECT CASE WHEN relkind = 'S' THEN 'sequence' WHEN relkind IN ('v', 'm') THEN 'view'
       ELSE 'table' END, name, ''
FROM relation WHERE relkind IN ('r', 'p', 'f', 'v', 'm', 'S')
UNION ALL
SELECT 'index', i.name, r.name
FROM pg_index JOIN relation i ON i.oid = indexrelid JOIN relation r ON r.oid = indrelid
UNION ALL
SELECT 'trigger', tgname::text, r.name
FROM pg_trigger JOIN relation r ON r.oid = tgrelid WHERE NOT tgisinternal
UNION ALL
SELECT 'column', attname::text, r.name
FROM pg_attribute JOIN relation r ON r.oid = attrelid
WHERE relkind IN ('r', 'p') AND attnum > 0 AND NOT attisdropped
"""


class Item(NamedTuple):
    """A table, view or sequence; or a column, index or trigger, which is on a `table`."""

    kind: str
    name: str
    table: str = ""

    def __str__(self) -> str:
        name = f"{self.table}.{self.name}" if self.kind == "column" else self.name
        return f"{self.kind} '{name}'"


def items(connection: Connection, columns_of: Collection[str]) -> set[Item]:
    """Everything, but columns only of the tables named."""
    if connection.dialect.name != "sqlite":
        found = {Item(*row) for row in connection.exec_driver_sql(_POSTGRES_OBJECTS)}
        return {item for item in found if item.kind != "column" or item.table in columns_of}
    return {Item(*row) for row in connection.exec_driver_sql(_SQLITE_OBJECTS)} | {
        Item("column", name, table)
        for table in columns_of
        for name in connection.scalars(_SQLITE_COLUMNS, {"table": table})
    }
