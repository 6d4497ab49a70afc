"""Conditions on stored indices, which hold for runs and for literature alike."""

from collections.abc import Callable
from typing import Any

from sqlalchemy import and_
from sqlalchemy.orm import Session

from retdb import notices
from retdb.formats.meaning.column_text import ColumnText, geometry_in
from retdb.services.equipment.described_columns import (
    in_words,
    phase_named_by,
    stated_sizes,
    stored_or_described,
    warn_of_doubts,
)
from retdb.services.equipment.finding_phases import (
    named_phase,
    phases_like,
)
from retdb.services.indexing.stored_values import BOTH, RUNS, IndexSource
from retdb.services.lookup.searched_compounds import Searched, searched
from retdb.store.models import Phase
from retdb.text import counted

# By the words that name it in a message, the condition that a filter sets on a source.
Filters = dict[str, Callable[[IndexSource], Any]]


def applied(filters: Filters, source: IndexSource) -> list[Any]:
    return [condition(source) for condition in filters.values()]


def by_compound(session: Session, compound: str | None) -> Filters:
    if compound is None:
        return {}
    return by_search(compound, searched(session, compound))


def by_search(compound: str, found: Searched) -> Filters:
    words, ids = f"the compound '{compound}'", [each.id for each in found.compounds]
    if found.printed_names:
        return {words: lambda source: source["printed_name"].in_(found.printed_names)}
    return {words: lambda source: source["compound_id"].in_(ids)}


def by_column(session: Session, name: str | None, *, narrow: bool = True) -> Filters:
    """Unless it is the `narrow` filter, SQLite must not start from it and scan the whole column."""
    if name is None:
        return {}
    column = stored_or_described(session, name)
    if isinstance(column, ColumnText):
        return _by_description(session, name, column)
    column_id = column.id
    if narrow:
        return {f"--column {name}": lambda source: source["column_id"] == column_id}
    return {f"--column {name}": lambda source: source["column_id"] + 0 == column_id}


def _by_description(session: Session, text: str, read: ColumnText) -> Filters:
    warn_of_doubts(text)
    sizes = stated_sizes(read.geometry)
    wanted, words = dict(sizes), [in_words(sizes)]
    if phase_named_by(session, text):
        phase = named_phase(session, text)
        wanted, words = wanted | {"phase_id": phase.id}, [phase.name, *words]
    notices.note(f"Showing the values of all columns with {', '.join(filter(None, words))}.")
    return {f"--column {text}": lambda source: and_(*(source[k] == v for k, v in wanted.items()))}


def by_phase_class(session: Session, name: str | None, exact: bool) -> Filters:
    if name is None:
        return {}
    phase = named_phase(session, name)
    if stated_sizes(geometry_in(name)):
        notices.note("The sizes in --phase select nothing; those in --column do.")
    if exact or phase.phase_class in (None, "other"):
        text = f"--phase {name}" + " --exact-phase" * exact
        return {text: lambda source: source["phase_id"] == phase.id}
    notices.note(f"Showing all {phase.phase_class} phases; --exact-phase narrows that.")
    return {f"--phase {name}": lambda source: source["phase_class"] == phase.phase_class}


def like_phase(session: Session, phase: Phase, exact: bool = False) -> Filters:
    """The phases whose values may stand in for this one's."""
    alike = [each.id for each in phases_like(session, phase)]
    ids, words = ([phase.id], "the phase") if exact else (alike, "a phase like")
    return {f"{words} {phase.name}": lambda source: source["phase_id"].in_(ids)}


def why_empty(session: Session, filters: Filters) -> str:
    """Says which filter emptied a result."""

    def count(upto: int) -> int:
        return sum(each.count(session, *applied(filters, each)[:upto]) for each in BOTH)

    if not (remaining := count(0)):
        return (
            "The archive holds no peaks yet. Add some with `retdb run import` or "
            "`retdb literature import`."
        )
    for upto, text in enumerate(filters, 1):
        if not (left := count(upto)):
            return (
                f"Nothing found: none of the {counted(remaining, 'value')} so far matches {text}."
            )
        remaining = left
    lacking = RUNS.select(["run"]).where(RUNS["retention_index"].is_(None), *applied(filters, RUNS))
    if (run := session.scalar(lacking.limit(1))) is None:
        return f"Nothing found: none of the {counted(remaining, 'matching value')} is of use here."
    return (
        f"Nothing found: {counted(remaining, 'matching peak')} without an index, being outside "
        f"the ladder or having none. `retdb index` on run '{run}' says which."
    )
