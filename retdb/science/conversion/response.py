"""What a setting makes of a solute's curve z(T): its index, its time and its mean temperature.

A solute whose z is constant elutes where a marker of that z would. If z depends on temperature,
expanding the migration integral (`course`) about such a marker shows that it elutes like

    z_eff = <z(T)> - q (dz/dT)²,    q = <(1/2 - 1/(1 + k)) (∂ln k/∂z) (T - <T>)²>

where <...> is a mean along the column with the weights k / (1 + k)² |∂ln k/∂z| dt / t_M. They
depend only on where the solute elutes, so one simulation of the markers gives them for all solutes.
In an isothermal run <z(T)> is z at that temperature, and q is 0. The derivation is retdb's own.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from retdb.science.base.arrays import Floats
from retdb.science.conversion.curve_shapes import shapes
from retdb.science.conversion.setting import Setting
from retdb.science.elution.course import Course, mobile_share
from retdb.science.elution.retention_model import ln_k, shifted
from retdb.science.elution.simulation import elution_min, index_axis, needed_shifts
from retdb.science.ladders.marker_model import PHASE_RATIO, MarkerModel, continued

# An eighth of a carbon, over which the time is as good as straight.
_STEP_Z = 12.5
# Four carbons beyond the values: further than a conversion moves any.
_MARGIN_Z = 400.0
# Half a carbon on each side gives ∂ln k/∂z.
_HALF_CARBON_Z = 50


@dataclass(frozen=True)
class Response:
    """For a grid of z under one setting: the index, the time [min], and the `terms`.

    The index is linear in `x` between markers. `terms` has the means <...> of the four
    `curve_shapes.shapes`, and then q.

    Half-way in z is half-way in Kováts's index; early in a ramp, the linear index lags behind:

    >>> from retdb.science.conversion.setting import STANDARD_GEOMETRY, STANDARD_PROGRAM
    >>> alkanes, near = MarkerModel.of("alkane", "5% phenyl", {}), np.array([950.0])
    >>> Response.of(Setting.at(100), alkanes, near).index_of(near).round()
    array([950.])
    >>> ramp = Response.of(Setting(STANDARD_PROGRAM, STANDARD_GEOMETRY), alkanes, near)
    >>> bool(940 < ramp.index_of(near)[0] < 949)
    True
    """

    z: Floats
    x: Floats
    index: Floats
    time_min: Floats
    terms: Floats

    @classmethod
    def of(cls, setting: Setting, markers: MarkerModel, indices: Floats) -> Self | None:
        """Covers these indices with a margin. None if the markers there do not elute in order."""
        z, marker_z, marker_index = _grid(markers, indices)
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


def _grid(markers: MarkerModel, indices: Floats) -> tuple[Floats, Floats, Floats]:
    """The z to simulate, and the z and the index of the markers that enclose them."""
    low, high = markers.rough_z(np.array([indices.min(), indices.max()]))
    low, high = max(low - _MARGIN_Z, markers.z[0]), min(high + _MARGIN_Z, markers.z[-1])
    first = min(np.searchsorted(markers.marker_z, low, "right"), len(markers.marker_z) - 1)
    near = slice(max(first - 1, 0), max(np.searchsorted(markers.marker_z, high) + 1, 2))
    steps = markers.z[0] + _STEP_Z * np.arange(int(np.ptp(markers.z) / _STEP_Z))
    marker_z, marker_index = markers.marker_z[near], markers.marker_index[near]
    z = np.unique(np.r_[steps[(steps >= low) & (steps <= high)], marker_z].round(6))
    return z, marker_z, marker_index


def _simulated(setting: Setting, markers: MarkerModel, z: Floats) -> tuple[Floats, Floats, Floats]:
    """The `x`, `time_min` and `terms` of `Response`."""
    course = setting.course()
    thinning = float(np.log(PHASE_RATIO / setting.phase_ratio))
    models = shifted(markers.at(z), thinning)
    if (kelvin := setting.isothermal_k) is not None:
        logs = ln_k(models, np.array([[kelvin]]))[:, 0]
        times = course.hold_up_min(0.0) * (1 + np.exp(logs))
        terms = np.tile(np.r_[shapes(np.array(kelvin)), 0], (len(z), 1))
        return logs if setting.formula == "kovats" else np.exp(logs), times, terms
    if setting.ladder is not None:  # Each ln k is shifted until the ladder's times come out.
        at = markers.rough_z(setting.ladder[:, 0])
        shifts = needed_shifts(course, shifted(markers.at(at), thinning), setting.ladder[:, 1])
        if (found := ~np.isnan(shifts)).any():
            models = shifted(models, np.interp(z, at[found], shifts[found]))
    times = elution_min(course, models)
    per_z = markers.at(z + _HALF_CARBON_Z) - markers.at(z - _HALF_CARBON_Z)
    hold_up = course.unretained_min() if setting.formula == "kovats" else None
    return index_axis(times, hold_up), times, _mean_terms(course, models, per_z, times)


def _mean_terms(course: Course, models: Floats, per_carbon: Floats, times: Floats) -> Floats:
    """`per_carbon` is what one more carbon adds to each model."""
    path = course.path(np.nan_to_num(times, nan=1.0))
    kelvin = path.temperature_k
    share = mobile_share(ln_k(models, kelvin))
    per_z = ln_k(per_carbon, kelvin) / (2 * _HALF_CARBON_Z)
    weights = path.weights * share * (1 - share) * np.abs(per_z) + 1e-300
    weights /= weights.sum(axis=1, keepdims=True)
    spread = (kelvin - np.sum(weights * kelvin, axis=1, keepdims=True)) ** 2
    averaged = np.dstack([shapes(kelvin), (0.5 - share) * per_z * spread])
    return np.asarray(np.einsum("zn,znt->zt", weights, averaged))
