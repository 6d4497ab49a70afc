"""Which compound a printed name means, by the rules and by the dictionary."""

import hashlib
import re
from functools import lru_cache
from typing import NamedTuple

from retdb.formats.names import dictionary
from retdb.formats.names.derivatives import split_derivative
from retdb.formats.names.descriptors import Descriptors
from retdb.formats.names.dictionary import Entry
from retdb.formats.names.marks import (
    may_be_part_of_the_name,
    without_footnote_letters,
    without_marks,
)
from retdb.formats.names.spelling import Spelling, spelling_of

_TWO_NAMES = re.compile(r"(.{4,}?) (?:\((?:= ?|syn\.? )?(.{4,})\)|\[(?:= ?)?(.{4,})\]|= ?(.{4,}))")
# The rules have nothing to do on a numbered label, of which a file may have many thousands.
_LABEL = re.compile(r"(compound|feature|analyte|metabolite|component)[ _-]?(\d+)", re.IGNORECASE)
_FIRST_CENTRES = ("2", "3", "4")
# PostgreSQL cannot index much longer keys.
_LONGEST_KEY = 600


class Meaning(NamedTuple):
    """Two names are one compound if `family`, `hand` and the derivative agree.

    `name` is the printed one without marks and `derivative`. All names of a compound and of its
    enantiomer share the `family`; those that differ only in spelling also share the `stem`.
    """

    name: str
    derivative: str | None
    stem: str
    family: str
    hand: str
    entry: Entry | None


@lru_cache(maxsize=1 << 16)
def meaning_of(printed: str) -> Meaning:
    """
    >>> meaning_of("Estragole").family == meaning_of("? methyl chavicol").family
    True
    >>> [meaning_of(name).hand for name in ("D-Limonene", "(R)-limonene", "(±)-limonene")]
    ['+', '+', '']
    """
    if label := _LABEL.fullmatch(printed):
        key = label[1].lower() + label[2]
        return Meaning(printed, None, key, key, "", None)
    name, derivative = split_derivative(without_marks(printed))
    spelling = spelling_of(name)
    if spelling.stem not in dictionary.by_stem():
        if may_be_part_of_the_name(printed, name):
            # A question mark says nothing about the compound, so the spelling goes without it.
            name, spelling = printed, spelling_of(printed.removesuffix("?"))
        name, spelling = _without_additions(name) or (name, spelling)
    if spelling.hand.handed:
        spelling = _as_index_name(spelling) or _with_d_for_delta(name, spelling)
    stem = spelling.stem or name.casefold()
    entry, family = dictionary.by_stem().get(stem, (None, stem))
    hand = spelling.hand
    known = entry if entry and not entry.open else None
    if _may_be_an_epimer(hand, known):
        centre = Descriptors(centres=hand.centres).as_stem()
        stem, family, hand = centre + stem, centre + family, Descriptors()
    if len(family) > _LONGEST_KEY:
        family = hashlib.sha256(family.encode()).hexdigest()
    return Meaning(name, derivative, stem, family, _hand(hand, known), entry)


def _known(name: str) -> tuple[Spelling, Entry] | None:
    spelling = spelling_of(name)
    entry, _ = dictionary.by_stem().get(spelling.stem, (None, None))
    return (spelling, entry) if entry and not entry.open else None


def _as_index_name(spelling: Spelling) -> Spelling | None:
    stem = spelling.hand.as_stem() + spelling.stem
    return Spelling(stem, Descriptors()) if stem in dictionary.by_stem() else None


def _with_d_for_delta(name: str, spelling: Spelling) -> Spelling:
    """d-Cadinene has lost its Symbol font. In a monoterpenoid, d is more often the rotation."""
    if spelling.hand != Descriptors(series="d") or _known(name) or name[1] not in " -":
        return spelling
    found = _known(f"δ{name[1:]}")
    is_likely = found and (found[1].formula.startswith("C15") or found[1].name.endswith("lactone"))
    return found[0] if found and is_likely else spelling


def _may_be_an_epimer(hand: Descriptors, known: Entry | None) -> bool:
    """One numbered centre may be one of several, as in (13S)-manool. By custom the first stands
    for all, as in (1S)-borneol, and the dictionary's `dextro` is about that one."""
    if len(hand.centres) != 1 or not (locant := hand.centres[0][0]):
        return False
    return not (known and (locant == "1" or (known.dextro and locant in _FIRST_CENTRES)))


def _without_additions(name: str) -> tuple[str, Spelling] | None:
    """Only the dictionary can tell a footnote's letter, or a second name, from part of a name."""
    shorter = without_footnote_letters(name)
    if shorter and (found := _known(shorter)) and _letters_are_footnotes(name, shorter, *found):
        return shorter, found[0]
    if both := _TWO_NAMES.fullmatch(name):
        first, second = (_known(half) for half in both.groups() if half)
        if first and second and first[1] == second[1]:
            hands = {first[0].hand, second[0].hand} - {Descriptors()}
            if len(hands) < 2:
                return name, first[0]._replace(hand=hands.pop() if hands else Descriptors())
    return None


def _letters_are_footnotes(name: str, shorter: str, spelling: Spelling, entry: Entry) -> bool:
    """Not in germacrene b, nor where the letter may be a Greek one: caryophyllene (a)."""
    letter = name.removeprefix(shorter).strip(" ,()[]")
    as_greek = dictionary.by_stem().get(spelling_of(f"{letter}-{shorter}").stem, (entry, ""))
    return spelling.stem not in dictionary.lettered_stems() and as_greek[0] == entry


def _hand(found: Descriptors, entry: Entry | None) -> str:
    """One word for the enantiomer. Only the dictionary knows that (R)-limonene is (+)."""
    centres = ",".join(map("".join, found.centres))
    if entry is None:
        return (centres if len(found.centres) > 1 else found.series or centres) or found.rotation
    signs = {found.rotation}
    if entry.dextro and found.centres and (first := found.centres[0][1]) in ("r", "s"):
        signs.add("+" if first == entry.dextro else "-")
    # Before a terpenoid d and l give the rotation; before a small acid, the configuration.
    if re.match(r"C[1-9]\d", entry.formula):
        signs.add({"d": "+", "l": "-"}.get(found.series, ""))
    return "".join(sorted(signs)) or found.series or centres
