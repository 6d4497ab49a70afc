"""The settings of a GC method that decide retention: the oven and the carrier gas."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, Self

from numpy.typing import ArrayLike

from retdb.errors import InputError
from retdb.science.base.arrays import Floats
from retdb.science.conditions.notation import parse_inlet, parse_oven
from retdb.science.conditions.schedule import Schedule
from retdb.science.conditions.units import ATMOSPHERE_PA, FLOW, PRESSURE, Quantity, parse_positive
from retdb.text import name_key, one_of

GASES = {"helium": "He", "hydrogen": "H2", "nitrogen": "N2", "argon": "Ar"}
# The air of any lab lies between these, so a value outside was typed in another unit.
_THINNEST_AIR_PA, _DENSEST_AIR_PA = 40e3, 120e3


@dataclass(frozen=True)
class Program:
    """Only the oven is required. `outlet` is "ambient", "vacuum", "stated" or unknown."""

    oven: Schedule
    gas: str | None = None
    flow_ml_min: float | None = None
    inlet: Schedule | None = None
    gauge: bool | None = None
    constant_flow: bool = False
    outlet: str | None = None
    outlet_pa: float | None = None
    ambient_pa: float | None = None

    def __post_init__(self) -> None:
        if self.inlet is None:
            if self.gauge is not None:
                raise InputError("--gauge and --absolute describe --inlet. Give --inlet too.")
            if self.constant_flow:
                raise InputError("--constant-flow needs the starting pressure. Give --inlet too.")
            return
        if self.flow_ml_min is not None:
            raise InputError(
                "--flow and --inlet each fix the other, so give only one. For constant flow from "
                "a known starting pressure, use --inlet with --constant-flow."
            )
        if self.gauge is None:
            raise InputError(
                "--inlet needs --gauge (above ambient, as most instruments show it) or --absolute."
            )
        if self.constant_flow and self.inlet.ramps:
            raise InputError("--constant-flow takes one starting pressure in --inlet, no ramps.")
        lowest_pa = self.set_inlet_pa(self.inlet.corners()[0]).min()
        if lowest_pa <= self.outlet_pressure_pa:
            raise InputError(
                f"The inlet ({lowest_pa / 1e3:g} kPa absolute) must be above the outlet "
                f"({self.outlet_pressure_pa / 1e3:g} kPa). Check --inlet, --gauge and --outlet."
            )

    def set_inlet_pa(self, time_min: ArrayLike) -> Floats:
        """The absolute pressure that `inlet` sets."""
        assert self.inlet is not None
        unit = PRESSURE.by_spelling[self.inlet.unit.lower()]
        return self.inlet.at(time_min) * unit.factor + bool(self.gauge) * self._ambient_pa

    @property
    def isothermal_c(self) -> float | None:
        return None if self.oven.ramps else self.oven.start

    @property
    def _ambient_pa(self) -> float:
        return self.ambient_pa or ATMOSPHERE_PA

    @property
    def outlet_pressure_pa(self) -> float:
        return 0.0 if self.outlet == "vacuum" else self.outlet_pa or self._ambient_pa


def gauge_or_absolute(gauge: bool, absolute: bool) -> bool | None:
    if gauge and absolute:
        raise InputError("--gauge and --absolute exclude each other. Give one.")
    return gauge if gauge or absolute else None


@dataclass(frozen=True)
class ProgramOptions:
    """A program as the commands take it. `gauge` is False for an absolute inlet pressure."""

    oven: str | None = None
    gas: str | None = None
    flow: Quantity | None = None
    inlet: Quantity | None = None
    gauge: bool | None = None
    constant_flow: bool | None = None
    outlet: Quantity | None = None
    ambient: Quantity | None = None

    def updated(self, given: Self, cleared: Collection[str]) -> Self:
        """Without the `cleared` settings, and with those that are `given`."""
        emptied: dict[str, Any] = {key: None for key in vars(self) if key in cleared}
        stated = {key: value for key, value in vars(given).items() if value is not None}
        return replace(self, **emptied | stated)

    def parsed(self) -> Program:
        outlet = None if self.outlet is None else name_key(str(self.outlet))
        outlet_pa = None
        if outlet not in (None, "ambient", "vacuum"):
            outlet, outlet_pa = "stated", parse_positive(self.outlet, PRESSURE, "--outlet")
        ambient_pa = parse_positive(self.ambient, PRESSURE, "--ambient")
        if ambient_pa is not None and not _THINNEST_AIR_PA <= ambient_pa <= _DENSEST_AIR_PA:
            raise InputError(
                f"--ambient {self.ambient} is {ambient_pa / 1e3:g} kPa, which is no air pressure. "
                "A bare number is in kPa; type the unit, as in '760 Torr'."
            )
        if self.oven is None:
            raise InputError("A program needs its oven. Give --oven.")
        gas, flow, inlet = self.gas, self.flow, self.inlet
        return Program(
            oven=parse_oven(self.oven),
            gas=gas and one_of(GASES.get(name_key(gas), gas), GASES.values(), "--gas"),
            flow_ml_min=parse_positive(flow, FLOW, "--flow"),
            inlet=None if inlet is None else parse_inlet(str(inlet)),
            gauge=self.gauge,
            constant_flow=bool(self.constant_flow) and (flow is None or inlet is not None),
            outlet=outlet,
            outlet_pa=outlet_pa,
            ambient_pa=ambient_pa,
        )


def parse_program(oven: str, **options: Any) -> Program:
    """Read a program from its oven and any other `ProgramOptions`.

    >>> parse_program("120 C", inlet="1.2 bar", gauge=True, outlet="760 Torr").outlet_pa
    101325.0
    """
    return ProgramOptions(oven, **options).parsed()
