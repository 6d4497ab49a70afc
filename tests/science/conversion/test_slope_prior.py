"""Estimated slopes against measured ones, each from a fit without the compounds that judge it."""

import numpy as np
import pandas as pd
import pytest
from rdkit import Chem

from benchmarks import fit_slopes
from retdb.formats.names import dictionary
from retdb.formats.names.meaning import meaning_of
from retdb.science.conversion import slope_prior
from retdb.science.conversion.skeleton import of_smiles
from retdb.science.conversion.slope_prior import Knowledge
from retdb.science.elution import retention_model
from retdb.science.ladders.marker_model import continued
from retdb.services.compounds import molecules


@pytest.fixture(scope="module")
def slopes(shared):
    return fit_slopes.measured_slopes(shared)


def judged(rows, fitted, knowledge, phase_class):
    """Rows of the error and the sd."""
    skeletons, z = fit_slopes.skeletons(rows, knowledge), rows["retention_index"].to_numpy()
    slope, sd = slope_prior.against_alkanes(skeletons, z, phase_class, fitted)
    return np.column_stack([np.abs(slope - rows["slope_per_k"]), sd])


def figures(results):
    error, sd = np.vstack(results).T
    return {"error": error.mean(), "sd": sd.mean(), "within_2_sd": np.mean(error < 2 * sd)}


def test_the_coefficients_are_those_that_the_script_fits(slopes):
    def numbers(fit):
        classes = (np.hstack(fit.classes[name]) for name in sorted(fit.classes))
        return np.hstack([fit.structure, fit.formula, *classes])

    assert numbers(slope_prior.FITTED) == pytest.approx(
        numbers(fit_slopes.fitted(slopes)), abs=2e-3
    )


def test_each_compound_left_out(measures, slopes):
    results, found = {}, {}
    for cas, rows in slopes.groupby("cas"):
        fitted = fit_slopes.fitted(slopes[slopes["cas"] != cas])
        for name, part in rows.groupby("phase_class"):
            for each in Knowledge:
                results.setdefault((name, each), []).append(judged(part, fitted, each, name))
    for (name, knowledge), errors in sorted(results.items()):
        found[name, knowledge] = figures(errors)
        zero = slopes["slope_per_k"][slopes["phase_class"] == name].abs().mean()
        measures(f"{name}, {knowledge.name.lower()}", **found[name, knowledge], as_zero=zero)
        assert found[name, knowledge]["error"] < zero
        assert found[name, knowledge]["within_2_sd"] >= (0.75 if name == "wax" else 0.9)
    for knowledge in (Knowledge.STRUCTURE, Knowledge.FORMULA):
        assert found["5% phenyl", knowledge]["error"] <= 0.13
        assert found["5% phenyl", knowledge]["sd"] < 0.2


@pytest.mark.parametrize(
    ("knowledge", "most"), [(Knowledge.STRUCTURE, 0.13), (Knowledge.FORMULA, 0.15)]
)
def test_the_third_that_took_no_part_in_choosing_the_forms(measures, slopes, knowledge, most):
    fitted = fit_slopes.fitted(slopes[~slopes["aside"]])
    for name, limit in (("5% phenyl", most), ("35-50% phenyl", 0.25)):
        rows = slopes[slopes["aside"] & (slopes["phase_class"] == name)]
        found = figures([judged(rows, fitted, knowledge, name)])
        measures(f"aside, {name}, {knowledge.name.lower()}", n=len(rows), **found)
        assert found["error"] <= limit
        assert found["within_2_sd"] >= 0.85


def test_dimethyl_is_served_by_the_fit_on_five_percent_phenyl(measures, shared, slopes):
    rows = fit_slopes.paper_4(shared, "DB-1")
    fitted = fit_slopes.fitted(slopes[~slopes["cas"].isin(rows["cas"])])
    found = figures([judged(rows, fitted, Knowledge.STRUCTURE, "dimethyl")])
    measures("paper 4 on DB-1", **found)
    assert found["error"] <= 0.13


def test_the_reader_counts_as_rdkit_does():
    odd = ["C%10CC%10C1CC1", "[2H]OC([2H])([2H])C", "C1CC1.OC", "C=1CCCCC1O", "C12(CC1)CC2"]
    odd += ["C(C1)(C2)CC12", "c1cc[nH]c1", "C[Si](C)(C)OC(=O)C(F)(F)F", "O[C@@H]1C[C@H]1Cl"]
    hydroxyl = Chem.MolFromSmarts("[OX2;H1][#6]")
    for smiles in [*odd, *(each.smiles for each in dictionary.entries().values() if each.smiles)]:
        molecule = Chem.RemoveAllHs(Chem.MolFromSmiles(smiles))
        atoms, ours = list(molecule.GetAtoms()), of_smiles(smiles)
        assert (ours.atoms, ours.ring_atoms, ours.hydroxyls, ours.branches) == (
            len(atoms),
            sum(atom.IsInRing() for atom in atoms),
            len(molecule.GetSubstructMatches(hydroxyl)),
            sum(max(atom.GetDegree() - 2, 0) for atom in atoms if atom.GetSymbol() != "Si"),
        ), smiles


def test_wax_against_the_ketones(measures, shared, slopes):
    """These models have no n-alkanes, so the 2-alkanones stand in, at model-labelled indices."""
    table = pd.read_csv(shared / "measured/models_many_phases.csv", index_col="Name")
    table = table.query("Source == 'RPE' and Phase == 'Stabilwax'")
    fitted = fit_slopes.fitted(slopes[~slopes["cas"].isin(table["CAS"])])
    celsius, theta, dcp = table[["Tchar", "thetachar", "DeltaCp"]].to_numpy().T
    kelvin = celsius + 273.15
    models = retention_model.from_characteristic(kelvin, theta, dcp)
    ketones = table.index.get_indexer(
        [f"2-{n}ecanone" for n in ("D", "Und", "Dod", "Trid", "Pentad")]
    )
    ladder, rows = np.array([1495.0, 1600, 1705, 1810, 2020]), []
    for place, (name, cas) in enumerate(table["CAS"].items()):
        logs = retention_model.ln_k(models, kelvin[place] - np.array([[30, 0]])).T
        cool, warm = (continued(each[[place]], each[ketones], ladder)[0] for each in logs)
        if 1350 < cool < 2150 and place not in ketones:
            known = meaning_of(name).entry
            smiles = (known and known.smiles) or molecules.looked_up(name, cas, None).smiles
            rows.append((smiles, (cool + warm) / 2, (warm - cool) / 30))
    rows = pd.DataFrame(rows, columns=["smiles", "retention_index", "against_ketones"])
    chains = np.array([of_smiles("CC(=O)" + "C" * n) for n in (8, 9, 10, 11, 13)])
    theirs, _ = slope_prior.against_alkanes(chains, ladder, "wax", fitted)
    rows["slope_per_k"] = rows["against_ketones"] + np.interp(
        rows["retention_index"], ladder, theirs
    )
    found = figures([judged(rows, fitted, Knowledge.STRUCTURE, "wax")])
    zero = rows["against_ketones"].abs().mean()
    measures("Stabilwax, against the 2-alkanones", n=len(rows), **found, as_zero=zero)
    assert found["error"] < zero
    assert found["within_2_sd"] >= 0.9
