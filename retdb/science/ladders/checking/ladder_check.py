"""Finding the markers that are out of line with the rest of their ladder.

A ladder can be read as it stands, or as a sound ladder with one fault at some marker:

    misplaced   its time is wrong, or its peak a foreign one: it is left out
    misnamed    it is the member before or after, which the ladder lacks: it is renumbered
    extra       it is a split or foreign peak that was counted: it is left out, and the later
                markers move down to its number
    jump        a member before it was not counted, or a number was passed over: it and the
                later markers are renumbered

Each reading has the probability

    P = P(fault) p(the left-out peak's place) p(the gaps of the markers that remain)

with the last factor from `gap_model`. If the faults together are likelier than none, the likeliest
is mended, and the ladder is read again. x is retention [any unit], and z the carbon number. The
method is retdb's own.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from retdb.science.base.arrays import Floats, Ints, Mask
from retdb.science.ladders.checking import gap_model
from retdb.science.ladders.checking.marker_residuals import residuals

Kind = Literal["misplaced", "misnamed", "extra", "jump"]

# Three markers have two gaps, and either may be the wrong one.
_FEWEST_MARKERS = 4
# P(fault) at any one marker of a ladder of usual length. These are thresholds rather than
# frequencies: they are chosen to keep false alarms under 1% on the tuning ladders of
# tests/seeded_ladders.py. A longer ladder shares the same total among more markers, or it would
# raise most of the false alarms.
_USUAL_MARKERS = 12
_CHANCE_MISPLACED = 0.0025
_CHANCE_MISNAMED = 0.1
_CHANCE_EXTRA = 0.04
_CHANCE_SKIPPED = 0.016
_CHANCE_MISNUMBERED = 0.002
# A marker's chances are at most doubled, or 2% of sound ladders of four markers would be flagged.
_MOST_WEIGHT = 2.0
# Without the conditions, it takes lower chances to keep to that rate.
_WEIGHT_WITHOUT_CONDITIONS = 0.6
# The rest are judgements. Half of all extra peaks lie this share of a gap behind the one before.
_SPLIT_SHARE = 0.15
# The gap to a misplaced end marker may be anything within a range of e^2.
_END_LOG_GAP_RANGE = 2.0
# The chance that the stated conditions do not straighten the ladder, or are not those of the run.
_CHANCE_OTHER_CONDITIONS = 0.1
# The first gap straightens worst, so a jump there needs this much more evidence: in the sound
# ladders of papers 1 and 3 it comes out 1.7 and 1.8 times as wide as the next.
_TRUST_IN_FIRST_GAP = 0.05
# A marker is not reported for less [carbons], nor for less than this many steps of rounding.
_NEGLIGIBLE = 0.05
_NEGLIGIBLE_ROUNDINGS = 2


@dataclass(frozen=True)
class Fault:
    """`shift` [carbons] is what the numbers from `marker` on would have to gain."""

    kind: Kind
    marker: int
    shift: float = 0.0


@dataclass(frozen=True)
class LadderCheck:
    """`residual` [carbons] is what the other markers make of each one, less its own number.

    `left_out` markers are misplaced or extra. `shift` [carbons] would mend the others' numbers.
    """

    residual: Floats
    left_out: Mask
    shift: Floats
    faults: tuple[Fault, ...]

    @property
    def out_of_line(self) -> Mask:
        return np.asarray(self.left_out | (self.shift != 0))


@dataclass(frozen=True)
class _Reading:
    """The carbon numbers of the peaks, NaN for one that is left out, and P(fault)."""

    fault: Fault | None
    z: Floats
    chance: float


def check_ladder(
    x: Floats,
    z: Floats,
    rounding: float = 0,
    straightened: Sequence[Floats] = (),
    *,
    counted: bool = True,
) -> LadderCheck:
    """Check the markers at x, which is rounded to steps of `rounding`.

    `straightened` holds x in other coordinates, in which the run's conditions should make it a
    straight line in z. Markers that are no homologues are not `counted`, so can only be misplaced.

    >>> split = check_ladder(np.array([2, 4, 6, 6.1, 8, 10, 12]), np.arange(10.0, 17))
    >>> split.faults
    (Fault(kind='extra', marker=3, shift=-1.0),)
    >>> split.out_of_line.astype(int), split.residual.round(2)[2:5]
    (array([0, 0, 0, 1, 1, 1, 1]), array([ 0.  , -0.95, -1.  ]))
    """
    mended, faults = z.copy(), []
    for _ in range(len(z) // _FEWEST_MARKERS):
        kept = np.flatnonzero(~np.isnan(mended))
        readings = list(_readings(mended[kept], counted))
        scores = _log_probabilities(readings, x[kept], rounding, [u[kept] for u in straightened])
        weight = min(_USUAL_MARKERS / len(kept), _MOST_WEIGHT)
        weight *= 1 if straightened else _WEIGHT_WITHOUT_CONDITIONS
        sound, faulty = scores[0], scores[1:] + np.log(weight)
        best = readings[1 + faulty.argmax()]
        if best.fault is None or np.logaddexp.reduce(faulty) <= sound:
            break
        faults.append(Fault(best.fault.kind, int(kept[best.fault.marker]), best.fault.shift))
        mended[kept] = best.z

    residual = residuals([x, *straightened], mended, z)
    least = np.maximum(_NEGLIGIBLE, _NEGLIGIBLE_ROUNDINGS * rounding * np.median(np.gradient(z, x)))
    left_out = np.isnan(mended)
    slight = [f for f in faults if f.kind == "misplaced" and abs(residual[f.marker]) <= least]
    left_out[[fault.marker for fault in slight]] = False
    reported = sorted(set(faults) - set(slight), key=lambda fault: (fault.marker, fault.kind))
    return LadderCheck(residual, left_out, np.nan_to_num(mended - z), tuple(reported))


def _readings(z: Floats, counted: bool) -> Iterator[_Reading]:
    """The ladder as it stands, and then with each fault."""
    yield _Reading(None, z, 1.0)
    place, steps = np.arange(len(z)), np.diff(z)
    for at in range(len(z)):
        yield _Reading(Fault("misplaced", at), np.where(place == at, np.nan, z), _CHANCE_MISPLACED)
    if not counted:
        return
    # A wrong name leaves a wide step on one side of its marker, which belongs on the other side.
    into_hole = np.r_[max(steps[0] - steps[1], 0), np.diff(steps), min(steps[-2] - steps[-1], 0)]
    for at in np.flatnonzero(into_hole).tolist():
        yield _Reading(Fault("misnamed", at), z + (place == at) * into_hole, _CHANCE_MISNAMED)
    # Whoever counts gives the peaks the mixture's numbers in turn, and those may be uneven.
    to_previous, to_next = -np.r_[steps[0], steps], np.r_[steps, steps[-1]]
    for at in range(1, len(z)):
        later = place >= at
        if at < len(z) - 1:  # An extra peak at the very end is a misplaced marker.
            extra = np.where(place == at, np.nan, z + later * to_previous)
            yield _Reading(Fault("extra", at, float(-steps[at])), extra, _CHANCE_EXTRA)
        yield _Reading(Fault("jump", at, float(to_next[at])), z + later * to_next, _CHANCE_SKIPPED)
        # In the first gap, a wrong number is simpler laid to the first marker than to all others.
        for shift in (-2.0, -1.0, 1.0) if at > 1 else ():
            if steps[at - 1] + shift > 0 and (to_next[later] != shift).any():
                yield _Reading(Fault("jump", at, shift), z + later * shift, _CHANCE_MISNUMBERED)


def _log_probabilities(
    readings: list[_Reading], x: Floats, rounding: float, straightened: list[Floats]
) -> Floats:
    """ln P of each reading, as a density of the log gaps between all the peaks."""
    z = np.array([reading.z for reading in readings])
    # A left-out peak goes to the end of its row.
    order: Ints = np.argsort(np.isnan(z), axis=1, kind="stable")
    z = np.take_along_axis(z, order, axis=1)
    rounding_carbons = rounding * np.diff(z) / np.diff(x[order])

    def log_density(u: Floats, regimes: gap_model.Regimes) -> Floats:
        gaps = np.where(np.isnan(np.diff(z)), np.nan, np.diff(u[order]))
        remaining = gap_model.log_likelihood(
            np.log(gaps / np.diff(z)), z, rounding_carbons, regimes
        )
        return remaining + np.log([_density_of_place(each.fault, u) for each in readings])

    first_gap = [bool(r.fault and (r.fault.kind, r.fault.marker) == ("jump", 1)) for r in readings]
    trust = np.log(np.where(first_gap, _TRUST_IN_FIRST_GAP, 1))
    densities = [log_density(u, gap_model.STRAIGHTENED) + trust for u in straightened]
    densities.append(log_density(x, gap_model.ANY_PROGRAM) + np.log(_CHANCE_OTHER_CONDITIONS))
    return np.asarray(np.logaddexp.reduce(densities) + np.log([r.chance for r in readings]))


def _density_of_place(fault: Fault | None, x: Floats) -> float:
    """The density of ln(gap after / gap before) at a left-out peak; 1 if none is left out."""
    if fault is None or fault.kind == "jump":
        return 1.0
    at = fault.marker
    if at in (0, len(x) - 1):
        return 1 / _END_LOG_GAP_RANGE
    share = float((x[at] - x[at - 1]) / (x[at + 1] - x[at - 1]))
    anywhere = share * (1 - share)  # Of a share that is uniform from 0 to 1
    if fault.kind == "misplaced":
        return anywhere
    if share > 1 - _NEGLIGIBLE:  # Of two peaks that all but coincide, the second is the extra one.
        return float(np.finfo(float).tiny)
    return anywhere * (1 + (share < _SPLIT_SHARE) / _SPLIT_SHARE) / 2
