"""A run whose oven is unknown, moved to the standard program with its indices unchanged.

Its own times would be checked, and its ladder filled, under an oven that they never had.
"""

from dataclasses import replace

import numpy as np

from retdb.errors import InputError
from retdb.science.base.arrays import Ints
from retdb.science.base.flags import Flag
from retdb.science.conditions.run_conditions import Conditions
from retdb.science.conversion.setting import Setting
from retdb.science.elution.simulation import elution_min
from retdb.science.indices.indexing import IndexOptions, Indices, compute_indices
from retdb.science.ladders.ladder import Ladder
from retdb.science.ladders.marker_model import MarkerModel
from retdb.science.ladders.measured_retention import Retention
from retdb.science.ladders.series import SERIES


def _standard_indices(peaks: Retention, ladder: Ladder) -> Indices:
    if ladder.missing_carbons():
        try:
            return compute_indices(peaks, ladder, IndexOptions(fill="auto"), Conditions())
        except InputError:
            pass  # Too few markers to fill from. The gaps then show in the uncertainty.
    return compute_indices(peaks, ladder, IndexOptions(), Conditions())


def under(
    setting: Setting, phase_class: str | None, peaks: Retention, ladder: Ladder, method: str
) -> tuple[Retention, Ladder, Ints]:
    """The peaks and all markers as they would elute under `setting`, and the peaks' flags."""
    indices = _standard_indices(peaks, ladder)
    if "kovats" in (method, indices.method) or (indices.flags & Flag.UNSUITED_METHOD).any():
        raise InputError(
            "The run seems isothermal, so the standard program cannot stand in for its oven. "
            'Give its temperature, as in --oven "120 C".'
        )
    carbon = np.sort(np.append(ladder.carbon, ladder.missing_carbons()))
    index = np.array([SERIES[ladder.series].value(int(each)) for each in carbon], dtype=float)
    model = MarkerModel.of(ladder.series, phase_class, {})
    times = elution_min(setting.course(), model.at(model.rough_z(index)))
    markers = Retention("time", times, np.full(len(times), np.nan))
    simulated = replace(
        ladder,
        retention=markers,
        index=index,
        carbon=carbon,
        labels=tuple(f"C{each:g}" for each in carbon),
    )
    interval = np.searchsorted(index[1:-1], indices.index)
    sd = indices.uncertainty * (np.diff(times) / np.diff(index))[interval]
    moved = np.interp(indices.index, index, times)
    return Retention("time", moved, np.where(sd > 0, sd, np.nan)), simulated, indices.flags
