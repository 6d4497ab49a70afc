"""What is known of the conditions of a run."""

from dataclasses import dataclass, field

from retdb.science.conditions.flow import Geometry
from retdb.science.conditions.program import Program
from retdb.science.conditions.schedule import Schedule


@dataclass(frozen=True)
class Conditions:
    """`hold_up_origin` says where a hold-up time came from."""

    program: Program | None = None
    hold_up_min: float | None = None
    hold_up_origin: str | None = None
    geometry: Geometry = field(default_factory=Geometry)

    @property
    def oven(self) -> Schedule | None:
        return self.program.oven if self.program else None
