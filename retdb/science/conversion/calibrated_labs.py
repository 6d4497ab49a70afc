"""Weighing the sources of one compound, once `source_effects` has corrected them.

What is left of a source's offset is its noise, which follows Student's t. That is a normal offset
whose variance grows with its own size, so a value of the wrong compound counts for little. A
compound whose sources scatter more than usual gets that excess as well.
"""

from dataclasses import dataclass

import numpy as np

from retdb.science.base.arrays import Floats, Mask
from retdb.science.conversion.outliers import SD_PER_MEDIAN_DISTANCE
from retdb.science.conversion.pooled_fit import OWN_COLUMN, Pool
from retdb.science.conversion.source_effects import SD_PER_SCALE, t_weights

# A compound's scatter starts as its sources' usual one, with the weight of this many sources.
_PRIOR_SOURCES = 2.0
_ROUNDS = 6
# Judgements: so many sources outvote a peak that lies so far from them.
_FEWEST_VOTES, _CONTRADICTING_SDS = 2, 3.0


@dataclass(frozen=True)
class Corrections:
    """For each value what calibration `added` to its z, and its source's sd, or 0 and NaN.

    The user has `confirmed` some names. `target_sd` is, for each compound, what is unknown of
    the target's own effects.
    """

    added: Floats
    source_sd: Floats
    confirmed: Mask
    target_sd: Floats


def calibrated_compounds(pool: Pool) -> Mask:
    """Those that rest on a calibrated source besides the column that is asked for."""
    foreign = pool.used & (pool.observed.kinship != OWN_COLUMN)
    return pool.compound.any(foreign & ~np.isnan(pool.observed.source_sd))


def settle_contradictions(pool: Pool, confirmed: Mask, target_sd: Floats) -> None:
    """Where sources that agree put a compound far from the target column's own value, one side is
    of another compound. That is the column's peak, unless the user has `confirmed` its name.

    A library search repeats its mistakes in every replicate, so their number proves nothing.
    """
    observed, compound, labs = pool.observed, pool.compound, pool.lab_compound
    own = observed.kinship == OWN_COLUMN
    foreign = ~own & ~np.isnan(observed.source_sd) & pool.known
    votes, at = pool.labs.any(foreign), pool.labs.median(pool.y, foreign)
    centre = labs.median(at, votes)
    spread = SD_PER_MEDIAN_DISTANCE * labs.median(np.abs(at - centre[labs.of]), votes)
    apart_k = pool.design[:, 1] - compound.mean(pool.design[:, 1], foreign)[compound.of]
    sd = np.hypot(np.maximum(spread, pool.typical.noise), target_sd)[compound.of]
    sd = np.hypot(sd, observed.prior_slope_sd[compound.of] * apart_k)
    far = own & (
        np.abs(pool.y - centre[compound.of])
        > _CONTRADICTING_SDS * np.hypot(sd, np.nan_to_num(observed.sd))
    )
    far &= (labs.sum(votes) >= _FEWEST_VOTES)[compound.of]
    pool.used &= ~np.where(compound.any(far & confirmed)[compound.of], ~own, far)


def weighed_offsets(pool: Pool, uncalibrated_variance: Floats) -> tuple[Floats, Floats]:
    """The variance of each lab's offset, and the sd of a further source for each compound."""
    labs, compound = pool.labs, pool.lab_compound
    own = pool.observed.kinship[labs.first] == OWN_COLUMN
    sd, used = pool.observed.source_sd[labs.first], labs.any(pool.used)
    variance = np.where(np.isnan(sd), uncalibrated_variance, sd**2)
    residuals = pool.residuals(pool.solve(variance * ~own))
    distance = labs.median(residuals, pool.used)
    distance -= compound.median(distance, used)[compound.of]
    count = compound.sum(used)
    usual = np.minimum(np.sqrt(compound.median(variance, used)), pool.typical.noise)
    squares = count * (SD_PER_MEDIAN_DISTANCE * compound.median(np.abs(distance), used)) ** 2
    scatter = (squares + _PRIOR_SOURCES * usual**2) / (count - 1 + _PRIOR_SOURCES)
    variance += np.maximum(scatter - usual**2, 0)[compound.of]
    for _ in range(_ROUNDS):
        widened = variance / t_weights(distance**2 / variance * SD_PER_SCALE**2)
        distance -= compound.mean(distance, used / widened)[compound.of]
    return widened * ~own, np.sqrt(scatter)
