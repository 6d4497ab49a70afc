"""Whether two names say, by their own words, that they mean different compounds."""

import re

from retdb.formats.names.letters import GREEK_WORD
from retdb.formats.names.meaning import Meaning

_OPPOSITE = {"+": "-", "-": "+", "d": "l", "l": "d", "r": "s", "s": "r"}
# The kinds of descriptor, as they stand in a stem. Names conflict where both state one kind.
_GEOMETRY = re.compile(r"<((?:\d*(?:cis|trans|[ez]),?)+)>")
_KINDS = (re.compile(GREEK_WORD), re.compile("endo|exo"), re.compile(r"<((?:\d+[a-c]?[rs],?)+)>"))
_AS_Z_OR_E = {"cis": "z", "trans": "e", "z": "z", "e": "e"}
# Names that differ only in these are isomers, even if one of them has none: borneol, isoborneol.
_OF_AN_ISOMER = re.compile(r"(?:iso|neo|epi|allo|pseudo|tert|sec)+")
_PLACE = re.compile(r"\d+|^[omp]")


def names_conflict(one: Meaning, other: Meaning) -> bool:
    """
    >>> from retdb.formats.names.meaning import meaning_of
    >>> pairs = [("α-foobarene", "β-foobarene"), ("foobarol", "isofoobarol"), ("foo", "β-bar")]
    >>> [names_conflict(*map(meaning_of, pair)) for pair in pairs]
    [True, True, False]
    """
    if one.hand and other.hand and _opposite(one.hand, other.hand):
        return True
    if one.family == other.family:
        return False
    entries = [each.entry for each in (one, other) if each.entry]
    if sum(not each.open for each in entries) > 1 or len({each.formula for each in entries}) > 1:
        return True
    ours, theirs = _descriptors(one.stem), _descriptors(other.stem)
    if any(a and b and a != b for a, b in zip(ours, theirs, strict=True)):
        return True
    bare = [re.sub(r"<[^>]*>", "", each.stem) for each in (one, other)]
    if bare[0] == bare[1]:
        return False
    skeletons = [_OF_AN_ISOMER.sub("", each) for each in bare]
    if len({_PLACE.sub("", each) for each in skeletons}) > 1:
        return False
    prefixes = [_OF_AN_ISOMER.findall(each) for each in bare]
    return prefixes[0] != prefixes[1] or all(map(_PLACE.search, skeletons))


def _opposite(one: str, other: str) -> bool:
    return _OPPOSITE.get(one) == other or ("," in one and "," in other and one != other)


def _descriptors(stem: str) -> list[list[str]]:
    words = re.findall("cis|trans|[ez]", "".join(_GEOMETRY.findall(stem)))
    return [[_AS_Z_OR_E[word] for word in words], *(kind.findall(stem) for kind in _KINDS)]
