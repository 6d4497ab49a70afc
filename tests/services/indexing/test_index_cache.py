import pytest

from retdb import InputError
from retdb.services.indexing import index_inputs
from tests.support import index_of, sql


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
    monkeypatch.delattr(index_inputs, "compute_indices")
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
