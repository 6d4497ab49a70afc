"""Deciding which stored compound a name, a CAS number or a file's row means."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.formats.meaning.identity import Identity
from retdb.science.ladders.homologue_names import compound_key
from retdb.services.compounds.identity import identity_text, same_derivative
from retdb.store import changes
from retdb.store.bulk import chunks, insert_columns
from retdb.store.models import Compound, Synonym
from retdb.text import counted, listing, name_key, quoted


@dataclass
class _Candidate:
    """A stored compound, or one that is about to be (without an id)."""

    name: str
    key: str
    derivative: str | None
    cas: str | None
    inchikey: str | None
    id: int | None = None

    @property
    def identity(self) -> str:
        return identity_text(self.key, self.derivative, self.cas, self.inchikey)

    def admits(self, row: Identity) -> bool:
        pairs = ((self.cas, row.cas), (self.inchikey, row.inchikey))
        return same_derivative(self.derivative, row.derivative) and all(
            ours == theirs for ours, theirs in pairs if ours and theirs
        )


def resolve_compounds(session: Session, rows: Iterable[Identity]) -> dict[Identity, int]:
    """The id for each identity, adding the compounds that are new.

    A row means a stored compound if its name or a synonym matches and nothing else that both
    state differs. A shared CAS number joins only a row without a name, since isomers share them.
    """
    # Rows that say the most go first, so that the order of a file does not decide what merges.
    wanted = [row for row in dict.fromkeys(rows) if row.name or row.cas or row.inchikey]
    wanted.sort(key=lambda row: (not row.name, not row.cas, not row.inchikey))
    keys = [compound_key(row.name) if row.name else row.cas or str(row.inchikey) for row in wanted]
    by_key = _stored_candidates(session, keys, [row for row in wanted if not row.name])

    chosen, new, unclear = {}, [], []
    for row, key in zip(wanted, keys, strict=True):
        admitted = [candidate for candidate in by_key[key] if candidate.admits(row)]
        if len(admitted) > 1:
            same = [
                each for each in admitted if (each.cas, each.inchikey) == (row.cas, row.inchikey)
            ]
            admitted = [each for each in same if each.key == name_key(key)] or (
                same if len(same) == 1 else []
            )
            unclear += [] if admitted else [row.name or key]
        if admitted:
            chosen[row] = admitted[0]
            _complete(session, admitted[0], row)
        else:
            stored_key = key if row.name else name_key(key)
            chosen[row] = _Candidate(
                row.name or key, stored_key, row.derivative, row.cas, row.inchikey
            )
            new.append(chosen[row])
            for findable in {key, row.cas, row.inchikey} - {None}:
                by_key[str(findable)].append(chosen[row])
    _insert(session, new)
    if unclear:
        notices.warn(
            f"Several compounds answer to {quoted(unclear)}, so these peaks were given to none of "
            "them. Settle it with `retdb compound merge` or `retdb peak edit`."
        )
    return {row: candidate.id for row, candidate in chosen.items() if candidate.id}


def _stored_candidates(
    session: Session, keys: list[str], nameless: list[Identity]
) -> defaultdict[str, list[_Candidate]]:
    fields = (Compound.name, Compound.key, Compound.derivative, Compound.cas, Compound.inchikey)
    by_id: dict[int, _Candidate] = {}
    by_key: defaultdict[str, list[_Candidate]] = defaultdict(list)
    identifiers = [row.cas or str(row.inchikey) for row in nameless]
    for column, values in (
        (Compound.key, keys),
        (Synonym.key, keys),
        (Compound.cas, identifiers),
        (Compound.inchikey, identifiers),
    ):
        statement = select(column, *fields, Compound.id).select_from(Compound)
        if column is Synonym.key:
            statement = statement.join(Synonym)
        if values and session.execute(statement.limit(1)).first():
            for chunk in chunks(set(values), 10_000):
                for row in session.execute(statement.where(column.in_(chunk))):
                    candidate = by_id.setdefault(row.id, _Candidate(*row[1:]))
                    if candidate not in by_key[str(row[0])]:
                        by_key[str(row[0])].append(candidate)
    return by_key


def _complete(session: Session, candidate: _Candidate, row: Identity) -> None:
    """Give a compound the CAS number or InChIKey that it lacked."""
    known = (candidate.cas or row.cas, candidate.inchikey or row.inchikey)
    if known == (candidate.cas, candidate.inchikey):
        return
    identity = identity_text(candidate.key, candidate.derivative, *known)
    if session.scalar(select(Compound.id).filter_by(identity=identity)):
        return
    candidate.cas, candidate.inchikey = known
    if candidate.id is not None:
        compound = session.get_one(Compound, candidate.id)
        with changes.editing(session, compound):
            compound.cas, compound.inchikey, compound.identity = *known, identity


def _insert(session: Session, new: list[_Candidate]) -> None:
    if not new:
        return
    last_id = session.scalar(select(func.max(Compound.id))) or 0
    fields = ("name", "key", "derivative", "cas", "inchikey", "identity")
    columns = {field: [getattr(candidate, field) for candidate in new] for field in fields}
    insert_columns(session, Compound, columns, "Storing compounds")
    # Writers take turns, so the newer ids are ours, in the order written.
    ids = session.scalars(select(Compound.id).where(Compound.id > last_id).order_by(Compound.id))
    for candidate, new_id in zip(new, ids, strict=True):
        candidate.id = new_id
    summary = f"{counted(len(new), 'new compound')}: {listing(columns['name'], limit=3)}"
    changes.record(session, "add", None, summary, after={"ids": [new[0].id, new[-1].id]})
