"""The oven and the gas of a literature value: a stored program, or what its row states."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.science.conditions.notation import parse_oven
from retdb.science.conditions.program import GASES, ProgramOptions
from retdb.services.common import records
from retdb.services.equipment.programs import new_program
from retdb.store.models import Program
from retdb.text import listing, name_key

_GAS_BY_KEY = GASES | {name_key(gas): gas for gas in GASES.values()}
# The NIST WebBook heads its oven texts "Program".
_OVEN_TEXT = re.compile(r"\d\s*(°|[CK]\b|min)|not spec|multi|step", re.IGNORECASE)
_NO_OVEN = {"program_id": None, "oven": None, "oven_text": None, "temperature_c": None}


class ProgramResolver:
    """A name stands for a stored program only while nothing that the row states contradicts it."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._programs = {each.key: each for each in session.scalars(select(Program))}
        self._said: set[str] = set()

    def stored(self, row: dict[str, Any]) -> dict[str, Any]:
        text, name, celsius = row["oven"], row["program"], row["temperature_c"]
        gas = {
            "gas": _GAS_BY_KEY.get(name_key(row["gas"] or "")),
            "flow_ml_min": row["flow_ml_min"],
        }
        program = self._programs.get(name_key(name or ""))
        if name and not program and not text:
            if _OVEN_TEXT.search(name):
                text = name
            elif celsius is None:
                raise records.not_found("program", name, (p.name for p in self._programs.values()))
        stated = _stated_oven(text, celsius) | gas
        if row["pressures"] and stated["oven"]:
            program = self._with_settings(
                replace(
                    row["pressures"], oven=stated["oven"], gas=gas["gas"], flow=gas["flow_ml_min"]
                )
            )
        if program is None:
            return stated
        if not (differing := _contradictions(program, stated)):
            return _NO_OVEN | gas | {"program_id": program.id}
        self._warn_once(
            f"Used a row's own {listing(differing)}, and not that of the program '{program.name}'."
        )
        if "oven" in differing:
            return stated
        return _stated_oven(program.oven, None) | gas | {"gas": gas["gas"] or program.gas}

    def _with_settings(self, options: ProgramOptions) -> Program:
        """Only a program holds pressures, so one is added unless the archive has the very same."""
        settings = options.parsed()
        for program in self._programs.values():
            if program.parsed() == settings:
                return program
        name = next(name for n in count(1) if (name := f"imported-{n}") not in self._programs)
        notices.note(f"Added the program '{name}', which holds the pressures that a row states.")
        program = new_program(self._session, name, settings, "Stated in an imported table")
        self._programs[program.key] = program
        return program

    def _warn_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            notices.warn(message)


def _stated_oven(text: str | None, celsius: float | None) -> dict[str, Any]:
    if text:
        with suppress(InputError):
            oven = parse_oven(text)
            read = {"oven": str(oven)} if oven.ramps else {"temperature_c": oven.start}
            return _NO_OVEN | {"oven_text": text} | read
    return _NO_OVEN | {"oven_text": text, "temperature_c": celsius}


def _contradictions(program: Program, stated: dict[str, Any]) -> list[str]:
    """An oven that cannot be read cannot be shown to agree, so it counts as another."""
    if (celsius := stated["temperature_c"]) is not None:
        same_oven = program.isothermal_c is not None and np.isclose(celsius, program.isothermal_c)
    else:
        same_oven = stated["oven_text"] is None or stated["oven"] == program.oven
    agreement = {
        "oven": same_oven,
        "gas": stated["gas"] is None or program.gas in (None, stated["gas"]),
        "flow": stated["flow_ml_min"] is None
        or program.flow_ml_min in (None, stated["flow_ml_min"]),
    }
    return [word for word, agrees in agreement.items() if not agrees]
