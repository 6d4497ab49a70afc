"""Retention times as the carbon numbers of typical alkanes, simulated through the run's program.

In this coordinate a sound ladder is nearly a straight line, whatever the oven does. The member z of
any homologous series is taken to behave like the built-in alkane with

    n = z + offset + (e^stretch - 1) (z - mean z)    carbons, and
    ln k = ln k_n(T) + film + steepness n (T0/T - 1)

with T in K and T0 the mean elution temperature. These four and the hold-up time are fitted to the
gaps, with Cauchy's loss, which all but ignores a gap that is far out. So the fit does not follow a
fault in the ladder, as that of `simulated_ladder` would. The model is retdb's own.
"""

import numpy as np

from retdb.science.base.arrays import Floats
from retdb.science.conditions.run_conditions import Conditions
from retdb.science.ladders.homologue_names import MAX_CARBON
from retdb.science.ladders.marker_model import built_in
from retdb.science.ladders.simulated_ladder import (
    KNOWN_HOLD_UP_LEEWAY,
    LEAST_RETAINED,
    USUAL_HOLD_UP_MIN,
    carbons_short,
    course_of,
)

# The mean and sd of offset, stretch, film and steepness. Judgements that span the built-in phases
# (wax stretches by -0.2), methyl esters (offset 3 to 6) and common films.
_TYPICAL = np.array([0.0, -0.05, 0.0, 0.0])
_LEEWAY = np.array([4.0, 0.12, 1.0, 0.15])
# The rest are judgements too. The sd of ln t_M, if it is known or not:
_HOLD_UP_LEEWAY = {True: KNOWN_HOLD_UP_LEEWAY, False: 0.6}
# ln of the least ratio of the first marker's time to an unretained peak's, likewise
_LEAST_RETAINED = {True: LEAST_RETAINED, False: 0.08}
# The sd [carbons] of the mean error
_PLACE_SD = 0.2
# The share by which a sound gap may differ from the model's. Chosen on the ladders of
# tests/seeded_ladders.py: 0.03 catches no more faults, and comes nearer to flagging real ladders.
_GAP_SD = 0.05
# The search stops at this relative gain, since the check needs no exact fit.
_TOLERANCE = 3e-3
_MOST_STEPS = 30
_SETTLED_CARBONS = 1e-5
# The built-in models, as a table that is quick to interpolate in
_CARBON_STEP = 0.1
_ALKANES = built_in(None, np.arange(0, MAX_CARBON, _CARBON_STEP))


def straightened(time_min: Floats, carbon: Floats, conditions: Conditions) -> Floats:
    """The n of each marker. `conditions` must have a program.

    >>> from retdb.science.conditions.program import parse_program
    >>> isothermal = Conditions(parse_program("80 C"), hold_up_min=1.0)
    >>> np.diff(straightened(1 + 2.0 ** np.arange(5), np.arange(8.0, 13), isothermal)).round(1)
    array([1., 1., 1., 1.])
    """
    from scipy.optimize import least_squares

    course, known = course_of(conditions, time_min[0])
    path = course.path(time_min)
    kelvin = path.temperature_k
    terms = np.stack([np.ones_like(kelvin), 1 / kelvin, np.log(kelvin)], axis=-1)
    cold = path.final_k.mean() / kelvin - 1

    def errors(p: Floats, n: Floats) -> Floats:
        """By how many carbons each n would have to grow to elute at its marker's time."""
        *_, film, steepness, log_hold_up = p
        row = np.clip(n / _CARBON_STEP, 0, len(_ALKANES) - 2).astype(int)
        per_carbon = (_ALKANES[row + 1] - _ALKANES[row]) / _CARBON_STEP
        models = _ALKANES[row] + (n - row * _CARBON_STEP)[:, None] * per_carbon
        ln_k = (terms @ models[..., None])[..., 0] + film + steepness * n[:, None] * cold
        return carbons_short(path, ln_k, (terms @ per_carbon[..., None])[..., 0], log_hold_up)

    def alkanes(p: Floats) -> Floats:
        offset, stretch, *_ = p
        return np.asarray(carbon + offset + np.expm1(stretch) * (carbon - carbon.mean()))

    # The hold-up time is fitted as ln of its ratio to that of `course`.
    longest = np.log(path.weights[0].sum()) - _LEAST_RETAINED[known]
    usual = 0 if known else np.log(USUAL_HOLD_UP_MIN / course.hold_up_min(0.0))
    typical = np.append(_TYPICAL, min(usual, longest - _LEAST_RETAINED[known]))
    leeway = np.append(_LEEWAY, _HOLD_UP_LEEWAY[known])

    def misfit(p: Floats) -> Floats:
        found = errors(p, alkanes(p))
        gaps = np.diff(found) / np.diff(alkanes(p)) / _GAP_SD
        # Squared, this grows as the square of a small score and as the logarithm of a large one.
        damped = np.sign(gaps) * np.sqrt(2 * np.log1p(gaps**2 / 2))
        return np.concatenate([damped, [found.mean() / _PLACE_SD], (p - typical) / leeway])

    bounds = (-np.inf, np.append(np.full(len(_TYPICAL), np.inf), longest))
    best = least_squares(
        misfit, typical, bounds=bounds, x_scale=leeway, ftol=_TOLERANCE, max_nfev=_MOST_STEPS
    ).x
    n = alkanes(best)
    for _ in range(_MOST_STEPS):
        n = n + (step := np.clip(errors(best, n), -1, 1))
        if np.abs(step).max() < _SETTLED_CARBONS:
            break
    return n
