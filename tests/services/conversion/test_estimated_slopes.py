"""Where an estimated slope comes from, and when it gives way."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from retdb.services.compounds import molecules
from retdb.services.conversion.compound_shapes import is_label
from tests.services.conversion.literature import indices, publish

NAPHTHALENE = "c1ccc2ccccc2c1"


def at(archive, celsius, **options):
    return archive.convert(to_temperature=celsius, **options).set_index("compound")


@pytest.fixture
def looked_up(monkeypatch):
    names, look_up = [], molecules.looked_up

    def noted(name, *identifiers):
        names.append(name)
        return look_up(name, *identifiers)

    monkeypatch.setattr(molecules, "looked_up", noted)
    return names


def test_the_route_names_what_the_slope_is_from(archive, looked_up):
    """Boswell et al. measured 0.735 a kelvin for naphthalene, and 0.409 for butyrophenone."""
    names = ["naphthalene", "compound 1", "compound 2", "butyrophenone", "compound 3"]
    publish(archive, [(name, 130, 1268 if name == names[3] else 1214) for name in names])
    archive.compound_edit("compound 1", smiles=NAPHTHALENE)
    archive.compound_edit("compound 2", formula="C10H8")
    rows = at(archive, 150).loc[names]
    assert list(rows["route"].str.removeprefix("I(T) from 1 temperature and ")) == [
        "a slope estimated from its structure",
        "a slope estimated from its structure",
        "a slope estimated from its formula",
        "a slope estimated from a looked-up structure",
        "the typical slope of the phase class",
    ]
    assert list(rows["flags"]) == [["estimated-slope"]] * 5
    truth = [1214 + 20 * 0.735] * 3 + [1268 + 20 * 0.409, 1214 + 20 * 0.735]
    assert (abs(rows["retention_index"] - truth) < 1.2 * rows["uncertainty"]).all()
    assert rows["uncertainty"].iloc[1] < rows["uncertainty"].iloc[2] < rows["uncertainty"].iloc[4]
    assert looked_up == ["butyrophenone"]


def test_nothing_is_looked_up_that_needs_no_slope(archive, looked_up):
    rows = [("butyrophenone", 150, 1275), ("valerophenone", None, 1370)]
    publish(archive, [*rows, ("hexanophenone", 130, 1465), ("hexanophenone", 170, 1481)])
    result = at(archive, 150)
    assert list(result["retention_index"]) == pytest.approx([1275, 1370, 1473], abs=0.3)
    assert list(result["flags"]) == [[], ["not-converted", "unknown-conditions"], []]
    assert not looked_up


def test_a_fatty_acids_shorthand_is_a_chain(archive, looked_up):
    """On ZB-1, methyl oleate gains about 0.1 a kelvin on the saturated esters."""
    names = ["C18:1", "C18:1n9c", "18:1 (n-9)", "C18:1 cis-9"]
    for name in names:
        publish(archive, [(name, 180, 1772)], name, "ZB-1", series="fame")
    rows = at(archive, 220)
    assert list(rows["retention_index"]) == pytest.approx([1776] * len(rows), abs=5)
    assert rows["route"].str.endswith("its structure").all()
    assert not looked_up


def test_labels():
    labels = ["compound 17", "unknown 3", "Unknown sesquiterpene", "Peak #4", "M172T3", "A12", "17"]
    assert all(map(is_label, [*labels, "unk_1021.5", "Compound B", "not identified", "RI=1398.6"]))
    assert not any(map(is_label, ["urea", "PCB 28", "2,4-dinitrotoluene", "p-cresol", "α-ionol"]))


def test_the_dictionary_needs_no_toolkit(tmp_path):
    script = """
import sys, pandas, retdb
archive = retdb.Archive("a.db")
archive.init()
names = ["limonene", "β-ocimene", "compound 17", "C16:0"]
table = pandas.DataFrame({"compound": names, "ri": [1030, 1045, 1200, 1925]})
archive.literature_import(table, source="s", phase="DB-5", temperature=100)
assert all("estimated-slope" in flags for flags in archive.convert()["flags"])
assert not {"rdkit", "chemicals"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_editing_a_structure_renews_a_cached_result(archive):
    publish(archive, [("x", 130, 1214)])
    results = [at(archive, 170)["retention_index"]["x"]]
    for edit in ({"smiles": NAPHTHALENE}, {"smiles": "CCCCCCCCOC(C)=O"}, {"unset": "smiles"}):
        archive.compound_edit("x", **edit)
        results.append(at(archive, 170)["retention_index"]["x"])
    typical, rings, chain, again = results
    assert chain + 5 < typical == again < rings - 5
    assert set(archive.check()["status"]) == {"ok"}


@pytest.mark.parametrize("slope", [-0.6, 0.4, 1.8])
def test_measured_slopes_take_over(archive, slope):
    """The estimate for limonene is about 0.4."""
    publish(archive, [("limonene", 100 + step, 1030.1 + slope * step) for step in (0, 10)])
    [row] = at(archive, 105).itertuples()
    assert (row.slope_per_k, row.flags) == (pytest.approx(slope, abs=0.01), [])


def test_rough_values_close_together_leave_the_estimate_nearly_as_it_is(archive):
    table = {"compound": "limonene", "temperature": [100, 104], "ri": [1030, 1029], "sd": 3}
    archive.literature_import(pd.DataFrame(table), source="s", phase="DB-5")
    [row] = at(archive, 140).itertuples()
    assert (row.slope_per_k, row.flags) == (pytest.approx(0.33, abs=0.1), ["estimated-slope"])


def test_a_value_that_is_set_aside_does_not_move_the_curve(archive):
    for source, index in zip("abcd", (1030, 1031, 1029, 1030), strict=True):
        publish(archive, [("limonene", 100, index)], source)
    [before] = at(archive, 140).itertuples()
    publish(archive, [("limonene", 200, 1500)], "wrong")
    [after] = at(archive, 140).itertuples()
    assert after.flags == ["outlier", "estimated-slope"]
    assert after.retention_index == pytest.approx(before.retention_index, abs=1)
    assert after.uncertainty == pytest.approx(before.uncertainty, rel=0.15)


@pytest.mark.parametrize(
    ("series", "name", "index"),
    [
        ("alkane", "dodecane", 1200),
        ("fame", "methyl laurate", 1200),
        ("fiehn", "methyl laurate", 487220),
        ("lee", "phenanthrene", 300),
    ],
)
def test_a_member_of_the_series_keeps_its_index(archive, series, name, index):
    publish(archive, [(name, 120, index)], series=series)
    assert indices(archive.convert())[name] == pytest.approx(index, rel=1e-5)


def test_the_markers_own_slope_is_subtracted(archive):
    """Anthracene elutes just after phenanthrene at any temperature, and an alkane falls back."""
    publish(archive, [("anthracene", 180, 301.5), ("octadecane", 180, 298)], series="lee")
    rows = at(archive, 220)
    assert rows["retention_index"]["anthracene"] == pytest.approx(301.5, abs=0.7)
    # Phenanthrene gains 1.41 a kelvin on the alkanes (Brehmer et al.); a Lee unit is about 6.
    assert rows["retention_index"]["octadecane"] == pytest.approx(298 - 40 * 1.41 / 6, abs=2.5)


def test_a_derivative_is_the_same_however_it_is_drawn(archive):
    ether, parent = "Cc1ccc(O[Si](C)(C)C)cc1", "Cc1ccc(O)cc1"
    drawn = {"a": (ether, None), "b": (ether, "1TMS"), "c": (parent, "1TMS"), "d": (parent, "TMS")}
    drawn |= {"e": (parent, None), "f": (parent, "HFB")}
    table = pd.DataFrame(drawn.values(), drawn, ["smiles", "derivative"]).assign(ri=1160)
    archive.literature_import(
        table.reset_index(names="compound"), source="s", phase="DB-5", temperature=100
    )
    rows = at(archive, 140)
    for key in ("retention_index", "uncertainty"):
        assert list(rows[key][list("bcd")]) == pytest.approx([rows[key]["a"]] * 3)
    assert rows["slope_per_k"]["a"] < rows["slope_per_k"]["e"]
    assert "typical" in rows["route"]["f"]


def test_the_sd_is_wider_where_less_was_measured(archive):
    phases = ["DB-5", "DB-17", "DB-Wax", "DB-1701"]
    for phase in phases:
        publish(archive, [("limonene", 100, 1100)], phase, phase)
    rows = archive.convert(to_temperature=140).set_index("phase").loc[phases]
    assert (np.diff(rows["uncertainty"]) > 0).all()
