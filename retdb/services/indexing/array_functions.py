"""Indices, ladder checks and comparisons for plain numbers."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from retdb import collector, notices
from retdb.errors import InputError
from retdb.science.base.arrays import Floats
from retdb.science.conditions.program import parse_program
from retdb.science.conditions.run_conditions import Conditions
from retdb.science.conditions.units import TIME, parse_positive
from retdb.science.indices.indexing import IndexOptions, compute_indices
from retdb.science.ladders.ladder import Ladder
from retdb.science.ladders.measured_retention import Retention
from retdb.science.ladders.named_markers import find_markers
from retdb.science.ladders.overlap import require_overlap
from retdb.services.common import frames
from retdb.services.indexing.ladder_table import ladder_table
from retdb.services.indexing.method_tables import Comparison, variants


def _numbers(values: ArrayLike, name: str) -> Floats:
    try:
        if getattr(getattr(values, "dtype", None), "kind", None) == "m":  # Durations
            values = np.asarray(values) / np.timedelta64(1, "m")
        numbers = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers.") from None
    if numbers.ndim != 1 or np.isinf(numbers).any():
        raise InputError(f"{name} must be one row of finite numbers.")
    return numbers


def _retention(values: ArrayLike, name: str, sd: ArrayLike | None = None) -> Retention:
    """Without an sd, the values are as exact as the decimals that they show."""
    numbers = _numbers(values, name)
    _warn_if_reordered(**{name: values, "its sd": sd})
    deviations = _numbers(np.nan if sd is None else sd, f"The sd of {name}")
    if len(deviations) not in (1, len(numbers)) or (deviations < 0).any():
        raise InputError(f"The sd of {name} must be one number from 0 up, or one for each value.")
    sample = np.nan_to_num(numbers[:1000])
    places = next((n for n in range(9) if np.allclose(sample.round(n), sample, 1e-13, 0)), 12)
    return Retention("time", numbers, np.broadcast_to(deviations, numbers.shape), 10.0**-places)


def _ladder(retention: Retention, marker_index: ArrayLike, series: str | None) -> Ladder:
    assigned = _numbers(marker_index, "marker_index")
    if len(assigned) != len(retention.values) or np.isnan([assigned, retention.values]).any():
        raise InputError("Each marker needs one marker_retention and one marker_index.")
    names = [None] * len(assigned)
    markers = find_markers(names, np.full_like(assigned, np.nan), assigned, series)
    return Ladder.of(retention, markers, names)


def _warn_if_reordered(**columns: object) -> None:
    """Values are paired by position, where a user of pandas may expect their labels to count."""
    (first, ours), (second, theirs) = columns.items()
    if isinstance(ours, pd.Series) and isinstance(theirs, pd.Series):
        labels, others = ours.index, theirs.index
        if not labels.equals(others) and set(labels) == set(others):
            notices.warn(
                f"{first} and {second} have the same labels in another order. They were paired by "
                "position; sort both alike if the labels should count."
            )


def _labelled_like(markers: "pd.Series[float]", table: pd.DataFrame) -> pd.DataFrame:
    """A ladder's table with the markers' labels, and in their order unless some were filled in.

    An estimated marker has its name for a label.
    """
    measured = ~table["estimated"].to_numpy(dtype=bool)
    order = np.argsort(_numbers(markers, "marker_retention"))
    if measured.all():
        return table.iloc[np.argsort(order)].set_axis(markers.index)
    given = iter(markers.index[order])
    names = zip(table["compound"], measured, strict=True)
    labels = [next(given) if is_given else name for name, is_given in names]
    return table.set_axis(pd.Index(labels, dtype=object, tupleize_cols=False))


def _conditions(hold_up: float | None, oven: str | None) -> Conditions:
    program = None if oven is None else parse_program(oven)
    return Conditions(program, parse_positive(hold_up, TIME, "hold_up"), "given")


@collector.paused()
def retention_indices(
    retention: ArrayLike,
    marker_retention: ArrayLike,
    marker_index: ArrayLike,
    *,
    method: str = "linear",
    fill: str = "none",
    use_markers: str | None = None,
    extrapolate: bool = False,
    series: str | None = None,
    hold_up: float | None = None,
    oven: str | None = None,
    sd: ArrayLike | None = None,
    marker_sd: ArrayLike | None = None,
) -> pd.DataFrame:
    """The `retention_index`, `uncertainty` and `flags` of each value of `retention`.

    Retention values, their sd and `hold_up` share one unit: any, or minutes if `oven` is given.
    If `retention` is a Series, the result has its index.

    >>> retention_indices([5.0, 9.0], [4.0, 8.0], [1000, 1100])[["retention_index", "flags"]]
       retention_index             flags
    0           1025.0                []
    1              NaN  [outside-ladder]
    """
    peaks = _retention(retention, "retention", sd)
    markers = _retention(marker_retention, "marker_retention", marker_sd)
    _warn_if_reordered(marker_retention=marker_retention, marker_index=marker_index)
    rounding = min(peaks.rounding, markers.rounding)  # A value such as 5.0 hides its zeros.
    ladder = _ladder(replace(markers, rounding=rounding), marker_index, series)
    options = IndexOptions(method, extrapolate, fill, use_markers)
    conditions = _conditions(hold_up, oven)
    indices = compute_indices(replace(peaks, rounding=rounding), ladder, options, conditions)
    if extrapolate:
        require_overlap([peaks], ladder, None)
    notices.warn(*indices.warnings)
    table = frames.from_columns(
        {
            "retention_index": indices.index,
            "uncertainty": indices.uncertainty,
            "flags": frames.flag_lists(indices.flags),
        }
    )
    return table.set_axis(retention.index) if isinstance(retention, pd.Series) else table


def check_ladder(
    marker_retention: ArrayLike,
    marker_index: ArrayLike,
    *,
    fill: str = "none",
    series: str | None = None,
    hold_up: float | None = None,
    oven: str | None = None,
) -> pd.DataFrame:
    """Each marker with its leave-one-out residual and flags, as `Archive.ladder` gives them.

    If `marker_retention` is a Series, the result has its index.

    >>> check_ladder([1, 2, 3.9, 4, 5, 6], range(900, 1500, 100))["flags"][2]
    ['out-of-line']
    """
    ladder = _ladder(_retention(marker_retention, "marker_retention"), marker_index, series)
    options = IndexOptions("auto" if oven else "kovats" if hold_up else "linear", fill=fill)
    table = ladder_table(ladder, options, _conditions(hold_up, oven))
    _warn_if_reordered(marker_retention=marker_retention, marker_index=marker_index)
    if isinstance(marker_retention, pd.Series):
        table = _labelled_like(marker_retention, table)
    return (
        table
        if oven
        else table.rename(columns={"time_min": "retention"}).drop(columns="temperature_c")
    )


def compare_methods(
    retention: ArrayLike,
    marker_retention: ArrayLike,
    marker_index: ArrayLike,
    *,
    methods: str | Iterable[str] | None = None,
    use_markers: str | Iterable[str] | None = None,
    fill: str = "none",
    series: str | None = None,
    solutes: bool = False,
    pairs: bool = False,
) -> pd.DataFrame:
    """The tables of `Archive.compare`, for the solutes of a programmed run.

    On a straight ladder, methods that pass through the markers agree:

    >>> table = compare_methods([5, 7, 9], [4, 6, 8, 10], [900, 1000, 1100, 1200], methods="pchip")
    >>> table.set_index("method")["slope"]["pchip"].round(6).item()
    1.0
    """
    peaks = _retention(retention, "retention")
    ladder = _ladder(_retention(marker_retention, "marker_retention"), marker_index, series)
    comparison = Comparison.of(
        [f"solute {number}" for number in range(1, len(peaks.values) + 1)],
        peaks.values,
        np.arange(len(peaks.values)),
        variants(ladder, methods, use_markers, fill),
        lambda options: compute_indices(peaks, ladder, options, Conditions()),
        standard="linear",
    )
    return comparison.table(solutes=solutes, pairs=pairs)
