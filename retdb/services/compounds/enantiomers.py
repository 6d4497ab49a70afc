"""Which stored compounds are, by their names and CAS numbers, one compound and its enantiomers.

A hand does not always give the whole configuration: (+)- and (-)-rose oxide may be the cis and
the trans form. So names count as mirror images only where the dictionary or the notation says so.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from retdb.formats.meaning.identity import Identity
from retdb.formats.names import dictionary
from retdb.formats.names.derivatives import derivative_key, groups_of
from retdb.formats.names.meaning import Meaning, meaning_of
from retdb.services.compounds import hands
from retdb.services.compounds.spelling_keys import ids_by_family
from retdb.store.bulk import chunks
from retdb.store.models import Compound

# What a derivative may say besides its counted groups. Other words may name a chiral reagent.
_HARMLESS_WORDS = ("", "ester", "ether", "mp", "bp", "major", "minor")
_SKELETON_LETTERS = 14


class Member(NamedTuple):
    id: int
    name: str
    derivative: str | None
    cas: str | None
    inchikey: str | None
    has_hand: bool


@dataclass(frozen=True)
class Kin:
    """Compounds that differ only in the hand, which at least one has. Plain ones are first.

    `plain` is what they are called without a hand, if that is known. They are `mirror_images`
    unless their names or identifiers leave room for other isomers.
    """

    members: list[Member]
    plain: Identity | None
    mirror_images: bool
    in_dictionary: bool

    @property
    def leader(self) -> Member:
        return self.members[0]


def kin_in_archive(session: Session) -> list[Kin]:
    return _kin_in(session, _families_named_with_a_hand(session) | _numbered_families(session))


def kin_of_handed(session: Session, names: Iterable[str]) -> list[Kin]:
    """The kin of names that have a hand, and all whose hand only a CAS number gives."""
    families = {meaning_of(name).family for name in names}
    return _kin_in(session, families | _numbered_families(session))


def kin_of(session: Session, names: Iterable[str]) -> list[Kin]:
    """The kin of a few names, with any derivative."""
    families = {hands.meaning_or_number(name).family for name in names}
    outdated = Compound.spelling_version.is_distinct_from(dictionary.version())
    # Working out the keys of a large archive takes seconds, and most families have no hand.
    if families and session.scalar(select(exists().where(outdated))):
        families &= _families_named_with_a_hand(session) | _numbered_families(session)
    return _kin_in(session, families)


def _families_named_with_a_hand(session: Session) -> set[str]:
    stored = session.connection().execute(select(Compound.key, Compound.name))
    meanings = (meaning_of(name) for key, name in stored if hands.MAY_HAVE_A_HAND.search(key))
    return {each.family for each in meanings if each.hand}


def _numbered_families(session: Session) -> set[str]:
    names = select(Compound.name).where(Compound.cas.in_(hands.later_numbers()))
    return {hands.meaning_or_number(name).family for name in session.scalars(names)}


def _kin_in(session: Session, families: set[str]) -> list[Kin]:
    if not families:
        return []
    ids = {each for found in ids_by_family(session, families).values() for each in found}
    ids.update(_nameless_ids(session, families))
    fields = (Compound.id, Compound.name, Compound.derivative, Compound.cas, Compound.inchikey)
    grouped: defaultdict[tuple[str, str], list[Member]] = defaultdict(list)
    for chunk in chunks(sorted(ids)):
        for row in session.execute(select(*fields).where(Compound.id.in_(chunk)).order_by("id")):
            # A synonym does not say which hand its compound has, so only the name counts.
            meaning = hands.meaning_or_number(row.name)
            if meaning.family in families and not hands.may_be_another_isomer(meaning):
                key = meaning.family, derivative_key(row.derivative or meaning.derivative)
                grouped[key].append(Member._make((*row, bool(meaning.hand))))
    groups = map(_with_hands_by_number, grouped.values())
    return [_kin(each) for each in groups if any(member.has_hand for member in each)]


def _nameless_ids(session: Session, families: set[str]) -> Iterable[int]:
    entries = (dictionary.by_stem().get(family, (None,))[0] for family in families)
    for chunk in chunks({number for entry in entries if entry for number in entry.cas}):
        yield from session.scalars(select(Compound.id).where(Compound.key.in_(chunk)))


def _with_hands_by_number(members: list[Member]) -> list[Member]:
    """Libraries often give a plain name the number of one hand, so alone it stays plain."""
    entry = hands.meaning_or_number(members[0].name).entry
    later = entry.cas[1:] if entry else ()
    several = sum(not each.has_hand for each in members) > 1
    return [
        each._replace(has_hand=True)
        if each.cas in later and (several or each.name == each.cas)
        else each
        for each in members
    ]


def _kin(members: list[Member]) -> Kin:
    members = sorted(members, key=_plainest_first)
    meanings = [hands.meaning_or_number(each.name) for each in members]
    first, meaning = members[0], meanings[0]
    derivative = first.derivative or meaning.derivative
    plain: Identity | None = None
    if not first.has_hand:
        plain = Identity(first.name, first.cas, first.inchikey, first.derivative)
    # If only a number gives a hand, the plain name is taken or was never stated.
    elif all(each.hand for each in meanings):
        name = next(filter(None, map(hands.plain_name, meanings)), None)
        plain = Identity(name, derivative=derivative) if name else None
    mirrored = _names_are_mirrored(meanings) and _is_one_achiral_derivative(derivative)
    return Kin(members, plain, mirrored and _identifiers_agree(members), hands.is_known(meaning))


def _plainest_first(member: Member) -> tuple[bool, bool, int]:
    """Of two plain names the shorter is the one without a (±)."""
    return member.has_hand, member.name == member.cas, 0 if member.has_hand else len(member.name)


def _names_are_mirrored(meanings: list[Meaning]) -> bool:
    if entry := meanings[0].entry:
        return not entry.open
    # Compounds that were kept apart under one plain name may well be isomers.
    return sum(not each.hand for each in meanings) < 2 and all(
        hands.gives_configuration(each) for each in meanings if each.hand
    )


def _is_one_achiral_derivative(derivative: str | None) -> bool:
    """Without a count, the two names may be of derivatives with different numbers of groups."""
    counts, rest = groups_of(derivative or "")
    return rest in _HARMLESS_WORDS and all(count.isdigit() for _, count in counts)


def _identifiers_agree(members: list[Member]) -> bool:
    skeletons = {each.inchikey[:_SKELETON_LETTERS] for each in members if each.inchikey}
    entries = {dictionary.by_cas().get(each.cas) for each in members if each.cas}
    entries.add(meaning_of(members[0].name).entry)
    return len(skeletons) < 2 and len(entries - {None}) < 2
