"""From retention to index: the one path that stored runs, `calc` and arrays all take."""

from dataclasses import dataclass

import numpy as np

from retdb.errors import InputError
from retdb.science.arrays import Floats, Ints
from retdb.science.flags import Flag
from retdb.science.hold_up import estimate_hold_up, looks_isothermal
from retdb.science.ladder import Ladder
from retdb.science.program import Program
from retdb.science.retention import Retention
from retdb.text import listing, one_of

# Raise this when a change alters any result: it is part of every cache key.
ALGORITHM_VERSION = 1
METHODS = ("auto", "linear", "kovats")


@dataclass(frozen=True)
class IndexOptions:
    method: str = "auto"
    extrapolate: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "method", one_of(self.method, METHODS, "--method"))


@dataclass(frozen=True)
class Conditions:
    """What is known of the run. `hold_up_origin` says where a hold-up time came from."""

    program: Program | None = None
    hold_up_min: float | None = None
    hold_up_origin: str | None = None


@dataclass(frozen=True)
class Indices:
    """For each peak an index (NaN if it has none), one sd of it, and `Flag` bits."""

    index: Floats
    uncertainty: Floats
    flags: Ints
    method: str | None
    hold_up_min: float | None = None
    warnings: tuple[str, ...] = ()


def compute_indices(
    peaks: Retention, ladder: Ladder, options: IndexOptions, conditions: Conditions
) -> Indices:
    """Refer peaks to a ladder.

    `linear` (van den Dool and Kratz, J. Chromatogr. 11 (1963) 463) is
    I = I_a + (I_b - I_a) (x - x_a) / (x_b - x_a) between the markers a and b, with x the
    retention time [min] or temperature [°C]. `kovats` (Helv. Chim. Acta 41 (1958) 1915) is the
    same with x = ln(t - t_M).
    """
    flags = np.where(np.isnan(peaks.values), Flag.NOT_DETECTED, 0)
    peaks, ladder = _on_one_axis(peaks, ladder, conditions.program)
    flags[np.isnan(peaks.values) & (flags == 0)] = Flag.NO_TIME
    warnings: list[str] = []
    method, unsuited = _method(options.method, ladder, conditions.program, warnings)

    x, marker_x, hold_up = peaks.values, ladder.retention.values, None
    qualifiers = Flag.UNSUITED_METHOD if unsuited else Flag(0)
    if method == "kovats":
        hold_up = _hold_up(ladder, conditions, warnings)
        if conditions.hold_up_min is None:
            qualifiers |= Flag.HOLD_UP_ESTIMATED
        flags[x <= hold_up] |= Flag.UNRETAINED
        x, marker_x = np.log(np.where(x > hold_up, x - hold_up, np.nan)), np.log(marker_x - hold_up)

    index = np.asarray(np.interp(x, marker_x, ladder.index))
    # A marker's own time, converted from seconds, may miss it in the last digit.
    slack = 1e-12 * (marker_x[-1] - marker_x[0])
    for end, inner, outside in (
        (0, 1, x < marker_x[0] - slack),
        (-1, -2, x > marker_x[-1] + slack),
    ):
        flags[outside] |= Flag.OUTSIDE_LADDER
        slope = (ladder.index[end] - ladder.index[inner]) / (marker_x[end] - marker_x[inner])
        continued = index[outside] + slope * (x[outside] - marker_x[end])
        index[outside] = np.where(options.extrapolate & (continued > 0), continued, np.nan)
        flags[outside & ~np.isnan(index)] |= Flag.EXTRAPOLATED
    flags[~np.isnan(index)] |= qualifiers

    if missing := ladder.missing_carbons():
        warnings.append(
            f"The ladder lacks {listing(f'C{carbon}' for carbon in missing)}, so indices there "
            "are interpolated over a wider interval."
        )
    return Indices(index, np.full_like(index, np.nan), flags, method, hold_up, tuple(warnings))


def _on_one_axis(
    peaks: Retention, ladder: Ladder, program: Program | None
) -> tuple[Retention, Ladder]:
    """Time wherever the program is known, so that the axis of a file does not change an index."""
    if program is not None:
        return peaks.as_time(program.oven), ladder.as_time(program.oven)
    if peaks.axis != ladder.retention.axis:
        raise InputError(
            f"The peaks have retention {peaks.axis}s and the ladder has retention "
            f"{ladder.retention.axis}s. Give --oven, which converts between them."
        )
    return peaks, ladder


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
        hold_up = estimate_hold_up(ladder.retention.values, ladder.carbon)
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
