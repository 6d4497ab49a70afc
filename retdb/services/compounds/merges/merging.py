"""`compound merge`. Its entry in the change log holds all that a split needs."""

from typing import Any

import pandas as pd
from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.names.meaning import meaning_of
from retdb.science.ladders.homologue_names import compound_key
from retdb.services.compounds.catalogue import compounds_frame, runs_with
from retdb.services.compounds.finding import called, find_compound
from retdb.services.compounds.identity import describe, set_identity, set_name, set_synonyms
from retdb.services.compounds.joins import JOINED_BY_IMPORT
from retdb.services.compounds.merges.comparison import Comparison, different_identifiers
from retdb.services.indexing import index_cache
from retdb.store import changes
from retdb.store.attached import attached_to
from retdb.store.database import Database
from retdb.store.models import Compound, Peak, ReportedIndex, RetentionModel, Run
from retdb.text import counted, listing

# By their key in the log, the values other than peaks that belong to a compound.
NUMBERED_VALUES: dict[str, Any] = {"literature": ReportedIndex, "models": RetentionModel}
STRUCTURE = ("stated_formula", "stated_smiles", "stated_inchi")


def compound_merge(db: Database, compound: str, into: str) -> pd.DataFrame:
    """Make two compounds one. `into` keeps its name and gains the other's as a synonym."""
    with db.write() as session:
        merged, kept = find_compound(session, compound), find_compound(session, into)
        if merged is kept:
            _confirm_join(session, kept, compound, into)
            return compounds_frame(session, [kept])
        if what := different_identifiers(merged, kept):
            raise InputError(
                f"{describe(merged)} and {describe(kept)} have different {what}. If they are one "
                "compound, correct that with `retdb compound edit` first."
            )
        doubts = Comparison(session, [merged, kept]).doubts(merged, kept)
        runs, name = runs_with(session, merged), merged.name
        notices.note(f"Merged '{name}' {merge(session, merged, kept)}.")
        if doubts:
            notices.warn(
                f"'{name}' and '{kept.name}' may not be one compound: {listing(doubts)}. "
                "`retdb compound split NAME` takes the merge back."
            )
        index_cache.refresh(session, runs)
        return compounds_frame(session, [kept])


def merge(session: Session, merged: Compound, kept: Compound) -> str:
    """Returns its summary. The caller refreshes the indices of the runs with `merged`."""
    before = changes.values_of(merged)
    before |= _users_values(session, merged, kept)
    before |= _move_values(session, merged, kept)
    moved = [counted(len(before["peaks"]), "peak")]
    moved += [counted(len(before["literature"]), "literature value")] * bool(before["literature"])
    summary = f"into {describe(kept)}, with {listing(moved)}"
    changes.record(session, "merge", merged, summary, before=before, after={"id": kept.id})
    synonyms = [(each.name, each.joined_by, each.brought) for each in merged.synonyms]
    session.delete(merged)
    session.flush()
    with changes.editing(session, kept):
        structure = () if any(getattr(kept, field) for field in STRUCTURE[1:]) else STRUCTURE
        for field in ("cas", "inchikey", "derivative", *structure):
            setattr(kept, field, getattr(kept, field) or before[field])
        kept.notes = "; ".join(filter(None, (kept.notes, before["notes"]))) or None
        for name, joined_by, brought in [(before["name"], "merge", None), *synonyms]:
            set_synonyms(kept, [name], joined_by=joined_by, brought=brought)
        set_identity(session, kept)
    return summary


def _move_values(session: Session, merged: Compound, kept: Compound) -> dict[str, Any]:
    """Returns which they were, and the `newest` ids, by which a split knows what came later."""
    peaks = session.execute(select(Peak.run_id, Peak.number).filter_by(compound_id=merged.id))
    moved: dict[str, Any] = {"peaks": [list(peak) for peak in peaks]}
    for key, model in NUMBERED_VALUES.items():
        moved[key] = list(session.scalars(select(model.id).filter_by(compound_id=merged.id)))
    moved["newest"] = {
        key: session.scalar(select(func.max(model.id))) or 0
        for key, model in (NUMBERED_VALUES | {"peaks": Run}).items()
    }
    for model in (Peak, *NUMBERED_VALUES.values()):
        session.execute(update(model).filter_by(compound_id=merged.id).values(compound_id=kept.id))
    return moved


def _confirm_join(session: Session, kept: Compound, compound: str, into: str) -> None:
    """A program may merge two names that an import has joined. It gets the name that it expects."""
    joined = {each.key: each for each in kept.synonyms if each.joined_by in JOINED_BY_IMPORT}
    texts = {compound_key(text): text for text in (compound, into)}
    if len(texts) < 2 or all(k not in joined and called(session, t) for k, t in texts.items()):
        raise InputError(f"'{compound}' and '{into}' are already one compound, {describe(kept)}.")
    with changes.editing(session, kept):
        for key in texts.keys() & joined.keys():
            joined[key].joined_by = "merge"
        if chosen := joined.get(compound_key(meaning_of(into).name)):
            former = kept.name
            set_name(kept, chosen.name)
            set_synonyms(kept, [former], joined_by="merge")
            set_identity(session, kept)
    index_cache.refresh(session, runs_with(session, kept))
    notices.note(f"'{compound}' and '{into}' were joined already, and are {describe(kept)}.")


def _users_values(session: Session, merged: Compound, kept: Compound) -> dict[str, list[str]]:
    """What only `merged` has in the user's own columns. Their tables must not refer to it."""
    going, staying = attached_to(session, merged), attached_to(session, kept)
    if going.tables:
        raise InputError(
            f"Your own {listing(going.tables)} refers to {describe(merged)}. Point those rows at "
            f"{describe(kept)} first."
        )
    lost = {
        str(item): held for item, held in going.values.items() if held != staying.values.get(item)
    }
    if lost:
        notices.warn(
            f"What your own {listing(lost)} held for '{merged.name}' is now only in the log."
        )
    return lost
