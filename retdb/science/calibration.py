"""A ladder made ready for one method: its markers checked, its gaps filled, its curve built."""

from dataclasses import dataclass, replace

import numpy as np

from retdb.errors import InputError
from retdb.science import fill, homologue_model
from retdb.science.arrays import Floats, Mask
from retdb.science.conditions import Conditions
from retdb.science.content_hash import remembered
from retdb.science.homologue_model import HomologueModel
from retdb.science.ladder import Ladder
from retdb.science.ladder_check import LadderCheck, check_ladder
from retdb.science.methods import Curve, Method
from retdb.science.retention import Retention
from retdb.science.series import SERIES
from retdb.science.uncertainty import Uncertainty, scatter
from retdb.text import listing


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
    """`ladder` includes the `estimated` markers. The other masks are of its intervals."""

    ladder: Ladder
    estimated: Mask
    x: Floats
    curve: Curve
    uncertainty: Uncertainty
    scatter_x: Floats
    doubtful: Mask
    turning: Mask
    warnings: tuple[str, ...]


def _modelled(ladder: Ladder, conditions: Conditions) -> bool:
    return bool(
        conditions.program
        and ladder.is_homologous
        and len(ladder) >= homologue_model.FEWEST_MARKERS
    )


@remembered
def checked(ladder: Ladder, scale: Scale, conditions: Conditions) -> LadderCheck:
    """The check of a ladder, with residuals in index units."""
    times = ladder.retention.values
    coordinates = [scale.of(times)]
    y = 100 * (ladder.carbon if ladder.is_homologous else ladder.index / ladder.per_carbon)
    if _modelled(ladder, conditions):
        model = HomologueModel.fit(times, ladder.carbon, conditions, robust=True)
        simulated = model.carbon_at(times, ladder.carbon)
        coordinates += [simulated] if (np.diff(simulated) > 0).all() else []
    rounding = ladder.retention.rounding * float(np.median(np.diff(y) / np.diff(times)))
    check = check_ladder(coordinates, y, rounding)
    return replace(check, residual=check.residual * np.gradient(ladder.index, y))


def check_warnings(ladder: Ladder, check: LadderCheck) -> list[str]:
    single = [
        f"Marker {ladder.labels[marker]} is out of line: the others put its peak at index "
        f"{ladder.index[marker] + check.residual[marker]:.0f}. Check its retention and its name."
        for marker in np.flatnonzero(check.suspect).tolist()
    ]
    return single + [
        f"The gap from {ladder.labels[marker - 1]} to {ladder.labels[marker]} is out of line with "
        "the others. Check whether the markers on one side of it are numbered wrongly."
        for marker in np.flatnonzero(check.step).tolist()
    ]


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


def _filled(
    ladder: Ladder,
    scale: Scale,
    conditions: Conditions,
    method: Method,
    choice: str,
    warnings: list[str],
) -> tuple[Ladder, Floats]:
    """The ladder with its missing members, and the sd of each one's index (NaN if measured)."""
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
        return ladder, np.full(len(ladder), np.nan)
    carbons, measured = np.array(missing, dtype=float), ladder.retention
    fillers = _fillers(ladder, scale, conditions, method)
    filling = fill.fill_gaps(choice, scale.of(measured.values), ladder.carbon, carbons, fillers)
    warnings.append(f"Estimated {lacking}, by --fill {filling.name}.")
    order = np.argsort(np.r_[ladder.carbon, carbons])
    retention = replace(
        measured,
        values=np.r_[measured.values, scale.retention(filling.x)][order],
        sd=np.r_[measured.sd, np.interp(carbons, ladder.carbon, measured.sd)][order],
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
    return whole, np.r_[np.full(len(ladder), np.nan), filling.sd_carbons * ladder.per_carbon][order]


@remembered
def calibrate(
    measured: Ladder, scale: Scale, conditions: Conditions, method: Method, fill_choice: str
) -> Calibration:
    check = checked(measured, scale, conditions)
    warnings = check_warnings(measured, check)
    ladder, filled_sd = _filled(measured, scale, conditions, method, fill_choice, warnings)
    estimated, x = ~np.isnan(filled_sd), scale.of(ladder.retention.values)
    curve = method.curve(x, ladder.index)

    # A suspect marker widens the uncertainty of its own intervals, not that of all.
    sound = ~check.suspect
    scatter_x = scatter(x[~estimated][sound], measured.index[sound]) / np.gradient(ladder.index, x)
    misplaced = np.interp(x, x[~estimated], np.where(check.suspect, np.abs(check.residual), 0))
    uncertainty = Uncertainty.along(
        method,
        curve,
        x,
        ladder.index,
        scale.sd(ladder.retention, scatter_x),
        np.hypot(np.nan_to_num(filled_sd), misplaced),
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
    doubted = check.suspect[:-1] | check.suspect[1:] | check.step[1:]
    doubtful = doubted[np.cumsum(~estimated)[:-1] - 1]
    return Calibration(
        ladder, estimated, x, curve, uncertainty, scatter_x, doubtful, turning, tuple(warnings)
    )
