"""Matching a run's measured indices with expected ones: the priors of `assignment`, and the ranks.

A candidate's prior is its share of all reports among the candidates in the run's range. A formula
leaves only the isomers, and a name makes its compound four times as likely as those nearby. Peaks
that are no candidate are taken to lie half evenly, and half where the candidates crowd.

A `score` is |measured - expected| / sd, with the sd of both and that between injections in
quadrature. Where both rest on the same estimated markers, the error of those is left out.
"""

from dataclasses import dataclass

import numpy as np

from retdb.science.base.arrays import Floats, Ints, Mask
from retdb.science.conversion.assignment import Pairs, assign
from retdb.science.conversion.source_effects import FEWEST_SHARED, SD_PER_SCALE

# The true compound scores below this about 19 times in 20.
CLOSE_SCORE = 2.5
# A name is only doubted beyond this.
AGREEING_SCORE = 3.0
NONE = -1

# The rest are judgements, and distances are in n-alkane units.
# By how much an index differs between injections: half a second where a carbon takes 100 s.
_BETWEEN_INJECTIONS = 0.5
# Candidates are listed within the ten units that chemists look at, and within three sd if they have
# this probability.
_REACH_SD, _LEAST_REACH, _WORTH_LISTING = 3.0, 10.0, 0.01
# They are weighed so much further, since the whole run may be shifted.
_LARGEST_SHIFT = 35.0
# Two candidates cannot be told apart unless one is this many times as probable.
_DECISIVE = 7.0
# A library search names four peaks in five rightly, and mostly errs towards a nearby isomer.
_NAME_ODDS = 4.0
# Where a name has no expected index, the peak is most likely that compound, and so a stranger.
_IF_UNCHECKED = 10.0
_CROWD_WIDTH, _LEAST_SHARE = 100.0, 0.02
# Chosen with the constants of `assignment`. One report does not show that a compound is common.
_DEMAND_PER_PEAK, _DEMAND_PER_REPORT = 3.0, 1.5
# Without names, a shift is only reported if the pattern of at least this many peaks shows it.
_FEWEST_PEAKS = 8
_MOST_PAIRS, _MOST_A_SIDE = 200_000, 150


@dataclass(frozen=True)
class Measured:
    """A run's peaks. `common_sd` is the part of `sd` that is due to estimated markers.

    `compound` and `formula` are numbers that `Expected` shares, or NONE.
    """

    index: Floats
    sd: Floats
    common_sd: Floats
    compound: Ints
    formula: Ints


@dataclass(frozen=True)
class Expected:
    """Candidates. `sd` is without the run's effects, of which `factors` has one prior scale each.

    `alike` is the share of an index that rests on the run's estimated markers. `formulas` has that
    of the compound as it elutes, and its parent's.
    """

    index: Floats
    sd: Floats
    factors: Floats
    alike: Floats
    reports: Floats
    compound: Ints
    formulas: Ints


@dataclass(frozen=True)
class Matches:
    """A row for each peak and candidate, likeliest first; one with NONE if it has no candidate.

    `delta` is from the expected index with its `shift`. `named` is the peak's own compound.
    """

    peak: Ints
    candidate: Ints
    rank: Ints
    probability: Floats
    delta: Floats
    shift: Floats
    sd: Floats
    ambiguous: Mask
    named: Mask

    @property
    def score(self) -> Floats:
        return np.asarray(np.abs(self.delta) / self.sd)


def match(
    peaks: Measured, expected: Expected, window: float | None, limit: int, unit: float = 1.0
) -> Matches:
    """Candidates lie within `window`, or else within three sd or ten times the series' `unit`.

    Of two that are equally near, the one that more sources report is the likelier:

    >>> one, two, no = np.ones(1), np.ones(2), np.full((2, 2), NONE)
    >>> peak = Measured(100 * one, one, 0 * one, no[0, :1], no[0, :1])
    >>> known = Expected(np.array([99.0, 101]), two, np.zeros((2, 3)), 0 * two, np.array([1.0, 9]),
    ...                  np.arange(2), no)
    >>> match(peak, known, None, 3).candidate
    array([1, 0])
    """
    peak, candidate = _near(peaks, expected, window, limit, unit)
    named = peaks.compound[peak] == expected.compound[candidate]
    own = np.maximum(peaks.sd**2 - peaks.common_sd**2, 0) + (_BETWEEN_INJECTIONS * unit) ** 2
    unshared = peaks.common_sd[peak] * (1 - expected.alike[candidate])
    sd = np.sqrt(own[peak] + unshared**2 + expected.sd[candidate] ** 2)
    factors = expected.factors[candidate]
    delta = peaks.index[peak] - expected.index[candidate]
    share, nearby, stranger = _priors(peaks, expected, unit)
    unchecked = (peaks.compound != NONE) & ~np.isin(peaks.compound, expected.compound)
    demand = np.minimum(
        _DEMAND_PER_PEAK * len(peaks.index) * share, _DEMAND_PER_REPORT * expected.reports
    )
    found = assign(
        Pairs(
            peak=peak,
            candidate=candidate,
            delta=delta,
            scale=sd / SD_PER_SCALE,
            factors=factors,
            prior=share[candidate],
            named=named * _NAME_ODDS * nearby[peak],
            demand=demand[candidate],
            stranger=stranger * np.where(unchecked, _IF_UNCHECKED, 1),
        )
    )
    shift, shift_sd = found.shift, found.shift_sd
    if not _effects_can_show(peak, named, factors):
        shift, shift_sd = 0 * shift, SD_PER_SCALE * np.linalg.norm(factors, axis=1)
    delta, sd = delta - shift, np.hypot(sd, shift_sd)
    possible = found.probability >= _WORTH_LISTING
    reach = np.maximum(_REACH_SD * sd * possible, _LEAST_REACH * unit) if window is None else window
    order = np.lexsort((np.abs(delta), -found.probability, peak))
    order = order[((np.abs(delta) <= reach) | named)[order]]
    rank, ambiguous = _ranks(peak[order], found.probability[order])
    shown = (rank <= limit) | named[order]
    rows = order[shown]
    lacking = np.setdiff1d(np.arange(len(peaks.index)), peak[rows])
    by_peak = np.argsort(np.r_[peak[rows], lacking], kind="stable")

    def column(values: np.ndarray, absent: float) -> np.ndarray:
        return np.concatenate([values, np.full(len(lacking), absent, values.dtype)])[by_peak]

    return Matches(
        np.r_[peak[rows], lacking][by_peak],
        column(candidate[rows], NONE),
        column(rank[shown], 0),
        column(found.probability[rows], np.nan),
        column(delta[rows], np.nan),
        column(shift[rows], np.nan),
        column(sd[rows], np.nan),
        column(ambiguous[shown], False),
        column(named[rows], False),
    )


def _near(
    peaks: Measured, expected: Expected, window: float | None, limit: int, unit: float
) -> tuple[Ints, Ints]:
    """The pairs that are worth weighing, in the order of the peaks."""
    order = np.argsort(expected.index, kind="stable")
    index = expected.index[order]
    widest = np.hypot(expected.sd, np.linalg.norm(expected.factors, axis=1)).max(initial=0)
    reach = np.fmax(_REACH_SD * np.hypot(peaks.sd, widest), window or 0) + _LARGEST_SHIFT * unit
    a_side = max(min(_MOST_PAIRS // (2 * len(peaks.index) + 1), _MOST_A_SIDE), limit)
    middle = np.searchsorted(index, peaks.index)
    starts = np.maximum(np.searchsorted(index, peaks.index - reach), middle - a_side)
    stops = np.minimum(np.searchsorted(index, peaks.index + reach, "right"), middle + a_side)
    peak, candidate = _ranges(starts, stops, order)
    fits = _are_isomers(expected.formulas[candidate], peaks.formula[peak, None])
    # A peak's own compound is weighed however far away it lies.
    by_name = np.argsort(expected.compound, kind="stable")
    names, wanted = (
        expected.compound[by_name],
        np.where(np.isnan(peaks.index), NONE, peaks.compound),
    )
    named, own = _ranges(
        np.searchsorted(names, wanted), np.searchsorted(names, wanted, "right"), by_name
    )
    size = max(len(index), 1)
    return np.divmod(np.union1d((peak * size + candidate)[fits], named * size + own), size)


def _ranges(starts: Ints, stops: Ints, order: Ints) -> tuple[Ints, Ints]:
    """Each row's number with each of `order[start:stop]`."""
    counts = np.maximum(stops - starts, 0)
    rows = np.repeat(np.arange(len(starts)), counts)
    return rows, order[
        np.arange(len(rows)) + np.repeat(starts - np.cumsum(counts) + counts, counts)
    ]


def _are_isomers(formulas: Ints, formula: Ints | int) -> Mask:
    """A formula that is unknown on either side excludes nothing."""
    unknown = (formulas == NONE).all(axis=1)
    return np.asarray(((formulas == formula) | (formula == NONE)).any(axis=1) | unknown)


def _effects_can_show(peak: Ints, named: Mask, factors: Floats) -> bool:
    foreign = factors.any(axis=1)
    anchors, peaks = len(np.unique(peak[named & foreign])), len(np.unique(peak[foreign]))
    return anchors >= FEWEST_SHARED or peaks >= _FEWEST_PEAKS


def _priors(peaks: Measured, expected: Expected, unit: float) -> tuple[Floats, Floats, Floats]:
    """Each candidate's share; and for each peak that of its nearby isomers, and the strangers'."""
    width, found = _CROWD_WIDTH * unit, peaks.index[np.isfinite(peaks.index)]
    low, high = (found.min() - width / 2, found.max() + width / 2) if len(found) else (0, width)
    inside = (expected.index >= low) & (expected.index <= high)
    share = expected.reports / max(expected.reports[inside].sum(), 1)
    order = np.argsort(expected.index)
    allowed, crowd = np.zeros((2, len(peaks.index)))
    for formula in np.unique(peaks.formula).tolist():
        rows, shares = peaks.formula == formula, share * _are_isomers(expected.formulas, formula)
        allowed[rows] = max(shares[inside].sum(), _LEAST_SHARE)
        sums = np.r_[0, np.cumsum(shares[order])]
        ends = np.searchsorted(
            expected.index[order], peaks.index[rows, None] + [-width / 2, width / 2]
        )
        crowd[rows] = (sums[ends[:, 1]] - sums[ends[:, 0]]) / width
    return share, np.maximum(crowd * width, _LEAST_SHARE), (crowd + allowed / (high - low)) / 2


def _ranks(peak: Ints, probability: Floats) -> tuple[Ints, Mask]:
    """Of rows that are in order already, the ranks, and which have a rival for the first."""
    first = np.searchsorted(peak, peak)
    rivals = probability * _DECISIVE > probability[first]
    return np.arange(len(peak)) - first + 1, rivals & (np.bincount(peak, rivals)[peak] > 1)
