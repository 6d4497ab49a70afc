"""Refusing a ladder that has nothing to do with the peaks.

A line may be continued a little beyond the end markers. But if no peak is inside the ladder or
near it, the two are in different units or from different methods, and any index would be wrong.
"""

import numpy as np

from retdb.errors import InputError
from retdb.science.base.arrays import Floats
from retdb.science.conditions.schedule import Schedule
from retdb.science.ladders.ladder import Ladder
from retdb.science.ladders.measured_retention import Retention

# A judgement: two marker intervals out, an extrapolated index is still good to tens of units.
_REACH_INTERVALS = 2
# Two intervals before a ladder may reach back to the injection, where any small number lies. So a
# peak must also have this share of the first marker's time. A judgement too.
_EARLIEST_SHARE = 1 / 3


def _reach(markers: Retention) -> tuple[float, float]:
    values = markers.values
    first = values[0] - _REACH_INTERVALS * (values[1] - values[0])
    if markers.axis == "time":
        first = max(first, _EARLIEST_SHARE * values[0])
    return first, values[-1] + _REACH_INTERVALS * (values[-1] - values[-2])


def require_overlap(peaks: list[Retention], ladder: Ladder, oven: Schedule | None) -> None:
    """`peaks` are those of all the runs on the ladder, since a blank may well miss it.

    Peaks on both sides of a ladder show that it is theirs.

    >>> def times(*minutes):
    ...     return Retention("time", np.array(minutes), np.full(len(minutes), np.nan))
    >>> z = np.array([10.0, 11])
    >>> in_seconds = Ladder("alkane", times(360.0, 480), 100 * z, z, ("C10", "C11"))
    >>> require_overlap([times(6.6)], in_seconds, None)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    retdb.errors.InputError: The ladder (360 to 480 min) does not overlap the peaks ...
    """
    markers = ladder.retention.as_time(oven) if oven else ladder.retention
    values: Floats = np.concatenate(
        [(each.as_time(oven) if oven else each).values for each in peaks]
    )
    if np.isnan(values).all():
        return
    (first, last), low, high = _reach(markers), np.nanmin(values), np.nanmax(values)
    if high < first or low > last:
        raise InputError(
            f"The ladder ({markers.values[0]:g} to {markers.values[-1]:g} {markers.unit}) does not "
            f"overlap the peaks ({low:g} to {high:g} {markers.unit}), so it cannot index them. "
            "Check the units of both, and that they were run with the same method."
        )
