"""Picking a homologous series out of unnamed peaks, from one or more of its members.

Homologues follow each other at gaps, and with areas, that change little from one to the next.
A beam search scores each chain of peaks by the log of how much likelier it is as such a series
than as stray peaks.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from retdb.errors import InputError
from retdb.science.arrays import Floats, Ints, Mask
from retdb.science.marker_names import MAX_CARBON

_BEAM = 300
_MOST_PEAKS = 400
# A rival within this of the best score, a factor of 7 in likelihood, is as good.
_AS_GOOD = 2.0
_MISSING_MEMBER_COST = 5.0
_LOG_AREA_SPREAD = 0.3
_LOG_AREA_RANGE = 7.0
# A doubt this near the end of the series only shortens it.
_LOOSE_END = 3


@dataclass(frozen=True)
class Found:
    """For each peak its carbon number, NaN for a stray one; and where the series was cut short."""

    carbon: Floats
    doubts: tuple[str, ...]


def _log_density(deviation: Floats, scale: Floats | float) -> Floats:
    """Student's t with 3 degrees of freedom, whose tails allow for a change of ramp."""
    return np.asarray(-2 * np.log1p((deviation / scale) ** 2 / 3) - np.log(2.72 * scale))


@dataclass(frozen=True)
class _Chains:
    """`peak_at` has a row for each chain and a column for each carbon number; -1 is no peak."""

    peak_at: Ints
    score: Floats

    def take(self, rows: Ints | Mask) -> Self:
        return type(self)(self.peak_at[rows], self.score[rows])

    def best(self, count: int) -> Self:
        return self.take(np.argsort(-self.score, kind="stable")[:count])

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(np.vstack([p.peak_at for p in parts]), np.concatenate([p.score for p in parts]))


@dataclass(frozen=True)
class _Search:
    """Peaks in order of elution. `anchors` maps carbon numbers to peaks; `step` is 2 for a ladder
    of every second homologue. `strays` marks the peaks that are taken for the background."""

    time: Floats
    log_area: Floats
    anchors: Mapping[int, int]
    step: int
    strays: Mask

    @cached_property
    def _log_strays_per_gap(self) -> float:
        return float(np.log((self.strays.sum() + 1) / max((~self.strays).sum(), 3)))

    @cached_property
    def _log_stray_density(self) -> Floats:
        """How common each peak's log area is among the strays, and one more of any size."""
        areas = self.log_area[self.strays & ~np.isnan(self.log_area)]
        near = np.exp(-((self.log_area[:, None] - areas) ** 2) / 2).sum(axis=1) / np.sqrt(2 * np.pi)
        return np.asarray(np.log((near + 1 / _LOG_AREA_RANGE) / (len(areas) + 1)))

    def run(self) -> _Chains:
        lowest, highest = min(self.anchors), max(self.anchors)
        start = np.full((1, MAX_CARBON + 1), -1)
        start[0, lowest] = self.anchors[lowest]
        grown = self._grow(_Chains(start, np.zeros(1)), +1)
        grown = grown.take(grown.peak_at[:, highest] >= 0)
        # Short chains go on too, because the series may lie mostly before the anchors.
        short = np.flatnonzero((grown.peak_at[:, highest:] >= 0).sum(axis=1) <= 2)
        return self._grow(_Chains.joined([grown.best(_BEAM), grown.take(short).best(_BEAM)]), -1)

    def _grow(self, chains: _Chains, side: int) -> _Chains:
        """These chains, and the best longer ones at each length."""
        found = [chains]
        while len(chains.score):
            chains = _Chains.joined([self._extend(chains, side, 1), self._extend(chains, side, 2)])
            floor = max(each.score.max(initial=-np.inf) for each in found) - 25
            chains = chains.take(chains.score > floor)
            found.append(chains)
        return _Chains.joined(found)

    def _extend(self, chains: _Chains, side: int, members: int) -> _Chains:
        rows = np.arange(len(chains.score))[:, None]
        # The last three markers on this side, outermost first.
        carbons = np.arange(MAX_CARBON + 1)
        last = np.argsort(-np.where(chains.peak_at >= 0, side * carbons, -999), axis=1)[:, :3]
        peaks = chains.peak_at[rows, last]
        times = np.where(peaks >= 0, self.time[peaks], np.nan)
        log_gaps = np.log(np.abs(np.diff(times) / np.diff(last)) * self.step)
        trend = log_gaps[:, :1] - log_gaps[:, 1:]
        gap = side * (self.time - times[:, :1]) / members
        log_gap = np.log(np.where(gap > 0, gap, np.nan))

        expected = log_gaps[:, :1] + 0.8 * np.nan_to_num(trend)
        scale = np.where(np.isnan(trend), 0.35, 0.05 + 0.35 * np.abs(trend))
        gain = np.where(np.isnan(expected), -1.5, _log_density(log_gap - expected, scale))
        gain -= self._log_strays_per_gap + (members - 1) * _MISSING_MEMBER_COST
        areas = np.where(peaks >= 0, self.log_area[peaks], np.nan)
        previous = np.where(np.isnan(areas[:, :1]), areas[:, 1:2], areas[:, :1])
        likeness = _log_density(self.log_area - previous, _LOG_AREA_SPREAD)
        gain += np.nan_to_num(likeness - self._log_stray_density)

        carbon = last[:, :1] + side * members * self.step
        allowed = (gap > 0) & (gain > -14) & (carbon > 1) & (carbon <= MAX_CARBON)
        for anchor, peak in self.anchors.items():
            ahead = side * (anchor - last[:, :1]) > 0
            order = np.sign(np.arange(len(self.time)) - peak) == np.sign(carbon - anchor)
            allowed &= ~ahead | (order & (side * (anchor - carbon) >= 0))
        row, peak_taken = np.nonzero(allowed)
        score = chains.score[row] + gain[row, peak_taken]
        # Chains that have passed over fewer peaks have more to gain yet, so keep those too.
        promise = score - 3 * side * peak_taken
        best = np.union1d(*(np.argsort(-rank)[: _BEAM // 2] for rank in (score, promise)))
        peak_at = chains.peak_at[row[best]]
        peak_at[np.arange(len(best)), carbon[row[best], 0]] = peak_taken[best]
        return _Chains(peak_at, score[best])


def _best_chains(time: Floats, log_area: Floats, anchors: Mapping[int, int]) -> _Chains:
    alternate = len(anchors) > 1 and len({carbon % 2 for carbon in anchors}) == 1
    strays = np.zeros(len(time), dtype=bool)
    for _ in range(3):  # Which peaks are stray is known only once a series has been found.
        steps = (1, 2) if alternate else (1,)
        chains = _Chains.joined([_Search(time, log_area, anchors, s, strays).run() for s in steps])
        chains = chains.best(_BEAM)
        strays = ~np.isin(np.arange(len(time)), chains.peak_at[:1])
    return chains


def find_series(time: Floats, area: Floats, anchors: Mapping[int, int]) -> Found:
    """`anchors` maps carbon numbers to positions in `time`. `area` may be NaN.

    >>> find_series(np.array([2.0, 3, 3.4, 4, 5, 6]), np.full(6, np.nan), {10: 1}).carbon
    array([ 9., 10., nan, 11., 12., 13.])
    """
    is_anchor = np.isin(np.arange(len(time)), list(anchors.values()))
    if len(time) > _MOST_PEAKS and np.isnan(area).all():
        raise InputError(
            f"--marker cannot choose among {len(time):,} peaks without their areas. "
            "Export the areas too, or fewer peaks."
        )
    used = np.argsort(-np.where(is_anchor, np.inf, np.nan_to_num(area)), kind="stable")[
        :_MOST_PEAKS
    ]
    used = used[np.argsort(time[used], kind="stable")]
    places = {carbon: int(np.flatnonzero(used == peak)[0]) for carbon, peak in anchors.items()}
    # An anchor is often spiked, so its area says nothing of the others.
    log_area = np.log(np.where(is_anchor, np.nan, area))[used]
    chains = _best_chains(time[used], log_area, places) if np.ptp(time) > 0 else None
    if chains is None or np.sum(chains.peak_at[:1] >= 0) < 3:
        raise InputError(
            "No regular series of three peaks or more runs through --marker. Check its carbon "
            "number and time, or name the markers in the file."
        )
    peak_at, doubts = _without_doubtful_ends(chains, time[used], anchors)
    carbon = np.full(len(time), np.nan)
    carbon[used[peak_at[peak_at >= 0]]] = np.flatnonzero(peak_at >= 0)
    return Found(carbon, tuple(doubts))


def _without_doubtful_ends(
    chains: _Chains, time: Floats, anchors: Mapping[int, int]
) -> tuple[Ints, list[str]]:
    """The best chain as far as its rivals agree. A real choice within the series is refused."""
    best, doubts = chains.peak_at[0].copy(), []
    rivals = chains.peak_at[chains.score > chains.score[0] - _AS_GOOD]
    members = np.flatnonzero(best >= 0)
    disputed = (rivals != best).any(axis=0)
    below = members[members < min(anchors)][::-1]
    for outwards in (members[members >= min(anchors)], below):
        for place in np.flatnonzero(disputed[outwards])[:1]:
            carbon, settled = outwards[place], ~disputed[outwards[place:]]
            options = np.unique(rivals[:, carbon])
            shown = " or ".join(f"{time[peak]:g}" if peak >= 0 else "none" for peak in options)
            near_anchor = np.abs(carbon - np.array(list(anchors))).min() <= 1
            if (options >= 0).sum() > 1 and (settled.sum() >= _LOOSE_END or near_anchor):
                raise InputError(
                    f"The peak of C{carbon} could equally be {shown}. "
                    f"Settle it with a further --marker C{carbon}=TIME."
                )
            doubts.append(f"C{carbon} (its peak could be {shown})")
            best[outwards[place:]] = -1
    if np.sum(best >= 0) < 2 or (best[list(anchors)] < 0).any():
        raise InputError(f"The series is in doubt from {doubts[0]} on. Give a further --marker.")
    return best, doubts
