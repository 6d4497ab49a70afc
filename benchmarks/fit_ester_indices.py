"""Fit the lines of `ester_indices` to the measurements in ../shared.

    python -m benchmarks.fit_ester_indices

The papers' esters, the Fiehn library and a third of the solutes on dimethyl take no part, and
tests/services/conversion/test_series.py judges by them. The data fix no line on wax.
"""

from pathlib import Path

import numpy as np

from retdb.science.ladders.ester_indices import CENTRE
from tests import measured_esters

SHARED = Path(__file__).parents[2] / "shared" / "data"


def main() -> None:
    esters = measured_esters.standards_on_5_phenyl(SHARED)
    carbon, excess = esters["carbon"] - CENTRE, esters["index"] - 100 * esters["carbon"]
    slope, level = np.polyfit(carbon, excess, 1)
    scatter = np.std(excess - slope * carbon, ddof=2)
    print(f"5% phenyl: level {level:.1f}, slope {slope:.2f}, scatter {scatter:.1f}")

    # These are too few and too scattered for a slope of their own.
    solutes = measured_esters.solutes_on_dimethyl(SHARED).query("not held_out")
    levels = solutes["index"] - 100 * solutes["carbon"] - slope * (solutes["carbon"] - CENTRE)
    print(f"dimethyl: level {levels.median():.1f}, scatter {levels.std():.1f} of {len(levels)}")


if __name__ == "__main__":
    main()
