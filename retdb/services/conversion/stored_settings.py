"""The setting of a stored value: its conditions, with all that the archive knows about them."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.science.base.arrays import Floats
from retdb.science.conditions.flow import Geometry
from retdb.science.conditions.program import Program, parse_program
from retdb.science.conversion.setting import Setting
from retdb.science.indices.calibration import Scale, checked
from retdb.services.indexing.stored_runs import conditions_of, load_peaks, runs_under
from retdb.services.models.column_flow import ColumnFlow
from retdb.store import models
from retdb.store.models import Column, Run

_STANDARD_FORMULAS = ("linear", "kovats")


class Settings:
    """Makes settings of stored conditions, with all that the archive knows about them."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._flows: dict[Column, ColumnFlow] = {}

    def on_column(self, column: Column, stored: models.Program, series: str) -> Setting:
        """Where the size or the flow is unknown, a measured ladder makes up for it."""
        setting = Setting(stored.parsed(), column.geometry)
        flow = self._flows.setdefault(column, ColumnFlow(self._session, column))
        with suppress(InputError), notices.held_back():
            course = flow.course(stored)[0]
            if course.program == setting.program:
                setting = replace(setting, constant=course.constant)
        same = runs_under(column, stored).filter_by(series=series)
        if setting.unknown and (run := self._session.scalar(same.order_by(Run.id.desc()).limit(1))):
            return replace(setting, ladder=self._sound_markers(run))
        return setting

    def _sound_markers(self, run: Run) -> Floats | None:
        """Rows of index and time [min], without the markers that are estimated or out of line."""
        peaks = load_peaks(self._session, run)
        ladder = peaks.ladder().measured().as_time(run.program.parsed().oven)
        sound = ~checked(ladder, Scale(), conditions_of(peaks, peaks)).out_of_line
        rows = np.column_stack([ladder.index, ladder.retention.values])[sound]
        return rows if len(rows) > 1 else None

    def of(self, row: dict[str, Any]) -> Setting | None:
        method = row["method"] if row["method"] in _STANDARD_FORMULAS else None
        if row["isothermal_c"] is not None:
            return replace(Setting.at(row["isothermal_c"]), method=method)
        geometry = Geometry(
            row["length_m"], row["diameter_mm"], row["film_um"], bool(row["packed"])
        )
        program: Program | None = None
        if row["program_id"]:
            stored = self._session.get_one(models.Program, row["program_id"])
            if row["column_id"]:
                column = self._session.get_one(Column, row["column_id"])
                return replace(self.on_column(column, stored, row["series"]), method=method)
            program = stored.parsed()
        elif row["oven"]:
            with suppress(InputError):
                program = parse_program(row["oven"], gas=row["gas"], flow=row["flow_ml_min"])
        return Setting(program, geometry, method) if program else None
