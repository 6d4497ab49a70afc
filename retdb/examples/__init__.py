"""Published measurements, for `retdb demo` and the tests. docs/references.md cites them."""

from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class Study:
    """One paper's packed column and oven. Its tables are NAME_ladder, _peaks and _indices.csv."""

    name: str
    citation: str
    column: str
    phase: str
    length_m: float
    diameter_mm: float
    oven: str

    def table(self, kind: str) -> Path:
        return FOLDER / f"{self.name}_{kind}.csv"


HYDROCARBONS = "Eight hydrocarbons on AT-1, under temperature and head-pressure programs"

KOVATS = "Ciążyńska-Halarewicz and Kowalska"

STUDIES = (
    Study(
        "phthalates",
        "Lourici, Souici, Rebbani and Messadi, Analusis 27 (1999) 249",
        "se30",
        "SE-30",
        2,
        3,
        "100 C, 8 C/min to 290 C",
    ),
    Study(
        "esters",
        "Eleven esters on Tenax-GC, a follow-up to Analusis 27 (1999) 249",
        "tenax",
        "Tenax-GC",
        2,
        3,
        "180 C, 10 C/min to 350 C",
    ),
    Study(
        "phenols",
        "Messadi and Messadi, Bezier curves for the calculation of retention indices",
        "tenax-se30",
        "Tenax-GC with 0.5% SE-30",
        0.4,
        4,
        "50 C, 5 C/min to 280 C",
    ),
)
