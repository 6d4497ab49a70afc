"""`column`: adding, listing, correcting and removing physical columns."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from sqlalchemy import select

from retdb import notices
from retdb.formats.meaning.column_text import geometry_in
from retdb.science.conditions.units import Quantity
from retdb.services.common import frames, records
from retdb.services.equipment.finding_phases import find_or_add_phase
from retdb.services.equipment.rewritten_past import warn_of_rewritten_past
from retdb.services.equipment.typed_sizes import described_fields
from retdb.services.indexing import index_cache
from retdb.store import changes
from retdb.store.database import Database
from retdb.store.models import Column, Run
from retdb.text import clean_optional

_OWN_KEYS = ("packed", "length_m", "diameter_mm", "film_um", "serial", "notes")
_KEYS = ("name", "phase", "phase_class", *_OWN_KEYS)


def _is_packed(text: str | None, typed: bool | None, otherwise: bool) -> bool:
    described = geometry_in(text or "").packed
    if described and typed is None:
        notices.note("Took it for a packed column, as --phase describes one.")
    elif described and not typed:
        notices.warn("Used --capillary, although --phase describes a packed column.")
    return (described or otherwise) if typed is None else typed


def _record(column: Column) -> dict[str, Any]:
    named = {"name": column.name, "phase": column.phase.name}
    own = {key: getattr(column, key) for key in _OWN_KEYS}
    return named | {"phase_class": column.phase.phase_class} | own


def _texts(serial: str | None, notes: str | None) -> dict[str, tuple[str, Any]]:
    return {"serial": ("serial", clean_optional(serial)), "notes": ("notes", clean_optional(notes))}


def column_add(
    db: Database,
    name: str,
    *,
    phase: str,
    length: Quantity | None = None,
    diameter: Quantity | None = None,
    film: Quantity | None = None,
    packed: bool = False,
    serial: str | None = None,
    notes: str | None = None,
) -> pd.DataFrame:
    """Add a column, and its phase if that is new. Bare sizes are in m, mm and µm.

    `phase` may be a whole description, whose sizes fill those that are not given.
    """
    with db.write() as session:
        column = Column(packed=_is_packed(phase, packed or None, False))
        records.give_name(session, column, name)
        sizes = described_fields(phase, length, diameter, film)
        records.assign(column, sizes | _texts(serial, notes))
        column.phase = find_or_add_phase(session, phase)
        changes.add(session, column)
        return frames.from_records([_record(column)])


def column_list(db: Database) -> pd.DataFrame:
    """The archive's columns."""
    with db.read() as session:
        columns = records.in_name_order(session.scalars(select(Column)))
        return frames.from_records([_record(column) for column in columns], _KEYS)


def column_show(db: Database, name: str) -> pd.DataFrame:
    """One column."""
    with db.read() as session:
        return frames.from_records([_record(records.find(session, Column, name))])


def column_edit(
    db: Database,
    column: str,
    *,
    name: str | None = None,
    phase: str | None = None,
    length: Quantity | None = None,
    diameter: Quantity | None = None,
    film: Quantity | None = None,
    packed: bool | None = None,
    serial: str | None = None,
    notes: str | None = None,
    unset: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """Correct a column, for all the runs made on it."""
    with db.write() as session:
        row = records.find(session, Column, column)
        new_phase = row.phase if phase is None else find_or_add_phase(session, phase)
        before = changes.values_of(row)
        with changes.editing(session, row):
            if name is not None:
                records.give_name(session, row, name)
            row.phase, row.packed = new_phase, _is_packed(phase, packed, row.packed)
            fields = described_fields(phase, length, diameter, film) | _texts(serial, notes)
            records.assign(row, fields, unset)
        warn_of_rewritten_past(session, row, before)
        index_cache.refresh(session, session.scalars(select(Run).filter_by(column_id=row.id)))
        return frames.from_records([_record(row)])


def column_remove(db: Database, name: str) -> pd.DataFrame:
    """Remove a column that nothing uses."""
    with db.write() as session:
        column = records.find(session, Column, name)
        removed = frames.from_records([_record(column)])
        records.remove(session, column)
        return removed
