"""Turning what a table says of a value's conditions into what the archive stores."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.column_text import geometry_in, phase_in
from retdb.formats.meaning.phase_names import known_phase
from retdb.science.methods import Method
from retdb.science.notation import parse_oven
from retdb.science.program import GASES
from retdb.science.series import series_named
from retdb.services import records
from retdb.services.phases import PhaseNames, stored_phase
from retdb.store.models import Column, Phase, Program
from retdb.text import name_key

# The columns of a file that describe conditions; rows that agree in them are resolved once.
STATED = (
    *("series", "method", "phase", "column", "column_type", "gas", "oven", "program"),
    *("temperature_c", "length_m", "diameter_mm", "film_um", "flow_ml_min"),
)
_SIZES = ("length_m", "diameter_mm", "film_um")
_FORMULAS = {
    "van den dool": "linear",
    "normal alkane": "linear",
    "arithm": "linear",
    "log": "kovats",
}


def _method(text: str | None) -> str | None:
    """A formula that retdb does not know is kept as printed."""
    if text is None:
        return None
    with suppress(InputError):
        return None if (method := str(Method.parse(text))) == "auto" else method
    return next((name for words, name in _FORMULAS.items() if words in name_key(text)), text)


@dataclass
class Resolver:
    """`defaults` are the command's options, for what a row leaves open."""

    session: Session
    defaults: dict[str, Any]

    def __post_init__(self) -> None:
        self._phases = PhaseNames(self.session)
        self._columns = {each.key: each for each in self.session.scalars(select(Column))}
        self._programs = {each.key: each for each in self.session.scalars(select(Program))}

    def stored(self, stated: dict[str, Any]) -> dict[str, Any]:
        defaults = dict(self.defaults)
        if any(stated[key] is not None for key in ("oven", "program", "temperature_c")):
            defaults |= dict.fromkeys(("oven", "program", "temperature_c"))
        row = {key: defaults.get(key) if value is None else value for key, value in stated.items()}
        gas = name_key(row["gas"] or "")
        return (
            {
                "series": series_named(row["series"] or "alkane").name,
                "method": _method(row["method"]),
                "gas": GASES.get(gas) or {name_key(g): g for g in GASES.values()}.get(gas),
                "flow_ml_min": row["flow_ml_min"],
            }
            | self._column(row, stated["phase"])
            | self._oven(row)
        )

    def _phase(self, text: str | None) -> Phase | None:
        if text and not (stored_phase(self.session, text) or known_phase(text)):
            text = phase_in(text) or text
        return self._phases.phase(text)

    def _column(self, row: dict[str, Any], own_phase: str | None) -> dict[str, Any]:
        described = row["column"] or ""
        column = self._columns.get(name_key(described))
        if described and not column and not own_phase:
            # "Polar" names no phase, but rules out taking that of the option.
            own_phase = phase_in(described) or (described if "polar" in described.lower() else None)
            if not own_phase and row["phase"]:
                notices.warn(f"The column '{described[:60]}' was taken to hold {row['phase']}.")
        phase = self._phase(own_phase or row["phase"])
        if column and phase and phase is not column.phase:
            if row["column"] != self.defaults.get("column") or own_phase is None:
                raise InputError(
                    f"the column '{column.name}' holds {column.phase.name}, not {phase.name}"
                )
            column = None  # In a table of several phases, --column is that of its own.
        if column:
            return {"column_id": column.id, "phase_id": None, "packed": None} | dict.fromkeys(
                _SIZES
            )
        size = geometry_in(f"{described} {own_phase or ''}")
        kind = name_key(row["column_type"] or "")
        packed = True if size.packed or kind in ("packed", "yes", "true") else None
        stored = {"column_id": None, "phase_id": phase and phase.id, "packed": packed}
        return stored | {key: row[key] or getattr(size, key) for key in _SIZES}

    def _oven(self, row: dict[str, Any]) -> dict[str, Any]:
        text, name, celsius = row["oven"], row["program"], row["temperature_c"]
        stored = {"program_id": None, "oven": None, "oven_text": None, "temperature_c": None}
        if name and (program := self._programs.get(name_key(name))):
            return stored | {"program_id": program.id}
        if name and not text:
            # The NIST WebBook heads its oven texts "Program".
            if not re.search(r"\d\s*(°|[CK]\b|min)|not spec|multi|step", name, re.IGNORECASE):
                known = (each.name for each in self._programs.values())
                raise records.not_found("program", name, known)
            text = name
        if text:
            with suppress(InputError):
                oven = parse_oven(text)
                read = {"oven": str(oven)} if oven.ramps else {"temperature_c": oven.start}
                return stored | {"oven_text": text} | read
        return stored | {"oven_text": text, "temperature_c": celsius}
