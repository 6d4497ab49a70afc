"""Picking a homologous series out of unnamed peaks, from one or more of its members.

Homologues follow each other at gaps, and with areas, that change little from one to the next. A
chain of peaks grows outwards from the anchors, and each peak that joins it adds to its score

    ln f(ln gap - expected) - ln(strays per gap) + ln f(ln area - previous) - ln p_stray(ln area)

which is ln of how much likelier the peak is as the next member than as a stray one. f is Student's
density, `gap` the retention [any unit] per carbon, `expected` the last ln gap with most of its last
change, `previous` the last ln area or as much less as that one had faded, and p_stray the density
of ln area among the peaks outside the chain. A beam search finds the best chains, in each mixture
that the anchors allow: every member, every second one, or the first kind passing into the second.

The best one is cut short where its areas drop at once to traces, which may well be homologues but
are not the mixture's, and where chains that are about as good disagree with it. The method is
retdb's own.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from retdb.errors import InputError
from retdb.science.base.arrays import Floats, Ints, Mask
from retdb.science.ladders.homologue_names import MAX_CARBON

# Every constant is a judgement, checked on the ladders of test_unnamed_ladders.py.

# The search: the chains kept at each length, the (largest) peaks looked at, and the searches made,
# since which peaks are stray is known only once a series has been found.
_BEAM = 300
_MOST_PEAKS = 400
_ROUNDS = 3
# A chain is dropped this far behind the best score, and a peak that would cost this much.
_HOPELESS_CHAIN = 25
_HOPELESS_PEAK = 14
# What a chain may yet gain from each peak that it has not passed
_PROMISE_PER_PEAK = 3
_FEWEST_MEMBERS = 3

# The gaps: the share of the last change of ln gap that goes on, and the scale of the miss, which
# grows with that change. The second gap has no change to go by, and the first scores a fixed sum.
_TREND_KEPT = 0.8
_GAP_SCALE = 0.05
_GAP_SCALE_PER_TREND = 0.35
_SECOND_GAP_SCALE = 0.35
_FIRST_GAP_SCORE = -1.5
_MISSING_MEMBER_COST = 5.0
# A mixture that goes over to every second member is taken to be as rare as two missing ones.
_THINNING_COST = 2 * _MISSING_MEMBER_COST
# Student's t has few degrees of freedom, so that its tails allow for a change of ramp.
_FREEDOM = 3
_T_PEAK = math.gamma((_FREEDOM + 1) / 2) / math.gamma(_FREEDOM / 2) / math.sqrt(_FREEDOM * math.pi)

# The areas: the scale of ln area between neighbours, and its range among strays.
_LOG_AREA_SPREAD = 0.3
_LOG_AREA_RANGE = 7.0
# The sd of the normal kernel that smooths the strays' ln areas into a density
_STRAY_KERNEL = 1.0
# Traces begin where most of the next peaks are under a tenth of the area that was to be expected.
# A series that is already fading is expected to go on so, by up to a factor of 3 a member.
_TRACE_DROP = math.log(10)
_TRACE_PEAKS = 3
_STEEPEST_FADE = math.log(3)

# A rival within this of the best score, a factor of 7 in likelihood, is as good.
_AS_GOOD = 2.0
# Peaks within this share of a carbon, which is one index unit, are no real choice.
_SAME_PLACE = 0.01
# A doubt this near the end of the series only shortens it.
_LOOSE_END = 3

_EVERY_MEMBER = np.arange(2, MAX_CARBON + 1)


@dataclass(frozen=True)
class Found:
    """For each peak its carbon number, NaN for a stray one; and where the series was cut short."""

    carbon: Floats
    doubts: tuple[str, ...]


def _log_density(deviation: Floats, scale: Floats | float) -> Floats:
    """ln of Student's t."""
    tail = np.log1p((deviation / scale) ** 2 / _FREEDOM)
    return np.asarray(np.log(_T_PEAK / scale) - (_FREEDOM + 1) / 2 * tail)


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
    """Peaks in order of elution. `anchors` maps carbon numbers to peaks, and `mixture` lists those
    that the ladder may have. `strays` marks the peaks that are taken for the background."""

    time: Floats
    log_area: Floats
    anchors: Mapping[int, int]
    mixture: Ints
    strays: Mask

    @cached_property
    def _log_strays_per_gap(self) -> float:
        return float(np.log((self.strays.sum() + 1) / max((~self.strays).sum(), _FEWEST_MEMBERS)))

    @cached_property
    def _log_stray_density(self) -> Floats:
        """How common each peak's log area is among the strays, and one more of any size."""
        areas = self.log_area[self.strays & ~np.isnan(self.log_area)]
        apart = (self.log_area[:, None] - areas) / _STRAY_KERNEL
        near = np.exp(-(apart**2) / 2).sum(axis=1) / (_STRAY_KERNEL * np.sqrt(2 * np.pi))
        return np.asarray(np.log((near + 1 / _LOG_AREA_RANGE) / (len(areas) + 1)))

    def run(self) -> _Chains:
        lowest, highest = min(self.anchors), max(self.anchors)
        start = np.full((1, MAX_CARBON + 1), -1)
        start[0, lowest] = self.anchors[lowest]
        grown = self._grow(_Chains(start, np.zeros(1)), +1)
        grown = grown.take(grown.peak_at[:, highest] >= 0)
        # Short chains go on too, because the series may lie mostly before the anchors.
        short = np.flatnonzero((grown.peak_at[:, highest:] >= 0).sum(axis=1) < _FEWEST_MEMBERS)
        return self._grow(_Chains.joined([grown.best(_BEAM), grown.take(short).best(_BEAM)]), -1)

    def _grow(self, chains: _Chains, side: int) -> _Chains:
        """These chains, and the best longer ones at each length."""
        found = [chains]
        while len(chains.score):
            chains = _Chains.joined([self._extend(chains, side, 1), self._extend(chains, side, 2)])
            floor = max(each.score.max(initial=-np.inf) for each in found) - _HOPELESS_CHAIN
            chains = chains.take(chains.score > floor)
            found.append(chains)
        return _Chains.joined(found)

    def _gap_gain(self, last: Ints, times: Floats, gap: Floats) -> Floats:
        """The first term of the score, for each chain (rows) and each peak (columns)."""
        log_gaps = np.log(np.abs(np.diff(times) / np.diff(last)))
        trend = log_gaps[:, :1] - log_gaps[:, 1:]
        expected = log_gaps[:, :1] + _TREND_KEPT * np.nan_to_num(trend)
        scale = np.nan_to_num(
            _GAP_SCALE + _GAP_SCALE_PER_TREND * np.abs(trend), nan=_SECOND_GAP_SCALE
        )
        miss = np.log(np.where(gap > 0, gap, np.nan)) - expected
        return np.where(np.isnan(expected), _FIRST_GAP_SCORE, _log_density(miss, scale))

    def _area_gain(self, peaks: Ints) -> Floats:
        """The last two terms of the score, likewise; 0 where an area is unknown."""
        areas = np.where(peaks >= 0, self.log_area[peaks], np.nan)
        previous = np.where(np.isnan(areas[:, :1]), areas[:, 1:2], areas[:, :1])
        fade = np.clip(np.nan_to_num(areas[:, 1:2] - previous), 0, _STEEPEST_FADE)
        change = self.log_area - previous
        likeness = _log_density(change - np.clip(change, -fade, 0), _LOG_AREA_SPREAD)
        return np.asarray(np.nan_to_num(likeness - self._log_stray_density))

    def _keeps_anchors(self, outermost: Ints, carbon: Ints, side: int) -> Mask:
        """Whether a chain that took each peak as `carbon` could still reach the anchors ahead."""
        possible = np.full((len(carbon), len(self.time)), True)
        for anchor, peak in self.anchors.items():
            ahead = side * (anchor - outermost) > 0
            order = np.sign(np.arange(len(self.time)) - peak) == np.sign(carbon - anchor)
            possible &= ~ahead | (order & (side * (anchor - carbon) >= 0))
        return possible

    def _extend(self, chains: _Chains, side: int, members: int) -> _Chains:
        """The best chains with one more peak, `members` further on: later (+1) or earlier (-1)."""
        # The carbon numbers, peaks and times of the last three markers, outermost first
        carbons = np.arange(MAX_CARBON + 1)
        last = np.argsort(-np.where(chains.peak_at >= 0, side * carbons, -np.inf), axis=1)[:, :3]
        peaks = np.take_along_axis(chains.peak_at, last, axis=1)
        times = np.where(peaks >= 0, self.time[peaks], np.nan)

        place = np.searchsorted(self.mixture, last[:, :1]) + side * members
        carbon = self.mixture.take(place, mode="clip")
        gap = side * (self.time - times[:, :1]) / np.maximum(np.abs(carbon - last[:, :1]), 1)
        cost = self._log_strays_per_gap + (members - 1) * _MISSING_MEMBER_COST
        gain = self._gap_gain(last, times, gap) - cost + self._area_gain(peaks)
        allowed = (gap > 0) & (gain > -_HOPELESS_PEAK) & (place >= 0) & (place < len(self.mixture))
        allowed &= self._keeps_anchors(last[:, :1], carbon, side)

        row, peak_taken = np.nonzero(allowed)
        score = chains.score[row] + gain[row, peak_taken]
        # Chains that have passed over fewer peaks have more to gain yet, so keep those too.
        promise = score - _PROMISE_PER_PEAK * side * peak_taken
        best = np.union1d(*(np.argsort(-rank)[: _BEAM // 2] for rank in (score, promise)))
        peak_at = chains.peak_at[row[best]]
        peak_at[np.arange(len(best)), carbon[row[best], 0]] = peak_taken[best]
        return _Chains(peak_at, score[best])


def _in_any_mixture(search: _Search) -> _Chains:
    """The chains of every member, and of the thinner mixtures for which two anchors speak."""
    dense, highest = search.run(), max(search.anchors)
    if len(search.anchors) < 2:
        return dense
    found, is_second = [dense], highest % 2 == _EVERY_MEMBER % 2
    if len({carbon % 2 for carbon in search.anchors}) == 1:
        found.append(replace(search, mixture=_EVERY_MEMBER[is_second]).run())
    members = np.nonzero(dense.best(1).peak_at[:, :highest] >= 0)[1]
    between = members[members % 2 != highest % 2]
    if len(between) and between.max() + 1 < highest:
        mixture = _EVERY_MEMBER[is_second | (between.max() >= _EVERY_MEMBER)]
        thinning = replace(search, mixture=mixture).run()
        found.append(replace(thinning, score=thinning.score - _THINNING_COST))
    return _Chains.joined(found)


def _best_chains(
    time: Floats, log_area: Floats, anchors: Mapping[int, int], mixture: Sequence[int] | None
) -> _Chains:
    strays = np.zeros(len(time), dtype=bool)
    for _ in range(_ROUNDS):
        search = _Search(time, log_area, anchors, np.array(mixture or _EVERY_MEMBER), strays)
        chains = (search.run() if mixture else _in_any_mixture(search)).best(_BEAM)
        strays = ~np.isin(np.arange(len(time)), chains.peak_at[:1])
    return chains


def find_series(
    time: Floats, area: Floats, anchors: Mapping[int, int], mixture: Sequence[int] | None = None
) -> Found:
    """`anchors` maps carbon numbers to positions in `time`. `area` may be NaN.

    `mixture` lists the carbon numbers of a scale that has only some, the anchors' among them.

    >>> find_series(np.array([2.0, 3, 3.4, 4, 5, 6]), np.full(6, np.nan), {10: 1}).carbon
    array([ 9., 10., nan, 11., 12., 13.])
    """
    anchored = time[list(anchors.values())]
    used = _worth_searching(time, area, anchored)
    places = dict(zip(anchors, np.searchsorted(time[used], anchored).tolist(), strict=True))
    # An anchor is often spiked, so its area says nothing of the others.
    log_area = np.where(np.isin(time[used], anchored), np.nan, np.log(area[used]))
    chains = _best_chains(time[used], log_area, places, mixture) if len(used) > 1 else None
    if chains is None or np.sum(chains.peak_at[:1] >= 0) < _FEWEST_MEMBERS:
        raise InputError(
            "No regular series of three peaks or more runs through --marker. Check its carbon "
            "number and time, or name the markers in the file."
        )
    best, traces = _without_traces(chains.peak_at[0], time[used], np.log(area[used]), anchors)
    rivals = chains.peak_at[chains.score > chains.score[0] - _AS_GOOD]
    peak_at, doubts = _without_doubtful_ends(best, rivals, time[used], anchors)
    carbon = np.full(len(time), np.nan)
    carbon[used[peak_at[peak_at >= 0]]] = np.flatnonzero(peak_at >= 0)
    return Found(carbon, (*doubts, *traces))


def _worth_searching(time: Floats, area: Floats, anchored: Floats) -> Ints:
    """The anchors and the largest other peaks, in order of elution."""
    # Peaks at one time, such as the ions of one compound, are one choice: the largest of them.
    by_size = np.argsort(-np.nan_to_num(area), kind="stable")
    used = by_size[np.unique(time[by_size], return_index=True)[1]]
    if len(used) > _MOST_PEAKS and np.isnan(area).all():
        raise InputError(
            f"--marker cannot choose among {len(time):,} peaks without their areas. "
            "Export the areas too, or fewer peaks."
        )
    size = np.where(np.isin(time[used], anchored), np.inf, np.nan_to_num(area[used]))
    return used[np.sort(np.argsort(-size, kind="stable")[:_MOST_PEAKS])]


def _without_traces(
    chain: Ints, time: Floats, log_area: Floats, anchors: Mapping[int, int]
) -> tuple[Ints, list[str]]:
    """The chain as far as its areas do not drop to traces, and where they do."""
    chain, traces = chain.copy(), []
    for side, outermost in ((-1, min(anchors)), (1, max(anchors))):
        members = np.flatnonzero(chain >= 0)[::side]
        sizes = log_area[chain[members]]
        # It takes two members to show the mixture's level, since one may be spiked.
        for at in range(max(members.tolist().index(outermost) + 1, 2), len(members)):
            before, last = sizes[at - 2 : at]
            expected = np.minimum(before, last) - np.clip(before - last, 0, _STEEPEST_FADE)
            small = sizes[at : at + _TRACE_PEAKS] < expected - _TRACE_DROP
            if small[0] and small.mean() >= 1 / 2:
                traces.append(
                    f"C{members[at]} (its peak at {time[chain[members[at]]]:g} is a trace)"
                )
                chain[members[at:]] = -1
                break
    return chain, traces


def _without_doubtful_ends(
    best: Ints, rivals: Ints, time: Floats, anchors: Mapping[int, int]
) -> tuple[Ints, list[str]]:
    """The best chain as far as its rivals agree. A real choice within the series is refused."""
    best, doubts = best.copy(), []
    members = np.flatnonzero(best >= 0)
    near = np.zeros(len(best))
    near[members] = _SAME_PLACE * np.gradient(time[best[members]], members)
    rivals = np.where((rivals >= 0) & (np.abs(time[rivals] - time[best]) < near), best, rivals)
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
