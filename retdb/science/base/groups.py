"""Sums and other reductions over groups of rows, for many small problems at once."""

import numpy as np
from numpy.typing import ArrayLike

from retdb.science.base.arrays import Floats, Ints, Mask


class Groups:
    """`of` gives each row's group. Groups are numbered from 0, and none is empty.

    >>> groups = Groups(np.array([1, 0, 1, 1]))
    >>> groups.sum([1, 2, 3, 8]), groups.median(np.array([1.0, 2, 3, 8]))
    (array([ 2., 12.]), array([2., 3.]))
    """

    def __init__(self, of: Ints) -> None:
        self.of, self.size = of, np.bincount(of)
        self._order = np.argsort(of, kind="stable")
        self._starts = np.cumsum(self.size) - self.size
        self.first = self._order[self._starts]

    @classmethod
    def by(cls, *keys: Ints) -> "Groups":
        """A group for each combination of these numbers, which are 0 or more."""
        combined = np.zeros(len(keys[0]), dtype=np.int64)
        for key in keys:
            combined = np.unique(combined * (key.max(initial=0) + 1) + key, return_inverse=True)[1]
        return cls(combined)

    def __len__(self) -> int:
        return len(self.size)

    def _reduce(self, operation: np.ufunc, values: ArrayLike) -> Floats:
        ordered = np.asarray(values, dtype=float)[self._order]
        return np.asarray(operation.reduceat(ordered, self._starts))

    def sum(self, values: ArrayLike) -> Floats:
        return self._reduce(np.add, values)

    def min(self, values: ArrayLike) -> Floats:
        return self._reduce(np.minimum, values)

    def max(self, values: ArrayLike) -> Floats:
        return self._reduce(np.maximum, values)

    def any(self, values: Mask) -> Mask:
        return self.sum(values) > 0

    def mean(self, values: Floats, weights: Floats | Mask | None = None) -> Floats:
        """Zero for a group without any weight."""
        if weights is None:
            return np.asarray(self.sum(values) / self.size)
        return np.asarray(self.sum(values * weights) / np.maximum(self.sum(weights), 1e-300))

    def median(self, values: Floats, used: Mask | None = None) -> Floats:
        count = self.size if used is None else np.maximum(self.sum(used), 1).astype(np.int64)
        unused = np.zeros(len(values), dtype=bool) if used is None else ~used
        ordered = values[np.lexsort((values, unused, self.of))]
        middle = ordered[self._starts + (count - 1) // 2] + ordered[self._starts + count // 2]
        return np.asarray(middle / 2)
