"""Noticing that times without a stated unit are seconds, not minutes."""

import numpy as np

from retdb.science.base.arrays import Floats
from retdb.science.conditions.notation import HOTTEST_OVEN_C
from retdb.science.conditions.schedule import Schedule

# A run may last this many times its program, since a final hold is often left out of that.
# A judgement.
_OVERRUN = 3


def fits_only_when_scaled(times: Floats, marker_times: Floats, scale: float) -> bool:
    """Whether `times` mostly miss the ladder as they are, and meet it better times `scale`.

    >>> fits_only_when_scaled(np.array([300.0, 420.0]), np.array([2.0, 11.0]), 1 / 60)
    True
    """
    times = times[~np.isnan(times)]

    def inside(values: Floats) -> int:
        return int(np.sum((values >= marker_times.min()) & (values <= marker_times.max())))

    return inside(times) < len(times) / 2 and inside(times * scale) > inside(times)


def fits_oven_only_as_seconds(times: Floats, oven: Schedule) -> bool:
    """Whether the times run far past the program's end, and would not as seconds."""
    end = oven.duration_min
    if oven.final_rate:
        end = float(oven.time_of(HOTTEST_OVEN_C))
    last = np.nanmax(times, initial=0)
    return bool(_OVERRUN * end < last <= _OVERRUN * 60 * end)
