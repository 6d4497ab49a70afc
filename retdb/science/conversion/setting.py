"""The conditions that an index belongs to, and what stands in for those that are not stated.

Under a program, an index depends on the temperatures at which the solute migrates. They follow from
the oven, and from the hold-up time t_M and the phase ratio β: doubling t_M / β acts like doubling
the heating rate (Blumberg and Klee 1998), which is some 20 K. Papers often omit the size or the
flow, so a usual one is assumed, and `Setting.doubt_k` says how far that may put those temperatures
off. Unlike the `Conditions` of a run, a setting can therefore always be simulated.
"""

from dataclasses import dataclass, field, replace
from typing import Self

from retdb.science.base.arrays import Floats
from retdb.science.conditions.flow import Geometry, geometric_constant, starting_flow_ml_min
from retdb.science.conditions.program import Program, parse_program
from retdb.science.conditions.schedule import Schedule
from retdb.science.conditions.units import ZERO_CELSIUS_K
from retdb.science.elution import flow_constant
from retdb.science.elution.course import Course

# The commonest capillary, and the usual program for essential oils.
STANDARD_GEOMETRY = Geometry(30, 0.25, 0.25)
STANDARD_PROGRAM = parse_program("60 C, 3 C/min", gas="He", flow=1, outlet="ambient")

# The rest are judgements of what is usual, and were not fitted.
_PACKED_HOLD_UP_MIN, _PACKED_PHASE_RATIO = 0.4, 20.0
# 1 mL/min in a column of 0.25 mm.
_FLOW_ML_MIN_PER_MM = 4
# A source may be taken to have had the target's column if that is one which most labs have.
_ORDINARY_LENGTH_M, _NARROWEST_ORDINARY_MM = (20, 60), 0.2
# One sd [K] of the temperatures, by the weightiest thing that is assumed.
_DOUBT_K = {"flow": 2.0, "size": 5.0, "packing": 20.0}
# A measured ladder makes up for any of them.
_DOUBT_WITH_LADDER_K = 1.0


@dataclass(frozen=True)
class Setting:
    """`constant` is the column's C in `flow`'s equation of the hold-up time, if it was measured.

    `ladder` has rows of index and time [min].

    >>> paper = Setting(parse_program("60 C, 5 C/min"))
    >>> paper.formula, paper.unknown, paper.doubt_k
    ('linear', 'size', 5.0)
    >>> Setting.at(120).formula, Setting.at(120).doubt_k
    ('kovats', 0.0)
    """

    program: Program
    geometry: Geometry = field(default_factory=Geometry)
    method: str | None = None
    constant: float | None = None
    ladder: Floats | None = None

    @classmethod
    def at(cls, celsius: float) -> Self:
        return cls(Program(Schedule("C", celsius)))

    @property
    def isothermal_k(self) -> float | None:
        celsius = self.program.isothermal_c
        return None if celsius is None else celsius + ZERO_CELSIUS_K

    @property
    def formula(self) -> str:
        return self.method or ("linear" if self.isothermal_k is None else "kovats")

    @property
    def unknown(self) -> str | None:
        """The weightiest thing that has to be assumed to simulate it."""
        if self.isothermal_k is not None:
            return None
        if self.geometry.packed:
            return "packing"
        if not (self.geometry.is_open_tube and self.geometry.phase_ratio):
            return "size"
        return "flow" if flow_constant.lacks(self.program, self.geometry) else None

    @property
    def doubt_k(self) -> float:
        if self.ladder is not None:
            return _DOUBT_WITH_LADDER_K
        return _DOUBT_K.get(self.unknown or "", 0.0)

    @property
    def phase_ratio(self) -> float:
        """Of the column in `course`."""
        return self._assumed_geometry.phase_ratio or _PACKED_PHASE_RATIO

    @property
    def _assumed_geometry(self) -> Geometry:
        if self.geometry.packed:
            return self.geometry
        stated = {key: value for key, value in vars(self.geometry).items() if value}
        return replace(STANDARD_GEOMETRY, **stated)

    def course(self) -> Course:
        """With the standard column and flow standing in for what is unknown."""
        program = replace(self.program, gas=self.program.gas or "He")
        geometry = self._assumed_geometry
        if geometry.packed:
            program = flow_constant.with_ordinary_gas(program, geometry)
            usual = flow_constant.HoldUp(program, _PACKED_HOLD_UP_MIN).constant(geometry)
            return Course(program, geometry, self.constant or usual)
        if program.inlet is None and program.flow_ml_min is None:
            usual_flow = _FLOW_ML_MIN_PER_MM * (geometry.diameter_mm or 0)
            program = replace(program, flow_ml_min=usual_flow)
        return Course(program, geometry, self.constant or geometric_constant(geometry))

    def completed(self, target: "Setting") -> "Setting":
        """What is not stated is taken to be as in the target, if that is an ordinary column.

        Then an unknown does not pass for a difference.
        """
        if self._may_be(target):
            return target
        if not self._may_borrow_from(target):
            return self
        ours, theirs = self.geometry, target.geometry
        program, like = self.program, target.program
        if program.inlet is None:
            program = replace(
                program,
                gas=program.gas or like.gas,
                flow_ml_min=program.flow_ml_min or starting_flow_ml_min(like, theirs),
            )
            if program.outlet is None:
                program = replace(program, outlet=like.outlet, outlet_pa=like.outlet_pa)
        geometry = Geometry(ours.length_m or theirs.length_m, theirs.diameter_mm, ours.film_um)
        return replace(self, program=program, geometry=geometry)

    def _may_be(self, other: "Setting") -> bool:
        """Whether it has the other's oven, and nothing that it states differs."""
        ours, theirs = self.program, other.program
        if (ours.oven, self.formula) != (theirs.oven, other.formula):
            return False
        sizes = zip(vars(self.geometry).values(), vars(other.geometry).values(), strict=True)
        same_size = all(stated == other_size for stated, other_size in sizes if stated)
        same_gas = ours.gas in (None, theirs.gas)
        no_flow = ours.flow_ml_min is None and ours.inlet is None
        same_flow = ours.flow_ml_min is not None and ours.flow_ml_min == theirs.flow_ml_min
        same_outlet = ours.outlet is None or ours.outlet_pressure_pa == theirs.outlet_pressure_pa
        same_carrier = same_gas and same_outlet and (no_flow or same_flow)
        return same_size and (ours == theirs or same_carrier)

    def _may_borrow_from(self, target: "Setting") -> bool:
        lacking = self.unknown in ("size", "flow") and not self.constant
        complete = not target.unknown and not target.isothermal_k
        theirs, (shortest, longest) = target.geometry, _ORDINARY_LENGTH_M
        ordinary = (
            shortest <= (theirs.length_m or 0) <= longest
            and (theirs.diameter_mm or 0) >= _NARROWEST_ORDINARY_MM
        )
        same_bore = self.geometry.diameter_mm in (None, theirs.diameter_mm)
        return lacking and complete and ordinary and same_bore
