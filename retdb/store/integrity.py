"""Finding damage in what is stored: in the file, between rows, and in the original files."""

from collections.abc import Iterator

from sqlalchemy import and_, exists, func, inspect, select, text
from sqlalchemy.orm import Session

from retdb.errors import ArchiveError
from retdb.store.models import Base, OriginalFile
from retdb.store.originals import content_of

VIEWS = ("v_indices", "v_literature", "v_runs")


def structure(session: Session) -> Iterator[str]:
    connection = session.connection()
    if connection.dialect.name == "sqlite":
        found = connection.exec_driver_sql("PRAGMA integrity_check(20)").scalars()
        yield from (line for line in found if line != "ok")
    else:
        invalid = "SELECT indexrelid::regclass::text FROM pg_index WHERE NOT indisvalid ORDER BY 1"
        yield from (f"the index {name} is invalid" for name in session.scalars(text(invalid)))
    schema = inspect(connection)
    present = {*schema.get_table_names(), *schema.get_view_names()}
    yield from (
        f"{name} is missing" for name in (*Base.metadata.tables, *VIEWS) if name not in present
    )
    for name, table in Base.metadata.tables.items():
        held = {each["name"] for each in schema.get_columns(name)} if name in present else None
        for column in table.columns.keys() if held else ():
            if held and column not in held:
                yield f"{name}.{column} is missing"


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
