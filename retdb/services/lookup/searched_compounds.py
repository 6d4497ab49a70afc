"""What a search for a compound shows, and what the user should know about that choice."""

from typing import NamedTuple

from sqlalchemy import select, union
from sqlalchemy.orm import Session

from retdb import notices
from retdb.formats.meaning.identity import valid_cas
from retdb.formats.names import dictionary
from retdb.formats.names.meaning import meaning_of
from retdb.services.compounds.finding import matching_compounds, no_such_compound, relatives
from retdb.services.compounds.identity import derivative_of, describe, same_derivative
from retdb.store.models import Compound, Peak, ReportedIndex
from retdb.text import clean, listing, name_key

# About a fifth of a second's work, where the spelling keys have not been stored yet.
_MOST_SPELT_FOR_A_HINT = 5_000


class Searched(NamedTuple):
    """The compounds whose values are meant; failing those, the names that such values came as."""

    compounds: list[Compound]
    printed_names: list[str]


def searched(session: Session, text: str, *, printed: bool = True) -> Searched:
    if found := matching_compounds(session, text):
        _tell_of_others(session, text, found)
    elif found := _standing_in(session, text):
        notices.warn(f"No compound is stored as '{text}'. Showing {_listed(found)} instead.")
    elif printed and (names := _printed_as(session, text)):
        notices.warn(f"'{text}' is only the name under which these values were printed.")
        return Searched([], names)
    else:
        notices.warn(str(no_such_compound(session, text)))
    return Searched(found, [])


def _listed(compounds: list[Compound]) -> str:
    return listing(map(describe, compounds), limit=10)


def _tell_of_others(session: Session, text: str, found: list[Compound]) -> None:
    if len(found) > 1:
        notices.warn(
            f"'{text}' matches {_listed(found)}, which are kept apart. Ask for one by its id, as "
            f"in id:{found[0].id}."
        )
        return
    compound, hand = found[0], meaning_of(found[0].name).hand
    others = [
        each
        for each in relatives(session, compound.name, most_outdated=_MOST_SPELT_FOR_A_HINT)
        if each is not compound and same_derivative(*map(derivative_of, (each, compound)))
    ]
    if twins := [each for each in others if meaning_of(each.name).hand == hand]:
        notices.note(
            f"Not shown: {_listed(twins)}, which may be the same compound. "
            "`retdb compound duplicates NAME` compares them."
        )
    if mirrored := [each for each in others if each not in twins]:
        notices.note(f"Enantiomers are compounds of their own: see also {_listed(mirrored)}.")


def _standing_in(session: Session, text: str) -> list[Compound]:
    """Its enantiomers, or what the dictionary has under a CAS number."""
    entry = dictionary.by_cas().get(valid_cas(text) or "")
    return relatives(session, entry.name if entry else text)


def _printed_as(session: Session, text: str) -> list[str]:
    """A value keeps its printed name when its compound is renamed, or its peak is corrected."""
    names = union(select(Peak.printed_name), select(ReportedIndex.printed_name))
    wanted = name_key(clean(text))
    return [name for name in session.scalars(names) if name and name_key(name) == wanted]
