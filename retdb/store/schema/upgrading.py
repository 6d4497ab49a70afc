"""Migrating an archive to which the user may have added views, indexes and triggers."""

from sqlalchemy import Connection

from retdb.store.schema import catalog, migrate, revisions
from retdb.store.schema.catalog import Item
from retdb.store.schema.own_schema import own_schema

# Views come first, because a trigger may be on one.
_DEFINITIONS = """
SELECT type, name, sql FROM sqlite_master
WHERE type IN ('view', 'index', 'trigger') AND sql IS NOT NULL ORDER BY type <> 'view', rowid
"""


def upgrade(connection: Connection, found: str | None, wanted: str | None = None) -> None:
    """From the revision `found` to `wanted`, or else to the latest."""
    wanted = wanted or revisions.REVISIONS[-1]
    if found == wanted:
        return
    aside = _set_aside(connection, found) if found and connection.dialect.name == "sqlite" else []
    migrate.upgrade_schema(connection, wanted)
    for definition in aside:
        connection.exec_driver_sql(definition)


def in_the_way(connection: Connection, found: str) -> list[Item]:
    """The user's objects in a SQLite file whose names the latest schema needs."""
    own = own_schema(found)
    theirs = catalog.items(connection, own.tables) - own.items
    if not theirs:
        return []
    needed = {_claim(item) for item in own_schema(revisions.REVISIONS[-1]).items - own.items}
    return sorted(item for item in theirs if _claim(item) in needed)


def _claim(item: Item) -> tuple[str, str]:
    """Tables, views and indexes draw on one set of names, in which letter case does not count."""
    among = {"column": f"columns of {item.table}", "trigger": "triggers"}.get(item.kind, "tables")
    return among, item.name.lower()


def clear_the_way(connection: Connection, found: str) -> None:
    """Only for a copy that is thrown away: it loses objects of the user's."""
    if not (taken := in_the_way(connection, found)):
        return
    _set_aside(connection, found)
    quote = connection.dialect.identifier_preparer.quote_identifier
    for kind, name, table in taken:
        # A column cannot be dropped while a constraint names it.
        rename = f"ALTER TABLE {quote(table)} RENAME {quote(name)} TO {quote(f'your {name}')}"
        drop = f"DROP {kind} IF EXISTS {quote(name)}"
        connection.exec_driver_sql(rename if kind == "column" else drop)


def _set_aside(connection: Connection, revision: str) -> list[str]:
    """SQLite alters a table by rebuilding it, which drops its triggers and trips over views."""
    own = own_schema(revision)
    ours = {(item.kind, item.name) for item in own.items}
    on_our_tables = {item.name for item in own.additions(connection) if item.kind == "index"}
    theirs = [
        (kind, name, definition)
        for kind, name, definition in connection.exec_driver_sql(_DEFINITIONS)
        if (kind, name) not in ours and (kind != "index" or name in on_our_tables)
    ]
    quote = connection.dialect.identifier_preparer.quote_identifier
    for kind, name, _ in reversed(theirs):
        connection.exec_driver_sql(f"DROP {kind} {quote(name)}")
    return [definition for _, _, definition in theirs]
