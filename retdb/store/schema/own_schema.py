"""What is retdb's at each schema revision. All else in an archive's database is the user's.

It is learnt by running the migrations on an empty database, so a new revision needs no list here.
"""

from dataclasses import dataclass
from functools import cache

import sqlalchemy as sa

from retdb.store.schema import catalog, migrate
from retdb.store.schema.catalog import Item


@dataclass(frozen=True)
class OwnSchema:
    """`tables` has parents before their children, with types that suit both databases."""

    tables: dict[str, sa.Table]
    items: frozenset[Item]

    def additions(self, connection: sa.Connection) -> set[Item]:
        """The user's objects. A table of theirs stands for its indexes and triggers too."""
        ours = {item.name for item in self.items if not item.table}
        others = catalog.items(connection, self.tables) - self.items
        return {item for item in others if not item.table or item.table in ours}


def own_schema(revision: str) -> OwnSchema:
    return _built(revision, migrate.alembic_config().get_main_option("script_location"))


@cache
def _built(revision: str, _migrations_folder: str | None) -> OwnSchema:
    metadata = sa.MetaData()
    with sa.create_engine("sqlite://", poolclass=sa.NullPool).begin() as scratch:
        migrate.upgrade_schema(scratch, revision)
        metadata.reflect(scratch)
        items = catalog.items(scratch, metadata.tables)
    for table in metadata.tables.values():
        for column in table.columns:
            is_json = isinstance(column.type, sa.JSON)
            column.type = sa.JSON(none_as_null=True) if is_json else column.type.as_generic()
        # PostgreSQL lists a key's index by the key's name, which SQLite may not have kept.
        keys = {f"pk_{table.name}", *(key.name for key in table.constraints if key.name)}
        items |= {Item("index", str(name), table.name) for name in keys}
    return OwnSchema({table.name: table for table in metadata.sorted_tables}, frozenset(items))
