"""The temporary archive in which `calc --identify` has the library, and one run at a time."""

import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.identity import Identity
from retdb.formats.meaning.peaks.record import Peaks
from retdb.science.conditions.run_conditions import Conditions
from retdb.science.conversion.setting import STANDARD_GEOMETRY, STANDARD_PROGRAM, Setting
from retdb.science.ladders.ladder import Ladder
from retdb.services.common import records
from retdb.services.conversion.identifying.identify import identify
from retdb.services.equipment.columns import column_add
from retdb.services.equipment.described_columns import stated_sizes
from retdb.services.equipment.finding_phases import phases_like
from retdb.services.equipment.programs import new_program
from retdb.services.literature.library import shipped
from retdb.services.literature.library.loading import library_load
from retdb.services.runs.writer import RunDetails, RunWriter
from retdb.services.upkeep.lifecycle import init
from retdb.store.connecting.scratch import ScratchFile
from retdb.store.database import Database
from retdb.store.models import Column, ReportedIndex
from retdb.text import counted

_COLUMN, _PROGRAM, _LADDER, _RUN = "column", "oven", "ladder", "peaks"


@dataclass(frozen=True)
class ScratchArchive:
    """`setting` has the program that was given or assumed, on the column."""

    file: ScratchFile
    setting: Setting
    phase_class: str | None
    hold_up_min: float | None

    def identify(self, peaks: Peaks, ladder: Ladder, **options: Any) -> pd.DataFrame:
        """In a copy, or one run's names would be evidence for the next."""
        copy = shutil.copy(self.file.path, self.file.path.with_name("run.db"))
        with closing(Database(copy)) as db:
            with notices.held_back(), db.write() as session:  # `calc` has said all this.
                self._store(session, _LADDER, _as_peaks(ladder), ladder.series)
                self._store(session, _RUN, replace(peaks, unit_stated=True), None)
            return identify(db, _RUN, **options)

    def _store(self, session: Session, name: str, peaks: Peaks, series: str | None) -> None:
        details: dict[str, Any] = {each.name: None for each in fields(RunDetails)}
        details |= {"column": _COLUMN, "program": _PROGRAM, "hold_up": self.hold_up_min}
        details |= {"standards": series is not None, "series": series}
        writer = RunWriter(session, RunDetails(**details))
        run = writer.new_run()
        records.give_name(session, run, name)
        writer.write(run, peaks)
        writer.finish()


@contextmanager
def scratch_archive(phase: str, conditions: Conditions) -> Iterator[ScratchArchive]:
    try:
        file = ScratchFile()
    except OSError as error:
        raise InputError(
            f"--identify needs a temporary folder: {error.strerror}. Name one in TMPDIR."
        ) from None
    try:
        with closing(Database(file.path)) as db:
            setting, phase_class = _fill(db, phase, conditions)
        hold_up_min = conditions.hold_up_min if conditions.program else None
        yield ScratchArchive(file, setting, phase_class, hold_up_min)
    finally:
        file.remove()


def _fill(db: Database, phase: str, conditions: Conditions) -> tuple[Setting, str | None]:
    with notices.held_back():
        init(db)
        library_load(db)
    size, program = conditions.geometry, conditions.program or STANDARD_PROGRAM
    with notices.held_back() as on_column:  # Of no use if the phase is refused.
        column_add(db, _COLUMN, phase=phase, length=size.length_m, diameter=size.diameter_mm)
    with db.write() as session:
        column = records.find(session, Column, _COLUMN)
        held = _values_on(session, column)
        notices.replay(on_column)
        notices.note(f"The reference library has {held}. {shipped.NATURE}")
        if conditions.program is None and not column.packed:
            # Or the simulated ladder would pass for a measurement of what is unknown.
            for key, value in (vars(STANDARD_GEOMETRY) | stated_sizes(column.geometry)).items():
                setattr(column, key, value)
        new_program(session, _PROGRAM, program)
        return Setting(program, column.geometry), column.phase.phase_class


def _values_on(session: Session, column: Column) -> str:
    alike = ReportedIndex.phase_id.in_([each.id for each in phases_like(session, column.phase)])
    counts = select(func.count(), func.count(ReportedIndex.compound_id.distinct())).where(alike)
    values, compounds = session.execute(counts).one()
    if not values:
        raise InputError(
            f"The reference library has no values on a phase like {column.phase.name}. It covers "
            "5% phenyl, dimethyl and wax phases, such as DB-5, DB-1 and DB-WAX."
        )
    return (
        f"{counted(values, 'value')} of {counted(compounds, 'compound')} on "
        f"{column.phase.phase_class} phases"
    )


def _as_peaks(ladder: Ladder) -> Peaks:
    positions, unknown = np.arange(len(ladder)), np.full(len(ladder), np.nan)
    return Peaks(
        origin="The ladder",
        rows=positions + 1,
        positions=positions,
        retention=ladder.retention,
        unit_stated=True,
        identities=[Identity()] * len(ladder),
        area=unknown,
        carbon=ladder.carbon,
        assigned_index=unknown,
        measured_index=unknown,
        guessed=np.zeros(len(ladder), dtype=bool),
    )
