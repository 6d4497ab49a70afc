"""The carrier gas in a column: its viscosity, and the hold-up time at each moment of a program.

For an ideal gas in laminar flow (paper 5),

    t_M = C η(T) (p_i³ - p_o³) / (p_i² - p_o²)²

with the viscosity η [Pa s] and the absolute pressures p_i and p_o [Pa] at inlet and outlet, of
which the second may be a vacuum. C is the column's flow constant, and what it multiplies the
resistance. An open tube of length L and diameter d has C = 128 L² / (3 d²); `flow_constant`
measures it.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from retdb.errors import InputError
from retdb.science.base.arrays import Floats
from retdb.science.conditions.program import Program
from retdb.science.conditions.units import ATMOSPHERE_PA, ZERO_CELSIUS_K

# From CoolProp, in µPa s.
_VISCOSITY_AT_K = (273.15, 323.15, 373.15, 473.15, 573.15, 673.15)
_VISCOSITIES = {
    "He": (18.70, 20.97, 23.16, 27.30, 31.20, 34.92),
    "H2": (8.378, 9.411, 10.40, 12.26, 14.01, 15.68),
    "N2": (16.61, 18.91, 21.04, 24.96, 28.52, 31.82),
    "Ar": (21.04, 24.20, 27.18, 32.69, 37.72, 42.37),
}
# Instruments state a flow at 25 °C and 1 atm.
FLOW_REFERENCE_K = 298.15
_ML_MIN_PER_M3_S = 6e7
# Any temperature [K] within the table would do; it only centres the fit.
_CENTRE_K = 400


@dataclass(frozen=True)
class Geometry:
    """A column's dimensions, as far as they are known."""

    length_m: float | None = None
    diameter_mm: float | None = None
    film_um: float | None = None
    packed: bool = False

    @property
    def is_open_tube(self) -> bool:
        """Whether the flow through it follows from its dimensions."""
        return bool(self.length_m and self.diameter_mm and not self.packed)

    @property
    def phase_ratio(self) -> float | None:
        """β = d / (4 d_f), the volume of the gas over that of a thin film."""
        if self.diameter_mm and self.film_um and not self.packed:
            return 250 * self.diameter_mm / self.film_um
        return None

    def metres(self) -> tuple[float, float]:
        if self.packed:
            raise InputError(
                "--flow does not give the pressure in a packed column. Give the program its "
                "starting --inlet with --constant-flow."
            )
        if not (self.length_m and self.diameter_mm):
            raise InputError(
                "--flow gives the pressure only in a capillary column of known length and "
                "diameter. Give those with `retdb column edit`, or the program's --inlet."
            )
        return self.length_m, self.diameter_mm / 1e3


@cache
def _viscosity_law(gas: str) -> Floats:
    return np.polyfit(np.log(np.array(_VISCOSITY_AT_K) / _CENTRE_K), np.log(_VISCOSITIES[gas]), 3)


def viscosity_pa_s(gas: str, temperature_k: ArrayLike) -> Floats:
    """ln η [Pa s] as a cubic in ln T [K], through reference values from 273 to 673 K.

    >>> print(f"{viscosity_pa_s('He', 373.15):.3g}")
    2.32e-05
    """
    log_temperature = np.log(np.asarray(temperature_k, dtype=float) / _CENTRE_K)
    return np.asarray(1e-6 * np.exp(np.polyval(_viscosity_law(gas), log_temperature)))


def carrier_gas(program: Program) -> str:
    if program.gas is None:
        raise InputError("The program has no carrier gas. Give it with `retdb program edit --gas`.")
    return program.gas


def inlet_pressure_pa(program: Program, geometry: Geometry, time_min: ArrayLike) -> Floats:
    """The absolute inlet pressure p_i [Pa].

    At constant mass flow, p_i² - p_o² is proportional to T η(T). For a flow F [m³/s] at the
    reference p_r and T_r, Poiseuille's law gives the constant: 256 L F p_r / (π d⁴ T_r).
    """
    if program.inlet is not None and not program.constant_flow:
        return program.set_inlet_pa(time_min)

    def drag(at_min: ArrayLike) -> Floats:
        kelvin = program.oven.at(at_min) + ZERO_CELSIUS_K
        return kelvin * viscosity_pa_s(carrier_gas(program), kelvin)

    outlet_squared = program.outlet_pressure_pa**2
    if program.inlet is not None:
        constant = float((program.set_inlet_pa(0) ** 2 - outlet_squared) / drag(0))
    elif program.flow_ml_min is not None:
        length, diameter = geometry.metres()
        throughput = program.flow_ml_min / _ML_MIN_PER_M3_S * ATMOSPHERE_PA / FLOW_REFERENCE_K
        constant = 256 * length * throughput / (np.pi * diameter**4)
    else:
        raise InputError(
            "The program does not say how the carrier gas is set. "
            "Give --flow or --inlet with `retdb program edit`."
        )
    return np.asarray(np.sqrt(outlet_squared + constant * drag(time_min)))


def starting_flow_ml_min(program: Program, geometry: Geometry) -> float:
    """The flow through an open tube at the start, at 25 °C and 1 atm."""
    unit_flow = replace(program, flow_ml_min=1.0, inlet=None, gauge=None, constant_flow=False)
    ours, unit = (
        inlet_pressure_pa(each, geometry, 0) ** 2 - program.outlet_pressure_pa**2
        for each in (program, unit_flow)
    )
    return float(ours / unit)


def resistance_min(
    gas: str, temperature_k: ArrayLike, inlet_pa: ArrayLike, outlet_pa: float
) -> Floats:
    """η (p_i³ - p_o³) / (p_i² - p_o²)² [min], to which the hold-up time is proportional (paper 5).

    >>> print(f"{resistance_min('He', 373.15, 1e5, 0) * 60:.3g}")
    2.32e-10
    """
    inlet = np.asarray(inlet_pa, dtype=float)
    pressures = (inlet**3 - outlet_pa**3) / (inlet**2 - outlet_pa**2) ** 2
    return np.asarray(viscosity_pa_s(gas, temperature_k) * pressures / 60)


def program_resistance_min(program: Program, geometry: Geometry, time_min: ArrayLike) -> Floats:
    kelvin = program.oven.at(time_min) + ZERO_CELSIUS_K
    inlet = inlet_pressure_pa(program, geometry, time_min)
    return resistance_min(carrier_gas(program), kelvin, inlet, program.outlet_pressure_pa)


def geometric_constant(geometry: Geometry) -> float:
    """The hold-up time over the resistance, for an open tube: 128 L² / (3 d²)."""
    length, diameter = geometry.metres()
    return 128 * length**2 / (3 * diameter**2)
