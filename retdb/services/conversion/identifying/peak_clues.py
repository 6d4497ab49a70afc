"""What a run's peaks say of themselves besides their index: a name, or a formula."""

import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb.formats.names.derivatives import derivative_key
from retdb.formats.names.meaning import meaning_of
from retdb.formats.writers.tables import plain_columns
from retdb.services.compounds.finding import with_synonyms
from retdb.services.compounds.identity import derivative_of
from retdb.services.compounds.structures import Structure, structure_of
from retdb.services.equipment.achiral_phases import is_achiral
from retdb.store.models import Compound, Peak, Run


def with_clues(
    session: Session, run: Run, peaks: pd.DataFrame, expected: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both gain an `identity` and a `formula` as text, and the candidates a `parent_formula`.

    A name that `identify` gave is no clue, and one that leaves the isomer open is only a formula.
    """
    fields = select(Peak.number, Peak.compound_id, Peak.stated_formula, Peak.named_by_index)
    rows = session.execute(fields.filter_by(run_id=run.id, marker_index=None)).all()
    named = {row.number: row.compound_id for row in rows if row.compound_id and not row[3]}
    stated = {row.number: row.stated_formula for row in rows if row.stated_formula}
    if not named and not stated:
        numbered = expected.assign(identity=range(len(expected)), formula=None, parent_formula=None)
        return peaks.assign(identity=None, formula=None), numbered

    candidates = _candidates(session, expected)
    stored = with_synonyms(session, named.values())
    ours = {each.id: structure_of(each) for each in stored}
    formulas = {n: ours[each].formula or ours[each].parent_formula for n, each in named.items()}
    identities = _identities(stored, candidates, achiral=is_achiral(run.column.phase))
    structures = pd.DataFrame(list(map(structure_of, candidates)), columns=Structure._fields)
    return (
        peaks.assign(
            identity=peaks["peak"].map({n: identities[each] for n, each in named.items()}),
            formula=peaks["peak"].map(formulas | stated),
        ),
        expected.assign(
            identity=pd.array(list(map(_identity, candidates)), "str"),
            **{key: structures[key].array for key in ("formula", "parent_formula")},
        ),
    )


def _candidates(session: Session, expected: pd.DataFrame) -> list[Compound]:
    """Enantiomers are offered under a plain name, which the archive may lack."""
    if expected.empty:
        return []
    ids, names, derivatives = plain_columns(expected[["compound_id", "compound", "derivative"]])
    stored = {each.id: each for each in with_synonyms(session, filter(None, ids))}
    return [
        stored.get(compound_id) or Compound(name=name, derivative=derivative)
        for compound_id, name, derivative in zip(ids, names, derivatives, strict=True)
    ]


def _without_hand(compound: Compound) -> str:
    return f"{meaning_of(compound.name).family} {derivative_key(derivative_of(compound))}"


def _identity(compound: Compound) -> str:
    return f"id:{compound.id}" if compound.id else _without_hand(compound)


def _identities(
    named: list[Compound], candidates: list[Compound], *, achiral: bool
) -> dict[int, str | None]:
    """For the compound of each named peak, the identity of the candidate that it means."""
    ids, identities = {each.id for each in candidates}, dict[int, str | None]()
    others = [each for each in named if each.id not in ids]
    plain = {
        _without_hand(each): _identity(each)
        for each in (candidates if others and achiral else ())
        if not meaning_of(each.name).hand
    }
    for compound in others:
        entry = meaning_of(compound.name).entry
        is_open = entry is not None and entry.open
        identities[compound.id] = (
            None if is_open else plain.get(_without_hand(compound), _identity(compound))
        )
    return {each.id: _identity(each) for each in named} | identities
