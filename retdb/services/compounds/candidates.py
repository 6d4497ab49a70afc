"""The compounds that the rows of a file may mean, and the choice among them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb.formats.meaning.identity import Identity
from retdb.formats.names import dictionary
from retdb.formats.names.meaning import Meaning, meaning_of
from retdb.science.ladders.homologue_names import compound_key, recognise
from retdb.services.compounds import spelling_keys
from retdb.services.compounds.identity import identity_text, same_derivative
from retdb.store.bulk import chunks
from retdb.store.models import Compound, Synonym
from retdb.text import name_key

# For each field of a compound that a file may fill, the field of `Identity`.
DETAILS = {"cas": "cas", "inchikey": "inchikey"}
DETAILS |= {f"stated_{each}": each for each in ("formula", "smiles", "inchi")}


class Row(NamedTuple):
    """An identity, with its marks taken off the `name` and its `derivative` split from it."""

    stated: Identity
    name: str
    key: str
    derivative: str | None
    meaning: Meaning | None

    @classmethod
    def of(cls, stated: Identity) -> "Row":
        if not stated.name:
            number = stated.cas or str(stated.inchikey)
            return cls(stated, number, name_key(number), stated.derivative, None)
        meaning = meaning_of(stated.name)
        derivative = stated.derivative or meaning.derivative
        if meaning.derivative and not same_derivative(meaning.derivative, derivative):
            return cls(stated, stated.name, compound_key(stated.name), derivative, None)
        name, entry = meaning.name, meaning.entry
        if entry and recognise(entry.name) and not recognise(name):
            name = entry.name  # Ladders know their markers by name.
        return cls(stated, name, compound_key(name), derivative, meaning)

    @property
    def details(self) -> dict[str, str | None]:
        return {ours: getattr(self.stated, theirs) for ours, theirs in DETAILS.items()}


@dataclass(eq=False)
class Candidate:
    """A stored compound, or one that is about to be (without an id). `names` are by their keys."""

    name: str
    key: str
    derivative: str | None
    details: dict[str, str | None]
    id: int | None = None
    names: dict[str, str] = field(default_factory=dict)

    @property
    def identifiers(self) -> tuple[str | None, str | None]:
        return self.details["cas"], self.details["inchikey"]

    @property
    def identity(self) -> str:
        return identity_text(self.key, self.derivative, *self.identifiers)

    def admits(self, row: Row, derivative: str | None) -> bool:
        pairs = zip(self.identifiers, (row.stated.cas, row.stated.inchikey), strict=True)
        own = self.derivative or (derivative and meaning_of(self.name).derivative)
        return same_derivative(own or None, derivative) and all(
            ours == theirs for ours, theirs in pairs if ours and theirs
        )


class Candidates:
    def __init__(self) -> None:
        self._by_key: defaultdict[str, list[Candidate]] = defaultdict(list)
        self._by_identifier: defaultdict[str | None, list[Candidate]] = defaultdict(list)
        self._by_family: defaultdict[str, list[tuple[Candidate, Meaning]]] = defaultdict(list)

    def add(self, candidate: Candidate, names: Iterable[tuple[str, str]]) -> None:
        """`names` are pairs of key and name."""
        for key, name in names:
            if key not in candidate.names:
                candidate.names[key], meaning = name, meaning_of(name)
                self._by_key[key].append(candidate)
                self._by_family[meaning.family].append((candidate, meaning))
        for identifier in filter(None, candidate.identifiers):
            self._by_identifier[identifier].append(candidate)

    def answering_to(self, row: Row) -> list[Candidate]:
        """Those with the closest name, of all that nothing in the row contradicts."""
        for candidates, derivative in self._tiers(row):
            admitted = [each for each in dict.fromkeys(candidates) if each.admits(row, derivative)]
            if admitted:
                return admitted
        return []

    def _tiers(self, row: Row) -> Iterator[tuple[list[Candidate], str | None]]:
        if not row.stated.name:
            yield self._by_identifier[row.name] + self._by_key[row.key], row.derivative
            return
        if row.name != row.stated.name:
            yield self._by_key[compound_key(row.stated.name)], row.stated.derivative
        yield self._by_key[row.key], row.derivative
        if (meaning := row.meaning) is None:
            return
        family = [
            (candidate, other)
            for candidate, other in self._by_family[meaning.family]
            if other.hand == meaning.hand
            and same_derivative(candidate.derivative or other.derivative, row.derivative)
            and (recognise(candidate.name) or not recognise(row.name))
            and not _numbered_as_another(meaning, row.stated.cas or candidate.details["cas"])
        ]
        yield [each for each, other in family if other.stem == meaning.stem], row.derivative
        yield [each for each, _ in family], row.derivative


def _numbered_as_another(meaning: Meaning, cas: str | None) -> bool:
    """Whether the dictionary gives the CAS number to another compound than the name."""
    numbered = dictionary.by_cas().get(cas or "")
    if numbered is None or meaning.entry is None or numbered.open or meaning.entry.open:
        return False
    return numbered != meaning.entry


def stored_candidates(session: Session, rows: list[Row]) -> Candidates:
    candidates = Candidates()
    if session.scalar(select(Compound.id).limit(1)) is None:
        return candidates
    spelling_keys.renew(session)
    families = spelling_keys.ids_by_family(session, (r.meaning.family for r in rows if r.meaning))
    ids = {compound_id for members in families.values() for compound_id in members}
    keys = {row.key for row in rows} | {compound_key(r.stated.name or r.name) for r in rows}
    numbers = {row.name for row in rows if not row.stated.name}
    for owner, column, values in (
        (Compound.id, Compound.key, keys),
        (Synonym.compound_id, Synonym.key, keys),
        (Compound.id, Compound.cas, numbers),
        (Compound.id, Compound.inchikey, numbers),
    ):
        ids.update(row[0] for row in _rows_in(session, select(owner), column, values))
    synonyms = defaultdict(list)
    statement = select(Synonym.compound_id, Synonym.key, Synonym.name)
    for compound_id, key, name in _rows_in(session, statement, Synonym.compound_id, ids):
        synonyms[compound_id].append((key, name))
    fields = (getattr(Compound, each) for each in ("id", "name", "key", "derivative", *DETAILS))
    for compound_id, name, key, derivative, *details in sorted(
        _rows_in(session, select(*fields), Compound.id, ids)
    ):
        stated = dict(zip(DETAILS, details, strict=True))
        candidate = Candidate(name, key, derivative, stated, compound_id)
        candidates.add(candidate, [(key, name), *synonyms[compound_id]])
    return candidates


def _rows_in(session: Session, statement: Any, column: Any, values: Iterable[Any]) -> Iterator[Any]:
    for chunk in chunks(values, 10_000):
        yield from session.execute(statement.where(column.in_(chunk)))
