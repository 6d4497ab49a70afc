"""How solutes move through a column under a program (paper 5).

A solute with the retention factor k elutes at the time t_R [min] at which

    ∫ dt / (t_M(t) (1 + k(T(t)))) = 1        from 0 to t_R

with the hold-up time t_M of `flow`. This takes the pressure along the column to be steady at each
moment. One Gauss-Legendre quadrature, whose panels end at the program's corners, serves all
solutes at once, and Newton's method finds t_R within the last panel.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from retdb.science.base.arrays import Floats, Ints
from retdb.science.conditions.flow import Geometry, inlet_pressure_pa, program_resistance_min
from retdb.science.conditions.notation import HOTTEST_OVEN_C
from retdb.science.conditions.program import Program
from retdb.science.conditions.units import ZERO_CELSIUS_K

# ln k at temperatures [K] that have a row for each solute, or one row for all.
LnK = Callable[[Floats], Floats]

# A solute that takes longer is said never to elute.
LONGEST_RUN_MIN = 1e5
# A panel spans this rise of the oven [K], over which k changes by about half, or this share of the
# pressure drop. The tests compare the times with those of an ODE solver.
_PANEL_K = 12.0
_PANEL_PRESSURE_SHARE = 0.1
# The three-point Gauss-Legendre rule on 0 to 1.
_NODES = 0.5 + np.array([-1, 0, 1]) * math.sqrt(0.15)
_WEIGHTS = np.array([5, 8, 5]) / 18


def mobile_share(ln_k: Floats) -> Floats:
    """1 / (1 + k): the share of its time that a solute spends in the gas."""
    return np.asarray(1 / (1 + np.exp(np.minimum(ln_k, 300))))


@dataclass(frozen=True)
class Path:
    """For each solute (rows), the quadrature from injection to a given time.

    `weights` are dt / t_M. The temperature `final_k` [K] and `final_hold_up_min` are those at
    that time.
    """

    temperature_k: Floats
    weights: Floats
    final_k: Floats
    final_hold_up_min: Floats


@dataclass(frozen=True)
class Course:
    """A program on a column. The hold-up time is `constant` times the gas's resistance."""

    program: Program
    geometry: Geometry
    constant: float

    def hold_up_min(self, time_min: Floats | float) -> Floats:
        """The hold-up time that the column would have if it stayed as it is at this moment."""
        return self.constant * program_resistance_min(self.program, self.geometry, time_min)

    def temperature_k(self, time_min: Floats) -> Floats:
        return self.program.oven.at(time_min) + ZERO_CELSIUS_K

    @cached_property
    def _edges(self) -> Floats:
        oven, inlet = self.program.oven, self.program.inlet
        end = float(oven.time_of(HOTTEST_OVEN_C)) if oven.final_rate > 0 else LONGEST_RUN_MIN
        corners = np.r_[oven.corners()[0], inlet.corners()[0] if inlet else []]
        corners = np.unique(np.r_[0, corners[corners < end], end])
        drop = inlet_pressure_pa(self.program, self.geometry, corners)
        drop = drop - self.program.outlet_pressure_pa
        edges = []
        for at, (start, stop) in enumerate(itertools.pairwise(corners)):
            rise = abs(float(oven.at(stop) - oven.at(start)))
            edges.append(np.linspace(start, stop, math.ceil(rise / _PANEL_K) + 2)[:-1])
            if inlet and inlet.ramps and (growth := abs(math.log(drop[at + 1] / drop[at]))) > 1e-9:
                steps = np.geomspace(
                    drop[at], drop[at + 1], int(growth / _PANEL_PRESSURE_SHARE) + 2
                )
                shares = (steps[1:-1] - drop[at]) / (drop[at + 1] - drop[at])
                edges.append(start + shares * (stop - start))
        return np.unique(np.concatenate([*edges, [end]]))

    def _panels(self, start: Floats, stop: Floats) -> tuple[Floats, Floats]:
        """The temperatures and weights of the nodes, with a row for each panel."""
        width = (stop - start)[:, None]
        times = start[:, None] + width * _NODES
        return self.temperature_k(times), width * _WEIGHTS / self.hold_up_min(times)

    @cached_property
    def _grid(self) -> tuple[Floats, Floats]:
        return self._panels(self._edges[:-1], self._edges[1:])

    def path(self, time_min: Floats) -> Path:
        panel: Ints = np.searchsorted(self._edges[:-1], time_min, side="right") - 1
        used = int(panel.max(initial=0))
        kelvin, weights = (each[:used].ravel() for each in self._grid)
        passed = np.arange(len(kelvin)) < len(_NODES) * panel[:, None]
        last_kelvin, last_weights = self._panels(self._edges[panel], time_min)
        # Unused nodes stay at a temperature that the solute met, where its model is tame.
        return Path(
            np.hstack([np.where(passed, kelvin, last_kelvin[:, :1]), last_kelvin]),
            np.hstack([weights * passed, last_weights]),
            self.temperature_k(time_min),
            self.hold_up_min(time_min),
        )

    def elution_min(self, ln_k: LnK) -> Floats:
        """Each solute's retention time; NaN if it stays on the column.

        After the end of the program its last temperature is held. At one temperature it is
        t_M (1 + k):

        >>> from retdb.science.conditions.program import parse_program
        >>> program = parse_program("100 C", gas="He", inlet=100, gauge=True)
        >>> course = Course(program, Geometry(), constant=1e10)
        >>> time = course.elution_min(lambda kelvin: np.full_like(kelvin, np.log(4)))
        >>> (time / course.hold_up_min(0.0)).round(6)
        array([5.])
        """
        kelvin, weights = self._grid
        shares = mobile_share(ln_k(kelvin.reshape(1, -1))).reshape(-1, *kelvin.shape)
        advance = np.einsum("spn,pn->sp", shares, weights)
        reached = np.cumsum(advance, axis=1)
        panel = np.minimum(np.sum(reached < 1, axis=1), len(kelvin) - 1)
        solutes = np.arange(len(panel))
        remaining = 1 - np.where(panel > 0, reached[solutes, panel - 1], 0)
        start, stop = self._edges[panel], self._edges[panel + 1]
        time = start + (stop - start) * np.minimum(remaining / advance[solutes, panel], 1)
        for _ in range(30):
            kelvin, weights = self._panels(start, time)
            shares = mobile_share(ln_k(np.column_stack([kelvin, self.temperature_k(time)])))
            excess = np.sum(shares[:, :-1] * weights, axis=1) - remaining
            better = np.clip(time - excess * self.hold_up_min(time) / shares[:, -1], start, stop)
            time, step = better, better - time
            if not (np.abs(step) > 1e-7).any():
                break
        return np.where(reached[:, -1] >= 1, time, np.nan)

    def unretained_min(self) -> float:
        """When an unretained peak elutes."""
        return float(self.elution_min(lambda kelvin: np.full_like(kelvin, -np.inf))[0])
