"""The marks by which a file says that a marker was estimated, not measured."""

import re

import numpy as np

from retdb.formats.grids.table import Table
from retdb.formats.meaning.headers import Heading
from retdb.formats.meaning.identity import Identity, name_or_none
from retdb.formats.meaning.own_columns import heading_of
from retdb.science.base.arrays import Mask
from retdb.text import name_key

# OpenChrom's ending, as in "C9 (Nonane) -> Derived"
_DERIVED = re.compile(r"\s*(?:[-–—]\s?>|→)\s*derived\W*$", re.IGNORECASE)
_YES = ("true", "yes", "1")


def _renamed(identity: Identity, name: str | None) -> Identity:
    return identity._replace(name=name, printed=identity.printed_name if name else None)


def without_derived(identities: list[Identity]) -> tuple[list[Identity], Mask]:
    """The identities without the ending "-> Derived", and which of them had it.

    >>> cleaned, derived = without_derived([Identity("C9 -> Derived"), Identity("C10")])
    >>> cleaned[0].name, derived.tolist()
    ('C9', [True, False])
    """
    cleaned = {
        each: _renamed(each, name_or_none(each.name[: match.start()]))
        for each in set(identities)
        if each.name and (match := _DERIVED.search(each.name))
    }
    if not cleaned:
        return identities, np.zeros(len(identities), dtype=bool)
    derived = np.array([each in cleaned for each in identities])
    return [cleaned.get(each, each) for each in identities], derived


def estimated_column(table: Table) -> tuple[Heading, Mask] | None:
    """The column `estimated` that `retdb ladder` writes, and where it says yes."""
    if (heading := heading_of(table, "estimated")) is None:
        return None
    marked = [name_key(cell) in _YES for cell in table.columns[heading.position]]
    return heading, np.array(marked, dtype=bool)
