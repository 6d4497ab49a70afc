"""The reasons to think that two stored compounds are one."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import combinations

from retdb.formats.names.conflicts import names_conflict
from retdb.formats.names.derivatives import derivative_key
from retdb.formats.names.meaning import Meaning, meaning_of
from retdb.services.compounds.identity import derivative_of, meanings_of
from retdb.store.models import Compound

Pair = tuple[Compound, Compound]
SPELLING, DICTIONARY, INCHIKEY, CAS = "spelling", "dictionary", "InChIKey", "CAS number"
RING, MISSPELLING = "E/Z for cis/trans", "misspelling"
# Tables give one CAS number to several isomers, so it is never enough.
ENOUGH = frozenset({SPELLING, DICTIONARY, INCHIKEY})

_WITHOUT_STEREOCHEMISTRY = "-UHFFFAOY"
# Of more namesakes than these, each is compared with the oldest alone.
_MOST_IN_ALL_PAIRS = 12
# A changed letter in a shorter name makes another compound's too often.
_SHORTEST_MISSPELT = 7


def likenesses(compounds: list[Compound]) -> dict[Pair, list[str]]:
    """The evidence for each pair of equal derivatives. The older compound of a pair is second."""
    found: defaultdict[Pair, list[str]] = defaultdict(list)

    def add(evidence: str, pairs: Iterable[Pair]) -> None:
        for pair in dict.fromkeys(pairs):
            found[pair].append(evidence)

    def by_name(key: Callable[[Meaning], Iterable[Hashable]]) -> Iterator[Pair]:
        pairs = _sharing(compounds, lambda c: [(k, m.hand) for m in meanings_of(c) for k in key(m)])
        return (pair for pair in pairs if pair not in found)

    add(SPELLING, by_name(lambda meaning: [meaning.stem]))
    add(DICTIONARY, by_name(lambda meaning: [meaning.family]))
    add(RING, by_name(_with_ring_descriptors))
    add(MISSPELLING, filter(_one_is_misspelt, by_name(_without_one_letter)))
    add(INCHIKEY, _sharing(compounds, _stereo_inchikey))
    add(CAS, filter(_may_share_a_number, _sharing(compounds, _cas_numbers)))
    return found


def _sharing(
    compounds: list[Compound], keys_of: Callable[[Compound], Iterable[Hashable]]
) -> Iterator[Pair]:
    holders: defaultdict[Hashable, list[Compound]] = defaultdict(list)
    for compound in compounds:
        for key in dict.fromkeys(keys_of(compound)):
            holders[key, derivative_key(derivative_of(compound))].append(compound)
    for oldest, *others in holders.values():
        yield from ((other, oldest) for other in others)
        if len(others) < _MOST_IN_ALL_PAIRS:
            yield from ((newer, older) for older, newer in combinations(others, 2))


def _stereo_inchikey(compound: Compound) -> list[str]:
    key = compound.inchikey
    return [key] if key and _WITHOUT_STEREOCHEMISTRY not in key else []


def _cas_numbers(compound: Compound) -> list[str]:
    """Its own, or else the one that the dictionary has for its name."""
    meaning = meaning_of(compound.name)
    if compound.cas or not meaning.entry or meaning.hand:
        return [compound.cas] if compound.cas else []
    return list(meaning.entry.cas[:1])


def _may_share_a_number(pair: Pair) -> bool:
    meanings = (meaning_of(each.name) for each in pair)
    return any(each.cas for each in pair) and not names_conflict(*meanings)


def _with_ring_descriptors(meaning: Meaning) -> list[str]:
    """Some authors write (E)-carveol for trans-carveol."""
    return [meaning.stem.replace("<e>", "<trans>").replace("<z>", "<cis>")]


def _without_one_letter(meaning: Meaning) -> list[str]:
    """Two names share one of these if a letter is missing, added, changed or moved."""
    stem = meaning.stem
    if sum(map(str.isalpha, stem)) < _SHORTEST_MISSPELT:
        return []
    letters = (found.start() for found in re.finditer(r"[a-z](?![^<]*>)", stem))
    return [stem, *(stem[:at] + stem[at + 1 :] for at in letters)]


def _one_is_misspelt(pair: Pair) -> bool:
    """Only the dictionary can tell a misspelt name from that of another compound."""
    one, other = (meaning_of(each.name) for each in pair)
    return bool(one.entry) != bool(other.entry) and not names_conflict(one, other)
