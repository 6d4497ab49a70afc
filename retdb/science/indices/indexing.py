"""From retention to index: the one path that stored runs, `calc` and arrays all take.

Between the markers a and b, of indices I_a and I_b, the standard index of a peak is

    I = I_a + (I_b - I_a) (x - x_a) / (x_b - x_a)

For a programmed run x is the retention time [min] or temperature [°C] (`linear`, van den Dool and
Kratz 1963). For an isothermal one it is ln(t - t_M), with the hold-up time t_M [min] (`kovats`,
Kováts 1958). Any other method replaces the straight line by a curve (`methods`). To extrapolate,
the line through the two end markers is continued.
"""

from dataclasses import dataclass, replace

import numpy as np

from retdb.errors import InputError
from retdb.science.base.arrays import Floats, Ints, Mask
from retdb.science.base.flags import Flag
from retdb.science.conditions.program import Program
from retdb.science.conditions.run_conditions import Conditions
from retdb.science.indices.calibration import Calibration, Scale, calibrate
from retdb.science.indices.fill import FILLS
from retdb.science.indices.method_statistics import smoothness
from retdb.science.indices.methods import AUTO_DEGREES, Method
from retdb.science.ladders.hold_up import estimate_hold_up, looks_isothermal
from retdb.science.ladders.ladder import Ladder
from retdb.science.ladders.measured_retention import Retention
from retdb.science.ladders.series import SERIES
from retdb.science.ladders.subsets import chosen_markers
from retdb.text import one_of

# Raise this when a change alters any result: it is part of every cache key.
ALGORITHM_VERSION = 4
# A curve is inverted along straight lines between points half an index unit apart.
_POINTS_PER_INTERVAL = 200
# The smoothness sum compares successive slopes, and two slopes take three points.
_FEWEST_FOR_SMOOTHNESS = 3


@dataclass(frozen=True)
class IndexOptions:
    method: str = "auto"
    extrapolate: bool = False
    fill: str = "none"
    use_markers: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "method", str(Method.parse(self.method)))
        object.__setattr__(self, "fill", one_of(self.fill, FILLS, "--fill"))


@dataclass(frozen=True)
class Indices:
    """For each peak an index (NaN if it has none), one sd of it, and `Flag` bits."""

    index: Floats
    uncertainty: Floats
    flags: Ints
    method: str | None
    hold_up_min: float | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Setup:
    """A ladder as the options and the conditions have it, before any peak is known."""

    ladder: Ladder
    scale: Scale
    method: Method
    qualifiers: Flag
    warnings: tuple[str, ...]


def set_up(ladder: Ladder, options: IndexOptions, conditions: Conditions) -> Setup:
    """Indices are computed in time wherever the program is known, whatever the axis of a file."""
    program = conditions.program
    ladder = chosen_markers(
        ladder.as_time(program.oven) if program else ladder, options.use_markers
    )
    warnings: list[str] = []
    method, unsuited = _method(options.method, ladder, program, warnings)
    qualifiers, scale = Flag.UNSUITED_METHOD if unsuited else Flag(0), Scale()
    if method == "kovats":
        scale = Scale(_hold_up(ladder, conditions, warnings))
        if conditions.hold_up_min is None:
            qualifiers |= Flag.HOLD_UP_ESTIMATED
    return Setup(ladder, scale, Method.parse(method), qualifiers, tuple(warnings))


def compute_indices(
    peaks: Retention,
    ladder: Ladder,
    options: IndexOptions,
    conditions: Conditions,
    replicate_sd: Floats | None = None,
) -> Indices:
    """Refer peaks to a ladder.

    >>> def times(*minutes):
    ...     return Retention("time", np.array(minutes), np.full(len(minutes), np.nan))
    >>> carbon = np.array([10.0, 11])
    >>> ladder = Ladder("alkane", times(3.0, 9.0), 100 * carbon, carbon, ("C10", "C11"))
    >>> compute_indices(times(4.5), ladder, IndexOptions("linear"), Conditions()).index
    array([1025.])

    With t_M = 1 min, 4 min is the geometric mean of 2 and 8:

    >>> isothermal = Conditions(hold_up_min=1.0)
    >>> compute_indices(times(5.0), ladder, IndexOptions("kovats"), isothermal).index
    array([1050.])
    """
    flags = np.where(np.isnan(peaks.values), Flag.NOT_DETECTED, 0)
    if conditions.program is not None:
        peaks = peaks.as_time(conditions.program.oven)
    elif peaks.axis != ladder.retention.axis:
        raise InputError(
            f"The peaks have retention {peaks.axis}s and the ladder has retention "
            f"{ladder.retention.axis}s. Give --oven, which converts between them."
        )
    flags[np.isnan(peaks.values) & (flags == 0)] = Flag.NO_TIME
    setup = set_up(ladder, options, conditions)
    x = setup.scale.of(peaks.values)
    flags[np.isnan(x) & (flags == 0)] = Flag.UNRETAINED
    if str(setup.method) == "bspline:auto":
        setup = replace(setup, method=_smoothest(x, setup, options, conditions))
    calibration = calibrate(setup.ladder, setup.scale, conditions, setup.method, options.fill)

    index = _read_off(calibration, x, flags, options.extrapolate)
    found = ~np.isnan(index)
    flags[found] |= setup.qualifiers
    x_sd = setup.scale.sd(peaks, np.interp(x, calibration.x, calibration.scatter_x))
    along = calibration.uncertainty.exact_within(_by_definition(setup, calibration.ladder))
    uncertainty = np.where(found, along.at(x, x_sd, replicate_sd), np.nan)
    warnings = setup.warnings + calibration.warnings
    return Indices(index, uncertainty, flags, str(setup.method), setup.scale.hold_up_min, warnings)


def _by_definition(setup: Setup, ladder: Ladder) -> Mask:
    """The intervals in which the method gives the standard index, however the ladder bends.

    That index is defined as the straight line between neighbouring members of the series. The bend
    is then no error: any lab gets the same line under the same conditions.
    """
    scale = SERIES[ladder.series]
    standard = setup.method.family in ("linear", "kovats")
    if not standard or setup.qualifiers & Flag.UNSUITED_METHOD or scale.family is None:
        return np.zeros(len(ladder) - 1, dtype=bool)
    places = scale.places(ladder.index)
    return np.asarray(np.diff(places) == 1)


def calibration_of(ladder: Ladder, options: IndexOptions, conditions: Conditions) -> Calibration:
    """The calibration that any peaks would be read off."""
    setup = set_up(ladder, options, conditions)
    if str(setup.method) == "bspline:auto":
        raise InputError("bspline:auto does not say which degree was used. Name the degree.")
    return calibrate(setup.ladder, setup.scale, conditions, setup.method, options.fill)


def retention_of(
    index: Floats, ladder: Ladder, options: IndexOptions, conditions: Conditions
) -> Floats:
    """The inverse of `compute_indices`; NaN outside the ladder.

    >>> times, z = Retention("time", np.array([3.0, 9]), np.full(2, np.nan)), np.array([10.0, 11])
    >>> ladder = Ladder("alkane", times, 100 * z, z, ("C10", "C11"))
    >>> retention_of(np.array([1025.0, 1200]), ladder, IndexOptions("linear"), Conditions())
    array([4.5, nan])
    """
    calibration = calibration_of(ladder, options, conditions)
    x = calibration.x
    grid = np.interp(
        np.linspace(0, len(x) - 1, _POINTS_PER_INTERVAL * (len(x) - 1) + 1), np.arange(len(x)), x
    )
    rising = np.maximum.accumulate(calibration.curve(grid))
    return calibration.scale.retention(np.interp(index, rising, grid, left=np.nan, right=np.nan))


def _read_off(calibration: Calibration, x: Floats, flags: Ints, extrapolate: bool) -> Floats:
    """The indices at x, adding to `flags` what each one rests on."""
    marker_x, marker_index = calibration.x, calibration.ladder.index
    index = calibration.curve(np.clip(x, marker_x[0], marker_x[-1]))
    # A marker's own time, converted from seconds, may miss it in the last digit.
    slack = 1e-12 * (marker_x[-1] - marker_x[0])
    for end, inner, outside in (
        (0, 1, x < marker_x[0] - slack),
        (-1, -2, x > marker_x[-1] + slack),
    ):
        flags[outside] |= Flag.OUTSIDE_LADDER
        slope = (marker_index[end] - marker_index[inner]) / (marker_x[end] - marker_x[inner])
        continued = index[outside] + slope * (x[outside] - marker_x[end])
        index[outside] = np.where(extrapolate & (continued > 0), continued, np.nan)
        flags[outside & ~np.isnan(index)] |= Flag.EXTRAPOLATED
    estimated = calibration.estimated
    by_interval = (
        (estimated[:-1] | estimated[1:]) * Flag.ESTIMATED_MARKER.value
        | calibration.doubtful * Flag.SUSPECT_MARKER.value
        | calibration.turning * Flag.NOT_MONOTONE.value
    )
    if by_interval.any():
        # A peak that coincides with a marker rests only on what both its intervals share.
        before, after = (np.searchsorted(marker_x[1:-1], x, side) for side in ("left", "right"))
        flags |= np.where(np.isnan(index), 0, by_interval[before] & by_interval[after])
    flags[index <= 0] |= Flag.NOT_MONOTONE
    return np.where(index > 0, index, np.nan)


def _smoothest(x: Floats, setup: Setup, options: IndexOptions, conditions: Conditions) -> Method:
    """Paper 1: the degree that gives the solutes the least smoothness sum."""
    marker_x = setup.scale.of(setup.ladder.retention.values)
    setup.method.require(len(marker_x))
    solutes = np.setdiff1d(x[(x > marker_x[0]) & (x < marker_x[-1])], marker_x)
    judged = solutes if len(solutes) >= _FEWEST_FOR_SMOOTHNESS else marker_x

    def roughness(method: Method) -> float:
        curve = calibrate(setup.ladder, setup.scale, conditions, method, options.fill).curve
        return smoothness(judged, curve(judged))

    return min((Method("bspline", n) for n in AUTO_DEGREES if n < len(marker_x)), key=roughness)


def _method(
    asked: str, ladder: Ladder, program: Program | None, warnings: list[str]
) -> tuple[str, bool]:
    """The method to use, and whether it is wrong for this kind of run."""
    if program is None:
        timed = ladder.retention.axis == "time"
        if asked == "auto" and timed:
            suspect = looks_isothermal(ladder.retention.values, ladder.carbon)
            warnings.append(
                "The run was taken as temperature-programmed (method linear)"
                + (", but its ladder is spaced like an isothermal one" if suspect else "")
                + ". For an isothermal run give --method kovats or --oven."
            )
            return "linear", suspect
        return "linear" if asked == "auto" else asked, False
    isothermal = program.isothermal_c is not None
    if asked == "auto":
        return "kovats" if isothermal else "linear", False
    unsuited = (asked == "kovats") != isothermal
    if unsuited:
        kind, usual = ("isothermal", "kovats") if isothermal else ("programmed", "linear")
        warnings.append(f"The run is {kind}, for which the standard method is {usual}.")
    return asked, unsuited


def _hold_up(ladder: Ladder, conditions: Conditions, warnings: list[str]) -> float:
    if ladder.retention.axis != "time":
        raise InputError("The kovats method needs retention times. Use --method linear.")
    hold_up = conditions.hold_up_min
    if hold_up is None:
        measured = ladder.measured()
        hold_up = estimate_hold_up(measured.retention.values, measured.carbon)
        warnings.append(
            f"The hold-up time was estimated from the ladder as {hold_up:.4f} min. "
            "Give --hold-up if it was measured."
        )
    elif hold_up >= ladder.retention.values[0]:
        raise InputError(
            f"The hold-up time of {hold_up:g} min ({conditions.hold_up_origin}) must be shorter "
            f"than the first marker, {ladder.describe(0)}. Correct --hold-up; seconds are typed "
            "as 90s."
        )
    return hold_up
