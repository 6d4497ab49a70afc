"""The user's own data that hangs on rows of retdb's, and would go if those were deleted."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import sqlalchemy as sa
from sqlalchemy.engine.interfaces import ReflectedForeignKeyConstraint
from sqlalchemy.orm import Session

from retdb.store.models import Base
from retdb.store.schema import catalog
from retdb.store.schema.catalog import Item


@dataclass
class Attached:
    """`values` has what each added column holds there, as text. `tables` have rows that refer to
    the rows."""

    values: dict[Item, set[str]] = field(default_factory=dict)
    tables: list[Item] = field(default_factory=list)


def attached_to(session: Session, row: Base) -> Attached:
    """Of the row, and of all that is deleted along with it."""
    session.flush()
    connection, found = session.connection(), Attached()
    items = sorted(catalog.items(connection, Base.metadata.tables))
    inspector, references = sa.inspect(connection), []
    for item in items:
        if item.kind == "table" and item.name not in Base.metadata.tables and "." not in item.name:
            references += [(item, key) for key in inspector.get_foreign_keys(item.name)]
    own = Base.metadata.tables[row.__tablename__]
    itself = sa.and_(*(column == getattr(row, column.name) for column in own.primary_key))
    for table, rows in _with_children(own, itself):
        for item in items:
            if (item.kind, item.table) == ("column", table.name) and item.name not in table.c:
                text = sa.cast(sa.column(item.name), sa.Text)
                held = sa.select(text).select_from(table).where(rows, text.is_not(None)).distinct()
                if values := set(session.scalars(held)):
                    found.values[item] = values
        for item, key in references:
            if key["referred_table"].lower() == table.name and _refers(
                session, item, key, table, rows
            ):
                found.tables.append(item)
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


def _refers(
    session: Session,
    theirs: Item,
    key: ReflectedForeignKeyConstraint,
    table: sa.Table,
    rows: sa.ColumnElement[bool],
) -> bool:
    names = key["referred_columns"] or table.primary_key.columns.keys()
    ours: list[Any] = [sa.column(name) for name in names]
    referring = sa.table(theirs.name, *map(sa.column, key["constrained_columns"]))
    among = sa.tuple_(*referring.c).in_(sa.select(*ours).select_from(table).where(rows))
    return bool(session.scalar(sa.select(sa.exists().select_from(referring).where(among))))
