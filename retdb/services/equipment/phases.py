"""Stationary phases."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.column_text import phase_in, read_column
from retdb.formats.meaning.phase_names import known_phase, known_phases, numbers_agree, phase_key
from retdb.services.common import frames, records
from retdb.store import changes
from retdb.store.database import Database
from retdb.store.models import PHASE_CLASSES, Phase, PhaseAlias
from retdb.text import as_list, checked_name, clean_optional, one_of, shortened

_KEYS = ("name", "phase_class", "polarity", "aliases", "notes")


def _with_key(session: Session, key: str) -> Phase | None:
    aliased = Phase.aliases.any(PhaseAlias.key == key)
    return session.scalar(select(Phase).where((Phase.key == key) | aliased))


def stored_phase(session: Session, name: str) -> Phase | None:
    """The phase of this name or alias. "DB-1, 7" has the key of DB-17, but is not its name."""
    key = phase_key(name)
    phase = _with_key(session, key)
    if phase is None:
        return None
    names = [phase.name] if phase.key == key else [a.name for a in phase.aliases if a.key == key]
    return phase if any(numbers_agree(name, each) for each in names) else None


def meant_name(session: Session, text: str) -> str:
    """The name of the phase that a text describes. A stored name wins, with or without sizes."""
    if stored_phase(session, text):
        return text
    read = read_column(text)
    if stored_phase(session, read.name):
        return read.name
    return read.phase or (read.name if phase_key(read.name) else text)


def announced_name(session: Session, text: str) -> str:
    """`meant_name`, with a note where it is not the text itself."""
    name = meant_name(session, text)
    if phase_key(name) != phase_key(text):
        notices.note(f"Read '{shortened(text)}' as the phase {name}.")
    return name


def find_phase(session: Session, name: str) -> Phase:
    if phase := stored_phase(session, name):
        return phase
    raise records.not_found("phase", name, session.scalars(select(Phase.name)))


def find_or_add_phase(session: Session, text: str) -> Phase:
    name = announced_name(session, text)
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
    if phase_key(name) in known_phases() and not known_phase(name):
        raise InputError(
            f"'{name}' could be taken for {known_phases()[phase_key(name)].name}. "
            "Write the name of the phase alone, and a unit after each size."
        )
    other = _with_key(session, phase_key(name))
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
    if phase.phase_class is None and read_column(phase.name).several:
        notices.warn(
            f"'{shortened(phase.name)}' names more than one phase, so it is kept under that name "
            "and compared with no other phase."
        )
    elif phase.phase_class is None:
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
    """Add a stationary phase. A known trade name or composition brings its class with it."""
    with db.write() as session:
        # Other words may set a phase apart on purpose, but sizes belong to a column.
        sized = read_column(name).name != name
        phase = _new_phase(session, announced_name(session, name) if sized else name)
        like = known_phase(phase_in(name) or "")
        if like and not phase.phase_class and not phase_class:
            phase.phase_class = like.phase_class
            notices.note(f"'{phase.name}' has the class of {like.name}; --class gives another.")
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
        name = announced_name(session, name)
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
