"""`compound duplicates`: the pairs that may be one compound, and merging those that surely are."""

from dataclasses import dataclass
from itertools import combinations

import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session, selectinload

from retdb import notices
from retdb.services.common import frames
from retdb.services.compounds.catalogue import runs_with
from retdb.services.compounds.identity import derivative_of
from retdb.services.compounds.merges.comparison import Comparison, Indices, different_identifiers
from retdb.services.compounds.merges.likenesses import ENOUGH, MISSPELLING, RING, likenesses
from retdb.services.compounds.merges.merging import merge as merge_pair
from retdb.services.indexing import index_cache
from retdb.store.database import Database
from retdb.store.models import Change, Compound
from retdb.text import counted, listing, name_key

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


def compound_duplicates(db: Database, *, merge: bool = False) -> pd.DataFrame:
    """Pairs that may be one compound, with the evidence and their indices where they agree least.

    A pair is `sure` if its names or its InChIKey match and there is no `doubt`. `merge` merges
    those, each into the older compound.
    """
    with db.write() if merge else db.read() as session:
        found = _duplicates(session)
        frame = frames.from_rows(_KEYS, [each.row() for each in found])
        sure = [each for each in found if each.sure]
        if not found:
            notices.note("No two compounds look like one.")
        elif merge:
            _merge_all(session, sure)
        elif sure:
            notices.note(f"--merge merges the {counted(len(sure), 'sure pair')}.")
        if len(found) > len(sure):
            notices.note("Judge a pair that is not sure yourself, and use `retdb compound merge`.")
        return frame.astype({"sure": "boolean"})


def _duplicates(session: Session) -> list[_Duplicate]:
    everything = select(Compound).options(selectinload(Compound.synonyms)).order_by(Compound.id)
    pairs = likenesses(list(session.scalars(everything)))
    comparison = Comparison(session, (each for pair in pairs for each in pair))
    splits = select(Change.subject_id, Change.before).filter_by(kind="compound", action="split")
    split = [{new, before["id"]} for new, before in session.execute(splits) if before]

    def doubts(one: Compound, other: Compound) -> list[str]:
        different = different_identifiers(one, other)
        return [
            *[f"they have different {different}"] * bool(different),
            *comparison.doubts(one, other),
            *["they were split"] * ({one.id, other.id} in split),
        ]

    found = [
        _Duplicate(*pair, evidence, comparison.indices(*pair), doubts(*pair))
        for pair, evidence in pairs.items()
    ]
    found = list(filter(_worth_a_look, found))
    for group, members in _groups([each for each in found if each.sure]):
        if odd := next((pair for pair in combinations(members, 2) if doubts(*pair)), None):
            names = listing(f"'{each.name}' (id:{each.id})" for each in odd)
            for each in group:
                each.doubts.append(f"this would also merge {names}")
    return sorted(found, key=lambda each: (not each.sure, name_key(each.into.name), each.into.id))


def _worth_a_look(pair: _Duplicate) -> bool:
    """Names that are merely alike need the support of their indices."""
    if set(pair.evidence) <= {MISSPELLING, RING}:
        return not pair.doubts and (pair.indices is not None or RING in pair.evidence)
    return True


def _groups(pairs: list[_Duplicate]) -> list[tuple[list[_Duplicate], list[Compound]]]:
    """The pairs that hang together, and their compounds, oldest first."""
    members: dict[Compound, set[Compound]] = {}
    for pair in pairs:
        joined = members.get(pair.compound, {pair.compound}) | members.get(pair.into, {pair.into})
        members |= dict.fromkeys(joined, joined)
    groups: dict[int, tuple[list[_Duplicate], list[Compound]]] = {}
    for pair in pairs:
        compounds = sorted(members[pair.into], key=lambda each: each.id)
        groups.setdefault(compounds[0].id, ([], compounds))[0].append(pair)
    return list(groups.values())


def _merge_all(session: Session, sure: list[_Duplicate]) -> None:
    runs, count = [], 0
    for _, (oldest, *others) in _groups(sure):
        # Its namesakes go first, or an identifier that it gains could make it the twin of one.
        for other in sorted(others, key=lambda each: each.key != oldest.key):
            runs += runs_with(session, other)
            merge_pair(session, other, oldest)
            count += 1
    index_cache.refresh(session, runs)
    undo = " `retdb compound split NAME` takes one back." * bool(count)
    notices.note(f"Merged {counted(count, 'compound')}.{undo}")
