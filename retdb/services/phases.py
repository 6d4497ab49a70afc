"""Stationary phases."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.phase_names import known_phase, known_phases, phase_key
from retdb.services import frames, records
from retdb.store import changes
from retdb.store.database import Database
from retdb.store.models import PHASE_CLASSES, Phase, PhaseAlias
from retdb.text import as_list, checked_name, clean_optional, one_of

_KEYS = ("name", "phase_class", "polarity", "aliases", "notes")


def stored_phase(session: Session, name: str) -> Phase | None:
    key = phase_key(name)
    aliased = Phase.aliases.any(PhaseAlias.key == key)
    return session.scalar(select(Phase).where((Phase.key == key) | aliased))


def find_phase(session: Session, name: str) -> Phase:
    if phase := stored_phase(session, name):
        return phase
    raise records.not_found("phase", name, session.scalars(select(Phase.name)))


def find_or_add_phase(session: Session, name: str) -> Phase:
    if phase := stored_phase(session, name):
        return phase
    phase = _new_phase(session, name)
    _add(session, phase)
    return phase


class PhaseNames:
    """The phases that the rows of one file name, which are added if they are new."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._found: dict[str, Phase] = {}

    def phase(self, name: str | None) -> Phase | None:
        if name is not None and name not in self._found:
            self._found[name] = find_or_add_phase(self._session, name)
        return None if name is None else self._found[name]


def _free_key(session: Session, phase: Phase, name: str) -> str:
    if not phase_key(name):
        raise InputError(f"'{name}' cannot name a phase. Use a name with a letter or a digit.")
    other = stored_phase(session, name)
    if other is not None and other is not phase:
        raise InputError(
            f"'{name}' already names the phase '{other.name}'. Change that with `retdb phase edit`."
        )
    return phase_key(name)


def _new_phase(session: Session, name: str) -> Phase:
    phase = Phase(name=checked_name(name, "phase"))
    phase.key = _free_key(session, phase, name)
    if known := known_phase(name):
        phase.name, phase.phase_class, phase.polarity = (
            known.name,
            known.phase_class,
            known.polarity,
        )
    return phase


def _add(session: Session, phase: Phase) -> None:
    changes.add(session, phase)
    if phase.phase_class is None:
        notices.warn(
            f"The phase '{phase.name}' is new to retdb, so it is compared with no other phase. "
            "Give its class with `retdb phase edit NAME --class CLASS`."
        )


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
        key = _free_key(session, phase, alias)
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
    """Add a stationary phase. A known trade name brings its class with it."""
    with db.write() as session:
        phase = _new_phase(session, name)
        _describe(session, phase, phase_class, polarity, aliases, notes)
        _add(session, phase)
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
        if stored_phase(session, name) is None and known_phase(name):
            notices.note("retdb knows this phase, but the archive does not hold it yet.")
            return frames.from_records([_record(_new_phase(session, name))])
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
                row.name, row.key = checked_name(name, "phase"), _free_key(session, row, name)
            _describe(session, row, phase_class, polarity, aliases, notes, unset)
        return frames.from_records([_record(row)])


def phase_remove(db: Database, name: str) -> pd.DataFrame:
    """Remove a phase that nothing uses."""
    with db.write() as session:
        phase = find_phase(session, name)
        removed = frames.from_records([_record(phase)])
        records.remove(session, phase)
        return removed
