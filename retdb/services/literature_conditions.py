"""Turning what a table says of a value's conditions into what the archive stores."""

import logging
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.column_text import geometry_in, phase_in
from retdb.formats.meaning.phase_names import kinship, known_phase
from retdb.science.methods import Method
from retdb.science.notation import parse_oven
from retdb.science.program import GASES
from retdb.science.series import series_named
from retdb.services import records
from retdb.services.described_columns import (
    SIZE_WORDS,
    Sizes,
    differing,
    filled_sizes,
    in_words,
    phase_named_by,
    require_one_phase,
    same_phase,
    stated_sizes,
    stored_or_described,
)
from retdb.services.phases import PhaseNames, meant_name
from retdb.store.models import Column, Program
from retdb.text import name_key, shortened

# The columns of a file that describe conditions; rows that agree in them are resolved once.
STATED = (
    *("series", "method", "phase", "column", "column_type", "gas", "oven", "program"),
    *("temperature_c", "length_m", "diameter_mm", "film_um", "flow_ml_min"),
)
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
        self._said: set[tuple[int, str]] = set()
        self._resolved: dict[tuple[Any, ...], dict[str, Any]] = {}
        self._read_options()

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
            | self._column_once(row, stated)
            | self._oven(row)
        )

    def _read_options(self) -> None:
        """Keep a description in --column or --phase apart: it is that of one phase only."""
        column, phase = self.defaults.get("column"), self.defaults.get("phase")
        # Each description, and the phase to which its sizes belong.
        self._option_texts: dict[str, str | None] = {phase: phase} if phase else {}
        if column is None or isinstance(stored_or_described(self.session, column), Column):
            return
        if self._phase_text(column, phase):
            require_one_phase(self.session, column, phase)
            phase = column
        self._option_texts = {column: column if phase == column else None} | self._option_texts
        self.defaults = self.defaults | {"column": None, "phase": phase}

    def _phase_text(self, described: str, otherwise: str | None) -> str | None:
        # "Polar" names no phase, but rules out taking that of the option.
        named = "polar" in described.lower() or phase_named_by(self.session, described, otherwise)
        return described if named else None

    def _own_phase(self, described: str, cell: str | None, option: str | None) -> str | None:
        """The text that gives the phase of a row whose column is not stored."""
        if cell is None:
            if (cell := self._phase_text(described, option)) is None:
                held = f"was taken to hold {meant_name(self.session, option)}" if option else None
                notices.warn(f"The column '{shortened(described)}' {held or 'names no phase'}.")
            return cell
        known = [known_phase(phase_in(text) or "") for text in (cell, described)]
        if len({kinship(each.name, each.phase_class) for each in known if each}) > 1:
            notices.warn(f"Used the phase '{cell}', although the column is '{described}'.")
        return cell

    def _column_once(self, row: dict[str, Any], stated: dict[str, Any]) -> dict[str, Any]:
        """Rows that differ only in their oven share the work, and no remark is made twice."""
        key = tuple(stated[each] for each in ("column", "phase", "column_type", *SIZE_WORDS))
        if key not in self._resolved:
            with notices.held_back() as remarks:
                self._resolved[key] = self._column(row, stated)
            notices.replay(each for each in dict.fromkeys(remarks) if each not in self._said)
            self._said.update(remarks)
        return self._resolved[key]

    def _column(self, row: dict[str, Any], stated: dict[str, Any]) -> dict[str, Any]:
        described, own_phase = row["column"] or "", stated["phase"]
        column = self._columns.get(name_key(described))
        if described and not column:
            own_phase = self._own_phase(described, own_phase, row["phase"])
        phase = self._phases.phase(own_phase or row["phase"])
        if column and phase and phase is not column.phase:
            if row["column"] != self.defaults.get("column") or own_phase is None:
                raise InputError(
                    f"the column '{column.name}' holds {column.phase.name}, not {phase.name}"
                )
            column, described = None, ""  # In a table of several phases, --column is of its own.
        if column:
            self._check_sizes(column, own_phase or row["phase"] or "")
            return {"column_id": column.id, "phase_id": None, "packed": None} | dict.fromkeys(
                SIZE_WORDS
            )
        own = list(dict.fromkeys(filter(None, (described, own_phase))))
        options = [
            text
            for text, of in self._option_texts.items()
            if of is None or (phase and same_phase(self.session, of, phase.name))
        ]
        kind = name_key(row["column_type"] or "")
        packed = kind in ("packed", "yes", "true") or (
            not kind.startswith("cap") and any(geometry_in(text).packed for text in own + options)
        )
        stored = {"column_id": None, "phase_id": phase and phase.id, "packed": packed or None}
        return stored | self._sizes(stated, own, options)

    def _check_sizes(self, column: Column, text: str) -> None:
        own = {key: getattr(column, key) for key in SIZE_WORDS}
        if other := differing(stated_sizes(geometry_in(text)), own):
            notices.warn(
                f"Used the sizes of the column '{column.name}', although '{shortened(text)}' says "
                f"{in_words(other)}."
            )

    def _sizes(self, stated: dict[str, Any], own: list[str], options: list[str]) -> Sizes:
        """A row's cells come first, then its descriptions, the options, and their descriptions."""
        sizes = {key: stated[key] for key in SIZE_WORDS}
        with notices.held_back() as remarks:
            for text in own:
                sizes = filled_sizes(sizes, text)
        # A library has thousands of descriptions, and that their sizes are read is no news.
        notices.replay(each for each in remarks if each[0] >= logging.WARNING)
        of_row = {key: size for key, size in sizes.items() if size}
        if other := differing(of_row, self.defaults):
            notices.warn(f"Used a row's own {in_words(other)}, and not that of the option.")
        sizes = {key: size or self.defaults.get(key) for key, size in sizes.items()}
        for text in options:
            if other := differing(of_row, stated_sizes(geometry_in(text))):
                notices.warn(
                    f"A row with {in_words(other)} is on another column than "
                    f"'{shortened(text)}', and took no size from that."
                )
            else:
                sizes = filled_sizes(sizes, text)
        return sizes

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
