"""The limits of Shewhart's control chart of single values: mean ± 3 sd.

The sd is the mean difference between successive values over 1.128, which a slow drift hardly moves.
"""

import numpy as np

from retdb.science.base.arrays import Floats

# Counts of values, chosen so that a lab's first few runs already give a chart.
_FEWEST, _USUAL_BASELINE, _LONGEST_BASELINE = 3, 5, 20
# The mean range of two normal values: 2 / √π.
_RANGE_PER_SD = 1.128


def control_limits(values: Floats) -> tuple[float, float] | None:
    """The mean of the first half of the values, and three sd from their moving range.

    Later values set no limit, so a drift cannot hide by moving it.

    >>> round(control_limits(np.array([10, 11.128, 10, 11.128, 10, 20]))[1], 6)
    3.0
    """
    if len(values) < _FEWEST:
        return None
    baseline = values[: np.clip(len(values) // 2, _USUAL_BASELINE, _LONGEST_BASELINE)]
    sd = np.abs(np.diff(baseline)).mean() / _RANGE_PER_SD
    return float(baseline.mean()), max(3 * float(sd), 1e-9)
