import pytest

from retdb import InputError
from retdb.examples import STUDIES
from tests.support import RAMP, index_of, published


@pytest.fixture
def esters(archive):
    study = STUDIES[1]
    archive.column_add("c", phase=study.phase, packed=True)
    archive.program_add("p", oven=study.oven)
    archive.run_import(
        study.table("ladder"), name="alkanes", column="c", program="p", standards=True
    )
    archive.run_import(study.table("peaks"), name="esters", column="c", program="p")
    return archive


def test_compare_gives_the_tables_of_paper_3(esters):
    rows = esters.compare("esters").set_index("method")
    # Printed as 7.6, 5.0 and 0.023 under a heading that should read 10^1.
    assert list(10 * rows["smoothness"][["linear", "bspline:2"]]) == pytest.approx(
        [7.6, 5.0], abs=0.15
    )
    options = {"methods": ["bspline:2", "bezier"], "use_markers": ["C16-C30", "C18-C29"]}
    assert esters.compare("esters", **options)["outliers"][3].startswith("dioctyl adipate")
    pairs = esters.compare("esters", pairs=True, **options).set_index(["first", "second"])
    assert pairs["f_variance"]["bspline:2 on C16-C30", "bezier on C18-C29"] == pytest.approx(
        0.044, abs=0.002
    )
    printed = published("esters_indices").query("ladder == 'C16-C30' and method == 'bezier'")
    ours = esters.compare("esters", solutes=True, **options)["bezier on C16-C30"]
    assert list(ours) == pytest.approx(list(printed["retention_index"]), abs=0.25)


def test_compare_prints_all_its_tables(esters, cli, location):
    shown = cli(
        "compare", "esters", "--method", "bezier", "--method", "cubic", "--db", location
    ).stdout
    assert all(word in shown for word in ("smoothness", "1820.", "variance"))
    assert max(map(len, shown.splitlines())) <= 80


def test_a_misprinted_marker_is_named_at_import_and_flags_what_rests_on_it(esters, caplog):
    ladder = published("esters_ladder").replace(240, 244)
    esters.run_import(ladder, name="printed", column="c", program="p", standards=True)
    assert "Marker C19 is out of line" in caplog.text
    esters.run_edit("esters", ladder="printed")
    for run, expected in (("esters", [19]), ("alkanes", [])):
        markers = esters.ladder(run)
        assert list(markers["carbon"][markers["flags"].astype(bool)]) == expected
    assert esters.query("dimethyl sebacate")["flags"][0] == ["suspect-marker"]


@pytest.mark.parametrize("fill", ["iterate", "spline"])
def test_estimated_markers_are_shown_and_flag_their_indices(lab, fill):
    lab.peak_remove("alkanes", "C11")
    estimated = lab.ladder("oil", fill=fill).query("estimated")
    assert estimated[["carbon", "time_min"]].to_numpy(float).tolist() == [[11, pytest.approx(8)]]
    flags = [[], ["estimated-marker"], ["estimated-marker"], ["outside-ladder"]]
    assert list(lab.index("oil", fill=fill)["flags"]) == flags


def test_replicates_give_the_uncertainty_and_follow_edits(lab, write):
    lab.run_import(
        write("s.csv", "compound,replicate,rt\nx,1,6.600\nx,2,6.640\nx,3,6.680\n"), **RAMP
    )
    assert list(lab.query("x")["uncertainty"]) == pytest.approx([2, 2, 2])
    table = lab.compare("s-1", methods=["linear", "bezier"], replicates=True)
    assert (
        table[["n", "retention_index", "sd"]].to_numpy(float).round(6).tolist()
        == [[3, 1032, 2]] * 2
    )
    lab.run_remove("s-2")
    assert list(lab.query("x")["uncertainty"]) == pytest.approx([8**0.5] * 2)
    lab.run_edit("s-3", unset="sample")
    assert lab.query("x")["uncertainty"].nunique() == 2


@pytest.mark.parametrize(
    ("series", "markers", "expected"),
    [
        ("fame", "compound,rt\nC14:0,6\nmethyl palmitate,10", 1500),
        ("fiehn", "compound,rt\nC14:0,6\nmethyl palmitate,10", (582620 + 668720) / 2),
        ("lee", "compound,rt\nnaphthalene,6\nphenanthrene,10", 250),
        ("custom", "compound,rt,retention_index\ntoluene,6,760\ncarvone,10,1240", 1000),
    ],
)
def test_each_series_has_its_own_scale(lab, write, series, markers, expected):
    lab.run_import(
        write("m.csv", f"{markers}\nlimonene,8\n"), standards=True, series=series, **RAMP
    )
    assert index_of(lab.index("m"), "limonene") == pytest.approx(expected)
    summary = lab.query("limonene", summary=True)
    assert dict(zip(summary["series"], summary["n"], strict=True)) == {"alkane": 1, series: 1}


def test_a_custom_ladder_has_no_gaps_to_fill(lab, write):
    markers = write("m.csv", "compound,rt,retention_index\na,6,760\nb,10,1240\n")
    lab.run_import(markers, standards=True, series="custom", **RAMP)
    with pytest.raises(InputError, match="carbon numbers"):
        lab.index("m", fill="auto")
