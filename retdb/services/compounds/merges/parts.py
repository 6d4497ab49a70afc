"""What can be split off a compound: one that was merged into it, or a name that joined it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb.errors import InputError
from retdb.formats.names.meaning import meaning_of
from retdb.science.ladders.homologue_names import compound_key
from retdb.services.compounds.finding import (
    find_compound,
    matching_compounds,
    no_such_compound,
    printed_names,
)
from retdb.services.compounds.identity import describe
from retdb.store.models import Change, Compound
from retdb.text import listing, quoted


class Part(NamedTuple):
    """`merge` is the entry in the log, if the name came by a merge."""

    whole: Compound
    name: str
    merge: Change | None = None

    @property
    def logged(self) -> dict[str, Any]:
        """What the log kept of the compound that was merged. Empty for a join."""
        return (self.merge and self.merge.before) or {}


def find_part(session: Session, name: str, of: str | None) -> Part:
    """A compound's own name stands for its part, if it has just one."""
    wholes = [find_compound(session, of)] if of else matching_compounds(session, name)
    if not wholes:
        raise no_such_compound(session, name)
    parts = [part for whole in wholes for part in _parts(session, whole)]
    named = _named(session, parts, wholes, name)
    if len({part.whole for part in named}) > 1:
        raise InputError(
            f"'{name}' is a name of {listing(describe(part.whole) for part in named)}. Say which "
            f"to split, as in --of id:{named[0].whole.id}."
        )
    if not named and len(parts) != 1:
        choice = f"Name the one to split off: {quoted([p.name for p in parts], 12, 'or')}."
        raise InputError(
            f"Nothing was merged or joined under the name '{name}'. "
            + (choice if parts else "`retdb peak edit` gives one peak another compound.")
        )
    if not named and wholes != matching_compounds(session, name):
        raise InputError(f"'{name}' is no name of {describe(wholes[0])}. Check the two names.")
    part = (named or parts)[0]
    _refuse_inner_merge(session, part)
    return part


def _named(session: Session, parts: list[Part], wholes: list[Compound], name: str) -> list[Part]:
    key, meaning = compound_key(name), meaning_of(name)
    if exact := [part for part in parts if compound_key(part.name) == key]:
        return exact
    # Such a name differs from the compound's in its marks or its derivative, and is no synonym.
    as_printed = [
        Part(whole, printed)
        for whole in wholes
        for printed in printed_names(session, whole)
        if whole.key != compound_key(printed) == key
    ]
    return [part for part in parts if _spelt_alike(part, meaning.stem)] or as_printed


def _spelt_alike(part: Part, stem: str) -> bool:
    return meaning_of(part.name).stem == stem != meaning_of(part.whole.name).stem


def _parts(session: Session, whole: Compound) -> list[Part]:
    """The latest merge first."""
    merges = [Part(whole, each.subject, each) for each in _merges_into(session, whole.id)]
    merged = {compound_key(part.name) for part in merges}
    return merges + [Part(whole, each.name) for each in whole.synonyms if each.key not in merged]


def _merges_into(session: Session, compound_id: int) -> Iterator[Change]:
    """Those that have not been taken back."""
    entries = select(Change.id, Change.subject_id, Change.after).filter_by(
        kind="compound", action="merge"
    )
    gone = entries.where(Change.subject_id.not_in(select(Compound.id))).order_by(Change.id.desc())
    for entry_id, subject_id, after in session.execute(gone).all():
        if after and after["id"] == compound_id:
            later = select(Change.id).filter_by(kind="compound", subject_id=subject_id)
            if session.scalar(later.where(Change.id > entry_id).limit(1)) is None:
                yield session.get_one(Change, entry_id)


def _refuse_inner_merge(session: Session, part: Part) -> None:
    """A merge into a compound that was merged in its turn can only be taken back after that."""
    if part.merge:
        return
    for outer in _merges_into(session, part.whole.id):
        inner = list(_merges_into(session, outer.subject_id or 0))
        for each in inner:
            inner += _merges_into(session, each.subject_id or 0)
        if any(compound_key(each.subject) == compound_key(part.name) for each in inner):
            raise InputError(
                f"'{part.name}' came to '{part.whole.name}' as a part of '{outer.subject}'. "
                f"Split '{outer.subject}' off first."
            )
