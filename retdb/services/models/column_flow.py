"""The flow through a stored column: which measurement fixes its hold-up time."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.science.conditions.flow import geometric_constant
from retdb.science.conditions.notation import parse_inlet
from retdb.science.conditions.program import Program
from retdb.science.conditions.units import FLOW, TIME, VOLUME, Quantity, parse_positive
from retdb.science.elution import flow_constant
from retdb.science.elution.course import Course
from retdb.science.elution.flow_constant import HoldUp
from retdb.science.ladders.hold_up import UNRETAINED, estimate_hold_up
from retdb.services.indexing.stored_runs import ladder_run, load_peaks
from retdb.store import models
from retdb.store.models import Column, Compound, Peak, Run
from retdb.text import as_list, counted

_DOUBTFUL_RATIO = 1.35


@dataclass(frozen=True)
class GivenFlow:
    """What the user has measured, at the starting conditions of the program."""

    hold_ups: Quantity | Iterable[Quantity] | None = None
    dead_volume: Quantity | None = None
    measured_flow: Quantity | None = None

    def constant(self, column: Column, program: Program) -> tuple[float, str] | None:
        geometry = column.geometry
        volume = parse_positive(self.dead_volume, VOLUME, "--dead-volume")
        measured = parse_positive(self.measured_flow, FLOW, "--measured-flow")
        if hold_ups := [_typed_hold_up(text, program) for text in as_list(self.hold_ups)]:
            if volume or measured:
                raise InputError("--hold-up and --dead-volume each fix the flow. Give one.")
            several = f"{len(hold_ups)} measured hold-up times"
            origin = f"the {several if len(hold_ups) > 1 else 'measured hold-up time'} given"
            return flow_constant.from_hold_ups(hold_ups, geometry), origin
        if not volume and not measured:
            return None
        if not volume or not (rate := measured or program.flow_ml_min):
            raise InputError("--dead-volume and --measured-flow go together. Give both.")
        return flow_constant.from_flow(program, geometry, rate, volume), "flow and dead volume"


def _typed_hold_up(typed: Quantity, program: Program) -> HoldUp:
    """TIME, or TIME@PRESSURE, whose pressure is gauge or absolute as the program's is."""
    time, _, pressure = re.sub(r"\s+at\s+", "@", str(typed)).partition("@")
    time_min = parse_positive(time, TIME, "--hold-up")
    assert time_min is not None
    if pressure:
        level, *scale = re.split(r"\s*\b(gauge|absolute)\s*$", pressure.lower())
        gauge = scale[0] == "gauge" if scale else program.gauge
        if gauge is None:
            raise InputError(f"--hold-up '{typed}' must end in 'gauge' or 'absolute'. Add that.")
        inlet = parse_inlet(level)
        program = replace(program, inlet=inlet, gauge=gauge, flow_ml_min=None, constant_flow=False)
    return HoldUp(program, time_min)


class ColumnFlow:
    """Gives each program on one column its course, and says where its hold-up time came from."""

    def __init__(self, session: Session, column: Column) -> None:
        self._session, self._column, self._geometry = session, column, column.geometry

    @cached_property
    def _measured(self) -> dict[Run, HoldUp]:
        """Each run's stored hold-up time, or else its unretained peak."""
        peaks = (
            select(Peak.run_id, Peak.time_min)
            .join(Compound)
            .where(Compound.key.in_(UNRETAINED), Peak.time_min.is_not(None))
            .order_by(Peak.time_min.desc())
        )
        unretained = dict(self._session.execute(peaks).all())
        runs = select(Run).filter_by(column_id=self._column.id).order_by(Run.id)
        return {
            run: HoldUp(run.program.parsed(), time_min, eluted=run.hold_up_min is None)
            for run in self._session.scalars(runs)
            if (time_min := run.hold_up_min or unretained.get(run.id))
        }

    def course(
        self, stored: models.Program, run: Run | None = None, given: GivenFlow | None = None
    ) -> tuple[Course, str]:
        """What was given beats the run's own hold-up time, that of the same program, those of
        the column's other runs, and the geometry, in this order."""
        program = stored.parsed()
        lacking = flow_constant.lacks(program, self._geometry)
        if lacking and flow_constant.is_steady(program):
            # Given the hold-up time, neither the gas nor its pressure matters here.
            program = flow_constant.with_ordinary_gas(program, self._geometry)
        elif lacking:
            raise InputError(f"Program '{stored.name}' on column '{self._column.name}': {lacking}")
        found = (given and given.constant(self._column, program)) or self._own(stored, program, run)
        if found is None and not lacking:
            found = self._of_column(program)
        if found is None and run and flow_constant.is_steady(program):
            found = self._estimated(program, run)
        if found is None:
            other = "the program's --gas with its --flow or --inlet" if lacking else "its size"
            raise InputError(
                f"The hold-up time of column '{self._column.name}' under '{stored.name}' is "
                "unknown. Give --hold-up (`retdb run edit` stores one), or for a capillary column "
                f"{other} (--length and --diameter of `retdb column edit`)."
            )
        if self._geometry.is_open_tube and not lacking:
            self._doubt(found[0] / geometric_constant(self._geometry), found[1])
        return Course(program, self._geometry, found[0]), found[1]

    def same_constant(self, course: Course, of: models.Program, other: models.Program) -> Course:
        """Another program on the column that `course` describes."""
        if of.parsed() != course.program:  # Its gas is only a stand-in.
            return self.course(other)[0]
        program = other.parsed()
        if lacking := flow_constant.lacks(program, self._geometry):
            raise InputError(f"Program '{other.name}' on column '{self._column.name}': {lacking}")
        return replace(course, program=program)

    def _own(
        self, stored: models.Program, program: Program, run: Run | None
    ) -> tuple[float, str] | None:
        same = [each for each in self._measured if each.program is stored]
        nearest = [each for each in (run, run and run.ladder) if each in same] or same[-1:]
        if not nearest or nearest[0] is None:
            return None
        hold_up = replace(self._measured[nearest[0]], program=program)
        kind = "unretained peak" if hold_up.eluted else "measured hold-up time"
        return hold_up.constant(self._geometry), f"the {kind} of run '{nearest[0].name}'"

    def _of_column(self, program: Program) -> tuple[float, str] | None:
        usable = [
            each
            for each in self._measured.values()
            if flow_constant.lacks(each.program, self._geometry) is None
        ]
        if usable:
            origin = f"the measured hold-up times of {counted(len(usable), 'run')} on this column"
            return flow_constant.from_hold_ups(usable, self._geometry), origin
        if self._geometry.is_open_tube:
            if program.outlet is None:
                notices.warn("The outlet was taken as ambient. For MS, give the program --outlet.")
            return geometric_constant(self._geometry), "the column's geometry"
        return None

    def _estimated(self, program: Program, run: Run) -> tuple[float, str] | None:
        if (standards := ladder_run(run)) is None:
            return None
        ladder = load_peaks(self._session, standards).ladder().measured()
        time_min = estimate_hold_up(ladder.retention.values, ladder.carbon)
        notices.warn(f"The hold-up time of run '{run.name}' was estimated from its ladder.")
        origin = f"an estimate from the ladder '{standards.name}'"
        return HoldUp(program, time_min).constant(self._geometry), origin

    def _doubt(self, over_geometry: float, origin: str) -> None:
        if abs(np.log(over_geometry)) > np.log(_DOUBTFUL_RATIO):
            notices.warn(
                f"The hold-up time from {origin} is {over_geometry:.2f} times what the size of "
                f"column '{self._column.name}' gives. Check the gas, the pressures and the size."
            )
