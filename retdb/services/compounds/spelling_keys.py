"""The stored key that all names of one compound and of its enantiomers share.

It is derived from the name by the installed rules and dictionary. A key from another release is
renewed by the next write that needs it, and worked out in memory until then.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from sqlalchemy import Integer, bindparam, or_, select, union_all
from sqlalchemy.orm import Session

from retdb.formats.names import dictionary
from retdb.formats.names.meaning import meaning_of
from retdb.store.bulk import chunks, update_columns
from retdb.store.models import Compound, Synonym

_VERSION = bindparam("version", callable_=dictionary.version, type_=Integer)
_OWNERS: dict[type[Compound] | type[Synonym], Any] = {
    Compound: Compound.id,
    Synonym: Synonym.compound_id,
}


def _outdated(model: type[Compound] | type[Synonym]) -> Any:
    """Ranges can use an index, which "not equal" cannot."""
    version = model.spelling_version
    return or_(version.is_(None), version < _VERSION, version > _VERSION)


_OUTDATED = union_all(*(select(m.name, own).where(_outdated(m)) for m, own in _OWNERS.items()))
_CURRENT = union_all(
    *(
        # The sum keeps SQLite from starting at the version, which every row has.
        select(model.spelling_key, owner).where(
            model.spelling_key.in_(bindparam("families", expanding=True)),
            model.spelling_version + 0 == _VERSION,
        )
        for model, owner in _OWNERS.items()
    )
)


def spelt(name: str) -> dict[str, Any]:
    """The stored fields for a compound's name or a synonym."""
    return {"spelling_key": meaning_of(name).family, "spelling_version": dictionary.version()}


def renew(session: Session, *, everything: bool = False) -> None:
    for model in _OWNERS:
        statement = select(model.id, model.name)
        rows = session.execute(statement if everything else statement.where(_outdated(model))).all()
        columns = {
            "id": [row.id for row in rows],
            "spelling_key": [meaning_of(row.name).family for row in rows],
            "spelling_version": [dictionary.version()] * len(rows),
        }
        update_columns(session, model, columns)


def ids_by_family(
    session: Session, families: Iterable[str], *, most_outdated: int | None = None
) -> dict[str, list[int]]:
    """The compounds that have a name or a synonym in each family, oldest first.

    A search that only serves a hint looks at no more than `most_outdated` outdated names.
    """
    wanted, found = set(families), defaultdict(set)
    for family, compound_id in _families(session, wanted, most_outdated):
        if family in wanted:
            found[family].add(compound_id)
    return {family: sorted(ids) for family, ids in found.items()}


def _families(session: Session, wanted: set[str], most_outdated: int | None) -> Iterator[Any]:
    for chunk in chunks(wanted, 10_000):
        yield from session.execute(_CURRENT, {"families": chunk})
    outdated = _OUTDATED if most_outdated is None else _OUTDATED.limit(most_outdated)
    for name, compound_id in session.execute(outdated):
        yield meaning_of(name).family, compound_id
