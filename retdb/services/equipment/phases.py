"""`phase`: adding, listing, changing and removing stationary phases."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.column_text import phase_in, read_column
from retdb.formats.meaning.phase_names import known_phase, known_phases
from retdb.services.common import frames, records
from retdb.services.equipment.finding_phases import (
    add_phase,
    announced_name,
    find_phase,
    free_key,
    new_phase,
    stored_phase,
)
from retdb.store import changes
from retdb.store.database import Database
from retdb.store.models import PHASE_CLASSES, Phase, PhaseAlias
from retdb.text import as_list, checked_name, clean_optional, one_of

_KEYS = ("name", "phase_class", "polarity", "aliases", "notes")


def _describe(
    session: Session,
    phase: Phase,
    phase_class: str | None,
    polarity: float | None,
    aliases: str | Iterable[str] | None,
    notes: str | None,
    unset: str | Iterable[str] | None = None,
) -> None:
    if polarity is not None and not 0 < polarity < 1e5:
        raise InputError(f"--polarity is the sum of the McReynolds constants, not {polarity}.")
    fields = {
        "class": ("phase_class", phase_class and one_of(phase_class, PHASE_CLASSES, "--class")),
        "polarity": ("polarity", polarity),
        "notes": ("notes", clean_optional(notes)),
    }
    kept = {alias.key: alias for alias in phase.aliases}
    wanted = {} if "aliases" in records.assign(phase, fields, unset, ["aliases"]) else dict(kept)
    for alias in as_list(aliases):
        key = free_key(session, phase, alias)
        wanted[key] = kept.get(key) or PhaseAlias(name=checked_name(alias, "phase"), key=key)
    phase.aliases = list(wanted.values())


def _record(phase: Phase) -> dict[str, Any]:
    aliases = "; ".join(alias.name for alias in phase.aliases) or None
    values = (phase.name, phase.phase_class, phase.polarity, aliases, phase.notes)
    return dict(zip(_KEYS, values, strict=True))


def phase_add(
    db: Database,
    name: str,
    *,
    phase_class: str | None = None,
    polarity: float | None = None,
    aliases: str | Iterable[str] | None = None,
    notes: str | None = None,
) -> pd.DataFrame:
    """Add a stationary phase. A known trade name or composition brings its class with it."""
    with db.write() as session:
        # Other words may set a phase apart on purpose, but sizes belong to a column.
        sized = read_column(name).name != name
        phase = new_phase(session, announced_name(session, name) if sized else name)
        like = known_phase(phase_in(name) or "")
        if like and not phase.phase_class and not phase_class:
            phase.phase_class = like.phase_class
            notices.note(f"'{phase.name}' has the class of {like.name}; --class gives another.")
        _describe(session, phase, phase_class, polarity, aliases, notes)
        add_phase(session, phase)
        return frames.from_records([_record(phase)])


def phase_list(db: Database, *, known: bool = False) -> pd.DataFrame:
    """The archive's phases, or with `known` the trade names that retdb recognises."""
    if known:
        trade_names = [each for each in known_phases().values() if not each.is_variant]
        rows = [(each.name, each.phase_class, each.polarity, None, None) for each in trade_names]
        return frames.from_rows(_KEYS, rows)
    with db.read() as session:
        phases = records.in_name_order(session.scalars(select(Phase)))
        return frames.from_records([_record(phase) for phase in phases], _KEYS)


def phase_show(db: Database, name: str) -> pd.DataFrame:
    """One phase, from the archive or else from the known trade names."""
    with db.read() as session:
        name = announced_name(session, name)
        if stored_phase(session, name) is None and known_phase(name):
            notices.note("retdb knows this phase, but the archive does not hold it yet.")
            return frames.from_records([_record(new_phase(session, name))])
        return frames.from_records([_record(find_phase(session, name))])


def phase_edit(
    db: Database,
    phase: str,
    *,
    name: str | None = None,
    phase_class: str | None = None,
    polarity: float | None = None,
    aliases: str | Iterable[str] | None = None,
    notes: str | None = None,
    unset: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """Change a phase. `aliases` are added to those that it has."""
    with db.write() as session:
        row = find_phase(session, phase)
        with changes.editing(session, row):
            if name is not None:
                row.name, row.key = checked_name(name, "phase"), free_key(session, row, name)
            _describe(session, row, phase_class, polarity, aliases, notes, unset)
        return frames.from_records([_record(row)])


def phase_remove(db: Database, name: str) -> pd.DataFrame:
    """Remove a phase that nothing uses."""
    with db.write() as session:
        phase = find_phase(session, name)
        removed = frames.from_records([_record(phase)])
        records.remove(session, phase)
        return removed
