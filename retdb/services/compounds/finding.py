"""Which stored compounds a typed name, CAS number or InChIKey means."""

import re
from collections.abc import Iterable

from sqlalchemy import select, union
from sqlalchemy.orm import Session, selectinload

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.identity import valid_cas, valid_inchikey
from retdb.formats.names.meaning import meaning_of
from retdb.science.ladders.homologue_names import compound_key
from retdb.services.common import records
from retdb.services.compounds.identity import derivative_of, describe, meanings_of, same_derivative
from retdb.services.compounds.spelling_keys import ids_by_family
from retdb.store.bulk import chunks
from retdb.store.models import Compound, Peak, ReportedIndex, RetentionModel, Synonym
from retdb.text import MAX_NAME_LENGTH, clean, listing, name_key

_NAMED_VALUES = (Peak, ReportedIndex, RetentionModel)


def with_synonyms(session: Session, ids: Iterable[int]) -> list[Compound]:
    """Oldest first."""
    statement = select(Compound).options(selectinload(Compound.synonyms)).order_by(Compound.id)
    return [
        compound
        for chunk in chunks(sorted(set(ids)), 10_000)
        for compound in session.scalars(statement.where(Compound.id.in_(chunk)))
    ]


def is_id(text: str) -> re.Match[str] | None:
    return re.fullmatch(r"id:(\d{1,9})", name_key(text))


def called(session: Session, text: str) -> list[Compound]:
    """All compounds with this name, synonym, CAS number or InChIKey, or the one called id:N."""
    if match := is_id(text):
        return list(session.scalars(select(Compound).filter_by(id=int(match[1]))))
    key = compound_key(text)
    ids = [select(Compound.id).filter_by(key=key), select(Synonym.compound_id).filter_by(key=key)]
    if cas := valid_cas(text):
        ids.append(select(Compound.id).filter_by(cas=cas))
    if inchikey := valid_inchikey(text):
        ids.append(select(Compound.id).filter_by(inchikey=inchikey))
    wanted = Compound.id.in_(ids[0].union(*ids[1:]))
    return list(session.scalars(select(Compound).where(wanted).order_by(Compound.id)))


def relatives(session: Session, name: str, *, most_outdated: int | None = None) -> list[Compound]:
    """The compounds that a name means under any spelling or synonym, with their enantiomers."""
    if not 0 < len(name := clean(name)) <= MAX_NAME_LENGTH:
        return []
    meaning = meaning_of(name)
    ids = ids_by_family(session, [meaning.family], most_outdated=most_outdated)
    return [
        compound
        for compound in with_synonyms(session, ids.get(meaning.family, []))
        if not meaning.derivative or same_derivative(meaning.derivative, derivative_of(compound))
    ]


def matching_compounds(session: Session, text: str) -> list[Compound]:
    """Those `called` so; failing that, those under another spelling, or else under a synonym."""
    if (found := called(session, text)) or not (family := relatives(session, text)):
        return found
    wanted = meaning_of(clean(text))
    for field in ("name", "stem", "family"):
        alike = (name_key(getattr(wanted, field)), wanted.hand)
        found = [
            compound
            for compound in family
            if alike in ((name_key(getattr(m, field)), m.hand) for m in meanings_of(compound))
        ]
        if found:
            break
    return found


def printed_names(session: Session, compound: Compound) -> list[str]:
    """All names under which its values came."""
    of_each = [select(m.printed_name).filter_by(compound_id=compound.id) for m in _NAMED_VALUES]
    return sorted(filter(None, session.scalars(union(*of_each))))


def no_such_compound(session: Session, text: str) -> InputError:
    names = session.scalars(select(Compound.name).union(select(Synonym.name)))
    return records.not_found("compound", text, names)


def find_compound(session: Session, text: str) -> Compound:
    found = matching_compounds(session, text)
    if not found:
        raise no_such_compound(session, text)
    underivatised = [each for each in found if not derivative_of(each)]
    if len(found) > 1 and len(underivatised) == 1:
        notices.note(f"Took '{text}' for {describe(underivatised[0])}, and not for a derivative.")
        return underivatised[0]
    if len(found) > 1:
        raise InputError(
            f"'{text}' could mean {listing(map(describe, found), limit=10, last='or')}. "
            f"Name one by its id, as in id:{found[0].id}."
        )
    return found[0]
