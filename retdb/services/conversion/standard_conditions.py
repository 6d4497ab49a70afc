"""Named standard conditions: a temperature, or a program on a column of some size."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb.errors import InputError
from retdb.science.conditions.flow import Geometry
from retdb.science.conditions.notation import parse_oven_temperature
from retdb.science.conditions.units import Quantity
from retdb.science.conversion.setting import STANDARD_GEOMETRY, STANDARD_PROGRAM, Setting
from retdb.services.common import frames, records
from retdb.services.equipment.described_columns import stated_sizes, stored_or_described
from retdb.services.equipment.typed_sizes import described_fields
from retdb.store import changes
from retdb.store.database import Database
from retdb.store.models import Column, Program, StandardConditions
from retdb.text import clean_optional, name_key

BUILT_IN = "default"
_SIZES = ("length_m", "diameter_mm", "film_um")


def standard_setting(session: Session, name: str) -> Setting:
    if name_key(name) == BUILT_IN:
        return Setting(STANDARD_PROGRAM, STANDARD_GEOMETRY)
    row = records.find(session, StandardConditions, name)
    if row.temperature_c is not None:
        return Setting.at(row.temperature_c)
    program = session.get_one(Program, row.program_id).parsed()
    return Setting(program, Geometry(row.length_m, row.diameter_mm, row.film_um))


def _record(session: Session, row: StandardConditions | None) -> dict[str, Any]:
    setting = standard_setting(session, row.name if row else BUILT_IN)
    program = setting.program
    stored = session.get(Program, row.program_id) if row and row.program_id else None
    return {
        "name": row.name if row else BUILT_IN,
        "temperature_c": program.isothermal_c,
        "program": stored and stored.name,
        "oven": str(program.oven) if program.oven.ramps else None,
        "gas": program.gas,
        "flow_ml_min": program.flow_ml_min,
        **{key: getattr(setting.geometry, key) for key in _SIZES},
        "notes": row.notes if row else "built in",
    }


def _describe(
    session: Session,
    row: StandardConditions,
    name: str | None,
    temperature: Quantity | None,
    program: str | None,
) -> None:
    if name is not None and name_key(name) == BUILT_IN:
        raise InputError(f"'{BUILT_IN}' is the built-in standard. Choose another name.")
    if temperature is not None and program is None:
        row.temperature_c = parse_oven_temperature(temperature, "--temperature")
        row.program_id = None
    elif program is not None and temperature is None:
        row.temperature_c, row.program_id = None, records.find(session, Program, program).id
    elif temperature is not None or row.id is None:
        raise InputError("A standard is a --temperature or a --program. Give one of the two.")
    if name is not None:
        records.give_name(session, row, name)


def _lend_size(session: Session, row: StandardConditions, column: str | None) -> str | None:
    """Copy the size of a stored column. A description is returned, to be read with the options."""
    if column is None:
        return None
    like = stored_or_described(session, column)
    if isinstance(like, Column):
        row.length_m, row.diameter_mm, row.film_um = (getattr(like, key) for key in _SIZES)
        return None
    if not stated_sizes(like.geometry):
        raise InputError(
            f"'{column}' is no stored column, and gives no size. Add one, as in 30 m x 0.25 mm."
        )
    return column


def standard_add(
    db: Database,
    name: str,
    *,
    temperature: Quantity | None = None,
    program: str | None = None,
    column: str | None = None,
    length: Quantity | None = None,
    diameter: Quantity | None = None,
    film: Quantity | None = None,
    notes: str | None = None,
) -> pd.DataFrame:
    """Name conditions for `convert`. `column` lends its size, and not its phase."""
    with db.write() as session:
        row = StandardConditions(notes=clean_optional(notes))
        _describe(session, row, name, temperature, program)
        described = _lend_size(session, row, column)
        records.assign(row, described_fields(described, length, diameter, film))
        changes.add(session, row)
        return frames.from_records([_record(session, row)])


def standard_list(db: Database) -> pd.DataFrame:
    """The built-in standard conditions, and the archive's own."""
    with db.read() as session:
        rows = records.in_name_order(session.scalars(select(StandardConditions)))
        return frames.from_records([_record(session, row) for row in (None, *rows)])


def standard_show(db: Database, name: str) -> pd.DataFrame:
    """One set of standard conditions."""
    with db.read() as session:
        built_in = name_key(name) == BUILT_IN
        row = None if built_in else records.find(session, StandardConditions, name)
        return frames.from_records([_record(session, row)])


def standard_edit(
    db: Database,
    standard: str,
    *,
    name: str | None = None,
    temperature: Quantity | None = None,
    program: str | None = None,
    column: str | None = None,
    length: Quantity | None = None,
    diameter: Quantity | None = None,
    film: Quantity | None = None,
    notes: str | None = None,
    unset: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """Change standard conditions."""
    with db.write() as session:
        row = records.find(session, StandardConditions, standard)
        with changes.editing(session, row):
            _describe(session, row, name, temperature, program)
            sizes = described_fields(_lend_size(session, row, column), length, diameter, film)
            fields: dict[str, tuple[str, Any]] = {"notes": ("notes", clean_optional(notes))}
            records.assign(row, fields | sizes, unset)
        return frames.from_records([_record(session, row)])


def standard_remove(db: Database, name: str) -> pd.DataFrame:
    """Remove standard conditions."""
    with db.write() as session:
        row = records.find(session, StandardConditions, name)
        removed = frames.from_records([_record(session, row)])
        records.remove(session, row)
        return removed
