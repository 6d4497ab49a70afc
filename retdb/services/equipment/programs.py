"""`program`: adding, listing, correcting and removing oven and carrier-gas programs."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb.science.conditions import program as science
from retdb.science.conditions.program import ProgramOptions
from retdb.science.conditions.units import Quantity
from retdb.services.common import frames, records
from retdb.services.equipment.rewritten_past import warn_of_rewritten_past
from retdb.services.indexing import index_cache
from retdb.store import changes
from retdb.store.database import Database
from retdb.store.models import Program, Run
from retdb.text import clean_optional

_KEYS = (
    *("name", "oven", "gas", "flow_ml_min", "inlet", "inlet_scale", "constant_flow"),
    *("outlet", "ambient_kpa", "notes"),
)


def _record(row: Program) -> dict[str, Any]:
    values = (
        *(row.name, row.oven, row.gas, row.flow_ml_min, row.inlet),
        None if row.gauge is None else "gauge" if row.gauge else "absolute",
        row.constant_flow if row.inlet else None,
        row.outlet if row.outlet_pa is None else f"{row.outlet_pa / 1e3:.12g} kPa",
        row.ambient_pa and row.ambient_pa / 1e3,
        row.notes,
    )
    return dict(zip(_KEYS, values, strict=True))


def _store(row: Program, program: science.Program) -> None:
    row.oven, row.isothermal_c = str(program.oven), program.isothermal_c
    row.inlet = None if program.inlet is None else str(program.inlet)
    row.gas, row.flow_ml_min = program.gas, program.flow_ml_min
    row.gauge, row.constant_flow = program.gauge, program.constant_flow
    row.outlet, row.outlet_pa = program.outlet, program.outlet_pa
    row.ambient_pa = program.ambient_pa


def new_program(
    session: Session, name: str, program: science.Program, notes: str | None = None
) -> Program:
    row = Program(notes=clean_optional(notes))
    records.give_name(session, row, name)
    _store(row, program)
    changes.add(session, row)
    return row


def program_add(
    db: Database,
    name: str,
    *,
    oven: str,
    gas: str | None = None,
    flow: Quantity | None = None,
    inlet: Quantity | None = None,
    gauge: bool = False,
    absolute: bool = False,
    constant_flow: bool = False,
    outlet: Quantity | None = None,
    ambient: Quantity | None = None,
    notes: str | None = None,
) -> pd.DataFrame:
    """Add a program. The result shows how its text was understood."""
    program = ProgramOptions(
        oven=oven,
        gas=gas,
        flow=flow,
        inlet=inlet,
        gauge=science.gauge_or_absolute(gauge, absolute),
        constant_flow=constant_flow,
        outlet=outlet,
        ambient=ambient,
    ).parsed()
    with db.write() as session:
        return frames.from_records([_record(new_program(session, name, program, notes))])


def program_list(db: Database) -> pd.DataFrame:
    """The archive's programs."""
    with db.read() as session:
        programs = records.in_name_order(session.scalars(select(Program)))
        return frames.from_records([_record(program) for program in programs], _KEYS)


def program_show(db: Database, name: str) -> pd.DataFrame:
    """One program."""
    with db.read() as session:
        return frames.from_records([_record(records.find(session, Program, name))])


def program_edit(
    db: Database,
    program: str,
    *,
    name: str | None = None,
    oven: str | None = None,
    gas: str | None = None,
    flow: Quantity | None = None,
    inlet: Quantity | None = None,
    gauge: bool = False,
    absolute: bool = False,
    constant_flow: bool | None = None,
    outlet: Quantity | None = None,
    ambient: Quantity | None = None,
    notes: str | None = None,
    unset: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """Correct a program, and with it the indices of all its runs.

    A new `flow` replaces the stored inlet pressure, and the reverse.
    """
    given = ProgramOptions(
        oven=oven,
        gas=gas,
        flow=flow,
        inlet=inlet,
        gauge=science.gauge_or_absolute(gauge, absolute),
        constant_flow=constant_flow,
        outlet=outlet,
        ambient=ambient,
    )
    with db.write() as session:
        row = records.find(session, Program, program)
        before = changes.values_of(row)
        with changes.editing(session, row):
            if name is not None:
                records.give_name(session, row, name)
            settable = ("gas", "flow", "inlet", "outlet", "ambient")
            notes_field = {"notes": ("notes", clean_optional(notes))}
            cleared = records.assign(row, notes_field, unset, settable)
            if flow is not None or "inlet" in cleared:
                cleared |= {"inlet", "gauge", "constant_flow"}
            if inlet is not None:
                cleared |= {"flow"}
            _store(row, row.options().updated(given, cleared).parsed())
        warn_of_rewritten_past(session, row, before)
        index_cache.refresh(session, session.scalars(select(Run).filter_by(program_id=row.id)))
        return frames.from_records([_record(row)])


def program_remove(db: Database, name: str) -> pd.DataFrame:
    """Remove a program that nothing uses."""
    with db.write() as session:
        row = records.find(session, Program, name)
        removed = frames.from_records([_record(row)])
        records.remove(session, row)
        return removed
