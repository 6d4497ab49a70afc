"""`compound`: adding, listing, changing, merging and removing compounds."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from sqlalchemy import func, select, update
from sqlalchemy.orm import Session, selectinload

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.identity import valid_cas, valid_inchikey
from retdb.formats.names.derivatives import derivative_key
from retdb.science.ladders.homologue_names import compound_key
from retdb.services.common import frames, records
from retdb.services.compounds.finding import find_compound
from retdb.services.compounds.identity import describe, set_identity, set_name, set_synonyms
from retdb.services.indexing import index_cache
from retdb.store import changes
from retdb.store.attached import attached_to
from retdb.store.database import Database
from retdb.store.models import Compound, Peak, ReportedIndex, RetentionModel, Run, Synonym
from retdb.text import as_list, checked_name, clean_optional, counted, listing, name_key

_KEYS = ("id", "name", "derivative", "cas", "inchikey", "synonyms", "peaks", "notes")


def _record(compound: Compound, peaks: int) -> dict[str, Any]:
    synonyms = "; ".join(synonym.name for synonym in compound.synonyms) or None
    identity = (compound.id, compound.name, compound.derivative, compound.cas, compound.inchikey)
    return dict(zip(_KEYS, (*identity, synonyms, peaks, compound.notes), strict=True))


def _frame(session: Session, compound: Compound) -> pd.DataFrame:
    peaks = session.scalar(select(func.count()).where(Peak.compound_id == compound.id))
    return frames.from_records([_record(compound, peaks or 0)])


def _runs_with(session: Session, compound: Compound) -> list[Run]:
    run_ids = select(Peak.run_id).filter_by(compound_id=compound.id)
    return list(session.scalars(select(Run).where(Run.id.in_(run_ids))))


def _fields(
    cas: str | None, inchikey: str | None, derivative: str | None, notes: str | None
) -> dict[str, tuple[str, Any]]:
    if cas is not None and not valid_cas(cas):
        raise InputError(f"--cas '{cas}' is no valid CAS number. Check it, or leave it out.")
    if inchikey is not None and not valid_inchikey(inchikey):
        raise InputError(f"--inchikey '{inchikey}' is no InChIKey, which has 14-10-1 letters.")
    return {
        "cas": ("cas", cas and valid_cas(cas)),
        "inchikey": ("inchikey", inchikey and valid_inchikey(inchikey)),
        "derivative": (
            "derivative",
            checked_name(derivative, "derivative") if derivative else None,
        ),
        "notes": ("notes", clean_optional(notes)),
    }


def compound_add(
    db: Database,
    name: str,
    *,
    cas: str | None = None,
    inchikey: str | None = None,
    derivative: str | None = None,
    synonyms: str | Iterable[str] | None = None,
    notes: str | None = None,
) -> pd.DataFrame:
    """Add a compound. Imports add the compounds that they name by themselves."""
    with db.write() as session:
        compound = Compound()
        set_name(compound, name)
        records.assign(compound, _fields(cas, inchikey, derivative, notes))
        set_synonyms(compound, as_list(synonyms))
        set_identity(session, compound)
        if namesake := session.scalar(select(Compound).filter_by(key=compound.key).limit(1)):
            notices.warn(f"This is a new compound beside {describe(namesake)}.")
        changes.add(session, compound)
        return _frame(session, compound)


def compound_list(db: Database, text: str | None = None) -> pd.DataFrame:
    """The archive's compounds, or those with `text` in a name or synonym."""
    statement = select(Compound).options(selectinload(Compound.synonyms))
    if text:
        in_name, in_synonym = (
            model.key.contains(name_key(text), autoescape=True) for model in (Compound, Synonym)
        )
        exact = Compound.key == compound_key(text)
        statement = statement.where(exact | in_name | Compound.synonyms.any(in_synonym))
    with db.read() as session:
        counts = select(Peak.compound_id, func.count()).group_by(Peak.compound_id)
        peaks = dict(session.execute(counts).all())
        compounds = records.in_name_order(session.scalars(statement))
        return frames.from_records([_record(c, peaks.get(c.id, 0)) for c in compounds], _KEYS)


def compound_show(db: Database, compound: str) -> pd.DataFrame:
    """One compound, found by name, synonym, CAS number, InChIKey or id:N."""
    with db.read() as session:
        return _frame(session, find_compound(session, compound))


def compound_edit(
    db: Database,
    compound: str,
    *,
    name: str | None = None,
    cas: str | None = None,
    inchikey: str | None = None,
    derivative: str | None = None,
    synonyms: str | Iterable[str] | None = None,
    notes: str | None = None,
    unset: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """Change a compound. `synonyms` are added to those that it has."""
    with db.write() as session:
        row = find_compound(session, compound)
        with changes.editing(session, row):
            if name is not None:
                set_name(row, name)
            fields = _fields(cas, inchikey, derivative, notes)
            cleared = records.assign(row, fields, unset, ["synonyms"])
            set_synonyms(row, as_list(synonyms), replace="synonyms" in cleared)
            set_identity(session, row)
        if name is not None:
            index_cache.refresh(session, _runs_with(session, row))
        return _frame(session, row)


def compound_remove(db: Database, compound: str) -> pd.DataFrame:
    """Remove a compound that nothing uses."""
    with db.write() as session:
        row = find_compound(session, compound)
        removed = _frame(session, row)
        records.remove(session, row)
        return removed


def _refuse_different(merged: Compound, kept: Compound) -> None:
    for what, ours, theirs in (
        ("CAS numbers", merged.cas or kept.cas, kept.cas or merged.cas),
        ("InChIKeys", merged.inchikey or kept.inchikey, kept.inchikey or merged.inchikey),
        ("derivatives", derivative_key(merged.derivative), derivative_key(kept.derivative)),
    ):
        if ours != theirs:
            raise InputError(
                f"{describe(merged)} and {describe(kept)} have different {what}. If they are one "
                "compound, correct that with `retdb compound edit` first."
            )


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


def compound_merge(db: Database, compound: str, into: str) -> pd.DataFrame:
    """Make two compounds one. `into` keeps its name and gains the other's as a synonym."""
    with db.write() as session:
        merged, kept = find_compound(session, compound), find_compound(session, into)
        if merged is kept:
            raise InputError(
                f"'{compound}' and '{into}' are already one compound, {describe(kept)}."
            )
        _refuse_different(merged, kept)
        runs, before = _runs_with(session, merged), changes.values_of(merged)
        before |= _users_values(session, merged, kept)
        peaks = session.execute(select(Peak.run_id, Peak.number).filter_by(compound_id=merged.id))
        before["peaks"] = [list(peak) for peak in peaks]
        for model in (Peak, ReportedIndex, RetentionModel):
            session.execute(
                update(model).filter_by(compound_id=merged.id).values(compound_id=kept.id)
            )
        summary = f"into {describe(kept)}, with {counted(len(before['peaks']), 'peak')}"
        changes.record(session, "merge", merged, summary, before=before, after={"id": kept.id})
        session.delete(merged)
        session.flush()
        with changes.editing(session, kept):
            kept.cas, kept.inchikey = kept.cas or merged.cas, kept.inchikey or merged.inchikey
            kept.notes = "; ".join(filter(None, (kept.notes, merged.notes))) or None
            set_synonyms(kept, [before["name"], *before["synonyms"]])
            set_identity(session, kept)
        index_cache.refresh(session, runs)
        notices.note(f"Merged '{before['name']}' {summary}.")
        return _frame(session, kept)
