"""Finding damage in what is stored: in the file, between rows, and in the original files."""

from collections.abc import Iterator

from sqlalchemy import Connection, and_, exists, func, select, text
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from retdb.errors import ArchiveError
from retdb.store.models import Base, OriginalFile
from retdb.store.originals import content_of
from retdb.store.schema import catalog
from retdb.store.schema.catalog import Item

VIEWS = ("v_indices", "v_literature", "v_runs")
_INVALID_INDEXES = """
SELECT relname FROM pg_index JOIN pg_class c ON c.oid = indexrelid
JOIN pg_namespace n ON n.oid = relnamespace
WHERE NOT indisvalid AND nspname = current_schema() ORDER BY 1
"""


def structure(session: Session) -> Iterator[str]:
    connection, tables = session.connection(), Base.metadata.tables
    present = catalog.items(connection, tables)
    names = {item.name for item in present if item.kind in ("table", "view")}
    if connection.dialect.name == "sqlite":
        faults = _file_faults(connection, [name for name in tables if name in names])
        yield from (line for line in faults if line != "ok")
    else:
        ours: set[object] = {index.name for table in tables.values() for index in table.indexes}
        ours |= {key.name for table in tables.values() for key in table.constraints}
        invalid = session.scalars(text(_INVALID_INDEXES))
        yield from (f"the index {name} is invalid" for name in invalid if name in ours)
    yield from (f"{name} is missing" for name in (*tables, *VIEWS) if name not in names)
    for name, table in tables.items():
        for column in table.columns if name in names else ():
            if Item("column", column.name, name) not in present:
                yield f"{name}.{column.name} is missing"


def _file_faults(connection: Connection, tables: list[str]) -> list[str]:
    def faults(scope: object) -> list[str]:
        return list(connection.exec_driver_sql(f"PRAGMA integrity_check({scope})").scalars())

    try:
        return faults(20)
    except OperationalError:  # A table of the user's needs a collation or function that we lack.
        return [line for table in tables for line in faults(table)]


def dangling_references(session: Session) -> Iterator[tuple[str, str]]:
    """Each table that refers to missing rows, and a sentence on it."""
    for table in Base.metadata.sorted_tables:
        for key in sorted(table.foreign_key_constraints, key=lambda each: str(each.name)):
            parent = key.referred_table.alias()
            same = and_(*(parent.c[each.column.name] == each.parent for each in key.elements))
            stated = (each.parent.is_not(None) for each in key.elements)
            orphans = select(func.count()).select_from(table).where(*stated, ~exists().where(same))
            if count := session.scalar(orphans):
                yield (
                    table.name,
                    f"{count:,} in {table.name} refer to a missing {key.referred_table.name}",
                )


def damaged_files(session: Session) -> Iterator[str]:
    for file in session.scalars(select(OriginalFile).order_by(OriginalFile.id)).all():
        try:
            content_of(file)
        except ArchiveError:
            yield f"the stored copy of {file.name} does not match its hash"
        session.expunge(file)
