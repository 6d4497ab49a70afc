"""The user's own data that hangs on rows of retdb's, and would go if those were deleted."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.orm import Session

from retdb.store.models import Base
from retdb.store.schema import catalog
from retdb.store.schema.catalog import Item

# The foreign keys that refer to :table, with the fields of `_Reference`.
_SQLITE_REFERENCES = sa.text("""
SELECT NULL, m.name, json_group_array(k."from"), json_group_array(k."to"), k.on_delete = 'CASCADE'
FROM sqlite_master m, pragma_foreign_key_list(m.name) k
WHERE m.type = 'table' AND lower(k."table") = :table GROUP BY m.name, k.id ORDER BY m.name
""")
# Nothing can be said of a table that the role may not read.
_POSTGRES_REFERENCES = sa.text("""
SELECT nullif(n.nspname, current_schema())::text, c.relname::text,
       json_agg(theirs.attname)::text, json_agg(ours.attname)::text, k.confdeltype = 'c'
FROM pg_constraint k
JOIN pg_class c ON c.oid = k.conrelid JOIN pg_namespace n ON n.oid = c.relnamespace
CROSS JOIN unnest(k.conkey, k.confkey) AS pair (referring, referred)
JOIN pg_attribute theirs ON theirs.attrelid = k.conrelid AND theirs.attnum = pair.referring
JOIN pg_attribute ours ON ours.attrelid = k.confrelid AND ours.attnum = pair.referred
WHERE k.confrelid = to_regclass(:table) AND k.conparentid = 0
AND has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT')
GROUP BY k.oid, n.nspname, c.relname, k.confdeltype ORDER BY 2
""")
# Enough for the one row of a compound and its synonyms; a run may have a million peaks.
_MOST_VALUES = 100


class _Reference(NamedTuple):
    """The columns are JSON lists. SQLite leaves those that are `referred` to null for a key."""

    schema: str | None
    table: str
    referring: str
    referred: str
    cascades: bool


@dataclass
class Attached:
    """`values` has what each added column holds there, as text. `tables` have rows that refer to
    the rows, and say whether a deletion would cascade to those."""

    values: dict[Item, list[str]] = field(default_factory=dict)
    tables: dict[Item, bool] = field(default_factory=dict)


def attached_to(session: Session, row: Base) -> Attached:
    """Of the row, and of all that is deleted along with it."""
    session.flush()
    keys = Base.metadata.tables[row.__tablename__].primary_key
    itself = sa.and_(*(column == getattr(row, column.name) for column in keys))
    return attached_to_rows(session, type(row), itself)


def attached_to_rows(
    session: Session, model: type[Base], chosen: sa.ColumnElement[bool]
) -> Attached:
    found, own = Attached(), Base.metadata.tables[model.__tablename__]
    items = sorted(catalog.items(session.connection(), Base.metadata.tables))
    for table, rows in _with_children(own, chosen):
        for item in items:
            if (item.kind, item.table) == ("column", table.name) and item.name not in table.c:
                added = sa.column(item.name, sa.types.NULLTYPE)
                held = sa.select(added).select_from(table).where(rows, added.is_not(None))
                if values := session.scalars(held.limit(_MOST_VALUES)).all():
                    found.values[item] = sorted(set(map(str, values)))
        for reference in _users_references(session, table):
            if _refers(session, reference, table, rows):
                item = Item("table", ".".join(filter(None, (reference.schema, reference.table))))
                found.tables[item] = found.tables.get(item) or bool(reference.cascades)
    return found


def _with_children(
    table: sa.Table, rows: sa.ColumnElement[bool]
) -> Iterator[tuple[sa.Table, sa.ColumnElement[bool]]]:
    yield table, rows
    for child in Base.metadata.sorted_tables:
        for key in child.foreign_key_constraints:
            if key.referred_table is table and key.ondelete == "CASCADE":
                parents = sa.select(*(each.column for each in key.elements)).where(rows)
                yield from _with_children(child, sa.tuple_(*key.columns).in_(parents))


def _users_references(session: Session, table: sa.Table) -> list[_Reference]:
    on_sqlite = session.connection().dialect.name == "sqlite"
    listing = _SQLITE_REFERENCES if on_sqlite else _POSTGRES_REFERENCES
    found = (_Reference(*row) for row in session.execute(listing, {"table": table.name}))
    return [each for each in found if each.schema or each.table not in Base.metadata.tables]


def _refers(
    session: Session, reference: _Reference, table: sa.Table, rows: sa.ColumnElement[bool]
) -> bool:
    names = json.loads(reference.referred)
    names = names if all(names) else table.primary_key.columns.keys()
    ours: list[sa.ColumnClause[Any]] = [sa.column(name) for name in names]
    columns: list[sa.ColumnClause[Any]] = [sa.column(n) for n in json.loads(reference.referring)]
    referred = sa.select(*ours).select_from(table).where(rows)
    theirs = sa.table(reference.table, *columns, schema=reference.schema).alias()
    referring = sa.exists().select_from(theirs).where(sa.tuple_(*theirs.c).in_(referred))
    return bool(session.scalar(sa.select(referring)))
