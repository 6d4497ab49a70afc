"""Retention as it was measured: as times or as oven temperatures."""

from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from retdb.science.base.arrays import Floats, Ints, Mask
from retdb.science.conditions.schedule import Schedule

Axis = Literal["time", "temperature"]


@dataclass(frozen=True)
class Retention:
    """Values in min or °C, their stated sd (NaN if none), and the step they are rounded to.

    `estimated` marks the values that were calculated instead. Left out, it marks none.
    """

    axis: Axis
    values: Floats
    sd: Floats
    rounding: float = 0.0
    estimated: Mask = field(default_factory=lambda: np.zeros(0, dtype=bool))

    def __post_init__(self) -> None:
        if not self.estimated.any():
            object.__setattr__(self, "estimated", np.zeros(len(self.values), dtype=bool))

    @property
    def unit(self) -> str:
        return "min" if self.axis == "time" else "°C"

    def take(self, rows: Ints | Mask) -> Self:
        return replace(
            self, values=self.values[rows], sd=self.sd[rows], estimated=self.estimated[rows]
        )

    def times_min(self, oven: Schedule | None) -> Floats:
        """NaN where the oven does not turn a temperature into one time."""
        if self.axis == "time":
            return self.values
        return np.full_like(self.values, np.nan) if oven is None else oven.time_of(self.values)

    def temperatures_c(self, oven: Schedule | None) -> Floats:
        if self.axis == "temperature":
            return self.values
        return np.full_like(self.values, np.nan) if oven is None else oven.at(self.values)

    def as_time(self, oven: Schedule) -> "Retention":
        if self.axis == "time":
            return self
        times, step = oven.time_of(self.values), 1e-6
        rate = np.abs(oven.at(times) - oven.at(times - step)) / step
        rate = np.where(rate > 0, rate, np.nan)
        slowest = float(np.nanmin(rate)) if np.isfinite(rate).any() else 1.0
        return Retention("time", times, self.sd / rate, self.rounding / slowest, self.estimated)
