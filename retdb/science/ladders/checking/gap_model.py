"""How likely a row of markers is as a sound ladder, from the way its gaps change.

Between the markers i and i + 1, at retention x and carbon number z, the log gap per carbon is

    ln((x[i+1] - x[i]) / (z[i+1] - z[i])) = g[i] + (e[i+1] - e[i]) / (z[i+1] - z[i])

where g is its true value and e [carbons] the error of a marker. From one gap to the next, whose
middles lie h carbons apart, g follows a trend d [1/carbon]:

    g[i] = g[i-1] + h (lag d[i-1] + (1 - lag) d[i])
    d[i] = a target + kept excess + noise          excess = d[i-1] - a target
    kept = exp(-h max(a pull - slack d[i-1], 0))   var(noise) = h (a² spread² + share² excess²)

The scale a is ln of the ratio of two homologues' k. In a hold the gaps grow with d = a; in a ramp
they settle to a slow shrinking, the sooner the further d is below a. The five parameters depend on
what the oven is doing, which is unknown and taken as a Markov chain of `Regimes`. The sd of e is
unknown too, so several are tried.

A Kalman filter on (g, d, e) predicts each gap from those before it. It mixes the regimes into one
normal distribution after each gap. The model is retdb's own.
"""

from typing import NamedTuple

import numpy as np

from retdb.science.base.arrays import Floats


class Regimes(NamedTuple):
    """A value for each regime. `follows[i, j]` is the chance of regime j after regime i.

    `first` is its chance at the start, where d / a has the mean `first_trend` and the sd
    `first_spread`.
    """

    target: Floats
    pull: Floats
    slack: Floats
    spread: Floats
    share: Floats
    first: Floats
    first_trend: Floats
    first_spread: Floats
    follows: Floats


# For retention itself: fitted by maximum likelihood to the sound ladders that
# benchmarks/fit_gap_model.py uses. The regimes are, roughly: settling into a ramp, a hold, a steady
# ramp, a change of heating, the passage from a ramp into a hold, and a leap to far faster heating.
ANY_PROGRAM = Regimes(
    target=np.array([-0.108, 0.81, -0.05, -0.172, 0.834, -1.246]),
    pull=np.array([1.226, 0.303, 0.746, 0.929, 0.988, 2.091]),
    slack=np.array([0.597, 0.23, 0.33, 0.422, 0.239, 0.739]),
    spread=np.array([0.002, 0.006, 0.005, 0.186, 0.023, 0.512]),
    share=np.array([0.097, 0.077, 0.09, 0.198, 0.214, 0.001]),
    first=np.array([0.211, 0.182, 0.1, 0.502, 0.003, 0.002]),
    first_trend=np.array([-0.065, 0.744, -0.054, 0.711, 0.279, -0.334]),
    first_spread=np.array([0.096, 0.146, 0.149, 0.432, 0.949, 0.409]),
    follows=np.array(
        [
            [0.887, 0.018, 0.053, 0.014, 0.02, 0.008],
            [0.003, 0.96, 0.004, 0.024, 0.003, 0.006],
            [0.003, 0.021, 0.854, 0.004, 0.113, 0.005],
            [0.356, 0.006, 0.034, 0.567, 0.009, 0.028],
            [0.003, 0.005, 0.008, 0.015, 0.918, 0.051],
            [0.139, 0.003, 0.321, 0.227, 0.208, 0.102],
        ]
    ),
)
# For a coordinate that already allows for the conditions. It does so well, or roughly, or not in
# the first gap, which hangs on the hold-up time. Chosen for the faults that it catches in
# tests/seeded_ladders.py, which a table of greatest likelihood does less well.
STRAIGHTENED = Regimes(
    target=np.zeros(3),
    pull=np.array([3, 1.5, 1.5]),
    slack=np.zeros(3),
    spread=np.array([0.01, 0.03, 0.1]),
    share=np.zeros(3),
    first=np.array([0.69, 0.29, 0.02]),
    first_trend=np.array([0, 0, 0.3]),
    first_spread=np.array([0.03, 0.1, 0.3]),
    follows=np.array([[0.98, 0.02, 0], [0.05, 0.945, 0.005], [0.2, 0.4, 0.4]]),
)

# The share of the way from one gap to the next for which the old trend still holds. It was fitted
# with ANY_PROGRAM, and matters most in ladders of every second member.
_LAG = 0.166
# The sd of a marker [carbons], from a modern instrument to temperatures read off a chart, and the
# share of ladders that have it. A judgement, which spans the measured ladders.
_NOISE_SD = np.array([0.002, 0.006, 0.016, 0.045, 0.12])
_NOISE_SHARE = np.array([0.35, 0.3, 0.2, 0.1, 0.05])
# a = 11 / (z + 7) is roughly what `marker_model` gives alkanes at the temperatures at which they
# elute: 0.65 for C10 and 0.3 for C30.
_SELECTIVITY_CARBONS = 11.0
_SELECTIVITY_OFFSET = 7.0
# Round values such as 4, 6 and 8 min may be more exact than they show. A judgement [carbons].
_MOST_ROUNDING_SD = 0.06
# The a above, for the lightest homologues in a cold oven [1/carbon]
_STEEPEST_TREND = 1.0


def _widening(trend: Floats, width: Floats) -> Floats:
    """By how much ln of a gap's mean exceeds g at its middle: ln(sinh(u) / u), near u² / 6."""
    u = np.clip(trend, -_STEEPEST_TREND, _STEEPEST_TREND) * width / 2
    return np.asarray(np.log1p(u**2 / 6))


def log_likelihood(log_gap: Floats, carbon: Floats, rounding: Floats, regimes: Regimes) -> Floats:
    """ln of the density of each row's log gaps after the first, given the first.

    A row of `carbon` holds a ladder's markers, and one of `log_gap` and of `rounding` [carbons] the
    gaps between them. Shorter ladders end in NaN.

    >>> gaps = np.log([[1, 1, 1, 1], [1, 2, 1, 1]])
    >>> even, uneven = log_likelihood(gaps, np.arange(10, 15) + [[0], [0]], 0 * gaps, ANY_PROGRAM)
    >>> bool(even > uneven)
    True
    """
    present = ~np.isnan(log_gap)
    middle = np.where(present, carbon[:, 1:] + carbon[:, :-1], 2) / 2
    # From here on the axes are (gap or regime, noise level, ladder).
    observed, width, apart, scale, rounding_sd = (
        np.where(present, each, 1).T[:, None, :]
        for each in (
            log_gap,
            np.diff(carbon),
            np.diff(middle, prepend=middle[:, :1]),
            _SELECTIVITY_CARBONS / (middle + _SELECTIVITY_OFFSET),
            np.minimum(rounding / np.sqrt(12), _MOST_ROUNDING_SD),
        )
    )
    noise = _NOISE_SD[:, None] ** 2 + rounding_sd**2
    target, pull, slack, spread, share, chance, trend, trend_sd = (
        each[:, None, None] for each in regimes[:-1]
    )

    # The means of g, d and e and their covariances, once the first gap is known.
    zero = np.zeros_like(noise[0])
    d, e = trend * scale[0] + zero, zero
    g = observed[0] - _widening(d, width[0])
    gg, dd, ee = 2 * noise[0] / width[0] ** 2, (trend_sd * scale[0]) ** 2 + zero, noise[0]
    gd, ge, de = zero, -noise[0] / width[0], zero
    total = np.log(_NOISE_SHARE)[:, None] + zero

    for i in range(1, len(observed)):
        # Predict, in each regime.
        h, w, a = apart[i], width[i], scale[i]
        kept, excess = np.exp(-h * np.maximum(pull * a - slack * d, 0)), d - target * a
        d_next = target * a + kept * excess
        g_next = g + h * (_LAG * d + (1 - _LAG) * d_next)
        # g gains `by_d` times the error of d, and `by_new` times the noise that is new in d.
        new = h * ((spread * a) ** 2 + (share * excess) ** 2)
        by_new = h * (1 - _LAG)
        by_d = h * _LAG + by_new * kept
        dd_next = kept**2 * dd + new
        gd_next = kept * (gd + by_d * dd) + by_new * new
        gg_next = gg + by_d * (2 * gd + by_d * dd) + by_new**2 * new

        # Compare with the gap that was measured. `with_g` is its covariance with g, and so on.
        miss = observed[i] - (g_next + _widening(d_next, w) - e / w)
        ge_next = (ge + by_d * de) / w
        with_g, with_d, with_e = gg_next - ge_next, gd_next - kept * de / w, noise[i] / w
        variance = with_g - ge_next + (ee + noise[i]) / w**2
        exponent = np.log(chance + np.finfo(float).tiny) - miss**2 / (2 * variance)
        largest = exponent.max(axis=0)
        chance = np.exp(exponent - largest) / np.sqrt(2 * np.pi * variance)
        density = chance.sum(axis=0)
        total += np.where(present[:, i], np.log(density) + largest, 0)
        chance /= density

        # Correct each regime by its miss, and mix them.
        gain = miss / variance
        each_g, each_d, each_e = g_next + with_g * gain, d_next + with_d * gain, with_e * gain
        g, d, e = ((chance * each).sum(axis=0) for each in (each_g, each_d, each_e))
        off_g, off_d, off_e = each_g - g, each_d - d, each_e - e
        gg, gd, dd, ge, de, ee = (
            (chance * each).sum(axis=0)
            for each in (
                gg_next - with_g**2 / variance + off_g**2,
                gd_next - with_g * with_d / variance + off_g * off_d,
                dd_next - with_d**2 / variance + off_d**2,
                off_g * off_e - with_g * with_e / variance,
                off_d * off_e - with_d * with_e / variance,
                noise[i] - with_e**2 / variance + off_e**2,
            )
        )
        chance = np.einsum("ij,inl->jnl", regimes.follows, chance)
    return np.asarray(np.logaddexp.reduce(total, axis=0))
