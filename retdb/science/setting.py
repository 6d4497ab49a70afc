"""The conditions that an index belongs to, and what they make of a solute's curve z(T).

A solute whose z is constant elutes where a marker of that z would. If z depends on temperature,
it elutes like the z that is a weighted mean over the temperatures that it migrates at, less a
small term in the squared slope. One simulation of the markers gives these weights for all solutes.
"""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from retdb.science import flow_constant
from retdb.science.arrays import Floats
from retdb.science.flow import Geometry, geometric_constant, starting_flow_ml_min
from retdb.science.marker_model import PHASE_RATIO, MarkerModel, continued
from retdb.science.migration import Course, mobile_share
from retdb.science.program import Program, parse_program
from retdb.science.retention_model import centred_terms, ln_k, shifted
from retdb.science.schedule import Schedule
from retdb.science.simulation import elution_min, index_axis, needed_shifts
from retdb.science.units import ZERO_CELSIUS_K

STANDARD_GEOMETRY = Geometry(30, 0.25, 0.25)
STANDARD_PROGRAM = parse_program("60 C, 3 C/min", gas="He", flow=1, outlet="ambient")
REFERENCE_K = 400.0

_PACKED_HOLD_UP_MIN, _PACKED_PHASE_RATIO = 0.4, 20.0
# How far the temperatures that a solute migrates at are in doubt, for what is not known.
_DOUBT_K = {"flow": 2.0, "size": 5.0, "packing": 20.0}
_STEP_Z, _MARGIN_Z = 12.5, 400.0


@dataclass(frozen=True)
class Setting:
    """`constant` is the flow constant, if measured. `ladder` has rows of index and time [min]."""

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
        return _DOUBT_K.get(self.unknown or "", 0.0) if self.ladder is None else 1.0

    def completed(self, target: "Setting") -> "Setting":
        """What is not stated is taken to be as in the target, if that is an ordinary column.

        Then an unknown does not pass for a difference.
        """
        if self._may_be(target):
            return target
        ours, theirs = self.geometry, target.geometry
        if (
            self.unknown in (None, "packing")
            or target.unknown
            or target.isothermal_k
            or self.constant
        ):
            return self
        length, diameter = ours.length_m or theirs.length_m, ours.diameter_mm or theirs.diameter_mm
        if not (
            20 <= (theirs.length_m or 0) <= 60 and 0.2 <= (diameter or 0) == theirs.diameter_mm
        ):
            return self
        program, like = self.program, target.program
        if program.inlet is None:
            program = replace(
                program,
                gas=program.gas or like.gas,
                flow_ml_min=program.flow_ml_min or starting_flow_ml_min(like, theirs),
                outlet=like.outlet,
                outlet_pa=like.outlet_pa,
            )
        return replace(self, program=program, geometry=Geometry(length, diameter, ours.film_um))

    def _may_be(self, other: "Setting") -> bool:
        """Whether it has the other's oven, and nothing that it states differs."""
        ours, theirs = self.program, other.program
        if (ours.oven, self.formula) != (theirs.oven, other.formula):
            return False
        sizes = zip(vars(self.geometry).values(), vars(other.geometry).values(), strict=True)
        gas = replace(theirs, gas=None) if ours.gas is None else theirs
        unset = ours.flow_ml_min is None and ours.inlet is None and ours.gas in (None, theirs.gas)
        flowing = ours.flow_ml_min and (ours.flow_ml_min, ours.gas) == (gas.flow_ml_min, gas.gas)
        return bool(unset or flowing or ours == theirs) and all(a == b for a, b in sizes if a)

    def course(self) -> Course:
        """With the standard column and flow standing in for what is unknown."""
        program = replace(self.program, gas=self.program.gas or "He")
        if self.geometry.packed:
            program = flow_constant.with_ordinary_gas(program, self.geometry)
            usual = flow_constant.HoldUp(program, _PACKED_HOLD_UP_MIN).constant(self.geometry)
            return Course(program, self.geometry, self.constant or usual)
        stated = {key: value for key, value in vars(self.geometry).items() if value}
        geometry = replace(STANDARD_GEOMETRY, **stated)
        if program.inlet is None and program.flow_ml_min is None:
            program = replace(program, flow_ml_min=4 * (geometry.diameter_mm or 0))
        return Course(program, geometry, self.constant or geometric_constant(geometry))


def shapes(temperature_k: Floats) -> Floats:
    """Two pairs of functions, of which either spans a curve z(T) together with a constant.

    The first is Kováts's, ln T and 1/T. The second is what z does if ln k of the solute and of
    the markers each follow a + b/T + c ln T: it bends more as the markers draw together.
    """
    cold, bent = centred_terms(temperature_k, REFERENCE_K)
    per_carbon = 1 + 2.1 * cold + 1.3 * bent
    return np.stack([-np.log1p(cold), cold, cold / per_carbon, bent / per_carbon], axis=-1)


@dataclass(frozen=True)
class Response:
    """For a grid of z under one setting: the index, the time, and the weighted temperature.

    The index is linear in `x` between markers.
    `terms` has the weighted means of the four `shapes`, and the factor of the squared slope.
    """

    z: Floats
    x: Floats
    index: Floats
    time_min: Floats
    terms: Floats

    @classmethod
    def of(cls, setting: Setting, markers: MarkerModel, indices: Floats) -> "Response | None":
        """Covers these indices with a margin. None if the markers there do not elute in order."""
        low, high = markers.rough_z(np.array([indices.min(), indices.max()]))
        low, high = max(low - _MARGIN_Z, markers.z[0]), min(high + _MARGIN_Z, markers.z[-1])
        first = min(np.searchsorted(markers.marker_z, low, "right"), len(markers.marker_z) - 1)
        near = slice(max(first - 1, 0), max(np.searchsorted(markers.marker_z, high) + 1, 2))
        steps = markers.z[0] + _STEP_Z * np.arange(int(np.ptp(markers.z) / _STEP_Z))
        marker_z, marker_index = markers.marker_z[near], markers.marker_index[near]
        z = np.unique(np.r_[steps[(steps >= low) & (steps <= high)], marker_z].round(6))
        x, times, terms = _simulated(setting, markers, z)
        # Far from where its markers were measured, a model may lose their order.
        rising = np.r_[True, np.diff(x) > 1e-9 * np.abs(x[1:])] & np.isfinite(x)
        kept = rising & (x >= np.fmax.accumulate(x))
        z, x = z[kept], x[kept]
        present = np.isin(marker_z.round(6), z)
        if present.sum() < 2:
            return None
        index = continued(x, np.interp(marker_z[present], z, x), marker_index[present])
        return cls(z, x, index, times[kept], terms[kept])

    def z_of(self, index: Floats) -> Floats:
        return np.asarray(np.interp(index, self.index, self.z, left=np.nan, right=np.nan))

    def index_of(self, z: Floats) -> Floats:
        return np.asarray(np.interp(z, self.z, self.index, left=np.nan, right=np.nan))

    def terms_at(self, z: Floats) -> Floats:
        return np.column_stack([np.interp(z, self.z, column) for column in self.terms.T])


def _simulated(setting: Setting, markers: MarkerModel, z: Floats) -> tuple[Floats, Floats, Floats]:
    """The coordinate in which the index is linear, the times, and `Response.terms`."""
    course = setting.course()
    thinning = np.log(PHASE_RATIO / (course.geometry.phase_ratio or _PACKED_PHASE_RATIO))
    models = shifted(markers.at(z), float(thinning))
    if (kelvin := setting.isothermal_k) is not None:
        logs = ln_k(models, np.array([[kelvin]]))[:, 0]
        times = course.hold_up_min(0.0) * (1 + np.exp(logs))
        terms = np.tile(np.r_[shapes(np.array(kelvin)), 0], (len(z), 1))
        return logs if setting.formula == "kovats" else np.exp(logs), times, terms
    if setting.ladder is not None:
        at = markers.rough_z(setting.ladder[:, 0])
        shifts = needed_shifts(course, shifted(markers.at(at), thinning), setting.ladder[:, 1])
        if (found := ~np.isnan(shifts)).any():
            models = shifted(models, np.interp(z, at[found], shifts[found]))
    times = elution_min(course, models)
    path = course.path(np.nan_to_num(times, nan=1.0))
    met = path.temperature_k
    share = mobile_share(ln_k(models, met))
    per_z = ln_k(markers.at(z + 50) - markers.at(z - 50), met) / 100
    weights = path.weights * share * (1 - share) * np.abs(per_z) + 1e-300
    weights /= weights.sum(axis=1, keepdims=True)
    spread = (met - np.sum(weights * met, axis=1, keepdims=True)) ** 2
    averaged = np.dstack([shapes(met), (0.5 - share) * per_z * spread])
    terms = np.einsum("zn,znt->zt", weights, averaged)
    hold_up = course.unretained_min() if setting.formula == "kovats" else None
    return index_axis(times, hold_up), times, terms
