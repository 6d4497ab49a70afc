import pytest

from retdb import InputError
from retdb.services.indexing import jobs
from tests.support import RAMP, index_of, sql


def test_correcting_a_marker_moves_every_dependent_index(lab, location):
    lab.index("oil", extrapolate=True)
    lab.peak_edit("alkanes", "C11", time=7.5)
    lab.peak_edit("alkanes", "C13", time=14)
    assert index_of(lab.query("limonene"), "limonene") == pytest.approx(1040)
    assert index_of(lab.index("oil", extrapolate=True), "caryophyllene") == pytest.approx(1305)
    [(in_view,)] = sql(
        location, "SELECT retention_index FROM v_indices WHERE compound = 'limonene'"
    )
    assert in_view == pytest.approx(1040)


def test_an_edit_that_breaks_the_ladder_is_refused_whole(lab):
    with pytest.raises(InputError, match="out of order"):
        lab.peak_edit("alkanes", "C11", time=5)
    assert lab.peak_list("alkanes")["time_min"][2] == 8


def test_a_result_is_computed_once(lab, monkeypatch):
    first = lab.index("oil", extrapolate=True)
    monkeypatch.delattr(jobs, "compute_indices")
    assert lab.index("oil", extrapolate=True).equals(first)


def test_a_new_algorithm_version_recomputes(lab, location):
    sql(location, "UPDATE index_set SET algorithm_version = 0, input_hash = 'old'")
    sql(location, "UPDATE peak_index SET retention_index = 1")
    assert index_of(lab.query("limonene"), "limonene") == pytest.approx(1030)


def test_program_and_hold_up_edits_reach_the_indices(lab):
    lab.run_edit("alkanes", hold_up=2)
    lab.program_edit("ramp", oven="120 C")
    row = lab.query("limonene").iloc[0]
    assert row["method"] == "kovats"
    assert row["retention_index"] == pytest.approx(1034.47, abs=0.01)  # ln(4.6/4) / ln(6/4)


def test_a_peak_can_be_named_added_and_dropped(lab):
    lab.peak_edit("oil", 3, compound="fenchol")
    lab.peak_add("oil", compound="carvone", time="660s")
    lab.peak_remove("oil", "limonene")
    found = lab.query().query("run == 'oil'").set_index("compound")["retention_index"]
    assert dict(found) == pytest.approx({"alpha-pinene": 935, "fenchol": 1125, "carvone": 1250})


def test_dropping_a_marker_widens_its_interval(lab):
    lab.peak_edit("alkanes", "C11", time=7.5)
    lab.peak_remove("alkanes", "C11")
    assert index_of(lab.index("oil"), "limonene") == pytest.approx(1030)


@pytest.mark.parametrize(
    ("kind", "name", "user"),
    [
        ("phase", "db5", "column 'gc1'"),
        ("column", "gc1", "runs 'alkanes' and 'oil'"),
        ("program", "ramp", "runs 'alkanes' and 'oil'"),
        ("compound", "limonene", "run 'oil'"),
        ("run", "alkanes", "run 'oil'"),
    ],
)
def test_removing_something_in_use_says_what_uses_it(lab, kind, name, user):
    with pytest.raises(InputError, match=f"is used by {user}"):
        getattr(lab, f"{kind}_remove")(name)


def test_everything_can_be_removed_in_order(lab):
    lab.run_remove("oil")
    lab.run_remove("alkanes")
    lab.compound_remove("limonene")
    lab.program_remove("ramp")
    lab.column_remove("gc1")
    lab.phase_remove("DB-5")
    held = lab.info().iloc[0]
    assert list(held[["phases", "columns", "programs", "runs", "peaks", "indices"]]) == [0] * 6


def test_the_log_keeps_the_values_before_under_old_and_new_names(lab):
    lab.column_edit("gc1", name="front", length="2950 cm", unset="film")
    entries = lab.log("front")
    assert list(entries["action"]) == ["add", "edit"]
    assert "length_m: 30.0 -> 29.5" in entries["summary"][1]
    assert '"film_um": 0.25' in entries["before"][1]


def test_merged_compounds_answer_to_both_names(lab, write):
    lab.run_import(write("b.csv", "compound,rt\ndipentene,6.62\n"), **RAMP)
    lab.compound_merge("dipentene", "limonene")
    lab.run_import(write("c.csv", "compound,rt\nDipentene,6.64\n"), **RAMP)
    assert list(lab.query("dipentene")["compound"]) == ["limonene"] * 3
    with pytest.raises(InputError, match="different CAS numbers"):
        lab.compound_merge("limonene", "alpha-pinene")


@pytest.mark.parametrize("name", ["DB-5", "db5", "HP-5MS", "Rxi-5Sil MS", "SE-54", "rxi5silms"])
def test_trade_names_are_known_in_any_spelling(archive, name):
    assert archive.column_add("c", phase=name)["phase_class"][0] == "5% phenyl"


def test_an_unknown_phase_is_accepted_and_can_be_described(archive, caplog):
    assert archive.column_add("c", phase="House blend")["phase_class"].isna().all()
    assert "new to retdb" in caplog.text
    archive.phase_edit("house blend", phase_class="wax", aliases="HB-1")
    assert list(archive.phase_show("hb1").loc[0, ["name", "phase_class"]]) == ["House blend", "wax"]


def test_a_program_keeps_its_gas_settings(archive):
    inlet = "49 kPa (3 min), 4.3 kPa/min to 92 kPa"
    archive.program_add(
        "p", oven="393.15 K", inlet=inlet, gauge=True, outlet="vacuum", gas="helium"
    )
    shown = archive.program_edit("p", notes="x").iloc[0]
    expected = ["120 C", inlet, "gauge", "vacuum", "He"]
    assert list(shown[["oven", "inlet", "inlet_scale", "outlet", "gas"]]) == expected
    assert archive.program_edit("p", flow=1.2)["inlet"].isna().all()
