"""A model of a homologous series, fitted to one ladder through its run's own program.

ln k = (p0 + p1 z)(T0/T - 1) + p2 + p3 z for the carbon number z. It follows changes of ramp,
holds and pressure programs, which no curve through the markers can know of.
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
# What alkanes typically do at their elution temperatures, and how far they may differ. This
# only steadies a ladder of few markers. The fifth parameter is ln of the hold-up time's scale.
_TYPICAL = np.array([14.0, 1.0, 1.0, 0.5, 0.0])
_LEEWAY = np.array([4.0, 0.5, 5.0, 0.3, 1.5])
_KNOWN_HOLD_UP_LEEWAY = 0.1
_MARKER_SD_CARBONS = 0.02


def course_of(conditions: Conditions, first_min: float) -> tuple[Course, bool]:
    """The run's course, with an ordinary pressure if it states none, and whether t_M is known."""
    program, geometry = conditions.program, conditions.geometry
    assert program is not None
    known = geometry.is_open_tube and lacks(program, geometry) is None
    course = Course(with_ordinary_gas(program, geometry), geometry, 1.0)
    resistance = float(course.hold_up_min(0.0))
    hold_up = conditions.hold_up_min or (geometric_constant(geometry) * resistance if known else 0)
    known = 0 < hold_up < 0.95 * first_min
    hold_up = hold_up if known else min(first_min / 3, 1.5)
    return replace(course, constant=hold_up / resistance), known


def _carbon_errors(p: Floats, z: Floats, path: Path, reference_k: float) -> Floats:
    """By how many carbons each z would have to grow to elute at the end of its path."""
    cold = reference_k / path.temperature_k - 1
    share = mobile_share((p[0] + p[1] * z[:, None]) * cold + p[2] + p[3] * z[:, None])
    steps = path.weights * share + 1e-300
    reached = steps.sum(axis=1)
    delay = np.sum(steps * (1 - share) * (p[1] * cold + p[3]), axis=1) / reached
    return np.asarray((np.log(reached) - p[4]) / np.maximum(delay, 0.02))


@dataclass(frozen=True)
class HomologueModel:
    """The parameters refer to carbon numbers counted from `middle`."""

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
        leeway = np.r_[_LEEWAY[:4], _KNOWN_HOLD_UP_LEEWAY if known else _LEEWAY[4]]
        # The first marker must stay behind an unretained peak.
        longest = np.log(path.weights[0].sum()) - 0.01
        start = np.r_[_TYPICAL[:4], min(0, longest - 0.01)]

        def misfit(p: Floats) -> Floats:
            errors = _carbon_errors(p, carbon - middle, path, reference_k)
            return np.asarray(np.r_[errors / _MARKER_SD_CARBONS, (p - _TYPICAL) / leeway])

        bounds = ([1, 0, -30, 0.02, -6], [60, 5, 30, 3, longest])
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
