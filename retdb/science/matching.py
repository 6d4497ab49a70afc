"""Matching measured indices with expected ones."""

from dataclasses import dataclass

import numpy as np

from retdb.science.arrays import Floats, Ints, Mask

CLOSE_SCORE = 2.5
_REACH_SD, _LEAST_REACH = 3.0, 10.0
# Two candidates cannot be told apart unless one is about seven times as likely.
_DECISIVE = 4.0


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
) -> Matches:
    """Candidates lie within `window`, or else within three sd or ten units.

    >>> found = match(np.array([100.0]), np.ones(1), np.array([90.0, 101]), np.zeros(2), 20, 3)
    >>> found.candidate, found.score
    (array([1, 0]), array([ 1., 10.]))
    """
    order = np.argsort(expected, kind="stable")
    expected, expected_sd = expected[order], expected_sd[order]
    widest = _REACH_SD * np.hypot(sd, expected_sd.max(initial=0))
    reach = np.maximum(widest, _LEAST_REACH) if window is None else window
    starts, stops = (
        np.searchsorted(expected, index - reach),
        np.searchsorted(expected, index + reach, "right"),
    )
    rows: list[tuple[float, ...]] = []
    for peak, (start, stop) in enumerate(zip(starts.tolist(), stops.tolist(), strict=True)):
        delta = index[peak] - expected[start:stop]
        combined = np.maximum(np.hypot(sd[peak], expected_sd[start:stop]), 1e-3)
        score = np.abs(delta) / combined
        near = np.flatnonzero(
            (window is not None) | (score <= _REACH_SD) | (np.abs(delta) <= _LEAST_REACH)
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
