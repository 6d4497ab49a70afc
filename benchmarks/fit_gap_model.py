"""Fit `gap_model.ANY_PROGRAM` to sound simulated ladders, by maximum likelihood.

    python -m benchmarks.fit_gap_model

It prints the table, starting from the present one. A likelier table need not catch more faults, so
judge it by tests/seeded_ladders.py, for which every third ladder is kept out of the fit.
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


def with_parts(cases: list[Case]) -> list[Case]:
    """Each ladder whole, less a marker, as a stretch of five or more, and every second member."""
    random, parts = np.random.default_rng(0), []
    for case in cases:
        count = len(case.time)
        whole = np.arange(count)
        choices = [whole, np.delete(whole, random.integers(count))]
        length = random.integers(5, count + 1)
        choices.append(whole[random.integers(count - length + 1) :][:length])
        if count >= 10 and np.diff(case.carbon).max() == 1:
            choices.append(whole[random.integers(2) :: 2])
        parts += [replace(case, time=case.time[k], carbon=case.carbon[k]) for k in choices]
    return parts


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
    tuning = with_parts([case for n, case in enumerate(simulated(LADDERS)) if n % 3 != 2])
    print(fitted(gap_model.ANY_PROGRAM, tuning))
