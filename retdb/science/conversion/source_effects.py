"""Calibrating sources against each other, by the compounds that they share.

    z[c, s] = level[c] + offset[s] + trend[s] (z[c] - 1400) / 1000 + slope[c] shift[s] + noise

for compound c in source s. z is in n-alkane units, and has been brought to one common program by
the source's stated conditions. `shift` [K] is how much hotter the source's compounds migrated than
those conditions say, and acts through each compound's slope dz/dT [1/K].

The three effects and the noise all follow Student's t, so that a source may be far off the scale
and a value may be of another compound. Each source has its own scale of the noise. The fit is by
iteratively reweighted least squares, with the levels eliminated and the effects solved by conjugate
gradients. The model is retdb's own; its scales are those of `source_priors`.
"""

from dataclasses import dataclass

import numpy as np

from retdb.science.base.arrays import Floats
from retdb.science.base.groups import Groups

# Degrees of freedom of every t: one paper's value in twenty is six robust sd from the others'.
TAILS = 3.0
# What is reported as one sd of such a t, in its scales: two of them hold about nine in ten of the
# values of papers that were left out.
SD_PER_SCALE = 1.5
# Three effects would fit fewer compounds exactly, so that a wrong name could not show.
FEWEST_SHARED = 4
_PIVOT_Z, _TREND_PER_Z = 1400.0, 1000.0
# A source's scale of the noise starts as the typical one, with the weight of this many values.
_PRIOR_VALUES = 6.0
_ROUNDS, _MOST_STEPS, _SETTLED = 10, 60, 1e-8


@dataclass(frozen=True)
class Shared:
    """A row for each compound and source. Each compound has two sources or more.

    `variance` is what a value has besides its source's noise.
    """

    compound: Groups
    source: Groups
    z: Floats
    slope: Floats
    variance: Floats


@dataclass(frozen=True)
class Effects:
    """A row for each source: offset, trend and shift, their covariance, and the noise's scale."""

    values: Floats
    covariance: Floats
    scatter: Floats


def factors(z: Floats, slope: Floats) -> Floats:
    """What one unit of each effect adds to these values."""
    return np.column_stack([np.ones(len(z)), (z - _PIVOT_Z) / _TREND_PER_Z, slope])


def t_weights(squared_scores: Floats) -> Floats:
    """The share of its nominal weight that Student's t leaves a value."""
    return np.asarray((TAILS + 1) / (TAILS + squared_scores))


def fit_effects(shared: Shared, prior: Floats, prior_scale: Floats, scatter: Floats) -> Effects:
    """The last three have a row for each source.

    The third of three sources lies 20 units above the others:

    >>> compound, source = Groups(np.tile(np.arange(9), 3)), Groups(np.repeat(np.arange(3), 9))
    >>> z = 1000.0 + 100 * compound.of + 20 * (source.of == 2)
    >>> shared = Shared(compound, source, z, np.zeros(27), np.zeros(27))
    >>> offsets = fit_effects(shared, np.zeros((3, 3)), np.full((3, 3), 4.0), np.full(3, 2.0))
    >>> (offsets.values[:, 0] - offsets.values[0, 0]).round()
    array([ 0.,  0., 20.])
    """
    compound, source, typical_scatter = shared.compound, shared.source, scatter
    level = compound.median(shared.z)
    design = factors(level[compound.of], shared.slope)
    y = shared.z - level[compound.of] - np.sum(design * prior[source.of], axis=1)
    # Medians make the start robust, which reweighting alone would not be.
    effects = np.zeros_like(prior)
    effects[:, 0] = source.median(y)
    residuals = y - effects[source.of, 0]
    residuals -= compound.median(residuals)[compound.of]
    freedom = 1 - 1 / compound.size[compound.of]
    for _ in range(_ROUNDS):
        variance = scatter[source.of] ** 2 + shared.variance
        kept = t_weights(residuals**2 / (variance * freedom))
        weight = kept / variance
        precision = t_weights((effects / prior_scale) ** 2) / prior_scale**2
        system = _System(compound, source, design, weight, precision)
        effects = system.solve(y, effects)
        residuals = system.centred(y - np.sum(design * effects[source.of], axis=1))
        freedom = np.maximum(system.freedom, 0.05)
        squares = source.sum(kept * residuals**2 * scatter[source.of] ** 2 / variance)
        count = np.maximum(source.sum(freedom) - 1, 0)
        scatter = np.sqrt((squares + _PRIOR_VALUES * typical_scatter**2) / (count + _PRIOR_VALUES))
    return Effects(effects + prior, system.covariance, scatter)


class _System:
    """The normal equations of the effects, once the levels are eliminated."""

    def __init__(
        self, compound: Groups, source: Groups, design: Floats, weight: Floats, precision: Floats
    ) -> None:
        self._compound, self._source, self._design = compound, source, design
        self._weight, self._precision = weight, precision
        self._total = np.bincount(compound.of, weight)
        # The share of a value that does not go into its own compound's level.
        self.freedom = 1 - weight / self._total[compound.of]
        weighted = (weight * self.freedom)[:, None] * design
        blocks = np.stack([self._by_source(weighted * each[:, None]) for each in design.T], axis=1)
        # Of each source's effects, were the others' known.
        self.covariance = np.asarray(
            np.linalg.inv(blocks + precision[:, None, :] * np.eye(3)), float
        )

    def _by_source(self, columns: Floats) -> Floats:
        return np.column_stack([np.bincount(self._source.of, each) for each in columns.T])

    def centred(self, values: Floats) -> Floats:
        means = np.bincount(self._compound.of, self._weight * values) / self._total
        return np.asarray(values - means[self._compound.of])

    def _pull(self, values: Floats) -> Floats:
        return self._by_source((self._weight * self.centred(values))[:, None] * self._design)

    def _times(self, effects: Floats) -> Floats:
        moved = np.einsum("ni,ni->n", self._design, effects[self._source.of])
        return np.asarray(self._pull(moved) + self._precision * effects)

    def solve(self, y: Floats, effects: Floats) -> Floats:
        """Conjugate gradients from a first guess. SciPy's would cost more to load than to run."""
        left = self._pull(y) - self._times(effects)
        direction, previous = np.zeros_like(effects), 1.0
        for _ in range(_MOST_STEPS):
            step = np.einsum("sij,sj->si", self.covariance, left)
            if (size := float(np.sum(left * step))) < _SETTLED * len(effects):
                break
            direction, previous = step + size / previous * direction, size
            change = self._times(direction)
            length = size / np.sum(direction * change)
            effects, left = effects + length * direction, left - length * change
        return effects
