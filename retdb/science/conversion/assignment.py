"""The probability that a peak is a candidate, for a run as a whole.

A pair of peak and candidate has, against "none of these", the odds

    odds = prior · t((delta - factors · effects) / scale) / scale / stranger

`delta` is the measured index less the expected one, t is Student's density, and `stranger` is the
density of peaks that are no candidate. The run's three effects (`source_effects`) are unknown, in
units of their prior scales, and so are the share of strangers and a factor on every scale. These
five are integrated out by adaptive importance sampling, from a fixed seed. That each candidate is
at most one peak is imposed by belief propagation (Williams and Lau's data association).

The constants were chosen on two thirds of the groups in the papers of docs/accuracy.md.
"""

from dataclasses import dataclass

import numpy as np

from retdb.science.base.arrays import Floats, Ints
from retdb.science.conversion.source_effects import TAILS

# Γ(2) / (Γ(3/2) √(3π)), for three degrees of freedom.
_T_AT_ZERO = 2 / (np.pi * np.sqrt(TAILS))
# The priors of the last two unknowns: the logit of the share of strangers, and ln of the factor.
_STRANGERS_LOGIT, _STRANGERS_SCALE, _NOISE_SCALE = -1.0, 0.9, 0.4
# Even the commonest compound is absent from one run in twenty.
_MOST_DEMAND = 3.0
_UNKNOWNS, _SAMPLING_ROUNDS, _PROPAGATION_ROUNDS = 5, 4, 25
# Draws in a round, and those on which the assignment is solved; fewer where there are many pairs.
_DRAWS, _KEPT, _MOST_TERMS = 20_000, 5_000, 4_000_000


@dataclass(frozen=True)
class Pairs:
    """A row for each peak and candidate, in the order of the peaks; `stranger` has one a peak.

    `prior` is as if no peak were a stranger, and `stranger` as if all were. `named` is a further
    prior for the candidate whose name the peak bears. `demand` is how many of the run's peaks the
    candidate would be, if it could be several.
    """

    peak: Ints
    candidate: Ints
    delta: Floats
    scale: Floats
    factors: Floats
    prior: Floats
    named: Floats
    demand: Floats
    stranger: Floats


@dataclass(frozen=True)
class Assignment:
    """For each pair. `shift` is what the run's effects add to the expected index, with its sd."""

    probability: Floats
    shift: Floats
    shift_sd: Floats


def assign(pairs: Pairs) -> Assignment:
    """Two peaks lie near one candidate, and only one of them can be it:

    >>> two, none = np.ones(2), np.zeros((2, 3))
    >>> pairs = Pairs(np.arange(2), np.zeros(2, int), np.array([0.0, 2]), two, none, two, 0 * two,
    ...               two, two / 1000)
    >>> assign(pairs).probability.round(1)
    array([0.8, 0.2])
    """
    if not len(pairs.peak):
        return Assignment(*np.empty((3, 0)))
    draws, weights = _posterior(pairs)
    count = int(np.clip(_MOST_TERMS / _PROPAGATION_ROUNDS / len(pairs.peak), 1, _KEPT))
    # In order of their offsets, evenly spaced draws leave little to chance.
    order = np.argsort(draws[:, :3] @ pairs.factors.mean(axis=0), kind="stable")
    evenly = order[np.searchsorted(np.cumsum(weights[order]), (np.arange(count) + 0.5) / count)]
    mean = weights @ draws
    kept = draws[evenly] if count > 2 else mean[None]
    # A candidate is absent with the probability exp(-demand), so a common one wants its peak.
    demand = np.clip(pairs.demand, 1e-6, _MOST_DEMAND)
    eager = _odds(pairs, kept) * np.expm1(demand) / demand
    # All draws are solved at once, each with peaks and candidates of its own.
    peak, candidate = (
        (np.arange(len(kept))[:, None] * (each.max() + 1) + each).ravel()
        for each in (pairs.peak, np.unique(pairs.candidate, return_inverse=True)[1])
    )
    probability = marginals(peak, candidate, eager.ravel()).reshape(eager.shape).mean(axis=0)
    spread = (draws - mean)[:, :3]
    covariance = spread.T * weights @ spread
    variance = np.einsum("ni,ij,nj->n", pairs.factors, covariance, pairs.factors)
    return Assignment(probability, pairs.factors @ mean[:3], np.sqrt(variance))


def _share_of_strangers(draws: Floats) -> Floats:
    return np.asarray(1 / (1 + np.exp(-_STRANGERS_LOGIT - _STRANGERS_SCALE * draws[:, 3:4])))


def _odds(pairs: Pairs, draws: Floats) -> Floats:
    """A row for each draw of the unknowns."""
    strangers, scale = _share_of_strangers(draws), pairs.scale * np.exp(_NOISE_SCALE * draws[:, 4:])
    score = (pairs.delta - draws[:, :3] @ pairs.factors.T) / scale
    density = _T_AT_ZERO / scale / (1 + score**2 / TAILS) ** 2
    prior = (1 - strangers) * pairs.prior + pairs.named
    return np.asarray(prior * density / (strangers * pairs.stranger[pairs.peak]))


def _log_evidence(pairs: Pairs, draws: Floats) -> Floats:
    """As if a candidate could be several peaks, which is quick and much the same."""
    starts = np.flatnonzero(np.diff(pairs.peak, prepend=-1))
    of_peaks = np.add.reduceat(_odds(pairs, draws), starts, axis=1)
    return np.asarray(np.log((1 + of_peaks) * _share_of_strangers(draws)).sum(axis=1))


def _log_prior(draws: Floats) -> Floats:
    effects = -(TAILS + 1) / 2 * np.log1p(draws[:, :3] ** 2 / TAILS)
    return np.asarray(effects.sum(axis=1) - (draws[:, 3:] ** 2).sum(axis=1) / 2)


def _posterior(pairs: Pairs) -> tuple[Floats, Floats]:
    """Draws of the unknowns, and their weights. Each round draws from a t about the last's best."""
    random = np.random.default_rng(0)
    half = int(np.clip(_MOST_TERMS / _SAMPLING_ROUNDS / len(pairs.peak), 60, _DRAWS)) // 2
    mean, root = np.zeros(_UNKNOWNS), np.diag([2.0, 1.5, 1.5, 1, 1])
    for _ in range(_SAMPLING_ROUNDS):
        steps = random.standard_normal((half, _UNKNOWNS))
        steps /= np.sqrt(random.chisquare(TAILS, (half, 1)) / TAILS)
        steps = np.vstack([steps, -steps])
        draws = mean + steps @ root.T
        draws[:, 3:] = draws[:, 3:].clip(-6, 6)
        logs = np.concatenate([_log_evidence(pairs, each) for each in np.array_split(draws, 10)])
        logs += _log_prior(draws)
        logs += (TAILS + _UNKNOWNS) / 2 * np.log1p((steps**2).sum(axis=1) / TAILS)
        weights = _normalised(logs)
        # Where few draws have any weight, the next round must not rest on them alone.
        spread = weights
        while 1 / np.sum(spread**2) < 3 * _UNKNOWNS:
            spread = _normalised(logs := 0.7 * logs)
        mean = spread @ draws
        root = np.linalg.cholesky((draws - mean).T * spread @ (draws - mean) + 1e-6 * np.eye(5))
    return draws, weights


def _normalised(logs: Floats) -> Floats:
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())


def marginals(peak: Ints, candidate: Ints, odds: Floats) -> Floats:
    """Each pair's probability. `free` is the message that no other peak takes a candidate."""
    free = np.ones(len(odds))
    for _ in range(_PROPAGATION_ROUNDS):
        offered = odds * free
        rivals = np.maximum(np.bincount(peak, offered)[peak] - offered, 0)
        claim = odds / (1 + rivals)
        others = np.maximum(np.bincount(candidate, claim)[candidate] - claim, 0)
        free = 1 / (1 + others)
    offered = odds * free
    return np.asarray(offered / (1 + np.bincount(peak, offered)[peak]))
