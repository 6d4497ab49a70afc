"""Fits how far sources differ: `python -m benchmarks.fit_source_scales [FOLDER]`.

FOLDER is the test data's. The figures go into `source_priors` and `typical`, in
retdb/science/conversion. They come from the two thirds of the library's groups that the tests of
docs/accuracy.md do not put aside, from all the few papers on wax, and from
silylated_three_makes.csv.
"""

import logging
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from retdb import Archive
from retdb.science.base.arrays import Floats
from retdb.science.conversion.outliers import SD_PER_MEDIAN_DISTANCE
from retdb.science.conversion.source_effects import TAILS, factors, fit_effects
from retdb.science.conversion.source_priors import scales_of, source_priors
from retdb.services.conversion.sources import calibration
from retdb.services.conversion.sources.ties import Ties, ties_in
from retdb.services.literature.library import loading
from retdb.store.database import Database
from scripts import build_library
from tests.left_out import ASIDE

_DRAWS, _NOISE_SHARES = 40_000, np.arange(0.3, 0.8, 0.04)
# The median of fewer sources has a noise of its own, and few sources fix no scales.
_FEWEST_OTHERS, _FEWEST_SOURCES = 3, 8


def _from_the_others(ties: Ties) -> Floats:
    """Each value less the median of its compound's other sources, once those are calibrated."""
    shared, scales = ties.shared, [scales_of(ties.phase_class)] * len(ties.first)
    means, widths, noise = source_priors(scales, ties.hotter_k, ties.doubted, ties.unstated)
    effects = fit_effects(shared, means, widths, noise).values
    design, of = factors(shared.z, shared.slope), shared.compound.of
    corrected = shared.z - np.sum(design * effects[shared.source.of], axis=1)
    rows = np.arange(len(of))
    others = [np.median(corrected[(of == of[row]) & (rows != row)]) for row in rows]
    return np.asarray(shared.z - others - np.sum(design * means[shared.source.of], axis=1))


def fitted_scales(ties: Ties, lab: float) -> tuple[float, Floats]:
    """The likeliest scales of the noise and of the three effects, which are integrated out."""
    shared, residuals = ties.shared, _from_the_others(ties)
    design = factors(shared.z, shared.slope)
    start = np.full(3, lab)
    draws = stats.t.rvs(TAILS, scale=start, size=(_DRAWS, 3), random_state=0)
    proposal = np.sum(stats.t.logpdf(draws, TAILS, scale=start), axis=1)
    well_known = shared.compound.size[shared.compound.of] > _FEWEST_OTHERS
    sources = [well_known & (shared.source.of == each) for each in range(len(shared.source))]

    def best_for(noise: float) -> tuple[float, float, Floats]:
        likelihoods = [
            stats.t.logpdf(residuals[rows] - draws @ design[rows].T, TAILS, scale=noise).sum(axis=1)
            for rows in sources
        ]

        def misfit(logs: Floats) -> float:
            prior = np.sum(stats.t.logpdf(draws, TAILS, scale=np.exp(logs)), axis=1) - proposal
            return -float(np.sum(special.logsumexp(likelihoods + prior, axis=1)))

        found = optimize.minimize(misfit, np.log(start), bounds=[(0, 4)] * 3)
        return found.fun, noise, np.exp(found.x)

    return min(map(best_for, lab * _NOISE_SHARES), key=lambda each: each[0])[1:]


def differences(ties: Ties) -> pd.DataFrame:
    """Between two sources' values of one compound, each brought to the standard program."""
    shared = ties.shared
    cells = pd.DataFrame({"compound": shared.compound.of, "source": shared.source.of})
    cells = cells.assign(z=shared.z, make=ties.first["phase"].to_numpy()[shared.source.of])
    pairs = cells.merge(cells, on="compound").query("source_x < source_y")
    # Or the few compounds that everybody reports would decide.
    pairs = pairs.sample(frac=1, random_state=0).groupby("compound").head(10)
    distance = (pairs["z_x"] - pairs["z_y"]).abs()
    return pd.DataFrame({"distance": distance, "same_make": pairs["make_x"] == pairs["make_y"]})


def _report(location: Path, label: str) -> None:
    with Database(location).read() as session:
        evidence = calibration.read(session)
    for ties in ties_in(evidence):
        pairs = differences(ties)
        lab = SD_PER_MEDIAN_DISTANCE * pairs["distance"].median() / np.sqrt(2)
        # Two sd of this size hold nine differences in ten, for all the heavy tails.
        apart = pairs.groupby("same_make")["distance"].quantile(0.9) / 2
        print(
            f"{label}, {ties.phase_class}, {len(ties.first)} sources: a lab {lab:.1f}, "
            f"two makes {apart.get(False, np.nan):.1f}, "
            f"one make {apart.get(True, np.nan):.1f}"
        )
        if len(ties.first) >= _FEWEST_SOURCES:
            noise, scales = fitted_scales(ties, lab)
            print(f"  noise {noise:.1f}; offset, trend and shift {scales.round(1)}")


def main(data: Path = build_library.LITERATURE.parent) -> None:
    logging.disable()
    rows = build_library.library_rows(data / "literature")
    rows = rows[~rows["group"].astype(int).isin(ASIDE) | rows["phase"].str.contains("(?i)wax")]
    with tempfile.TemporaryDirectory() as folder:
        papers, makes = Path(folder) / "papers.db", Path(folder) / "makes.db"
        with Archive(papers) as archive, Archive(makes) as other:
            archive.init()
            loading.load(Database(papers), build_library.as_file(rows))
            other.init()
            other.literature_import(data / "measured" / "silylated_three_makes.csv", source="s")
        _report(papers, "Papers")
        _report(makes, "Silylated")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
