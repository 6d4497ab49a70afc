"""What the data in ../shared say of the methyl esters' n-alkane indices.

Each table has the `carbon` number of an ester's acid, which for another solute is its FAME index
over 100, and the n-alkane `index` at that place.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from retdb.science.elution.retention_model import from_characteristic, ln_k
from retdb.science.ladders.homologue_names import recognise

DIMETHYL = ("DB-1", "Equity-1", "Rtx-1MS", "CP-Sil 5 CB")
# A solute's name among the ZB-1ms models, and its names in the papers. Model-labelled.
_ON_ZB1 = {
    "2-Hexanone": "hexan-2-one",
    "(1R)-(-)-Fenchone": "fenchone",
    "Camphor": "camphor|2-bornanone",
    "L-menthone": "p-menthone",
    "Octyl acetate": "n-octyl acetate",
    "Neral": "neral",
    "Piperitone": "piperitone",
    "Geranial": "geranial",
    "Isobornyl acetate": "isobornyl acetate",
    "Geranyl acetate": "geranyl acetate",
    "(-)-Caryophyllene oxide": r"(\(e\)-)?(β-)?caryophyllene oxide",
}


def _carbon(name):
    found = recognise(name)
    return found.number if found and found.family == "fame" else np.nan


def esters_in(table):
    table = table.assign(carbon=table["compound"].map(_carbon), index=table["retention_index"])
    return table.dropna(subset="carbon")


def standards_on_5_phenyl(shared: Path) -> pd.DataFrame:
    """Pure esters in two labs: the mean over the temperatures of each."""
    isothermal = pd.read_csv(shared / "measured/isothermal_two_labs.csv")
    modelled = pd.read_csv(shared / "measured/index_slopes.csv").query("source == 'Gaida2021'")
    esters = esters_in(pd.concat([isothermal, modelled]))
    return esters.groupby(["source", "carbon"], as_index=False)["index"].mean()


def in_papers(shared: Path) -> pd.DataFrame:
    """The esters of the papers whose whole series is not off the scale."""
    table = pd.read_csv(shared / "literature/volatiles.csv")
    return esters_in(table[table["agreement"] != "off-scale"])


def solutes_on_dimethyl(shared: Path) -> pd.DataFrame:
    """Solutes that were run with the esters on ZB-1ms, and whose index others give on dimethyl.

    Their place among the esters is Kováts's, about where they migrate under the papers' slow
    ramps: 50 K below the temperature at which k is 1. Every third is `held_out` of the fit.
    """
    models = pd.read_csv(shared / "measured/models_many_phases.csv").query("Phase == 'ZB1ms'")
    models = models.sort_values("Tchar").set_index("Name")
    tchar_c, theta, dcp = models[["Tchar", "thetachar", "DeltaCp"]].to_numpy().T
    terms = from_characteristic(tchar_c + 273.15, theta, dcp)
    carbon = models.index.map(_carbon).to_numpy(float)

    def place(name):
        logs = ln_k(terms, np.array([[models["Tchar"][name] + 273.15 - 50]]))[:, 0]
        return np.interp(logs[models.index.get_loc(name)], logs[carbon > 0], carbon[carbon > 0])

    kovats = pd.read_csv(shared / "published/kovats_indices.csv")
    papers = pd.concat([pd.read_csv(shared / "literature/volatiles.csv"), kovats])
    papers = papers[papers["phase"].isin(DIMETHYL)]
    rows = [
        (
            name,
            place(name),
            papers["retention_index"][papers["compound"].str.lower().str.fullmatch(names)].median(),
        )
        for name, names in _ON_ZB1.items()
    ]
    table = pd.DataFrame(rows, columns=["compound", "carbon", "index"])
    return table.assign(held_out=table.index % 3 == 1)
