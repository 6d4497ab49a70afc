"""Telling apart the peaks that share one name.

Papers print "rose oxide" for both its isomers, and a sugar gives two oximes. A table that lists a
name at two indices under the same conditions therefore holds two peaks, and their mean is where
neither elutes. Only such a name is split, in three steps:

1. Within a table, values further apart than replicates are different peaks. So are those that each
   lie near the next, but together have a larger sd than that distance.
2. Within a source, the tables' peaks correspond by their order.
3. Between sources, peaks correspond if they lie near each other. Sources that give a single value
   and agree with each other stay together, and join a peak only if they clearly suit it.

All distances here are in n-alkane units.
"""

from dataclasses import dataclass

import numpy as np

from retdb.science.base.arrays import Floats, Ints
from retdb.science.base.groups import Groups

# Of the names that one MassBank lab lists twice on one column, the replicates lie within 1.2 of
# each other, and the next pairs are 3.6 or more apart.
REPLICATE_GAP = 3.0
# Papers on 5% phenyl scatter with an sd of 5. Their values hang together at twice that, and one of
# them may be another's peak at three times that.
BETWEEN_SOURCES_GAP, _REACH = 10.0, 15.0
# So many sources that agree can outvote a stray value when the curve is fitted.
_CONSENSUS = 3
# Where values that each lie near the next spread too far (step 1), only those within this share of
# the gap count as one: the 1.2 of the 3 above.
_CLOSE_SHARE = 0.4
# Judgements: another lab may shift all peaks of a name this far, and a value clearly suits a peak
# if the next one is this many times as far.
_LARGEST_SHIFT, _CLEARLY_NEARER = 2 * _REACH, 2


@dataclass(frozen=True)
class Listed:
    """Indices (rows), in groups that nest: a `name`, its `source`s, and each source's `table`s.

    A table has one set of conditions. Its neighbours are different peaks beyond `least_gap`.
    """

    name: Groups
    source: Groups
    table: Groups
    index: Floats
    least_gap: Floats


def peak_numbers(listed: Listed) -> Ints:
    """For each value its peak, from 1 in order of elution; 0 where its name has only one.

    >>> name, table = Groups(np.array([0, 0, 0, 1, 1])), Groups(np.array([0, 0, 1, 2, 2]))
    >>> index = np.array([1111.0, 1127, 1125, 1030, 1031])
    >>> peak_numbers(Listed(name, table, table, index, np.full(5, REPLICATE_GAP)))
    array([1, 2, 2, 0, 0])
    """
    peak = _within_tables(listed)
    numbers = np.zeros(len(peak), dtype=np.int64)
    shared = np.flatnonzero(listed.name.any(peak > 0)[listed.name.of])
    for rows in _split_by(shared, listed.name.of):
        sources = _split_by(rows, listed.source.of)
        for own in sources:
            peak[own] = _within_source(listed.index[own], listed.table.of[own], peak[own])
        peaks = [Groups(peak[own]).median(listed.index[own]) for own in sources]
        for own, places in zip(sources, _between_sources(peaks), strict=True):
            numbers[own] = 1 + places[peak[own]]
    return numbers


def _split_by(rows: Ints, key: Ints) -> list[Ints]:
    ordered = rows[np.argsort(key[rows], kind="stable")]
    return np.split(ordered, np.flatnonzero(np.diff(key[ordered])) + 1) if len(rows) else []


def _within_tables(listed: Listed) -> Ints:
    """For each value its peak within its own table, from 0."""
    order = np.lexsort((listed.index, listed.table.of))
    index, least_gap = listed.index[order], listed.least_gap[order]
    gaps = np.diff(index, prepend=-np.inf)
    starts_table = np.diff(listed.table.of[order], prepend=-1) > 0
    row = Groups(np.cumsum(starts_table | (gaps > least_gap)) - 1)
    variance = row.sum((index - row.mean(index)[row.of]) ** 2) / np.maximum(row.size - 1, 1)
    too_wide = np.sqrt(variance)[row.of] > least_gap
    counted = np.empty(len(order), dtype=np.int64)
    counted[order] = np.cumsum(gaps > np.where(too_wide, _CLOSE_SHARE, 1) * least_gap)
    return (counted - listed.table.min(counted)[listed.table.of]).astype(np.int64)


def _within_source(index: Floats, table: Ints, peak: Ints) -> Ints:
    """A table that lacks some of the source's peaks gives each value to the nearest."""
    whole = np.isin(table, table[peak == peak.max()])
    nearest = np.abs(index[:, None] - index[whole]).argmin(axis=1)
    return np.where(whole, peak, peak[whole][nearest])


def _between_sources(sources: list[Floats]) -> list[Ints]:
    """For the peaks of each source, their places among all the peaks of the name."""
    known: list[float] = []
    places: dict[int, Ints] = {}
    for at in sorted(range(len(sources)), key=lambda each: -len(sources[each])):
        if len(sources[at]) > 1:
            places[at] = _place_several(sources[at], known)
    singles = [at for at in range(len(sources)) if at not in places]
    found = _place_singles(np.array([sources[at][0] for at in singles]), known)
    places |= dict(zip(singles, found[:, None], strict=True))
    rank = np.argsort(np.argsort(known))
    return [rank[places[at]] for at in range(len(sources))]


def _place_several(peaks: Floats, known: list[float]) -> Ints:
    """The places of one source's peaks in `known`, to which those that are new are added."""
    if len(peaks) == len(known):  # Another lab may shift them all by more than lies between them.
        shifts = peaks - np.sort(known)
        alike = np.ptp(shifts) < min(np.diff(peaks).min(), _REACH)
        if alike and np.abs(shifts).max() < _LARGEST_SHIFT:
            return np.argsort(known)
    distances = np.abs(peaks[:, None] - np.array(known))
    places = np.full(len(peaks), -1)
    while distances.min(initial=np.inf) <= _REACH:
        peak, place = np.unravel_index(distances.argmin(), distances.shape)
        places[peak], distances[peak], distances[:, place] = place, np.inf, np.inf
    for peak in np.flatnonzero(places < 0):
        places[peak] = len(known)
        known.append(float(peaks[peak]))
    return places


def _place_singles(values: Floats, known: list[float]) -> Ints:
    """As `_place_several`, for the sources that each give one value."""
    order = np.argsort(values)
    clusters = np.split(order, np.flatnonzero(np.diff(values[order]) > BETWEEN_SOURCES_GAP) + 1)
    places, listed, consensus = np.zeros(len(values), dtype=np.int64), np.array(known), None
    for cluster in sorted(filter(len, clusters), key=len, reverse=True):
        centre = float(np.median(values[cluster]))
        distances = np.abs(listed - centre)
        nearest, second = np.sort(distances)[:2]
        if nearest <= min(_REACH, second / _CLEARLY_NEARER):
            place = int(distances.argmin())
        elif consensus is not None and len(cluster) < _CONSENSUS:
            place = consensus
        else:
            place = len(known)
            known.append(centre)
        places[cluster] = place
        if consensus is None and len(cluster) >= _CONSENSUS:
            consensus = place
    return places
