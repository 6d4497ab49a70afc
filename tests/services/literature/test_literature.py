import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit

from retdb import InputError
from retdb.examples import FOLDER
from tests.support import OVEN, published


@pytest.fixture
def paper(archive):
    archive.literature_import(FOLDER / "kovats_indices.csv", source="paper 4")
    return archive


def test_values_are_kept_as_printed_beside_the_labs(lab, write):
    text = (
        "compound,RI,phase,oven,source\n"
        f'limonene,1029.50 ± 2 (12),HP-5MS,"{OVEN}",A 2001\n'
        "limonene,1024,DB-1,slowly upwards,\n"
        "myrcene,-,DB-1,,\n"
    )
    outcome = lab.literature_import(write("lit.csv", text), source="Review").iloc[0]
    assert (outcome["records"], outcome["values"]) == (3, 2)
    rows = lab.query("limonene")
    assert list(rows["origin"]) == ["literature", "literature", "lab"]
    assert list(rows["source"]) == ["Review", "A 2001", "oil.csv"]
    assert list(rows.loc[0, ["oven", "flags"]]) == ["slowly upwards", ["unread-oven"]]
    assert list(rows.loc[1, ["printed", "uncertainty", "count"]]) == ["1029.50 ± 2 (12)", 2, 12]
    assert len(lab.query("limonene", origin="lab")) == 1
    assert len(lab.query(source="review", phase="DB-5")) == 1
    assert list(lab.query(near=1029, limit=2)["origin"]) == ["literature", "lab"]
    assert len(lab.query("limonene", since="2024-01-01")) == 1


@pytest.mark.parametrize(
    ("text", "phases", "celsius"),
    [
        ("compound;80 °C;100 °C\nx;1010,5;1012\n", ["DB-1"] * 2, [80, 100]),
        ("Table 2\nSolute,353.15,373.15\nx,1010.5,1012\n", ["DB-1"] * 2, [80, 100]),
        (",I (353.15 K),I (373.15 K)\nx,1010.5,1012\n", ["DB-1"] * 2, [80, 100]),
        ('name,RI (DB-5),DB-Wax\nx,1010.5,"1,012"\n', ["DB-5", "DB-Wax"], [np.nan] * 2),
        ("name,DB-5,\n,80 °C,100 °C\nx*,1010.5,1012\n", ["DB-5"] * 2, [80, 100]),
        (
            "name,column,RI exp\nx,ours,1010.5\nx,Standard polar,1012\n",
            ["DB-1", "wax"],
            [np.nan] * 2,
        ),
        ("name,DB-5 80 °C,DB-Wax (100 °C)\nx,1010.5a,1012*\n", ["DB-5", "DB-Wax"], [80, 100]),
    ],
)
def test_wide_tables(archive, write, text, phases, celsius):
    archive.literature_import(write("t.csv", text), source="s", phase="DB-1")
    rows = archive.query("x")
    assert list(rows["retention_index"]) == [1010.5, 1012]
    assert list(rows["phase"]) == phases
    assert list(rows["isothermal_c"]) == pytest.approx(celsius, nan_ok=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,ri\nx,668720\n", "--series"),
        ("name,ri\nx,900\ny,9o0\n", "row 3, column 'ri'"),
        ("name,ri\n,900\n", "names no compound"),
        ("name,ri,program\nx,900,rampe\n", "no program 'rampe'"),
        ("name,temperature,ri\nx,280,2490\n", "may be °C or K"),
        ("name,ri\nx,0\n", "None of the 1 record"),
        ("name,mass\nx,92\n", "--map retention_index"),
    ],
)
def test_bad_tables_store_nothing(archive, write, text, message):
    with pytest.raises(InputError, match=message):
        archive.literature_import(write("t.csv", text), source="s", phase="DB-1")
    assert archive.compound_list().empty


@pytest.mark.parametrize("text", ["name,Lee index\nx,270.4\n", "name,RI,type\nx,270.4,Lee's RI\n"])
def test_a_scale_that_the_table_names_is_kept(archive, write, text):
    archive.literature_import(write("t.csv", text + "n.i.,300\n"), source="s")
    assert archive.query()[["compound", "series"]].values.tolist() == [["x", "lee"]]


def test_sources_are_listed_and_removed_and_never_doubled(paper):
    again = paper.literature_import(FOLDER / "kovats_indices.csv", source="the same")
    assert again["status"][0] == "already imported"
    assert paper.literature_list().iloc[:, :4].values.tolist() == [
        ["paper 4", "kovats_indices.csv", 240, 7]
    ]
    with pytest.raises(InputError, match="Did you mean 'paper 4'"):
        paper.literature_remove("paper 5")
    paper.literature_remove("Paper 4")
    assert paper.query().empty
    assert paper.fit_kovats().empty


class TestKovatsFit:
    def test_the_twenty_published_systems(self, measures, paper):
        both = published("kovats_fits").merge(
            paper.fit_kovats(), on=["compound", "phase"], suffixes=("_printed", "")
        )
        assert len(both) == 20

        def error(key):
            return (both[key] / both[f"{key}_printed"] - 1).abs()

        sound = ~((both["compound"] == "Pentan-2-one") & (both["phase"] == "DB-5"))
        measures("paper 4, %", b=100 * error("b")[sound].max(), c=100 * error("c")[sound].max())
        assert max(error("b")[sound].max(), error("c")[sound].max()) < 0.0035
        assert (both["t_min_k"] - both["t_min_k_printed"]).abs().max() < 1
        assert error("delta_h_j_mol").max() < 0.005
        assert error("delta_mu_j_mol")[sound].max() < 0.01
        assert list(both["has_minimum"]) == list(both["t_min_observed_k"].notna())
        assert list(both["flags"].map(len) == 0) == list(both["has_minimum"])
        assert both["has_minimum"].sum() == 10

    @pytest.mark.parametrize(
        ("model", "function", "start"),
        [
            ("kovats", lambda t, a, b, c: a + b / t + c * np.log(t), (0, 5e4, 200)),
            ("antoine", lambda t, a, b, c: a + b / (t + c), (600, -5e4, -700)),
            ("linear", lambda t, a, b: a + b * t, (700, 0)),
        ],
    )
    def test_statistics_match_an_independent_regression(self, paper, model, function, start):
        rows = published("kovats_indices").query("compound == 'Toluene' and phase == 'DB-1'")
        kelvin, index = rows["temperature (K)"].to_numpy(float), rows["retention_index"].to_numpy()
        p, covariance = curve_fit(function, kelvin, index, start, xtol=1e-14, ftol=1e-14)
        fit = paper.fit_kovats("toluene", phase="DB-1", model=model, at="350K").iloc[0]
        keys, size = list("abc")[: len(p)], len(p)
        assert list(fit[keys]) == pytest.approx(p, rel=1e-3)
        assert list(fit[[f"{k}_se" for k in keys]]) == pytest.approx(
            np.diag(covariance) ** 0.5, rel=0.01
        )
        r = np.corrcoef(index, function(kelvin, *p))[0, 1]
        assert (fit["r"], fit["f"]) == pytest.approx(
            (r, r**2 / (1 - r**2) * (12 - size) / (size - 1)), rel=1e-4
        )
        assert fit["retention_index"] == pytest.approx(function(350, *p), abs=1e-3)
        assert fit["s"] < fit["uncertainty"] < 1.2 * fit["s"]

    def test_it_follows_the_labs_isothermal_runs(self, archive):
        archive.column_add("gc", phase="DB-1")
        for celsius, model in ((60, "constant"), (80, "linear"), (100, "kovats")):
            archive.program_add(f"{celsius}", oven=f"{celsius} C")
            peaks = {"C7": 2, "C8": 3, "x": 1 + 2 ** (celsius / 200)}
            archive.run_add(
                f"{celsius}",
                column="gc",
                program=f"{celsius}",
                peaks=peaks,
                standards=True,
                hold_up=1,
            )
            [fit] = archive.fit_kovats(column="gc", at=60).itertuples()
            assert (fit.model, fit.retention_index) == (model, pytest.approx(730))
            assert ("simpler-model" in fit.flags) == (model != "kovats")


def test_four_temperatures_predict_the_other_eight(measures, archive):
    values = published("kovats_indices")
    given = values["temperature (K)"].isin([313, 343, 383, 423])
    archive.literature_import(values[given], source="four")
    errors = []
    for kelvin, rows in values[~given].groupby("temperature (K)"):
        result = rows.merge(archive.convert(to_temperature=f"{kelvin}K"), on=["compound", "phase"])
        errors.append(result["retention_index_x"] - result["retention_index_y"])
    measures("four temperatures", error=pd.concat(errors).abs().mean())
    assert pd.concat(errors).count() == 160
    assert pd.concat(errors).abs().mean() <= 1.1
