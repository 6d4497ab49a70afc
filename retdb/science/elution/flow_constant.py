"""The ways to measure a column's flow constant C, its hold-up time over the resistance (`flow`).

Paper 5 gives three: one hold-up time, hold-up times at several pressures, or a flow with the volume
of the gas in the column. None needs the column's size, so they serve packed columns too.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from retdb.errors import InputError
from retdb.science.conditions import flow
from retdb.science.conditions.flow import Geometry
from retdb.science.conditions.program import Program
from retdb.science.conditions.schedule import Schedule
from retdb.science.conditions.units import ATMOSPHERE_PA, ZERO_CELSIUS_K
from retdb.science.elution.course import Course

# About 1 mL/min of helium through 30 m x 0.25 mm.
_ORDINARY_DROP_KPA = 100


@dataclass(frozen=True)
class HoldUp:
    """A hold-up time at the starting conditions of `program`.

    If `eluted`, it is instead the time of an unretained peak under the whole program.
    """

    program: Program
    time_min: float
    eluted: bool = False

    def constant(self, geometry: Geometry) -> float:
        unit = Course(self.program, geometry, 1.0)
        if self.eluted:
            return float(unit.path(np.array([self.time_min])).weights.sum())
        return self.time_min / float(unit.hold_up_min(0.0))


def from_hold_ups(hold_ups: Sequence[HoldUp], geometry: Geometry) -> float:
    """The slope of hold-up time against resistance, by least squares through the origin.

    Into a vacuum, twice the pressure halves the hold-up time:

    >>> from retdb.science.conditions.program import parse_program
    >>> gas = {"gas": "He", "gauge": False, "outlet": "vacuum"}
    >>> low, high = (parse_program("100 C", inlet=kpa, **gas) for kpa in (100, 200))
    >>> constant = from_hold_ups([HoldUp(low, 2.0)], Geometry())
    >>> round(float(Course(high, Geometry(), constant).hold_up_min(0.0)), 6)
    1.0
    """
    times = np.array([each.time_min for each in hold_ups])
    resistances = times / [each.constant(geometry) for each in hold_ups]
    return float(times @ resistances / (resistances @ resistances))


def from_flow(
    program: Program, geometry: Geometry, flow_ml_min: float, dead_volume_ml: float
) -> float:
    """From the flow at the start [mL/min at 25 °C and 1 atm] and the gas volume V of the column.

    t_M = V p_mean T_r / (F p_r T), where p_mean = (2/3) (p_i³ - p_o³) / (p_i² - p_o²). F is the
    flow, T_r and p_r are that 25 °C and 1 atm, and T is the oven's starting temperature [K].
    """
    inlet, outlet = float(flow.inlet_pressure_pa(program, geometry, 0)), program.outlet_pressure_pa
    mean_pa = 2 / 3 * (inlet**3 - outlet**3) / (inlet**2 - outlet**2)
    expansion = (program.oven.start + ZERO_CELSIUS_K) / flow.FLOW_REFERENCE_K
    time_min = dead_volume_ml * mean_pa / (flow_ml_min * ATMOSPHERE_PA * expansion)
    return HoldUp(program, time_min).constant(geometry)


def is_steady(program: Program) -> bool:
    """Whether the hold-up time stays as it is, whatever the gas and its pressure."""
    return not program.oven.ramps and not (program.inlet and program.inlet.ramps)


def lacks(program: Program, geometry: Geometry) -> str | None:
    """The refusal for a program whose pressures on this column are unknown."""
    try:
        flow.program_resistance_min(program, geometry, 0)
    except InputError as error:
        return str(error)
    return None


def with_ordinary_gas(program: Program, geometry: Geometry) -> Program:
    """The program, with helium and an ordinary pressure drop where it does not say."""
    program = replace(program, gas=program.gas or "He")
    if lacks(program, geometry) is None:
        return program
    inlet = Schedule("kPa", program.outlet_pressure_pa / 1e3 + _ORDINARY_DROP_KPA)
    steady = program.flow_ml_min is not None
    return replace(program, flow_ml_min=None, inlet=inlet, gauge=False, constant_flow=steady)
