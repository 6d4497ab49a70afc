"""Telling retdb's rows from the user's in a dump, since the first release wrote both."""

from collections.abc import Iterable, Iterator, Sequence

import sqlalchemy as sa

from retdb.store.copying.snapshot import Batch
from retdb.store.schema.catalog import Item
from retdb.store.schema.own_schema import own_schema


def _own_table(tables: dict[str, sa.Table], name: str, columns: Sequence[str]) -> sa.Table | None:
    """The name alone may mislead: a table from another PostgreSQL schema has no prefix."""
    table = tables.get(name)
    if table is None:
        return None
    lacks_ours = any(not each.nullable and each.name not in columns for each in table.columns)
    return None if lacks_ours and any(each not in table.c for each in columns) else table


def additions(revision: str, shapes: Iterable[tuple[str, Sequence[str]]]) -> set[Item]:
    """The user's tables and columns, among tables given by name and columns."""
    tables, found = own_schema(revision).tables, set()
    for name, columns in shapes:
        if (table := _own_table(tables, name, columns)) is None:
            found.add(Item("table", name))
        else:
            found |= {Item("column", each, name) for each in columns if each not in table.c}
    return found


def own_rows(revision: str, batches: Iterable[Batch]) -> Iterator[Batch]:
    tables = own_schema(revision).tables
    for batch in batches:
        if (table := _own_table(tables, batch.table, batch.columns)) is None:
            continue
        kept = [at for at, name in enumerate(batch.columns) if name in table.c]
        if len(kept) == len(batch.columns):
            yield batch
        else:
            rows = [[row[at] for at in kept] for row in batch.rows]
            yield Batch(batch.table, [batch.columns[at] for at in kept], rows)
