"""Predicting a chromatogram from retention models, and comparing two predictions (paper 5).

Each model's ln k = a + b/T + c ln T goes through the integral of `course`. A measured run corrects
a prediction by adding to each a the shift that gives its peak's time, as a change of film would.
"""

from dataclasses import dataclass

import numpy as np

from retdb.science.base.arrays import Floats, Ints, Mask
from retdb.science.elution.course import Course, mobile_share
from retdb.science.elution.retention_model import ln_k

# Raise this when a change alters any simulated time or fitted model: it is part of cache keys.
ALGORITHM_VERSION = 1


def elution_min(course: Course, models: Floats) -> Floats:
    """The retention time of each model (a, b, c); NaN for a solute that stays on the column.

    Paper 5's column, and a solute with k = 1 at any temperature:

    >>> from retdb.science.conditions.flow import Geometry, geometric_constant
    >>> from retdb.science.conditions.program import parse_program
    >>> column, program = Geometry(30, 0.25), parse_program("50 C", gas="N2", flow=1)
    >>> course = Course(program, column, geometric_constant(column))
    >>> (elution_min(course, np.zeros((1, 3))) / course.unretained_min()).round(6)
    array([2.])
    """
    if not len(models):
        return np.empty(0)
    return course.elution_min(lambda kelvin: ln_k(models, kelvin))


def needed_shifts(course: Course, models: Floats, measured_min: Floats) -> Floats:
    """What must be added to each model's ln k for it to elute at its measured time.

    NaN for a time at or before that of an unretained peak.
    """
    path = course.path(measured_min)
    logs, shifts = ln_k(models, path.temperature_k), np.zeros(len(models))
    possible = path.weights.sum(axis=1) > 1
    for _ in range(100):
        share = mobile_share(logs + shifts[:, None])
        steps = path.weights * share + 1e-300
        reached = steps.sum(axis=1)
        delay = np.maximum(np.sum(steps * (1 - share), axis=1) / reached, 1e-9)
        step = np.clip(np.log(reached) / delay, -1, 1) * possible
        shifts += step
        if not (np.abs(step) > 1e-10).any():
            break
    return np.where(possible, shifts, np.nan)


def anchored_shifts(
    course: Course, models: Floats, anchors: Ints, measured_min: Floats
) -> tuple[Floats, Mask]:
    """A correction of ln k for every model, and whether it lies outside the anchors.

    The models at `anchors` were measured under `course`. Each gets the shift that reproduces its
    time, and the others one interpolated in order of elution. A shift of ln k, unlike one of time,
    carries over to other programs.

    With t_M = 1 min, a solute of k = 1 that elutes at 3 min has twice that k, and so do the others:

    >>> from dataclasses import replace
    >>> from retdb.science.conditions.flow import Geometry
    >>> from retdb.science.conditions.program import parse_program
    >>> unit = Course(parse_program("100 C", gas="He", inlet=100, gauge=True), Geometry(), 1.0)
    >>> course = replace(unit, constant=1 / float(unit.hold_up_min(0.0)))
    >>> models = np.array([[0.0, 0, 0], [1, 0, 0]])
    >>> np.exp(anchored_shifts(course, models, np.array([0]), np.array([3.0]))[0]).round(6)
    array([2., 2.])
    """
    shifts = needed_shifts(course, models[anchors], measured_min)
    predicted = np.nan_to_num(elution_min(course, models), nan=1e9)
    order = np.argsort(predicted[anchors])
    known = predicted[anchors][order]
    outside = (predicted < known[0]) | (predicted > known[-1])
    return np.interp(predicted, known, shifts[order]), outside


def index_axis(time_min: Floats, hold_up_min: float | None) -> Floats:
    """The coordinate in which an index is linear: time, or for `kovats` ln(t - t_M)."""
    return time_min if hold_up_min is None else np.log(np.maximum(time_min - hold_up_min, 1e-300))


@dataclass(frozen=True)
class Spacings:
    """For each pair of peaks, its spacing under two programs.

    Their ratio (t_2 - t_1) / (t_2' - t_1') is paper 5's measure of a change (its equation 21).
    """

    first: Ints
    second: Ints
    spacing_min: Floats
    other_spacing_min: Floats

    @classmethod
    def of(cls, time_min: Floats, other_time_min: Floats) -> "Spacings":
        first, second = np.triu_indices(len(time_min), 1)
        spacings = (times[second] - times[first] for times in (time_min, other_time_min))
        return cls(first, second, *spacings)

    @property
    def ratio(self) -> Floats:
        other = self.other_spacing_min
        return np.asarray(self.spacing_min / np.where(other == 0, np.nan, other))

    @property
    def swapped(self) -> Mask:
        return np.asarray(self.ratio < 0)

    def mean_and_sd(self) -> tuple[float, float]:
        """Of the ratios of the pairs that keep their order."""
        kept = self.ratio[self.ratio > 0]
        mean = float(kept.mean()) if len(kept) else np.nan
        return mean, float(kept.std(ddof=1)) if len(kept) > 1 else np.nan


def rule_of_thumb(course: Course, other: Course) -> float | None:
    """(t_M / t_M')², which is near the ratio of spacings under one and the same single ramp."""
    oven = course.program.oven
    inlets = [each.program.inlet for each in (course, other) if each.program.inlet]
    if oven != other.program.oven or len(oven.ramps) != 1:
        return None
    if any(len(each.ramps) > 1 or (each.ramps and each.hold_min) for each in [oven, *inlets]):
        return None
    return (course.unretained_min() / other.unretained_min()) ** 2
