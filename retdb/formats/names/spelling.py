"""One form for all spellings of a name, by rule alone.

Each rule keeps all that tells isomers apart. Where a name can be read in two ways, it is left
as it is, and then matches only itself.
"""

import re
from typing import NamedTuple

from retdb.formats.names.chains import placed_locants
from retdb.formats.names.descriptors import (
    Bond,
    Descriptors,
    inner_bonds,
    leading_descriptors,
    mirrored,
)
from retdb.formats.names.double_bonds import geometry_places
from retdb.formats.names.esters import ester_words
from retdb.formats.names.inversion import uninverted
from retdb.formats.names.letters import plain_letters
from retdb.formats.names.substituents import in_alphabetical_order
from retdb.formats.names.words import numbered_positions, short_radicals, usual_words
from retdb.science.ladders.homologue_names import recognise

# Raise this with any change to the rules, so that archives renew the keys that they store.
RULES_VERSION = 1

_LATIN_FOR_GREEK = {"a": "alpha", "b": "beta", "g": "gamma", "y": "gamma"}
# In A-norcholestane the letter names a ring.
_LATIN = re.compile(
    r"^((?:(?:\d+-)?epi-)?)([abgy])[ -](?!(?:di)?(?:nor|homo)|friedo|neo|seco)(?=[a-z]{4})"
)
_BETWEEN_DIGITS = re.compile(r"(?:(?<=[\d'])|(?<=\d\)))[ .,-]+(?=\d)")
# 1-octene-3-ol and 1-octen-3-ol
_SILENT_E = re.compile(r"(?<=[aeoy]n)e+(?=.)")
_BEFORE_THE_LETTER_E = re.compile(r"[ -](?=e(?![a-z]))")
_FURTHER_HAND = re.compile(
    r"[(,]\d{0,2}[a-c]?[rs][,)]|(?<![a-z])[dl]-[a-z]|\([+-]\)|\d-?(?:alpha|beta)"
)
_SEPARATORS = re.compile(r"[ ,-]+(?!\d)|(?<![\d'])[ ,-]+")
_AMONG_LOCANTS = re.compile(r"[\d,]-?\(?(?:cis|trans|[ez])\b")
_Z_OR_E = {"cis": "z", "trans": "e"}


class Spelling(NamedTuple):
    """`stem` is the same for a name and its mirror image. `hand` has what tells those apart."""

    stem: str
    hand: Descriptors


def spelling_of(name: str) -> Spelling:
    """
    >>> names = ("trans-2-Hexenal", "Hexenal <(2E)->", "(E)-hex-2-enal")
    >>> {spelling_of(name).stem for name in names}
    {'<e>hex2enal'}
    """
    marker = recognise(name)
    text = usual_words(uninverted(plain_letters(marker.name if marker else name)))
    found, text = leading_descriptors(text)
    words = ester_words(_BETWEEN_DIGITS.sub(",", text))
    bonds = [found.bonds, *[()] * (len(words) - 1)]
    if len(words) == 2:
        found, words, bonds = _of_ester(found, *words)
    stem = " ".join(_word(word, own) for word, own in zip(words, bonds, strict=True))
    if found.handed and _FURTHER_HAND.search(" ".join(words)):
        return Spelling(found.as_stem() + stem, Descriptors())
    centres = found.centres
    if len(centres) > 1:  # The relative configuration is part of the stem.
        centres = tuple(sorted(centres)) if all(each[0] for each in centres) else centres
        stem = Descriptors(centres=min(centres, mirrored(centres))).as_stem() + stem
    return Spelling(stem, found._replace(bonds=(), centres=centres))


def _of_ester(
    found: Descriptors, alcohol: str, acid: str
) -> tuple[Descriptors, list[str], list[tuple[Bond, ...]]]:
    """(E)-Methyl cinnamate is methyl (E)-cinnamate, since methyl has no geometry of its own."""
    own, bare_acid = leading_descriptors(acid)
    if geometry_places(alcohol) is not False:
        if own.handed:
            return found, [alcohol, acid], [found.bonds, ()]
        return found, [alcohol, bare_acid], [found.bonds, own.bonds]
    # A branched alcohol may have a centre of its own.
    if own.handed and not alcohol.isalpha():
        return found, [alcohol, acid], [(), found.bonds]
    both = found.joined(own)
    return both, [alcohol, bare_acid], [(), both.bonds]


def _all_are_placed(leading: tuple[Bond, ...], inner: tuple[Bond, ...], word: str) -> bool:
    """In 9,11(Z)-dodecadienol only its place says which bond a descriptor is of."""
    if all(bond.locant for bond in inner) or not _AMONG_LOCANTS.search(word):
        return True
    return len(leading + inner) >= len(placed_locants(inner_bonds(word)[1])[1])


def _with_geometry(double_bonds: list[str], word: str) -> list[str]:
    """A double bond at the bare end of a chain has none."""
    bare_end = len(re.findall(r"(?<!\d)1(?!\d)", word)) == 1 and "cyclo" not in word
    return [each for each in double_bonds if each != "1" or not bare_end]


def _word(word: str, bonds: tuple[Bond, ...]) -> str:
    word = _LATIN.sub(lambda match: f"{match[1]}{_LATIN_FOR_GREEK[match[2]]}-", word)
    word = in_alphabetical_order(numbered_positions(word))
    inner, bare = inner_bonds(word)
    if (bonds or inner) and geometry_places(bare) and _all_are_placed(bonds, inner, word):
        word = bare
        bonds = tuple(Bond(locant, _Z_OR_E.get(each, each)) for locant, each in bonds + inner)
    if bonds and all(bond.locant.isdigit() for bond in bonds):
        bonds = tuple(sorted(bonds, key=lambda bond: int(bond.locant)))
    stated = [bond.locant for bond in bonds if bond.locant]
    word, double_bonds = placed_locants(word, stated)
    if stated in (double_bonds, _with_geometry(double_bonds, word)) and len(stated) == len(bonds):
        bonds = tuple(Bond("", bond.word) for bond in bonds)
    word = _BEFORE_THE_LETTER_E.sub("_", short_radicals(word).replace("(-)", "(minus)"))
    word = _SILENT_E.sub("", _SEPARATORS.sub("", word))
    return f"<{','.join(map(''.join, bonds))}>{word}" if bonds else word
