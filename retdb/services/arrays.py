"""Indices for plain numbers."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from retdb import notices
from retdb.errors import InputError
from retdb.science.arrays import Floats
from retdb.science.indexing import Conditions, IndexOptions, compute_indices
from retdb.science.ladder import Ladder
from retdb.science.markers import find_markers
from retdb.science.retention import Retention
from retdb.science.units import TIME, parse_positive
from retdb.services import frames


def _numbers(values: ArrayLike, name: str) -> Floats:
    try:
        numbers = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers.") from None
    if numbers.ndim != 1 or np.isinf(numbers).any():
        raise InputError(f"{name} must be one row of finite numbers.")
    return numbers


def retention_indices(
    retention: ArrayLike,
    marker_retention: ArrayLike,
    marker_index: ArrayLike,
    *,
    method: str = "linear",
    extrapolate: bool = False,
    series: str | None = None,
    hold_up: float | None = None,
) -> pd.DataFrame:
    """The `retention_index` and `flags` of each value of `retention`.

    Retention values and `hold_up` share one unit, which may be any. For the equations see
    `retdb.science.indexing.compute_indices`.

    >>> retention_indices([5.0, 9.0], [4.0, 8.0], [1000, 1100])[["retention_index", "flags"]]
       retention_index             flags
    0           1025.0                []
    1              NaN  [outside-ladder]
    """
    values, marker_values = (
        _numbers(retention, "retention"),
        _numbers(marker_retention, "marker_retention"),
    )
    assigned = _numbers(marker_index, "marker_index")
    if len(assigned) != len(marker_values) or np.isnan([assigned, marker_values]).any():
        raise InputError("Each marker needs one marker_retention and one marker_index.")
    names, unknown = [None] * len(assigned), np.full_like(assigned, np.nan)
    markers = find_markers(names, unknown, assigned, series)
    ladder = Ladder.of(Retention("time", marker_values, unknown), markers, names)
    peaks = Retention("time", values, np.full_like(values, np.nan))
    conditions = Conditions(None, parse_positive(hold_up, TIME, "hold_up"), "given")
    indices = compute_indices(peaks, ladder, IndexOptions(method, extrapolate), conditions)
    notices.warn(*indices.warnings)
    return frames.from_columns(
        {"retention_index": indices.index, "flags": frames.flag_lists(indices.flags)}
    )
