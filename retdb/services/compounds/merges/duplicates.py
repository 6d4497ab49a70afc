"""`compound duplicates`: the pairs that may be one compound, and merging those that surely are."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product

import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session, selectinload

from retdb import notices
from retdb.formats.names.meaning import meaning_of
from retdb.services.common import frames
from retdb.services.compounds.catalogue import runs_with
from retdb.services.compounds.finding import find_compound, matching_compounds
from retdb.services.compounds.hands import is_known
from retdb.services.compounds.identity import derivative_of
from retdb.services.compounds.merges.comparison import Comparison, Indices, different_identifiers
from retdb.services.compounds.merges.likenesses import ENOUGH, MISSPELLING, RING, Pair, likenesses
from retdb.services.compounds.merges.merging import merge as merge_pair
from retdb.services.indexing import index_cache
from retdb.store.database import Database
from retdb.store.models import Change, Compound
from retdb.text import counted, name_key

_Doubts = Callable[[Compound, Compound], list[str]]
_KEYS = (
    *("compound", "into", "derivative", "evidence", "sure", "retention_index", "into_index"),
    *("phase", "doubt", "compound_id", "into_id"),
)


@dataclass
class _Duplicate:
    compound: Compound
    into: Compound
    evidence: list[str]
    indices: Indices | None
    doubts: list[str]

    @property
    def sure(self) -> bool:
        return not self.doubts and not ENOUGH.isdisjoint(self.evidence)

    def row(self) -> tuple[object, ...]:
        names = (self.compound.name, self.into.name, derivative_of(self.into))
        indices = self.indices[1:] if self.indices else (None,) * 3
        judgement = (", ".join(self.evidence), self.sure, *indices, "; ".join(self.doubts) or None)
        return (*names, *judgement, self.compound.id, self.into.id)


def compound_duplicates(
    db: Database, compound: str | None = None, *, merge: bool = False
) -> pd.DataFrame:
    """Pairs that may be one compound, with the evidence and their indices where they agree least.

    A pair is `sure` if its names or its InChIKey match and there is no `doubt`. `merge` merges
    those, each into the oldest. With a `compound`, only the pairs that hang together with it count.
    """
    with db.write() if merge else db.read() as session:
        found = _duplicates(session, compound)
        frame = frames.from_rows(_KEYS, [each.row() for each in found])
        sure = [each for each in found if each.sure]
        if merge:
            _merge_all(session, sure)
        elif sure:
            notices.note(f"--merge merges the {counted(len(sure), 'sure pair')}.")
        if len(found) > len(sure):
            notices.note("Judge a pair that is not sure yourself, and use `retdb compound merge`.")
        return frame.astype({"sure": "boolean"})


class _Sets:
    """Compounds in sets that grow by joining two. Each set is in order of age."""

    def __init__(self, pairs: Iterable[Pair] = ()) -> None:
        self._members: dict[Compound, list[Compound]] = {}
        for pair in pairs:
            self.join(*pair)

    def __getitem__(self, compound: Compound) -> list[Compound]:
        return self._members.get(compound, [compound])

    def join(self, one: Compound, other: Compound) -> None:
        joined = sorted({*self[one], *self[other]}, key=lambda each: each.id)
        self._members |= dict.fromkeys(joined, joined)


def _duplicates(session: Session, compound: str | None) -> list[_Duplicate]:
    everything = select(Compound).options(selectinload(Compound.synonyms)).order_by(Compound.id)
    pairs = likenesses(list(session.scalars(everything)))
    if compound is not None:
        related = _Sets(pairs)
        named = matching_compounds(session, compound) or [find_compound(session, compound)]
        wanted = {member for each in named for member in related[each]}
        pairs = {pair: evidence for pair, evidence in pairs.items() if pair[0] in wanted}
    comparison = Comparison(session, (each for pair in pairs for each in pair))
    doubts = _doubts_in(session, comparison)
    found = [
        _Duplicate(*pair, evidence, comparison.indices(*pair), list(doubts(*pair)))
        for pair, evidence in pairs.items()
    ]
    found = list(map(_into_the_right_spelling, filter(_worth_a_look, found)))
    _doubt_arbitrary_choices([each for each in found if each.sure], doubts)
    found = _without_repeats(found, doubts)
    return sorted(found, key=lambda each: (not each.sure, name_key(each.into.name), each.into.id))


def _doubts_in(session: Session, comparison: Comparison) -> _Doubts:
    splits = select(Change.subject_id, Change.before).filter_by(kind="compound", action="split")
    split = [{new, before["id"]} for new, before in session.execute(splits) if before]

    @cache
    def doubts(one: Compound, other: Compound) -> list[str]:
        different = different_identifiers(one, other)
        return [
            *[f"they have different {different}"] * bool(different),
            *comparison.doubts(one, other),
            *["they were split"] * ({one.id, other.id} in split),
        ]

    return doubts


def _worth_a_look(pair: _Duplicate) -> bool:
    """Names that are merely alike need the support of their indices."""
    if set(pair.evidence) <= {MISSPELLING, RING}:
        return not pair.doubts and (pair.indices is not None or RING in pair.evidence)
    return True


def _into_the_right_spelling(pair: _Duplicate) -> _Duplicate:
    if pair.evidence != [MISSPELLING] or meaning_of(pair.into.name).entry:
        return pair
    indices = pair.indices and pair.indices._replace(one=pair.indices.other, other=pair.indices.one)
    return _Duplicate(pair.into, pair.compound, pair.evidence, indices, pair.doubts)


def _objection(pairs: Iterable[Pair], doubts: _Doubts) -> str | None:
    for one, other in pairs:
        if found := doubts(one, other):
            return f"this would also merge '{one.name}' and '{other.name}', but {found[0]}"
    return None


def _doubt_arbitrary_choices(sure: list[_Duplicate], doubts: _Doubts) -> None:
    """A compound that matches two which differ may be either, unless its name says what it is."""
    related = _Sets((each.compound, each.into) for each in sure)

    @cache
    def objection(oldest: Compound) -> str | None:
        pairs = list(combinations(related[oldest], 2))
        if all(is_known(meaning_of(each.name)) for each in related[oldest]):
            pairs = [pair for pair in pairs if different_identifiers(*pair)]
        return _objection(pairs, doubts)

    for each in sure:
        each.doubts += filter(None, [objection(related[each.into][0])])


def _without_repeats(found: list[_Duplicate], doubts: _Doubts) -> list[_Duplicate]:
    """One pair for each merge, closest names first, and one for each two sets that stay apart."""
    merged, kept = _Sets(), []
    for each in (each for each in found if each.sure):
        if each.compound not in merged[each.into]:
            across = product(merged[each.compound], merged[each.into])
            each.doubts += filter(None, [_objection(across, doubts)])
            if each.sure:
                merged.join(each.compound, each.into)
                kept.append(each)
    apart: dict[frozenset[Compound], _Duplicate] = {}
    for each in found:
        if each.compound not in merged[each.into]:
            apart.setdefault(frozenset((merged[each.compound][0], merged[each.into][0])), each)
    return [*kept, *apart.values()]


def _merge_all(session: Session, sure: list[_Duplicate]) -> None:
    merged, runs = _Sets((each.compound, each.into) for each in sure), []
    for oldest in dict.fromkeys(merged[each.into][0] for each in sure):
        # Its namesakes go first, or an identifier that it gains could make it the twin of one.
        for other in sorted(merged[oldest][1:], key=lambda each: each.key != oldest.key):
            runs += runs_with(session, other)
            merge_pair(session, other, oldest)
    index_cache.refresh(session, runs)
    undo = " `retdb compound split NAME` takes one back." * bool(sure)
    notices.note(f"Merged {counted(len(sure), 'pair')}.{undo}")
