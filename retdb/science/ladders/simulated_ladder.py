"""A model of a homologous series, fitted to one ladder through its run's own program.

    ln k = (p0 + p1 z) (T0/T - 1) + p2 + p3 z

z is the carbon number less the ladder's mean, T the oven's temperature [K], and T0 the mean
elution temperature. p4 is ln of the factor by which the hold-up time differs from the assumed one.
The five are fitted by least squares to the markers' errors in carbons, with normal priors.

The model is retdb's own. It follows changes of ramp, holds and pressure programs (`course`), which
no curve through the markers can know of. All constants are judgements, and only steady a ladder of
few markers; docs/accuracy.md gives the errors that result.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from retdb.science.base.arrays import Floats
from retdb.science.conditions.flow import geometric_constant
from retdb.science.conditions.run_conditions import Conditions
from retdb.science.elution.course import Course, Path, mobile_share
from retdb.science.elution.flow_constant import lacks, with_ordinary_gas

FEWEST_MARKERS = 3
# The priors of p0 to p4: what alkanes typically do at their elution temperatures, and its sd
_TYPICAL = np.array([14.0, 1.0, 1.0, 0.5, 0.0])
_LEEWAY = np.array([4.0, 0.5, 5.0, 0.3, 1.5])
KNOWN_HOLD_UP_LEEWAY = 0.1
# Beyond these no series is physical. The highest p4 follows from the first marker's time.
_LOWEST, _HIGHEST = (1, 0, -30, 0.02, -6), (60, 5, 30, 3)
# How well a marker is taken to follow the model
_MARKER_SD_CARBONS = 0.02
# A hold-up time beyond this share of the first marker's time is not believed. An unknown one is
# first taken as a third of that time, and at most as a usual one [min].
_LATEST_HOLD_UP, USUAL_HOLD_UP_MIN = 0.95, 1.5
# ln of the least ratio of the first marker's time to an unretained peak's
LEAST_RETAINED = 0.01
# Keeps a Newton step finite for a solute that is hardly retained [1/carbon].
_LEAST_DELAY = 0.02


def course_of(conditions: Conditions, first_min: float) -> tuple[Course, bool]:
    """The run's course, with an ordinary pressure if it states none, and whether t_M is known."""
    program, geometry = conditions.program, conditions.geometry
    assert program is not None
    known = geometry.is_open_tube and lacks(program, geometry) is None
    course = Course(with_ordinary_gas(program, geometry), geometry, 1.0)
    resistance = float(course.hold_up_min(0.0))
    hold_up = conditions.hold_up_min or (geometric_constant(geometry) * resistance if known else 0)
    known = 0 < hold_up < _LATEST_HOLD_UP * first_min
    hold_up = hold_up if known else min(first_min / 3, USUAL_HOLD_UP_MIN)
    return replace(course, constant=hold_up / resistance), known


def carbons_short(path: Path, ln_k: Floats, per_carbon: Floats, log_hold_up: float) -> Floats:
    """By how many carbons each solute would have to grow to elute at the end of its path.

    `ln_k`, and what one more carbon adds to it, are given along the path. This is a Newton step.
    """
    share = mobile_share(ln_k)
    steps = path.weights * share + 1e-300
    reached = steps.sum(axis=1)
    delay = np.sum(steps * (1 - share) * per_carbon, axis=1) / reached
    return np.asarray((np.log(reached) - log_hold_up) / np.maximum(delay, _LEAST_DELAY))


def _carbon_errors(p: Floats, z: Floats, path: Path, reference_k: float) -> Floats:
    cold = reference_k / path.temperature_k - 1
    ln_k = (p[0] + p[1] * z[:, None]) * cold + p[2] + p[3] * z[:, None]
    return carbons_short(path, ln_k, p[1] * cold + p[3], p[4])


@dataclass(frozen=True)
class HomologueModel:
    """The parameters refer to carbon numbers counted from `middle`.

    In an isothermal run, k doubles here with each carbon, so C11 is due at 1 + 8 min:

    >>> from retdb.science.conditions.program import parse_program
    >>> run = Conditions(parse_program("80 C"), hold_up_min=1.0)
    >>> model = HomologueModel.fit(np.array([2.0, 3, 5, 17]), np.array([8.0, 9, 10, 12]), run)
    >>> model.time_of(np.array([11.0])).round(1)
    array([9.])
    """

    course: Course
    parameters: Floats
    middle: float
    reference_k: float

    @classmethod
    def fit(cls, time_min: Floats, carbon: Floats, conditions: Conditions) -> Self:
        from scipy.optimize import least_squares

        course, known = course_of(conditions, time_min[0])
        path, middle = course.path(time_min), float(carbon.mean())
        reference_k = float(path.final_k.mean())
        leeway = np.r_[_LEEWAY[:4], KNOWN_HOLD_UP_LEEWAY if known else _LEEWAY[4]]
        # The first marker must stay behind an unretained peak.
        longest = np.log(path.weights[0].sum()) - LEAST_RETAINED
        start = np.r_[_TYPICAL[:4], min(0, longest - LEAST_RETAINED)]

        def misfit(p: Floats) -> Floats:
            errors = _carbon_errors(p, carbon - middle, path, reference_k)
            return np.asarray(np.r_[errors / _MARKER_SD_CARBONS, (p - _TYPICAL) / leeway])

        bounds = (_LOWEST, (*_HIGHEST, longest))
        best = least_squares(misfit, start, bounds=bounds, x_scale=leeway, max_nfev=60)
        return cls(course, best.x, middle, reference_k)

    def carbon_at(self, time_min: Floats, near: Floats) -> Floats:
        """The carbon numbers that would elute at these times, found from a first guess."""
        path, z = self.course.path(time_min), near - self.middle
        for _ in range(50):
            step = np.clip(_carbon_errors(self.parameters, z, path, self.reference_k), -1, 1)
            z = z + step
            if np.abs(step).max() < 1e-9:
                break
        return z + self.middle

    def time_of(self, carbon: Floats) -> Floats:
        p, z = self.parameters, (carbon - self.middle)[:, None]
        course = replace(self.course, constant=self.course.constant * np.exp(p[4]))
        return course.elution_min(
            lambda kelvin: (p[0] + p[1] * z) * (self.reference_k / kelvin - 1) + p[2] + p[3] * z
        )
