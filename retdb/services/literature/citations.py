"""Listing and removing what came from one citation: literature values, or retention models."""

import pandas as pd
from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.services.common import frames
from retdb.services.common.held_library import CITATION, FILE_NAME
from retdb.store import changes
from retdb.store.database import Database
from retdb.store.models import OriginalFile, ReportedIndex, RetentionModel, Source
from retdb.text import counted, did_you_mean, listing, name_key, quoted

Published = type[ReportedIndex] | type[RetentionModel]


def by_source(session: Session, model: Published) -> pd.DataFrame:
    keys = (Source.id, Source.citation, OriginalFile.id, OriginalFile.name)
    statement = (
        select(*keys, func.count(), func.count(model.compound_id.distinct()))
        .select_from(model)
        .join(Source)
        .join(OriginalFile)
        .group_by(*keys)
        .order_by(Source.id, OriginalFile.id)
    )
    names = ("source_id", "source", "file_id", "file", "n", "compounds")
    return frames.from_rows(names, session.execute(statement).all())


def remove_cited(db: Database, model: Published, kind: str, text: str) -> pd.DataFrame:
    with db.write() as session:
        held = by_source(session, model)
        sources, files = (held[key].map(name_key) for key in ("source", "file"))
        wanted = held[(sources == name_key(text)) | (files == name_key(text))]
        if wanted.empty:
            known = list(held["source"].unique())
            hint = did_you_mean(text, known) or f"There are {quoted(known) or 'none'}."
            raise InputError(f"No {kind} has the source or the file '{text}'. {hint}")
        if ((wanted["source"] == CITATION) & (wanted["file"] == FILE_NAME)).any():
            raise InputError("That is the reference library. `retdb library remove` takes it out.")
        table = model.__table__
        source_ids, file_ids = wanted["source_id"].tolist(), wanted["file_id"].tolist()
        chosen = model.source_id.in_(source_ids) & model.file_id.in_(file_ids)
        rows = session.execute(select(table).where(chosen).order_by(model.id)).all()
        summary = f"{counted(len(rows), kind)} from {listing(wanted['source'].unique(), limit=3)}"
        before = dict(zip(table.columns.keys(), zip(*rows, strict=True), strict=True))
        changes.record(session, "remove", None, summary, before=before)
        session.execute(delete(model).where(chosen))
        notices.note(f"Removed {summary}.")
        return wanted.drop(columns=["source_id", "file_id"]).reset_index(drop=True)


def literature_remove(db: Database, source: str) -> pd.DataFrame:
    """Remove the values of one citation, or of one file. The log keeps them."""
    return remove_cited(db, ReportedIndex, "literature value", source)
