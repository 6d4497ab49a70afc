"""`compound`: adding, listing, changing and removing compounds."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from sqlalchemy import func, select
from sqlalchemy.orm import Session, selectinload

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.identity import valid_cas, valid_inchikey
from retdb.science.ladders.homologue_names import compound_key
from retdb.services.common import frames, records
from retdb.services.compounds.finding import find_compound, matching_compounds
from retdb.services.compounds.identity import describe, set_identity, set_name, set_synonyms
from retdb.services.compounds.structures import (
    LOOKED_UP,
    Structure,
    state_structure,
    structure_of,
    warn_if_unlike_its_name,
)
from retdb.services.indexing import index_cache
from retdb.store import changes
from retdb.store.database import Database
from retdb.store.models import Compound, Peak, Run, Synonym
from retdb.text import as_list, checked_name, clean_optional, name_key

_KEYS = (
    "id",
    "name",
    "derivative",
    "cas",
    "inchikey",
    "synonyms",
    "peaks",
    "notes",
    *Structure._fields,
)


def _record(compound: Compound, peaks: int, *, look_up: bool = False) -> dict[str, Any]:
    synonyms = "; ".join(synonym.name for synonym in compound.synonyms) or None
    identity = (compound.id, compound.name, compound.derivative, compound.cas, compound.inchikey)
    structure = structure_of(compound, look_up=look_up)
    return dict(zip(_KEYS, (*identity, synonyms, peaks, compound.notes, *structure), strict=True))


def compounds_frame(
    session: Session, compounds: Iterable[Compound], *, look_up: bool = False
) -> pd.DataFrame:
    def peaks(compound: Compound) -> int:
        return session.scalar(select(func.count()).where(Peak.compound_id == compound.id)) or 0

    return frames.from_records([_record(each, peaks(each), look_up=look_up) for each in compounds])


def runs_with(session: Session, compound: Compound) -> list[Run]:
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
    formula: str | None = None,
    smiles: str | None = None,
) -> pd.DataFrame:
    """Add a compound. Imports add the compounds that they name by themselves."""
    with db.write() as session:
        compound = Compound()
        set_name(compound, name)
        records.assign(compound, _fields(cas, inchikey, derivative, notes))
        set_synonyms(compound, as_list(synonyms))
        state_structure(compound, formula, smiles)
        set_identity(session, compound)
        namesakes = select(Compound).filter_by(key=compound.key).limit(1)
        for namesake in [*session.scalars(namesakes), *matching_compounds(session, name)][:1]:
            notices.warn(f"This is a new compound beside {describe(namesake)}.")
        changes.add(session, compound)
        warn_if_unlike_its_name(compound)
        return compounds_frame(session, [compound])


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
    """One compound, found by name, synonym, CAS number, InChIKey or id:N.

    A structure that is neither stated nor in the dictionary is looked up, which takes seconds.
    """
    with db.read() as session:
        frame = compounds_frame(session, [find_compound(session, compound)], look_up=True)
    if LOOKED_UP in frame["structure_source"].tolist():
        notices.warn(
            "The structure was looked up in the `chemicals` package, and may be an isomer's. "
            "`retdb compound edit --smiles` states it."
        )
    return frame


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
    formula: str | None = None,
    smiles: str | None = None,
    unset: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """Change a compound. `synonyms` are added to those that it has."""
    with db.write() as session:
        row = find_compound(session, compound)
        with changes.editing(session, row):
            if name is not None:
                set_name(row, name)
            fields = _fields(cas, inchikey, derivative, notes)
            cleared = records.assign(row, fields, unset, ["synonyms", "formula", "smiles"])
            state_structure(row, formula, smiles, cleared)
            set_synonyms(row, as_list(synonyms), replace="synonyms" in cleared)
            set_identity(session, row)
        if formula or smiles:
            warn_if_unlike_its_name(row)
        if name is not None:
            index_cache.refresh(session, runs_with(session, row))
        return compounds_frame(session, [row])


def compound_remove(db: Database, compound: str) -> pd.DataFrame:
    """Remove a compound that nothing uses."""
    with db.write() as session:
        row = find_compound(session, compound)
        removed = compounds_frame(session, [row])
        records.remove(session, row)
        return removed
