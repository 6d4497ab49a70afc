"""A ladder made ready for one method: its markers checked, its gaps filled, its curve built.

This only joins the models of `ladder_check`, `fill`, `methods` and `uncertainty`, in that order.
They share the coordinate x of `Scale`. None depends on the peaks, so a calibration is remembered,
and serves all the runs on its ladder.
"""

from dataclasses import dataclass, replace

import numpy as np

from retdb.errors import InputError
from retdb.science.base.arrays import Floats, Mask
from retdb.science.base.content_hash import remembered
from retdb.science.conditions.run_conditions import Conditions
from retdb.science.indices import fill
from retdb.science.indices.methods import Curve, Method
from retdb.science.indices.uncertainty import Uncertainty, scatter
from retdb.science.ladders import simulated_ladder
from retdb.science.ladders.checking.fault_messages import fault_warnings
from retdb.science.ladders.checking.ladder_check import LadderCheck, check_ladder
from retdb.science.ladders.checking.straightening import straightened
from retdb.science.ladders.ladder import Ladder
from retdb.science.ladders.measured_retention import Retention
from retdb.science.ladders.series import SERIES
from retdb.text import listing

# Markers that are no homologues are checked as if they were every third one from C8. A judgement,
# which leaves room for their uneven spacing.
_FIRST_CARBON = 8
_CARBONS_APART = 3


@dataclass(frozen=True)
class Scale:
    """The coordinate that indices are interpolated in: retention, or ln(t - t_M)."""

    hold_up_min: float | None = None

    def of(self, retention: Floats) -> Floats:
        if self.hold_up_min is None:
            return retention
        return np.log(np.where(retention > self.hold_up_min, retention - self.hold_up_min, np.nan))

    def retention(self, x: Floats) -> Floats:
        return x if self.hold_up_min is None else self.hold_up_min + np.exp(x)

    def sd(self, retention: Retention, unstated: Floats | float) -> Floats:
        """The stated sd, or else the larger of the rounding and `unstated`, in this coordinate."""
        per_unit = 1.0 if self.hold_up_min is None else np.exp(-self.of(retention.values))
        rounding = per_unit * retention.rounding / np.sqrt(12)
        stated = per_unit * retention.sd
        return np.where(np.isnan(stated), np.maximum(rounding, unstated), stated)


@dataclass(frozen=True)
class Calibration:
    """`ladder` includes the `estimated` markers. The other masks are of its intervals.

    `estimate_sd` is the sd of the index of each marker from being estimated, and `filler` names
    what estimated the missing ones.
    """

    ladder: Ladder
    scale: Scale
    x: Floats
    curve: Curve
    uncertainty: Uncertainty
    scatter_x: Floats
    doubtful: Mask
    turning: Mask
    estimate_sd: Floats
    filler: str | None
    warnings: tuple[str, ...]

    @property
    def estimated(self) -> Mask:
        return self.ladder.retention.estimated

    def sd_from_estimates(self, index: Floats) -> Floats:
        return np.interp(index, self.ladder.index, self.estimate_sd)

    def estimates_like(self, other: "Calibration") -> bool:
        """Whether both estimate the same members in the same way from the same others.

        Under one set of conditions they then make the same error, which cancels in a comparison.
        """
        ours, theirs = ((c.filler, *c.ladder.index, *c.estimated) for c in (self, other))
        return ours == theirs


def _modelled(ladder: Ladder, conditions: Conditions) -> bool:
    return bool(
        conditions.program
        and ladder.is_homologous
        and len(ladder) >= simulated_ladder.FEWEST_MARKERS
    )


def _carbons(ladder: Ladder) -> Floats:
    """The markers' carbon numbers, or what stands in for them."""
    if ladder.is_homologous:
        return ladder.carbon
    if SERIES[ladder.series].homologous and SERIES[ladder.series].assigned is None:
        return ladder.index / 100
    steps = (ladder.index - ladder.index[0]) / ladder.per_carbon
    return np.asarray(_FIRST_CARBON + _CARBONS_APART * steps)


@remembered
def _straightened(measured: Ladder, scale: Scale, conditions: Conditions) -> list[Floats]:
    """The markers in each coordinate in which the conditions should make them a straight line."""
    times = measured.retention.values
    straight = [] if scale.hold_up_min is None else [scale.of(times)]
    if _modelled(measured, conditions):
        simulated = straightened(times, _carbons(measured), conditions)
        straight += [simulated] if (np.diff(simulated) > 0).all() else []
    return straight


@remembered
def checked(ladder: Ladder, scale: Scale, conditions: Conditions) -> LadderCheck:
    """The check of a ladder's measured markers, with residuals and shifts in index units."""
    ladder = ladder.measured()
    times, carbon = ladder.retention.values, _carbons(ladder)
    straight, rounding = _straightened(ladder, scale, conditions), ladder.retention.rounding
    check = check_ladder(times, carbon, rounding, straight, counted=ladder.is_homologous)
    per_carbon = np.gradient(ladder.index, carbon)
    return replace(check, residual=check.residual * per_carbon, shift=check.shift * per_carbon)


def _fillers(
    ladder: Ladder, scale: Scale, conditions: Conditions, method: Method
) -> dict[str, fill.Filler]:
    parametric = method.family in ("bspline", "bezier")
    iterated = method if parametric else Method("bspline", fill.ITERATION_DEGREE)
    fillers: dict[str, fill.Filler] = {}
    if _modelled(ladder, conditions):
        fillers["model"] = lambda x, z, gaps: scale.of(
            fill.model(scale.retention(x), z, gaps, conditions)
        )
    fillers["spline"] = fill.spline
    fillers["iterate"] = lambda x, z, gaps: fill.iterate(x, z, gaps, iterated)[0]
    return fillers


def _sd_of_estimates(ladder: Ladder, scale: Scale, fillers: dict[str, fill.Filler]) -> Floats:
    """The sd of the index of each marker that the ladder's file estimated; 0 if measured."""
    if not ladder.retention.estimated.any():
        return np.zeros(len(ladder))
    x, carbon = scale.of(ladder.retention.values), _carbons(ladder)
    sd = fill.sd_of_estimates(x, carbon, ladder.retention.estimated, fillers)
    return np.asarray(np.nan_to_num(sd) * np.gradient(ladder.index, carbon))


def _filled(
    ladder: Ladder, scale: Scale, fillers: dict[str, fill.Filler], choice: str, warnings: list[str]
) -> tuple[Ladder, Floats, str | None]:
    """The ladder with its missing members, the sd of each added one's index, and the filler."""
    if choice != "none" and not ladder.is_homologous:
        raise InputError(
            f"--fill needs markers with carbon numbers, which this {ladder.series} ladder lacks. "
            "Leave out --fill."
        )
    missing = ladder.missing_carbons()
    lacking = listing(f"C{carbon}" for carbon in missing)
    if missing and choice == "none":
        warnings.append(
            f"The ladder lacks {lacking}, so indices there are interpolated over a wider "
            "interval. `--fill auto` estimates those markers."
        )
    if not missing or choice == "none":
        return ladder, np.zeros(len(ladder)), None
    carbons, measured = np.array(missing, dtype=float), ladder.retention
    filling = fill.fill_gaps(choice, scale.of(measured.values), ladder.carbon, carbons, fillers)
    warnings.append(f"Estimated {lacking}, by --fill {filling.name}.")
    order = np.argsort(np.r_[ladder.carbon, carbons])
    retention = replace(
        measured,
        values=np.r_[measured.values, scale.retention(filling.x)][order],
        sd=np.r_[measured.sd, np.interp(carbons, ladder.carbon, measured.sd)][order],
        estimated=np.r_[measured.estimated, np.full(len(carbons), True)][order],
    )
    labels = [*ladder.labels, *(f"C{carbon}" for carbon in missing)]
    whole = Ladder(
        ladder.series,
        retention,
        np.r_[ladder.index, [SERIES[ladder.series].value(carbon) or 0 for carbon in missing]][
            order
        ],
        np.r_[ladder.carbon, carbons][order],
        tuple(labels[position] for position in order),
    )
    sd = np.r_[np.zeros(len(ladder)), filling.sd_carbons * ladder.per_carbon][order]
    return whole, sd, filling.name


@remembered
def calibrate(
    given: Ladder, scale: Scale, conditions: Conditions, method: Method, fill_choice: str
) -> Calibration:
    """The curve I(x) of a ladder, with its uncertainty and what is doubtful about it.

    >>> z = np.array([10.0, 11, 13])
    >>> times = Retention("time", np.array([4.0, 6, 10]), np.full(3, np.nan))
    >>> ladder = Ladder("alkane", times, 100 * z, z, ("C10", "C11", "C13"))
    >>> filled = calibrate(ladder, Scale(), Conditions(), Method("linear"), "spline")
    >>> filled.x, filled.estimated
    (array([ 4.,  6.,  8., 10.]), array([False, False,  True, False]))
    """
    measured, check = given.measured(), checked(given, scale, conditions)
    warnings = fault_warnings(measured, check)
    if derived := np.array(given.labels)[given.retention.estimated].tolist():
        warnings.append(f"The ladder's file marks {listing(derived)} as estimated, not measured.")
    fillers = _fillers(measured, scale, conditions, method)
    ladder, filled_sd, filler = _filled(given, scale, fillers, fill_choice, warnings)
    given_sd = np.interp(ladder.index, given.index, _sd_of_estimates(given, scale, fillers))
    estimate_sd = np.hypot(given_sd, filled_sd)
    estimated, x = ladder.retention.estimated, scale.of(ladder.retention.values)
    curve = method.curve(x, ladder.index)

    # A fault widens the uncertainty of the indices that rest on it, not that of all.
    kept, wrong = ~check.left_out, check.out_of_line
    # The S-bend from a hold into a ramp passes for noise, unless the program straightens it.
    coordinates = (x[~estimated], *_straightened(measured, scale, conditions))
    noise = min(scatter(u[kept], (measured.index + check.shift)[kept]) for u in coordinates)
    scatter_x = noise / np.gradient(ladder.index, x)
    misplaced = np.interp(x, x[~estimated], np.where(wrong, np.abs(check.residual), 0))
    uncertainty = Uncertainty.along(
        method,
        curve,
        x,
        ladder.index,
        scale.sd(ladder.retention, scatter_x),
        np.hypot(estimate_sd, misplaced),
        ladder.per_carbon,
    )
    turning = np.asarray((uncertainty.slope.reshape(len(x) - 1, -1) < 0).any(axis=1))
    if turning.any():
        places = (
            f"{ladder.labels[at]} and {ladder.labels[at + 1]}" for at in np.flatnonzero(turning)
        )
        warnings.append(
            f"The method {method} is not monotone on this ladder: the index falls between "
            f"{listing(places, limit=3, last='and between')}. Use linear, pchip or a B-spline."
        )
    doubted = wrong[:-1] | wrong[1:]
    # Estimates beyond the measured markers rest on the interval at that end.
    doubtful = doubted[np.clip(np.cumsum(~estimated)[:-1] - 1, 0, len(doubted) - 1)]
    return Calibration(
        ladder=ladder,
        scale=scale,
        x=x,
        curve=curve,
        uncertainty=uncertainty,
        scatter_x=scatter_x,
        doubtful=doubtful,
        turning=turning,
        estimate_sd=estimate_sd,
        filler=filler,
        warnings=tuple(warnings),
    )
