"""What makes a stored compound one of its own: its name, derivative and identifiers."""

import re
from collections.abc import Iterable
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb.errors import InputError
from retdb.formats.names.derivatives import derivative_key
from retdb.formats.names.meaning import Meaning, meaning_of
from retdb.science.ladders.homologue_names import compound_key
from retdb.services.compounds.spelling_keys import spelt
from retdb.store.models import Compound, Synonym
from retdb.text import checked_name, name_key


def _as_stored(derivative: str | None) -> str:
    """Part of `Compound.identity` in every archive, so it cannot follow the spelling rules."""
    return re.sub(r"[\s,-]+", "", name_key(derivative)) if derivative else ""


def identity_text(key: str, derivative: str | None, cas: str | None, inchikey: str | None) -> str:
    return "\t".join((key, _as_stored(derivative), cas or "", inchikey or "")).rstrip()


def same_derivative(one: str | None, other: str | None) -> bool:
    return (
        one == other
        or derivative_key(one) == derivative_key(other)
        or _as_stored(one) == _as_stored(other)
    )


def derivative_of(compound: Compound) -> str | None:
    """A name that the user typed, or that an earlier release stored, may end in it."""
    return compound.derivative or meaning_of(compound.name).derivative


def meanings_of(compound: Compound) -> list[Meaning]:
    """Those of its name and its synonyms, in that order."""
    return [meaning_of(compound.name), *(meaning_of(each.name) for each in compound.synonyms)]


def describe(compound: Compound) -> str:
    details = [compound.derivative, compound.cas or compound.inchikey, f"id:{compound.id}"]
    return f"'{compound.name}' ({', '.join(filter(None, details))})"


def set_name(row: Compound | Synonym, name: str) -> None:
    row.name = checked_name(name, "compound" if isinstance(row, Compound) else "synonym")
    row.key = compound_key(name)
    for field, value in spelt(row.name).items():
        setattr(row, field, value)


def set_synonyms(
    compound: Compound, names: Iterable[str], *, replace: bool = False, **origin: Any
) -> None:
    """`origin` has the fields `joined_by` and `brought` for those that are new."""
    kept = {synonym.key: synonym for synonym in compound.synonyms}
    wanted = {} if replace else dict(kept)
    for name in names:
        if (synonym := kept.get(compound_key(name))) is None:
            synonym = Synonym(**origin)
            set_name(synonym, name)
        wanted[synonym.key] = synonym
    wanted.pop(compound.key, None)
    compound.synonyms = list(wanted.values())


def set_identity(session: Session, compound: Compound) -> None:
    identity = identity_text(compound.key, compound.derivative, compound.cas, compound.inchikey)
    twin = session.scalar(select(Compound).filter_by(identity=identity))
    if twin is not None and twin is not compound:
        remedy = "`retdb compound merge`" if compound.id else "`retdb compound edit`"
        raise InputError(
            f"The compound {describe(twin)} already exists. Use {remedy}, or tell the two apart "
            "with --cas, --inchikey or --derivative."
        )
    compound.identity = identity
