"""Estimating where the missing members of a ladder would have eluted.

Each filler gives the retention x [any unit] as a function of the carbon number z:

    iterate   a B-spline, to whose control points its own estimates are added (paper 1)
    spline    a cubic through the markers
    model     the series simulated through the run's program (`simulated_ladder`)

A filler is judged by e [carbons], its error for each inner marker that is left out in turn. An
estimate that is p carbons after a marker and q before the next has

    sd = share rms(e nearby) 4 p q / (p + q)²    [carbons]

which vanishes at the markers, as the error of an interpolation does.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from retdb.errors import InputError
from retdb.science.base.arrays import Floats, Mask
from retdb.science.conditions.run_conditions import Conditions
from retdb.science.indices.methods import Method
from retdb.science.ladders import simulated_ladder
from retdb.science.ladders.simulated_ladder import HomologueModel

FILLS = ("none", "iterate", "spline", "model", "auto")
# For a method that has no degree of its own. A judgement, within paper 1's range.
ITERATION_DEGREE = 3
# Paper 1 stops at 0.1 °C, which is this share of the distance between its alkanes.
_SETTLED_CARBONS = 0.01
# Only a guard: paper 1's ladders settle in four.
_MOST_ROUNDS = 200
# The `share` above. A marker that is left out lies in a gap twice as wide as any that is really
# filled, where a parabola's error is four times as large. A judgement, a little above that quarter.
_LEFT_OUT_TO_FILLED = 0.35
# A filler that cannot place a marker at all counts as a whole carbon off.
_FAILED_CARBONS = 1.0
# Two markers show nothing of the curve. A judgement [1/carbon], for the bend of an ordinary ramp.
_UNSEEN_BEND = 0.03
# Beyond the measured markers, the sd of the change of ln(gap) from one carbon to the next: about
# the trend of the end gaps, and where two markers show no trend. Chosen on the ladders of
# tests/seeded_ladders.py.
_TREND_SD = 0.1
_UNSEEN_TREND_SD = 0.2

# From the markers' retention and carbon numbers, the retention of other carbon numbers.
Filler = Callable[[Floats, Floats, Floats], Floats]


def iterate(x: Floats, carbon: Floats, missing: Floats, method: Method) -> tuple[Floats, int]:
    """Paper 1: read the missing members off the B-spline, add them as control points, and repeat
    until none moves. Also returns the number of repetitions."""
    lowered = Method(method.family, method.degree and min(method.degree, len(x) - 1))
    estimate = lowered.curve(carbon, x)(missing)
    order = np.argsort(np.r_[carbon, missing])
    settled = _SETTLED_CARBONS * (x[-1] - x[0]) / (carbon[-1] - carbon[0])
    rounds, moved = 0, np.inf
    while moved > settled and rounds < _MOST_ROUNDS:
        better = lowered.curve(np.r_[carbon, missing][order], np.r_[x, estimate][order])(missing)
        estimate, moved, rounds = better, np.abs(better - estimate).max(), rounds + 1
    return estimate, rounds


def spline(x: Floats, carbon: Floats, missing: Floats) -> Floats:
    """A not-a-knot cubic of retention against carbon number, or what fewer markers allow."""
    return Method("interpolating-spline", min(3, len(x) - 1)).curve(carbon, x)(missing)


def model(time_min: Floats, carbon: Floats, missing: Floats, conditions: Conditions) -> Floats:
    """Simulate the series through the run's program, and spline what the simulation misses."""
    from scipy.interpolate import CubicSpline

    fitted = HomologueModel.fit(time_min, carbon, conditions)
    remainder = CubicSpline(carbon, fitted.carbon_at(time_min, carbon) - carbon, bc_type="natural")
    return fitted.time_of(missing + remainder(missing))


@dataclass(frozen=True)
class Filling:
    """The retention of the missing members, and its sd in carbon numbers."""

    name: str
    x: Floats
    sd_carbons: Floats


def _left_out_errors(filler: Filler, x: Floats, carbon: Floats) -> Floats:
    """For each inner marker, how many carbons off it is put when the others predict it."""
    errors = np.empty(len(x) - 2)
    for marker in range(1, len(x) - 1):
        others = np.arange(len(x)) != marker
        predicted = filler(x[others], carbon[others], carbon[[marker]])[0]
        errors[marker - 1] = (predicted - x[marker]) / np.gradient(x, carbon)[marker]
    return np.nan_to_num(errors, nan=_FAILED_CARBONS)


def _sd_carbons(errors: Floats, carbon: Floats, missing: Floats) -> Floats:
    gap = np.searchsorted(carbon, missing) - 1
    before, after = missing - carbon[gap], carbon[gap + 1] - missing
    if not len(errors):
        return np.asarray(_UNSEEN_BEND * before * after)
    squares = np.r_[errors[0], errors, errors[-1]] ** 2
    # The two markers beside the gap, steadied by the ladder's usual one
    nearby = (squares[gap] + squares[gap + 1] + np.median(squares)) / 3
    shape = 4 * before * after / (before + after) ** 2
    return np.asarray(_LEFT_OUT_TO_FILLED * np.sqrt(nearby) * shape)


def fill_gaps(
    choice: str, x: Floats, carbon: Floats, missing: Floats, fillers: dict[str, Filler]
) -> Filling:
    """Fill with the chosen filler; `auto` takes the one that predicts left-out markers best.

    >>> z = np.array([10.0, 12, 14, 16])
    >>> fill_gaps("spline", z**2, z, np.array([11.0, 13]), {"spline": spline}).x
    array([121., 169.])
    """
    if choice == "model" and (choice not in fillers or len(x) < simulated_ladder.FEWEST_MARKERS):
        raise InputError(
            f"--fill model needs the oven program (--oven) and {simulated_ladder.FEWEST_MARKERS} "
            "markers. Give them, or use --fill spline."
        )
    order = np.argsort(np.r_[carbon, missing])
    ranked = []
    for name, filler in fillers.items():
        if choice in (name, "auto"):
            estimate = filler(x, carbon, missing)
            if (np.diff(np.r_[x, estimate][order]) > 0).all():
                errors = _left_out_errors(filler, x, carbon)
                filling = Filling(name, estimate, _sd_carbons(errors, carbon, missing))
                ranked.append((float(np.sum(errors**2)), filling))
    if not ranked:
        raise InputError(
            f"--fill {choice} would put the markers of this ladder out of order. Use --fill auto."
        )
    return min(ranked, key=lambda each: each[0])[1]


def sd_of_estimates(
    x: Floats, carbon: Floats, estimated: Mask, fillers: dict[str, Filler]
) -> Floats:
    """The sd [carbons] of markers that were estimated elsewhere, by a method that is unknown.

    It adds in quadrature the sd of an estimate from the measured markers, and its distance from
    theirs. NaN for a measured marker.
    """
    known_x, known = x[~estimated], carbon[~estimated]
    ours, sd = x.copy(), np.full(len(x), np.nan)
    if (inner := estimated & (carbon > known[0]) & (carbon < known[-1])).any():
        filling = fill_gaps("auto", known_x, known, carbon[inner], fillers)
        ours[inner], sd[inner] = filling.x, filling.sd_carbons
    for side, beyond in ((1, carbon > known[-1]), (-1, carbon < known[0])):
        outwards = known_x[::side], side * known[::side], side * carbon[beyond]
        ours[beyond], sd[beyond] = _continued(*outwards)
    return np.asarray(np.hypot(sd, (x - ours) / np.gradient(x, carbon)))


def _continued(x: Floats, carbon: Floats, beyond: Floats) -> tuple[Floats, Floats]:
    """The retention after the last marker if ln(gap) keeps its trend, and its sd [carbons]."""
    from scipy.special import exprel

    gaps, width = np.diff(x) / np.diff(carbon), carbon[-1] - carbon[-2]
    trend, trend_sd = 0.0, _UNSEEN_TREND_SD
    if len(gaps) > 1:
        trend, trend_sd = 2 * np.log(gaps[-1] / gaps[-2]) / (carbon[-1] - carbon[-3]), _TREND_SD
    distance = beyond - carbon[-1]
    reached = x[-1] + gaps[-1] * distance * exprel(trend * distance) / exprel(-trend * width)
    return reached, trend_sd * distance * (distance + width) / 2
