"""Fit `gap_model.ANY_PROGRAM` to sound simulated ladders, by maximum likelihood.

    python -m benchmarks.fit_gap_model

The ladders that are kept aside take no part. It prints the table, starting from the present one.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from retdb.science.ladders.checking import gap_model
from retdb.science.ladders.checking.gap_model import Regimes
from tests.seeded_ladders import Case, simulated

LADDERS = 900
# No change of regime is ruled out, whatever the simulated programs lack.
LEAST_CHANCE = 0.002


def padded(rows: list[np.ndarray]) -> np.ndarray:
    longest = max(map(len, rows))
    return np.array([np.pad(row, (0, longest - len(row)), constant_values=np.nan) for row in rows])


def with_holes(cases: list[Case]) -> list[Case]:
    """Every second ladder loses a marker, as one does when the check leaves a marker out."""
    random, thinned = np.random.default_rng(0), []
    for case in cases:
        lost = random.integers(len(case.time), size=random.integers(2))
        time, carbon = np.delete([case.time, case.carbon], lost, axis=1)
        thinned.append(replace(case, time=time, carbon=carbon))
    return thinned


def packed(r: Regimes) -> np.ndarray:
    positive = [r.spread, r.share, r.first_spread, r.first, *r.follows]
    logs = np.log(np.maximum(positive, LEAST_CHANCE))
    return np.vstack([r.target, r.pull, r.slack, r.first_trend, logs]).ravel()


def unpacked(values: np.ndarray, count: int) -> Regimes:
    target, pull, slack, trend, *logs = values.reshape(-1, count)
    spread, share, trend_sd = np.exp(logs[:3])
    first, *follows = softmax(logs[3:], axis=1) * (1 - count * LEAST_CHANCE) + LEAST_CHANCE
    return Regimes(target, pull, slack, spread, share, first, trend, trend_sd, np.array(follows))


def fitted(start: Regimes, cases: list[Case]) -> Regimes:
    carbon, time = padded([c.carbon for c in cases]), padded([c.time for c in cases])
    log_gap = np.log(np.diff(time) / np.diff(carbon))
    rounding = np.array([[c.rounding] for c in cases]) * np.diff(carbon) / np.diff(time)

    def loss(values: np.ndarray) -> float:
        regimes = unpacked(values, len(start.pull))
        return -float(gap_model.log_likelihood(log_gap, carbon, rounding, regimes).mean())

    best = minimize(loss, packed(start), method="BFGS", options={"maxiter": 30})
    return unpacked(best.x, len(start.pull))


if __name__ == "__main__":
    np.set_printoptions(precision=3, suppress=True)
    tuning = with_holes([case for case in simulated(LADDERS) if not case.aside])
    print(fitted(gap_model.ANY_PROGRAM, tuning))
