"""The hold-up time t_M of an isothermal run, from a methane peak or from its ladder.

At one temperature, homologues with z carbons follow ln(t - t_M) = a + b z, with times in minutes.
That is the rule on which the index of Kováts (1958) rests.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from retdb.errors import HoldUpUnknownError, InputError
from retdb.science.base.arrays import Floats
from retdb.science.ladders.homologue_names import compound_key

UNRETAINED = ("methane", "air", "air peak", "unretained", "unretained peak")
_REMEDY = "Give --hold-up, or include a methane peak."
# A judgement: isothermal gaps grow by 1.5 to 2.5 times a carbon, and those of a ramp soon stop.
_ISOTHERMAL_GROWTH = 1.3
# Two gaps can grow by chance, at the start of any ramp.
_FEWEST_TO_LOOK_ISOTHERMAL = 4
# The trials and the bounds of ln((t_1 - t_M) / t_1): from a first marker that is all but unretained
# to a t_M below zero, so that a ladder which is not isothermal can show itself.
_TRIALS, _BOUNDS = np.linspace(-10, 1, 45), (-12, 2)


def estimate_hold_up(time_min: ArrayLike, carbon: ArrayLike) -> float:
    """Estimate the hold-up time t_M [min] from three or more homologues, with or without gaps.

    At one temperature ln(t - t_M) is linear in the carbon number z. The estimate is the t_M
    at which a straight line predicts z best.

    >>> round(estimate_hold_up([1.5 + 1, 1.5 + 2, 1.5 + 8], carbon=[8, 9, 11]), 6)
    1.5
    """
    from scipy.optimize import least_squares

    times, carbons = np.asarray(time_min, dtype=float), np.asarray(carbon, dtype=float)
    if times.shape != carbons.shape:
        raise InputError("Each homologue needs one time_min and one carbon.")
    known = np.isfinite(carbons) & np.isfinite(times)
    times, carbons = times[known], carbons[known]
    if len(times) < 3:
        raise HoldUpUnknownError(
            "The Kováts index needs the hold-up time, and estimating it takes three or more "
            f"homologues, not {len(times)}. {_REMEDY}"
        )
    first = times.min()
    carbons = carbons - carbons.mean()

    def misfit(log_adjusted: Floats) -> Floats:
        """The argument is ln((t_1 - t_M) / t_1), which keeps t_M before the first marker."""
        logs = np.log(times / first - 1 + np.exp(log_adjusted[0]))
        logs -= logs.mean()
        return np.asarray(carbons - logs * (logs @ carbons) / (logs @ logs))

    start = min(_TRIALS[:, None], key=lambda trial: np.sum(misfit(trial) ** 2))
    best = least_squares(misfit, start, bounds=_BOUNDS, xtol=1e-14, ftol=1e-14, gtol=1e-14)
    hold_up = float(first * (1 - np.exp(best.x[0])))
    if hold_up <= 0:
        raise HoldUpUnknownError(
            "The hold-up time cannot be estimated, because the markers are not spaced as in an "
            f"isothermal run. {_REMEDY}"
        )
    return hold_up


def looks_isothermal(time_min: Floats, carbon: Floats) -> bool:
    """Whether each gap between homologues is much wider than the one before."""
    if len(time_min) < _FEWEST_TO_LOOK_ISOTHERMAL or np.isnan(carbon).any():
        return False
    gaps = np.diff(time_min) / np.diff(carbon)
    return bool(np.all(gaps[1:] > _ISOTHERMAL_GROWTH * gaps[:-1]))


def is_unretained(name: str) -> bool:
    return compound_key(name) in UNRETAINED


def unretained_time(names: Sequence[str | None], time_min: Floats) -> float | None:
    """The time [min] of the first methane or air peak among named peaks, if there is one."""
    unretained = {name for name in set(names) if name and is_unretained(name)}
    if not unretained:
        return None
    times = time_min[[name in unretained for name in names] & ~np.isnan(time_min)]
    return float(times.min()) if len(times) else None
