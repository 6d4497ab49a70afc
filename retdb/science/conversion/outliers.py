"""Setting aside the values that contradict the others of their compound, before its fit.

In a group of three or more, the value furthest from the median is gross if

    |value - median| > 5 max(1.48 median |value - median|, floor)

where the floor is the scatter that sound values would have. The factor 1.48 makes a median
distance the sd of a normal distribution. The other limits are judgements.
"""

import numpy as np

from retdb.science.base.arrays import Floats, Mask
from retdb.science.base.groups import Groups
from retdb.science.conversion.pooled_fit import OWN_COLUMN, Pool

_GROSS_SDS = 5.0
SD_PER_MEDIAN_DISTANCE = 1.48
# A group keeps at least this many values to judge by, and about this share of them.
_FEWEST, _LEAST_SHARE = 3, 0.7
_MOST_ROUNDS = 6
# The floors take this share of `Typical.far`, so that 2.5 times that is gross.
_SHARE_OF_FAR = 0.5
# Offsets this many times `Typical.close` leave each lab its own level.
_LOOSE_OFFSETS = 10
# One lab's series of this many values, which scatter by this share of `Typical.close`.
_LONG_SERIES, _WITHIN_A_LAB = 8, 1 / 4
# A value that alone fixes its part of the curve would be infinitely far from the others' curve.
_LEAST_FREEDOM = 0.05


def set_gross_values_aside(pool: Pool) -> None:
    """First a value that no slope could explain, then one that contradicts its own lab, then a
    lab that contradicts the others."""
    typical = pool.typical
    reach = np.hypot(typical.far, typical.slope * np.ptp(pool.span_k(pool.known), axis=1))
    pool.used &= ~gross(pool.labs, pool.y, reach[pool.compound.of] * _SHARE_OF_FAR, pool.used)
    floor = np.sqrt(pool.variance + typical.close**2)
    for _ in range(_MOST_ROUNDS):
        pool.weigh(np.full(len(pool.compound), typical.close))
        residuals = pool.residuals(pool.solve((_LOOSE_OFFSETS * typical.close) ** 2))
        found = gross(pool.labs, residuals, floor, pool.used)
        if not found.any():
            found = _of_gross_labs(pool, residuals, floor)
        if not found.any():
            return
        pool.used &= ~found


def _of_gross_labs(pool: Pool, residuals: Floats, floor: Floats) -> Mask:
    """The column that is asked for is never outvoted."""
    floors = np.hypot(pool.labs.mean(floor), pool.typical.far * _SHARE_OF_FAR)
    offsets = pool.labs.median(residuals, pool.used)
    labs = gross(pool.lab_compound, offsets, floors, pool.labs.any(pool.used))
    return np.asarray(labs[pool.labs.of] & (pool.observed.kinship != OWN_COLUMN))


def set_strays_aside(pool: Pool) -> None:
    """In one lab's long series, a value that the others put many times their scatter away.

    It would tilt the curve, where that is followed beyond the last value.
    """
    scatter = pool.typical.close * _WITHIN_A_LAB
    pool.weigh(np.full(len(pool.compound), scatter))
    solution = pool.solve(0.0)
    covariance = solution.covariance[pool.compound.of]
    leverage = pool.weight * np.einsum("ni,nij,nj->n", pool.design, covariance, pool.design)
    left_out = pool.residuals(solution) / np.maximum(1 - leverage, _LEAST_FREEDOM)
    long = (pool.lab_compound.size == 1) & (pool.compound.sum(pool.used) >= _LONG_SERIES)
    floor = np.sqrt(pool.variance + scatter**2)
    pool.used &= ~(gross(pool.compound, left_out, floor, pool.used) & long[pool.compound.of])


def gross(groups: Groups, values: Floats, floor: Floats, active: Mask) -> Mask:
    """In each group, the one of its `active` values that is gross, if any.

    >>> values = np.array([1030.0, 1031, 1029, 1130])
    >>> gross(Groups(np.zeros(4, int)), values, np.full(4, 3.0), np.full(4, True))
    array([False, False, False,  True])
    """
    distance = np.abs(values - groups.median(values, active)[groups.of])
    spread = SD_PER_MEDIAN_DISTANCE * groups.median(distance, active)[groups.of]
    score = active * distance / np.maximum(spread, floor)
    enough = groups.sum(active) >= np.maximum(_FEWEST, _LEAST_SHARE * groups.size)
    is_worst = score == groups.max(score)[groups.of]
    return np.asarray((score > _GROSS_SDS) & is_worst & enough[groups.of])
