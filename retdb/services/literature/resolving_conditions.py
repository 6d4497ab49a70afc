"""Turning what a table says of a value's conditions into what the archive stores."""

import logging
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.column_text import geometry_in, phase_in
from retdb.formats.meaning.phase_names import kinship, known_phase
from retdb.science.indices.index_types import index_type_in
from retdb.science.ladders.series import series_named
from retdb.services.equipment.described_columns import (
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
from retdb.services.equipment.finding_phases import PhaseNames, meant_name
from retdb.services.literature.option_defaults import Defaults
from retdb.services.literature.resolving_programs import ProgramResolver
from retdb.store.models import Column, Phase
from retdb.text import name_key, shortened

# The columns of a file that describe conditions; rows that agree in them are resolved once.
STATED = (
    *("series", "method", "phase", "column", "column_type", "gas", "oven", "program"),
    *("temperature_c", "length_m", "diameter_mm", "film_um", "flow_ml_min", "pressures"),
)


def _method(text: str | None) -> str | None:
    """A formula that retdb does not know is kept as printed."""
    return None if text is None or name_key(text) == "auto" else index_type_in(text) or text


@dataclass
class Resolver:
    """`defaults` are the command's options, for what a row leaves open."""

    session: Session
    defaults: Defaults

    def __post_init__(self) -> None:
        self._phases = PhaseNames(self.session)
        self._columns = {each.key: each for each in self.session.scalars(select(Column))}
        self._programs = ProgramResolver(self.session)
        self._said: set[tuple[int, str]] = set()
        self._resolved: dict[tuple[Any, ...], dict[str, Any]] = {}
        self._read_options()

    def stored(self, stated: dict[str, Any]) -> dict[str, Any]:
        defaults = dict(vars(self.defaults))
        if any(stated[key] is not None for key in ("oven", "program", "temperature_c")):
            defaults |= dict.fromkeys(("oven", "program", "temperature_c"))
        row = {key: defaults.get(key) if value is None else value for key, value in stated.items()}
        return (
            {
                "series": series_named(row["series"] or "alkane").name,
                "method": _method(row["method"]),
            }
            | self._column_once(row, stated)
            | self._programs.stored(row)
        )

    def _read_options(self) -> None:
        """Keep a description in --column or --phase apart: it is that of one phase only."""
        column, phase = self.defaults.column, self.defaults.phase
        # Each description, and the phase to which its sizes belong.
        self._option_texts: dict[str, str | None] = {phase: phase} if phase else {}
        if column is None or isinstance(stored_or_described(self.session, column), Column):
            return
        if self._phase_text(column, phase):
            require_one_phase(self.session, column, phase)
            phase = column
        self._option_texts = {column: column if phase == column else None} | self._option_texts
        self.defaults = replace(self.defaults, column=None, phase=phase)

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
        if column and phase and phase is not column.phase and own_phase is None:
            raise InputError(
                f"the column '{column.name}' holds {column.phase.name}, not {phase.name}"
            )
        if column and (other := self._contradiction(column, phase, stated)):
            # In a table of several phases, --column is of its own phase, and that is no news.
            if stated["column"] or phase in (None, column.phase):
                notices.warn(f"Used a row's own {other}, and not the column '{column.name}'.")
            phase = phase or column.phase
            column, described = None, ""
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

    @staticmethod
    def _contradiction(column: Column, phase: Phase | None, stated: dict[str, Any]) -> str | None:
        """What a row states that is not so on the stored column which it names."""
        if phase not in (None, column.phase):
            return f"phase {stated['phase']}"
        own = {key: getattr(column, key) for key in SIZE_WORDS}
        cells = {key: stated[key] for key in SIZE_WORDS if stated[key]}
        sizes = differing(stated_sizes(geometry_in(stated["phase"] or "")) | cells, own)
        return in_words(sizes) if sizes else None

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
        if other := differing(of_row, vars(self.defaults)):
            notices.warn(f"Used a row's own {in_words(other)}, and not that of the option.")
        sizes = {key: size or getattr(self.defaults, key) for key, size in sizes.items()}
        for text in options:
            if other := differing(of_row, stated_sizes(geometry_in(text))):
                notices.warn(
                    f"A row with {in_words(other)} is on another column than "
                    f"'{shortened(text)}', and took no size from that."
                )
            else:
                sizes = filled_sizes(sizes, text)
        return sizes
