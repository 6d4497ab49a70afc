"""A setting that follows holds and linear ramps in time: the oven, or the inlet pressure."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from retdb.science.base.arrays import Floats


@dataclass(frozen=True)
class Ramp:
    """A ramp at `rate` [unit/min] and the hold after it. Without a target it never ends."""

    rate: float
    target: float | None
    hold_min: float = 0.0


@dataclass(frozen=True)
class Schedule:
    """A starting level in `unit`, its hold, and the ramps that follow. The last level persists.

    >>> oven = Schedule("C", 50, 2, (Ramp(10, 250, 5),))
    >>> print(oven)
    50 C (2 min), 10 C/min to 250 C (5 min)
    >>> oven.at([1, 7, 30]), oven.time_of([100, 250])
    (array([ 50., 100., 250.]), array([ 7., nan]))
    """

    unit: str
    start: float
    hold_min: float = 0.0
    ramps: tuple[Ramp, ...] = ()

    def __str__(self) -> str:
        parts = [self._level(self.start, self.hold_min)]
        for ramp in self.ramps:
            end = "" if ramp.target is None else f" to {self._level(ramp.target, ramp.hold_min)}"
            parts.append(f"{_number(ramp.rate)} {self.unit}/min{end}")
        return ", ".join(parts)

    def _level(self, level: float, hold_min: float) -> str:
        return f"{_number(level)} {self.unit}" + (f" ({_number(hold_min)} min)" if hold_min else "")

    @property
    def final_rate(self) -> float:
        """The rate after the last corner: zero unless the last ramp is open-ended."""
        return self.ramps[-1].rate if self.ramps and self.ramps[-1].target is None else 0.0

    def corners(self) -> tuple[Floats, Floats]:
        """The times [min] at which the slope changes, from zero on, and the levels there."""
        times, levels = [0.0], [self.start]

        def extend(minutes: float, level: float) -> None:
            if minutes > 0:
                times.append(times[-1] + minutes)
                levels.append(level)

        extend(self.hold_min, self.start)
        for ramp in self.ramps:
            if ramp.target is not None:
                extend((ramp.target - levels[-1]) / ramp.rate, ramp.target)
                extend(ramp.hold_min, ramp.target)
        return np.array(times), np.array(levels, dtype=float)

    @property
    def duration_min(self) -> float:
        """When the schedule ends; infinite where it does not say."""
        end = float(self.corners()[0][-1])
        return math.inf if self.final_rate or end == 0 else end

    def at(self, time_min: ArrayLike) -> Floats:
        times, levels = self.corners()
        time_min = np.asarray(time_min, dtype=float)
        beyond = np.maximum(time_min - times[-1], 0)
        return np.asarray(np.interp(time_min, times, levels) + self.final_rate * beyond)

    def time_of(self, level: ArrayLike) -> Floats:
        """The one moment [min] at which each level is passed; NaN if there are none or many."""
        level = np.asarray(level, dtype=float)
        times, levels = self.corners()
        earliest, latest = np.full(level.shape, np.nan), np.full(level.shape, np.nan)
        pieces = list(zip(times, times[1:], levels, levels[1:], strict=False))
        for begin, end, first, last in pieces:
            passed = (level >= min(first, last)) & (level <= max(first, last))
            if first != last:
                begin = end = begin + (level - first) / (last - first) * (end - begin)
            earliest = np.where(passed, np.fmin(earliest, begin), earliest)
            latest = np.where(passed, np.fmax(latest, end), latest)
        if self.final_rate:
            moment = times[-1] + (level - levels[-1]) / self.final_rate
            moment = np.where(moment >= times[-1], moment, np.nan)
            earliest, latest = np.fmin(earliest, moment), np.fmax(latest, moment)
        return np.where((latest - earliest < 1e-9) & (earliest > 0), earliest, np.nan)


def _number(value: float) -> str:
    return np.format_float_positional(value, precision=12, fractional=False, trim="-")
