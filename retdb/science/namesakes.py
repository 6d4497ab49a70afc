"""Telling apart the peaks that share one name.

Papers print "rose oxide" for both its isomers, and a sugar gives two oximes. A table that lists a
name at two indices under the same conditions therefore holds two peaks, and their mean is where
neither elutes. The values that other tables give under that name each go to the peak they suit.
"""

from dataclasses import dataclass

import numpy as np

from retdb.science.arrays import Floats, Ints
from retdb.science.groups import Groups

# In n-alkane units. Of the names that one MassBank lab lists twice on one column, the replicates
# lie within 1.2 of each other, and the next pairs are 3.6 or more apart.
REPLICATE_GAP = 3.0
# Three values or more without conditions may be a collection from many labs. This is twice the sd
# between papers on 5% phenyl.
COLLECTION_GAP = 10.0


@dataclass(frozen=True)
class Listed:
    """Indices (rows). Those of one `table` are under one name, from one source and conditions.

    Neighbours in a table are different peaks if they lie more than `least_gap` apart.
    """

    name: Groups
    table: Groups
    index: Floats
    least_gap: Floats


def peak_numbers(listed: Listed) -> Ints:
    """For each value its peak, from 1 in order of elution; 0 where its name has only one.

    >>> name, table = Groups(np.array([0, 0, 0, 1, 1])), Groups(np.array([0, 0, 1, 2, 2]))
    >>> index = np.array([1111.0, 1127, 1125, 1030, 1031])
    >>> peak_numbers(Listed(name, table, index, np.full(5, REPLICATE_GAP)))
    array([1, 2, 2, 0, 0])
    """
    own_peak = _peaks_within_tables(listed)
    numbers = np.zeros(len(own_peak), dtype=np.int64)
    shared = np.flatnonzero(listed.name.any(own_peak > 0)[listed.name.of])
    for rows in _split_by(shared, listed.name.of):
        tables = _split_by(rows, listed.table.of)
        peaks = [Groups(own_peak[each]).mean(listed.index[each]) for each in tables]
        for each, places in zip(tables, _matched(peaks), strict=True):
            numbers[each] = 1 + places[own_peak[each]]
    return numbers


def _split_by(rows: Ints, key: Ints) -> list[Ints]:
    ordered = rows[np.argsort(key[rows], kind="stable")]
    return np.split(ordered, np.flatnonzero(np.diff(key[ordered])) + 1) if len(rows) else []


def _peaks_within_tables(listed: Listed) -> Ints:
    """For each value its peak within its own table, from 0."""
    order = np.lexsort((listed.index, listed.table.of))
    gaps = np.diff(listed.index[order], prepend=-np.inf)
    counted = np.empty(len(order), dtype=np.int64)
    counted[order] = np.cumsum(gaps > listed.least_gap[order])
    return (counted - listed.table.min(counted)[listed.table.of]).astype(np.int64)


def _matched(tables: list[Floats]) -> list[Ints]:
    """For the peaks of each table, their places among all the peaks of the name."""
    known: list[float] = []
    places = [np.empty(0, dtype=np.int64)] * len(tables)
    for at in sorted(range(len(tables)), key=lambda each: -len(tables[each])):
        places[at] = _among(tables[at], known)
    rank = np.argsort(np.argsort(known))
    return [rank[each] for each in places]


def _among(peaks: Floats, known: list[float]) -> Ints:
    """The places of one table's peaks in `known`, to which those that are new are added."""
    if not known:
        known += peaks.tolist()
        return np.arange(len(peaks))
    # Other conditions shift all peaks alike, perhaps by more than lies between them.
    in_order = np.sort(known)
    if len(peaks) == len(known) and np.ptp(peaks - in_order) < np.diff(in_order).min():
        return np.argsort(known)
    distances = np.abs(peaks[:, None] - np.array(known))
    places, taken = distances.argmin(axis=1), set[int]()
    for peak in np.argsort(distances.min(axis=1)).tolist():
        if places[peak] in taken:
            places[peak] = len(known)
            known.append(float(peaks[peak]))
        taken.add(int(places[peak]))
    return np.asarray(places)
