"""Matching measured indices with expected ones.

A candidate's score is |measured - expected| / sd, with the sd of both and that between injections
in quadrature. With normal errors, its likelihood is proportional to exp(-score² / 2). Where both
rest on the same estimated markers, the error of those is common, and is left out.
"""

from dataclasses import dataclass

import numpy as np

from retdb.science.base.arrays import Floats, Ints, Mask

# The true compound scores below this 99 times in 100.
CLOSE_SCORE = 2.5
# One sd, in n-alkane units, by which an index differs between injections on a steady instrument.
# A judgement: half a second where a carbon takes 100 s. A run's own sd cannot show it.
_BETWEEN_INJECTIONS = 0.5
# Candidates are listed within three sd, and within the ten n-alkane units that chemists look at.
_REACH_SD, _LEAST_REACH = 3.0, 10.0
# Two candidates cannot be told apart unless their squared scores differ by this, which makes one
# about seven times as likely.
_DECISIVE = 4.0


@dataclass(frozen=True)
class Common:
    """The part of each peak's `sd` that is due to estimated markers, and the `share` of each
    expected index that rests on the same estimates."""

    sd: Floats
    share: Floats


@dataclass(frozen=True)
class Matches:
    """A row for each peak and candidate, best first; one with the candidate -1 if it has none."""

    peak: Ints
    candidate: Ints
    rank: Ints
    delta: Floats
    sd: Floats
    ambiguous: Mask

    @property
    def score(self) -> Floats:
        return np.asarray(np.abs(self.delta) / self.sd)


def match(
    index: Floats,
    sd: Floats,
    expected: Floats,
    expected_sd: Floats,
    window: float | None,
    limit: int,
    unit: float = 1.0,
    common: Common | None = None,
) -> Matches:
    """Candidates lie within `window`, or else within three sd or ten times the series' `unit`.

    >>> found = match(np.array([100.0]), np.zeros(1), np.array([90.0, 101]), np.zeros(2), 20, 3)
    >>> found.candidate, found.score
    (array([1, 0]), array([ 2., 20.]))
    """
    common = common or Common(np.zeros(len(index)), np.zeros(len(expected)))
    own_sd = np.sqrt(np.maximum(sd**2 - common.sd**2, 0) + (_BETWEEN_INJECTIONS * unit) ** 2)
    sd = np.hypot(own_sd, common.sd)
    order = np.argsort(expected, kind="stable")
    expected, expected_sd, unshared = expected[order], expected_sd[order], 1 - common.share[order]
    widest = _REACH_SD * np.hypot(sd, expected_sd.max(initial=0))
    least_reach = _LEAST_REACH * unit
    reach = np.maximum(widest, least_reach) if window is None else window
    starts, stops = (
        np.searchsorted(expected, index - reach),
        np.searchsorted(expected, index + reach, "right"),
    )
    rows: list[tuple[float, ...]] = []
    for peak, (start, stop) in enumerate(zip(starts.tolist(), stops.tolist(), strict=True)):
        delta = index[peak] - expected[start:stop]
        of_peak = np.hypot(own_sd[peak], common.sd[peak] * unshared[start:stop])
        combined = np.hypot(of_peak, expected_sd[start:stop])
        score = np.abs(delta) / combined
        near = np.flatnonzero(
            (window is not None) | (score <= _REACH_SD) | (np.abs(delta) <= least_reach)
        )
        near = near[np.argsort(score[near], kind="stable")]
        rivals = score[near] ** 2 - score[near[:1]] ** 2 < _DECISIVE
        rivals &= rivals.sum() > 1
        rows += [
            (peak, order[start + at], rank + 1, delta[at], combined[at], rivals[rank])
            for rank, at in enumerate(near[:limit].tolist())
        ] or [(peak, -1, 0, np.nan, np.nan, False)]
    table = np.array(rows, dtype=float).reshape(-1, 6)
    peaks, candidates, ranks = table[:, :3].T.astype(np.int64)
    return Matches(peaks, candidates, ranks, table[:, 3], table[:, 4], table[:, 5] > 0)
