"""`library load`: putting the reference library into an archive."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

import pandas as pd
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.formats.meaning.identity import Identity
from retdb.services.common import held_library
from retdb.services.compounds.resolving import resolve_compounds
from retdb.services.literature.library import shipped
from retdb.services.literature.library.removing import take_out
from retdb.services.literature.library.showing import described
from retdb.services.literature.option_defaults import Defaults
from retdb.services.literature.resolving_conditions import STATED, Resolver
from retdb.store import changes, originals
from retdb.store.bulk import insert_columns
from retdb.store.database import Database
from retdb.store.models import Compound, Phase, ReportedIndex, Synonym
from retdb.text import counted, listing

_TEXTS = ("phase", "gas", "oven")
_NUMBERS = ("length_m", "diameter_mm", "film_um", "flow_ml_min")


def library_load(db: Database) -> pd.DataFrame:
    """Put the reference library of volatiles into the archive, in place of any other version.

    It holds authors' identifications from CC BY papers, mostly of essential oils, with
    model-labelled conditions. The archive's own compounds keep their names.
    """
    return load(db, shipped.values())


def load(db: Database, content: bytes) -> pd.DataFrame:
    """`content` is a table like the shipped one."""
    with db.write() as session:
        before = held_library.loaded_file(session)
        if before and before.sha256 == originals.sha256(content):
            notices.note("The archive holds the library already, and was left as it is.")
        else:
            if before:
                take_out(session, before)
                notices.note("This release's library takes the place of that version.")
            _store(session, content)
    return described(content, loaded=True)


@contextmanager
def _noting_new_rows(session: Session) -> Iterator[dict[str, list[int]]]:
    """Their ids by table, once the block has ended. Writers take turns, so newer ids are ours."""
    last = {m: session.scalar(select(func.max(m.id))) or 0 for m in (Compound, Synonym, Phase)}
    added: dict[str, list[int]] = {}
    yield added
    for model, last_id in last.items():
        newer = select(model.id).where(model.id > last_id).order_by(model.id)
        added[model.__tablename__] = list(session.scalars(newer))


def _conditions(session: Session, rows: list[dict[str, str]]) -> list[dict[str, Any]]:
    """As `literature import` would store them."""
    resolver = Resolver(session, Defaults(**{each.name: None for each in fields(Defaults)}))
    of_source = {
        source: resolver.stored(
            dict.fromkeys(STATED)
            | {key: row[key] for key in _TEXTS if row[key]}
            | {key: float(row[key]) for key in _NUMBERS if row[key]}
        )
        for source, row in {row["source"]: row for row in rows}.items()
    }
    return [of_source[row["source"]] for row in rows]


def _store(session: Session, content: bytes) -> None:
    rows = shipped.rows_of(content)
    identities = [Identity(row["compound"]) for row in rows]
    with _noting_new_rows(session) as added:
        conditions = _conditions(session, rows)
        compounds = resolve_compounds(session, identities, say_joins=False)
    constants = {
        "predicted": False,
        "source_id": originals.citation_id(session, held_library.CITATION),
        "file_id": originals.keep_file(session, held_library.FILE_NAME, content).id,
    }
    columns: dict[str, Any] = {
        "compound_id": [compounds[each] for each in identities],
        "printed_name": [row["printed_name"] for row in rows],
        "retention_index": [float(row["retention_index"]) for row in rows],
        "printed": [row["retention_index"] for row in rows],
        "cited": [row["source"] for row in rows],
        "file_row": range(2, len(rows) + 2),
        **{key: [each[key] for each in conditions] for key in conditions[0]},
        **{key: [value] * len(rows) for key, value in constants.items()},
    }
    insert_columns(session, ReportedIndex, columns, "Storing values")
    summary = f"{counted(len(rows), 'value')} of {counted(len(compounds), 'compound')}"
    changes.record(session, held_library.LOAD, None, summary, after=added)
    notices.note(f"Loaded {summary}. `retdb library remove` takes them out again.")
    _say_joins(session, added[Synonym.__tablename__])


def _say_joins(session: Session, synonym_ids: list[int]) -> None:
    pairs = (
        select(Synonym.name, Compound.name)
        .join(Compound)
        .where(Synonym.id.in_(synonym_ids), Synonym.joined_by == "dictionary")
        .order_by(Synonym.id)
    )
    if joins := [f"'{ours}' as '{theirs}'" for ours, theirs in session.execute(pairs)]:
        notices.warn(
            f"Joined {counted(len(joins), 'name')} to your compounds by the dictionary of "
            f"synonyms: {listing(joins, limit=3)}. `retdb compound list` shows all."
        )
