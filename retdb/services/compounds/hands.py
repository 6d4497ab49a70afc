"""What one name or CAS number says about the hand of its compound."""

import re
from collections.abc import Iterable

from retdb.formats.names import dictionary
from retdb.formats.names.descriptors import leading_descriptors
from retdb.formats.names.inversion import uninverted
from retdb.formats.names.letters import plain_letters
from retdb.formats.names.meaning import Meaning, meaning_of
from retdb.text import DASHES, name_key

# Far quicker than `meaning_of`, and found in the key of every name that has a hand.
MAY_HAVE_A_HAND = re.compile(r"[rsdl](?![a-z])(?<![a-z][rsdl])|\+|[(\[{] ?-|\d[a-c][rs]")
_WRITTEN_HAND = re.compile(
    r"[(\[][+rsdl-][)\]]-?|(?<![a-z])(?:[dl][ -]|[rs]-(?=\())", re.IGNORECASE
)
# D and L give the whole configuration of sugars, amino acids and hydroxy acids, but not of a
# peptide. Before other names they give a rotation, and a d may stand for δ.
_OF_THE_D_OR_L_SERIES = re.compile(
    r"(?!.*yl-).*(?:ose|oside|itol|ine|tophan|acid)\b|\S+ate$", re.IGNORECASE
)


def meaning_or_number(name: str) -> Meaning:
    """A compound that came without a name is called by its CAS number."""
    entry = dictionary.by_cas().get(name)
    return meaning_of(entry.name if entry and not entry.open else name)


def later_numbers() -> list[str]:
    """The CAS numbers that the dictionary has besides a compound's usual one."""
    return [number for entry in dictionary.entries().values() for number in entry.cas[1:]]


def stating_a_hand(names: Iterable[str]) -> set[str]:
    """Also the names whose hand cannot be taken off, as it may tell diastereomers apart.

    >>> stating_a_hand(["(3R)-3-methylmadeupol", "(E)-anethole", "S-(2-furfuryl) ethanethioate"])
    {'(3R)-3-methylmadeupol'}
    """
    likely = (name for name in names if MAY_HAVE_A_HAND.search(name_key(name)))
    return {name for name in likely if _states_a_hand(meaning_of(name))}


def _states_a_hand(meaning: Meaning) -> bool:
    if meaning.hand:
        return not _is_on_sulfur(meaning)
    return leading_descriptors(uninverted(plain_letters(meaning.name)))[0].handed


def is_known(meaning: Meaning) -> bool:
    return meaning.entry is not None and not meaning.entry.open


def may_be_another_isomer(meaning: Meaning) -> bool:
    """As d-muurolene for δ-muurolene, and S-(2-furfuryl) ethanethioate."""
    if is_known(meaning):
        return False
    if meaning.hand == "d":
        return not _OF_THE_D_OR_L_SERIES.match(meaning.name)
    return _is_on_sulfur(meaning)


def _is_on_sulfur(meaning: Meaning) -> bool:
    return meaning.hand == "s" and bool(re.match(r"s-\((?![+-]\))", name_key(meaning.name)))


def gives_configuration(meaning: Meaning) -> bool:
    """Whether the hand alone fixes every centre, without the dictionary's help."""
    if meaning.hand in ("d", "l"):
        return bool(_OF_THE_D_OR_L_SERIES.match(meaning.name))
    return meaning.hand in ("r", "s") or "," in meaning.hand


def plain_name(meaning: Meaning) -> str | None:
    """
    >>> names = ("(S)-(-)-Limonene", "L-Valine", "(+)-(1R,2S)-2-ethylcyclobutanol")
    >>> [plain_name(meaning_of(name)) for name in names]
    ['limonene', 'Valine', 'rel-(1R,2S)-2-ethylcyclobutanol']
    """
    bare = _WRITTEN_HAND.sub("", meaning.name.translate(str.maketrans(DASHES))).strip(" ,")
    for name in (meaning.entry.name, bare) if meaning.entry else (bare,):
        if (found := meaning_of(name)).family == meaning.family and not found.hand:
            return name
    # Several centres are needed to say which diastereomer it is.
    return f"rel-{bare}" if "," in meaning.hand and re.match(r"\(\d", bare) else None
