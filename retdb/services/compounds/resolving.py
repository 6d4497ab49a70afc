"""Giving each row of a file its compound, and adding those that are new."""

from collections import defaultdict
from collections.abc import Iterable

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.formats.meaning.identity import Identity
from retdb.formats.names.derivative_formulas import agree, fits, with_derivative
from retdb.services.compounds.candidates import DETAILS, Candidate, Row, stored_candidates
from retdb.services.compounds.identity import identity_text
from retdb.services.compounds.joins import record_joins
from retdb.services.compounds.spelling_keys import spelt
from retdb.store import changes
from retdb.store.bulk import insert_columns
from retdb.store.models import Compound
from retdb.text import counted, listing, quoted, shortened


def resolve_compounds(
    session: Session, identities: Iterable[Identity], *, say_joins: bool = True
) -> dict[Identity, int]:
    """The id for each identity.

    A row means a compound if a name of it matches, by spelling or by the dictionary, and nothing
    else that both state differs. A shared CAS number joins only a row without a name, since
    isomers share them.
    """
    rows = [Row.of(each) for each in dict.fromkeys(identities) if any(each[:3])]
    if not rows:
        return {}
    resolution = _Resolution(session, rows)
    # Rows that say the most go first, so that the order of a file does not decide what merges.
    for row in sorted(rows, key=lambda row: tuple(not each for each in row.stated[:3])):
        resolution.place(row)
    resolution.store(say_joins)
    return {stated: each.id for stated, each in resolution.chosen.items() if each.id}


class _Resolution:
    def __init__(self, session: Session, rows: list[Row]) -> None:
        self._session, self._rows = session, rows
        self._candidates = stored_candidates(session, rows)
        self.chosen: dict[Identity, Candidate] = {}
        self._new: list[Candidate] = []
        self._gained: defaultdict[Candidate, set[str]] = defaultdict(set)
        self._claimed: set[str] = set()
        self._unclear: list[str] = []
        self._among_duplicates: list[str] = []
        self._wrong_formulas: list[str] = []

    def place(self, row: Row) -> None:
        admitted = self._candidates.answering_to(row)
        candidate = _the_one(admitted, row)
        if candidate is None and _are_duplicates(admitted, row):
            candidate = admitted[0]
            self._among_duplicates.append(row.name)
        if candidate is None:
            self._unclear += [row.name] * bool(admitted)
            identifiers = {"cas": row.stated.cas, "inchikey": row.stated.inchikey}
            candidate = Candidate(
                row.name, row.key, row.derivative, dict.fromkeys(DETAILS) | identifiers
            )
            self._new.append(candidate)
            self._claimed.add(candidate.identity)
            self._gained[candidate] = {field for field, value in identifiers.items() if value}
            self._candidates.add(candidate, [(row.key, row.name)])
        self.chosen[row.stated] = candidate
        if any(row.stated[1:]):
            self._complete(candidate, row)

    def _claim(self, identity: str) -> bool:
        stored = select(Compound.id).filter_by(identity=identity)
        if identity in self._claimed or self._session.scalar(stored):
            return False
        self._claimed.add(identity)
        return True

    def _complete(self, candidate: Candidate, row: Row) -> None:
        """Give a compound the identifiers and the structure that it lacked."""
        known = candidate.details
        offered = {field: value for field, value in row.details.items() if value}
        if wrong := _contradiction(candidate, row):
            self._wrong_formulas.append(wrong)
            offered = {field: offered[field] for field in offered.keys() & {"cas", "inchikey"}}
        gained = {field: value for field, value in offered.items() if not known[field]}
        after = known | gained
        if gained.keys() & {"cas", "inchikey"} and not self._claim(
            identity_text(candidate.key, candidate.derivative, after["cas"], after["inchikey"])
        ):
            return
        candidate.details = after
        self._gained[candidate] |= set(gained)

    def store(self, say_joins: bool) -> None:
        members: defaultdict[Candidate, list[Row]] = defaultdict(list)
        for row in self._rows:
            members[self.chosen[row.stated]].append(row)
        for candidate, gained in self._gained.items():
            if candidate.id is None:
                self._name_as_first_met(candidate, members[candidate])
            elif gained:
                _update(self._session, candidate)
        _insert(self._session, self._new)
        with notices.held_back() as on_joins:
            record_joins(self._session, members, self._gained)
        notices.replay(on_joins if say_joins else ())
        if self._unclear:
            notices.warn(
                f"Several compounds answer to {quoted(self._unclear)}, so these values were "
                "given to none of them, but to a new one. `retdb compound duplicates` compares "
                "them, and `retdb compound merge` or `retdb peak edit` settles it."
            )
        if self._among_duplicates:
            notices.warn(
                f"The archive has {quoted(self._among_duplicates)} under several names, and the "
                "oldest got these values. `retdb compound duplicates` compares them."
            )
        if self._wrong_formulas:
            notices.warn(
                "Left out a structure that differs from the formula known: "
                f"{listing(dict.fromkeys(self._wrong_formulas))}. If the file is right, use "
                "`retdb compound edit` with --formula or --smiles."
            )

    def _name_as_first_met(self, candidate: Candidate, rows: list[Row]) -> None:
        first = next((row for row in rows if row.stated.name), rows[0])
        identity = identity_text(first.key, candidate.derivative, *candidate.identifiers)
        if first.key == candidate.key or self._claim(identity):
            candidate.name, candidate.key = first.name, first.key
            candidate.names = {first.key: first.name}


def _the_one(admitted: list[Candidate], row: Row) -> Candidate | None:
    """Of several, the one with just the row's identifiers, and then with just its name."""
    if len(admitted) < 2:
        return admitted[0] if admitted else None
    same = [each for each in admitted if each.identifiers == row.stated[1:3]]
    named = [each for each in same if each.key == row.key]
    named.sort(key=lambda each: each.derivative != row.derivative)
    return named[0] if named else same[0] if len(same) == 1 else None


def _are_duplicates(admitted: list[Candidate], row: Row) -> bool:
    """Whether the dictionary takes them all for one compound, and no identifier says otherwise."""
    entry = row.meaning and row.meaning.entry
    identifiers = zip(*(each.identifiers for each in admitted), strict=True)
    if not admitted or not entry or entry.open:
        return False
    return all(len(set(stated) - {None}) < 2 for stated in identifiers)


def _contradiction(candidate: Candidate, row: Row) -> str | None:
    """In words, the row's formula or structure that the compound or the dictionary refutes."""
    formula, drawings = row.stated.formula, (row.stated.smiles, row.stated.inchi)
    entry = row.meaning.entry if row.meaning else None
    known = candidate.details["stated_formula"] or (entry and entry.formula) or formula
    if not known or not (formula or any(drawings)):
        return None
    expected = with_derivative(known, row.derivative)
    wrong = [each for each in drawings if each and not fits(each, expected)]
    if formula and not agree(expected, with_derivative(formula, row.derivative)):
        wrong = [formula]
    return (
        f"{shortened(wrong[0])} for '{row.name}' ({expected.eluting or known})" if wrong else None
    )


def _update(session: Session, candidate: Candidate) -> None:
    compound = session.get_one(Compound, candidate.id)
    with changes.editing(session, compound):
        for field, value in candidate.details.items():
            setattr(compound, field, value)
        compound.identity = candidate.identity


def _insert(session: Session, new: list[Candidate]) -> None:
    if not new:
        return
    last_id = session.scalar(select(func.max(Compound.id))) or 0
    records = [
        {field: getattr(each, field) for field in ("name", "key", "derivative", "identity")}
        | each.details
        | spelt(each.name)
        for each in new
    ]
    columns = {field: [record[field] for record in records] for field in records[0]}
    insert_columns(session, Compound, columns, "Storing compounds")
    # Writers take turns, so the newer ids are ours, in the order written.
    ids = session.scalars(select(Compound.id).where(Compound.id > last_id).order_by(Compound.id))
    for candidate, new_id in zip(new, ids, strict=True):
        candidate.id = new_id
    summary = f"{counted(len(new), 'new compound')}: {listing(columns['name'], limit=3)}"
    changes.record(session, "add", None, summary, after={"ids": [new[0].id, new[-1].id]})
