"""`library remove`: taking out the library, and all that only it brought."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from sqlalchemy import delete, func, select, union
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.science.ladders.homologue_names import compound_key
from retdb.services.common import frames, held_library
from retdb.services.compounds.finding import printed_names
from retdb.store import changes
from retdb.store.attached import attached_to_rows
from retdb.store.database import Database
from retdb.store.models import (
    Base,
    Change,
    Compound,
    OriginalFile,
    Phase,
    ReportedIndex,
    Source,
    Synonym,
)
from retdb.text import counted, listing, quoted

_Brought = type[Compound] | type[Phase] | type[Synonym] | type[Source] | type[OriginalFile]


def library_remove(db: Database) -> pd.DataFrame:
    """Take the reference library out, with the compounds, synonyms and phases that it brought.

    Those that your own data uses, or that you have edited, stay.
    """
    with db.write() as session:
        if (file := held_library.loaded_file(session)) is None:
            raise InputError(
                "The archive does not hold the library. `retdb library load` puts it in."
            )
        return frames.from_records([take_out(session, file)])


def take_out(session: Session, file: OriginalFile) -> dict[str, int]:
    """Returns how much went, and how much stayed."""
    load = held_library.last_load(session)
    added, since = (load.after or {}, load.id) if load else ({}, 0)
    sources = set(
        session.scalars(select(ReportedIndex.source_id).where(held_library.is_library_value()))
    )
    values = _delete_values(session)
    synonyms = _delete(session, Synonym, _unprinted(session, added.get(Synonym.__tablename__, [])))
    gone, kept = {}, {}
    for model in (Compound, Phase):
        ids = added.get(model.__tablename__, [])
        edited = select(Change.subject_id).where(Change.kind == model.kind, Change.id > since)
        gone[f"{model.kind}s"] = _delete(session, model, set(ids) - set(session.scalars(edited)))
        left = select(model.name).where(model.id.in_(ids)).order_by(model.id)
        kept[model.kind] = list(session.scalars(left))
    _delete(session, Source, sources)
    _delete(session, OriginalFile, [file.id])
    summary = (
        f"{counted(values, 'value')}, {counted(gone['compounds'], 'compound')} and "
        f"{counted(gone['phases'], 'phase')}"
    )
    changes.record(session, "library remove", None, summary)
    notices.note(f"Removed the library: {summary}.")
    if stay := [f"{counted(len(n), kind)} ({quoted(n, limit=3)})" for kind, n in kept.items() if n]:
        notices.note(f"Kept what your own data uses, or you have edited: {listing(stay)}.")
    counts = {f"{kind}s_kept": len(names) for kind, names in kept.items()}
    return {"values": values, **gone, "synonyms": synonyms, **counts}


def _delete_values(session: Session) -> int:
    chosen = held_library.is_library_value()
    attached = attached_to_rows(session, ReportedIndex, chosen)
    if own := [*attached.values, *attached.tables]:
        raise InputError(
            f"Your own {listing(own)} has entries for the library's values. Remove those first."
        )
    count = session.scalar(select(func.count()).select_from(ReportedIndex).where(chosen))
    session.execute(delete(ReportedIndex).where(chosen))
    return count or 0


def _unprinted(session: Session, synonym_ids: list[int]) -> list[int]:
    """The synonyms under which none of the remaining values came."""
    pairs = select(Synonym, Compound).join(Compound).where(Synonym.id.in_(synonym_ids))
    return [
        synonym.id
        for synonym, compound in session.execute(pairs).all()
        if synonym.key not in map(compound_key, printed_names(session, compound))
    ]


def _delete(session: Session, model: _Brought, ids: Iterable[int]) -> int:
    """Those of the rows that nothing uses, in retdb's tables or in the user's own."""
    present = set(session.scalars(select(model.id).where(model.id.in_(list(ids)))))
    unused = present - _referred_to(session, model, present)

    def has_attached(some: Iterable[int]) -> bool:
        found = attached_to_rows(session, model, model.id.in_(list(some)))
        return bool(found.values or found.tables)

    if has_attached(unused):
        unused = {each for each in unused if not has_attached([each])}
    session.execute(delete(model).where(model.id.in_(list(unused))))
    return len(unused)


def _referred_to(session: Session, model: _Brought, ids: set[int]) -> set[int]:
    """Found from the foreign keys. A synonym counts, since the load gives its compounds none."""
    users: list[Any] = [
        select(key.parent).where(key.parent.in_(list(ids)))
        for table in Base.metadata.sorted_tables
        for key in table.foreign_keys
        if key.column.table is model.__table__
    ]
    return set(session.scalars(union(*users))) if users else set()
