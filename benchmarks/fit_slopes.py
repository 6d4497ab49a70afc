"""Fit `slope_prior.FITTED` to the measured slopes in ../shared.

    python -m benchmarks.fit_slopes

It prints the coefficients. The slopes are those of index_slopes.csv, and on wax also paper 4's.
The forms were chosen without the third of the compounds that is `aside`, and the tests in
test_slope_prior.py judge them. Nothing is fitted to the RPE rows of models_many_phases.csv, or to
the runs on ZB-1.
"""

import zlib
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares, minimize_scalar

from retdb.formats.names.formulas import atoms_of
from retdb.science.base.arrays import Floats
from retdb.science.conversion import slope_prior
from retdb.science.conversion.skeleton import Skeleton, of_formula, of_smiles
from retdb.science.conversion.slope_prior import Coefficients, Knowledge, OnClass
from retdb.services.compounds import molecules

NONPOLAR, MID_POLAR, WAX = "5% phenyl", "35-50% phenyl", "wax"
CLASSES = {"SPB50": MID_POLAR, "Rxi17SilMS": MID_POLAR, "Supelcowax": WAX, "DB-Wax": WAX}
PAPER_4 = {
    "Benzene": ("71-43-2", "c1ccccc1"),
    "Toluene": ("108-88-3", "Cc1ccccc1"),
    "Butanal": ("123-72-8", "CCCC=O"),
    "Pentanal": ("110-62-3", "CCCCC=O"),
    "Butanone": ("78-93-3", "CCC(C)=O"),
    "Pentan-2-one": ("107-87-9", "CCCC(C)=O"),
    "Hexan-2-one": ("591-78-6", "CCCCC(C)=O"),
}
# About what two labs' slopes differ by [1/K]. A larger error counts by its size, not its square.
BETWEEN_LABS = 0.1


def paper_4(shared: Path, phase: str) -> pd.DataFrame:
    """The slopes of straight lines through its indices."""
    table = pd.read_csv(shared / "published/kovats_indices.csv")
    rows = []
    for name, part in table[table["phase"] == phase].groupby("compound"):
        index = part["retention_index"]
        slope = np.polyfit(part["temperature (K)"], index, 1)[0]
        rows.append((name, *PAPER_4[str(name)], phase, index.mean(), slope))
    keys = ["compound", "cas", "smiles", "phase", "retention_index", "slope_per_k"]
    return pd.DataFrame(rows, columns=keys).assign(source="paper 4")


def is_aside(cas: str) -> bool:
    return zlib.crc32(cas.encode()) % 3 == 0


def measured_slopes(shared: Path) -> pd.DataFrame:
    tables = pd.read_csv(shared / "measured/index_slopes.csv"), paper_4(shared, "DB-Wax")
    rows = pd.concat(tables, ignore_index=True)
    return rows.assign(
        phase_class=rows["phase"].map(CLASSES).fillna(NONPOLAR),
        aside=rows["cas"].map(is_aside),
    )


def skeletons(rows: pd.DataFrame, knowledge: Knowledge) -> Floats:
    def of(smiles: str) -> Skeleton:
        if knowledge == Knowledge.FORMULA and (molecule := molecules.parsed(smiles)):
            return of_formula(atoms_of(molecule.formula or "") or {})
        return of_smiles(smiles) if knowledge == Knowledge.STRUCTURE else Skeleton()

    return np.array([of(each) for each in rows["smiles"]], dtype=np.float64)


def _weights(rows: pd.DataFrame) -> Floats:
    """Each compound counts once, however often it was measured."""
    return np.asarray(1 / rows.groupby("cas")["cas"].transform("size").to_numpy(float))


def _regression(terms: Floats, slopes: Floats, weights: Floats) -> Floats:
    def errors(coefficients: Floats) -> Floats:
        return np.asarray((terms @ coefficients - slopes) * np.sqrt(weights))

    start = np.zeros(terms.shape[1])
    return np.asarray(least_squares(errors, start, loss="soft_l1", f_scale=BETWEEN_LABS).x)


def _terms(rows: pd.DataFrame, knowledge: Knowledge) -> Floats:
    z = rows["retention_index"].to_numpy()
    return slope_prior.terms(skeletons(rows, knowledge), z)[knowledge]


def _floor(estimates: Floats, slopes: Floats, weights: Floats) -> float:
    """The likeliest, if the errors are normal."""

    def loss(floor: float) -> float:
        variance = floor**2 + (slope_prior.SHARE_IN_DOUBT * estimates) ** 2
        return float(weights @ ((estimates - slopes) ** 2 / variance + np.log(variance)))

    return float(minimize_scalar(loss, bounds=(0.01, 2)).x)


def _rounded(values: Floats | list[float]) -> tuple[float, ...]:
    return tuple(np.round(values, 4).tolist())


def _on_class(name: str, rows: pd.DataFrame, a: Floats, b: Floats) -> OnClass:
    slopes, weights = rows["slope_per_k"].to_numpy(), _weights(rows)
    of_structure, of_formula = _terms(rows, Knowledge.STRUCTURE), _terms(rows, Knowledge.FORMULA)
    scaled, hydroxyls = of_structure[:, :-1] @ a[:-1], of_structure[:, -1]
    factor, extra = 1.0, 0.0
    if name != NONPOLAR:
        rest = slopes - a[-1] * hydroxyls
        factor, extra = _regression(np.column_stack([scaled, hydroxyls]), rest, weights)
    mean = float(np.average(slopes, weights=weights))
    estimates = (
        factor * scaled + (a[-1] + extra) * hydroxyls,
        of_formula @ np.r_[factor * b[:-1], b[-1]],
        np.full(len(rows), mean),
    )
    floors = [_floor(each, slopes, weights) for each in estimates]
    excess = of_structure[:, 0] * 1000 / rows["retention_index"].to_numpy()
    factor, extra, mean = _rounded([factor, extra, mean])
    return OnClass(factor, extra, mean, _rounded(floors), _rounded([excess.min(), excess.max()]))


def fitted(rows: pd.DataFrame) -> Coefficients:
    """The forms' coefficients come from 5% phenyl, which alone has enough compounds."""
    nonpolar = rows[rows["phase_class"] == NONPOLAR]
    a, b = (
        _regression(_terms(nonpolar, each), nonpolar["slope_per_k"].to_numpy(), _weights(nonpolar))
        for each in (Knowledge.STRUCTURE, Knowledge.FORMULA)
    )
    classes = {
        str(name): _on_class(str(name), part, a, b) for name, part in rows.groupby("phase_class")
    }
    return Coefficients(_rounded(a), _rounded(b), classes)


if __name__ == "__main__":
    print(fitted(measured_slopes(Path(__file__).parents[2] / "shared" / "data")))
