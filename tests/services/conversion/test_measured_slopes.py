"""One value a compound, given by name alone, against measurements under other conditions.

The coefficients are fitted anew each time, without the compounds that judge them.
"""

import numpy as np
import pandas as pd
import pytest

from benchmarks import fit_slopes
from retdb import Archive
from retdb.science.conversion import slope_prior
from retdb.science.ladders.homologue_names import recognise
from tests import measured

NO_TERPENOIDS = ["d-Valerolactam", "Octyl acetate"]


@pytest.fixture(scope="module")
def models(shared):
    """Those that were fitted to programmed runs, and that no coefficient has seen."""
    return pd.read_csv(shared / "measured/models_many_phases.csv").query("Source == 'RPE'")


@pytest.fixture
def unseen(shared, monkeypatch):
    def refit(cas):
        slopes = fit_slopes.measured_slopes(shared)
        fitted = fit_slopes.fitted(slopes[~slopes["cas"].isin(cas)])
        monkeypatch.setattr(slope_prior, "FITTED", fitted)

    return refit


def on_ladder(times, markers):
    """Linear indices, computed here. `markers` has the index of each by its name."""
    ladder = pd.Series(markers).sort_values()
    indices = np.interp(times, times[ladder.index], ladder, np.nan, np.nan)
    return pd.Series(indices, times.index).drop(ladder.index).dropna()


def esters(names):
    return {name: 100 * found.number for name in names if (found := recognise(name))}


def figures(result, start, truth):
    result = result.set_index("compound").loc[truth.index]
    assert all("estimated-slope" in flags for flags in result["flags"])
    errors, sd = (result["retention_index"] - truth).abs(), result["uncertainty"]
    return {
        "n": errors.count(),
        "error": errors.mean(),
        "carried_over": (start - truth).abs().mean(),
        "sd": sd.mean(),
        "within_2_sd": (errors < 2 * sd).mean(),
    }


def slow_to_fast(archive, start, truth, series):
    table = pd.DataFrame({"compound": start.index, "ri": start.to_numpy(), "program": "SIM5"})
    archive.literature_import(table, source="slow", series=series, column="gc")
    return figures(archive.convert(to_column="gc", to_program="SIM4"), start, truth)


def test_alcohols_ketones_and_phenones_on_zb1(measures, archive, shared, models, unseen):
    unseen(models["CAS"])
    times = measured.store_stacked(archive, shared, "zb1_five_programs", [])
    names = times.loc[:, "1-Pentanol":].columns
    start, truth = (on_ladder(times.loc[run], esters(times))[names] for run in ("SIM5", "SIM4"))
    found = slow_to_fast(archive, start, truth, "fame")
    measures("ZB-1, 3 to 20 °C/min", **found)
    assert found["n"] == 18
    assert found["error"] <= found["carried_over"] / 2
    assert found["within_2_sd"] >= 0.85


def test_terpenoids_on_zb1(measures, archive, shared, models, unseen, tmp_path):
    """Their times are not in ../shared, but the models that were fitted to them are.

    The esters' models misplace the other solutes by 8 units at 20 °C/min. So the simulated times
    are anchored on the measured ketones and phenones, and indexed on the measured esters.
    """
    unseen(models["CAS"])
    terpenoids = models["Name"][models["Phase"] == "Rxi5SilMS"]
    terpenoids = terpenoids[~terpenoids.isin(NO_TERPENOIDS)]
    times = measured.store_stacked(archive, shared, "zb1_five_programs", [])
    indices, markers = [], esters(times)
    with Archive(tmp_path / "models.db") as other:
        other.init()
        measured.store_stacked(other, shared, "zb1_five_programs", [])
        other.model_import(models[models["Phase"] == "ZB1ms"].drop(columns="CAS"))
        for run in ("SIM5", "SIM4"):
            simulated = other.simulate(column="gc", program=run).set_index("compound")["time_min"]
            anchors = simulated[times.loc[:, "2-Hexanone":].columns].sort_values()
            late = np.interp(
                simulated[terpenoids], anchors, anchors - times.loc[run, anchors.index]
            )
            peaks = pd.concat([simulated[terpenoids] - late, times.loc[run, list(markers)]])
            indices.append(on_ladder(peaks, markers))
    start, truth = indices
    found = slow_to_fast(archive, start, truth, "fame")
    measures("terpenoids on ZB-1, 3 to 20 °C/min", **found)
    assert found["n"] == 16
    assert found["error"] <= 6
    assert found["within_2_sd"] >= 0.9


def test_the_coolest_isothermal_index_predicts_the_others(measures, archive, shared, unseen):
    table = pd.read_csv(shared / "measured/isothermal_two_labs.csv").query("phase == 'DB-5MS'")
    table = table[table["cas"].map(fit_slopes.is_aside)]
    unseen(table["cas"])
    coolest = table.loc[table.groupby("compound")["temperature_c"].idxmin()]
    columns = ["compound", "smiles", "retention_index", "temperature_c"]
    archive.literature_import(coolest[columns], source="coolest", phase="DB-5MS")
    start, parts = coolest.set_index("compound")["retention_index"], []
    for celsius, rows in table.drop(coolest.index).groupby("temperature_c"):
        truth = rows.set_index("compound")["retention_index"]
        parts.append(figures(archive.convert(to_temperature=celsius), start, truth))
    parts = pd.DataFrame(parts)
    found = parts.drop(columns="n").mul(parts["n"] / parts["n"].sum(), axis=0).sum()
    measures("isothermal on DB-5MS", n=parts["n"].sum(), **found)
    assert found["error"] <= found["carried_over"] / 2
    assert found["within_2_sd"] >= 0.85
