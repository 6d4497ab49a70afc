"""The bend of a ladder is no error of a linear index, and the ladder gives converted times."""

import numpy as np
import pandas as pd
import pytest

import retdb
from tests.support import FAULTS, RAMP

PINENES = pd.DataFrame({"compound": ["thujene", "pinene", "camphene"], "ri": [926, 934, 948]})
LADDER = pd.read_csv(FAULTS / "ladder_3C_per_min.csv")
TIMES, INDICES = LADDER["RT (min)"].to_numpy(), np.arange(800, 3100, 100)
TARGET = {"to_column": "gc1", "to_program": "ramp"}


@pytest.fixture
def bent(archive):
    archive.column_add("gc1", phase="DB-5", length=30, diameter=0.25, film=0.25)
    archive.program_add("ramp", oven="60 C, 3 C/min to 246 C (20 min)", gas="He", flow=1)
    archive.run_import(LADDER, name="alkanes", standards=True, date="2024-03-01", **RAMP)
    return archive


@pytest.mark.parametrize("source", ["a run", "60 C, 3 C/min", "60 C (1 min), 3 C/min to 240 C"])
def test_identify_tells_early_neighbours_apart(bent, source):
    if source == "a run":
        times = np.interp(PINENES["ri"], INDICES, TIMES).round(3)
        bent.run_add("known", peaks=dict(zip(PINENES["compound"], times, strict=True)), **RAMP)
    else:
        bent.literature_import(PINENES, source="s", phase="DB-5", oven=source)
    bent.run_add("oil", peaks=["=5.533"], **RAMP)
    best = bent.identify("oil").iloc[0]
    assert best["candidate"] == "pinene"
    assert best["uncertainty"] < (4 if source == "a run" else 13)  # Two papers differ by 11.
    assert ("ambiguous" in best["flags"]) is (source != "a run")


def test_the_bend_still_counts_across_a_gap_and_for_other_curves():
    def sd(**options):
        return retdb.retention_indices([5.533], TIMES, INDICES, **options)["uncertainty"][0]

    assert sd() < 0.1
    assert sd(use_markers="even") > 10
    assert sd(method="bezier") > 3


def test_convert_gives_times_on_the_latest_ladder(bent, caplog):
    late = pd.DataFrame({"compound": ["beyond"], "ri": [3200]})
    bent.literature_import(
        pd.concat([PINENES, late]), source="s", phase="DB-5", oven="60 C, 3 C/min"
    )
    aged = LADDER.assign(**{"RT (min)": TIMES - 0.1})
    bent.run_import(aged, name="aged", standards=True, date="2024-06-01", **RAMP)
    rows = bent.convert(**TARGET)
    expected = np.interp(rows["retention_index"], INDICES, TIMES - 0.1, right=np.nan)
    assert list(rows["time_min"]) == pytest.approx(list(expected), nan_ok=True)
    assert "those of the ladder 'aged'" in caplog.text


def test_an_isothermal_ladder_gives_times_by_kovats_formula(archive):
    archive.column_add("gc1", phase="DB-5", length=30, diameter=0.25, film=0.25)
    archive.program_add("ramp", oven="100 C", gas="He", flow=1)
    markers = {"C9": 3, "C10": 5, "C11": 9}
    archive.run_add("alkanes", peaks=markers, standards=True, hold_up=1, **RAMP)
    table = pd.DataFrame({"compound": ["x"], "100 C": 950})
    archive.literature_import(table, source="s", phase="DB-5")
    assert archive.convert(**TARGET)["time_min"][0] == pytest.approx(1 + np.sqrt(2 * 4), abs=1e-4)


def test_a_ladder_gives_no_times_where_it_is_out_of_line(bent, caplog):
    table = pd.DataFrame({"compound": ["early", "late"], "ri": [1250, 2050]})
    bent.literature_import(table, source="s", phase="DB-5", oven="60 C, 3 C/min")
    skipped = dict(zip((f"C{n}" for n in range(8, 30)), np.delete(TIMES, 8) - 0.1, strict=True))
    bent.run_add("skipped", peaks=skipped, standards=True, date="2024-06-01", **RAMP)
    expected = [np.interp(1250, INDICES, TIMES) - 0.1, np.nan]
    assert list(bent.convert(**TARGET)["time_min"]) == pytest.approx(
        expected, abs=0.01, nan_ok=True
    )
    assert "'skipped' gives no times where it is out of line" in caplog.text


def test_nor_does_it_mislead_the_simulation_of_an_unknown_flow(bent):
    bent.program_edit("ramp", unset="flow")
    bent.run_remove("alkanes")
    skipped = dict(zip((f"C{n}" for n in range(8, 30)), np.delete(TIMES, 8), strict=True))
    bent.run_add("skipped", peaks=skipped, standards=True, **RAMP)
    table = pd.DataFrame({"compound": ["late"], "ri": [1750]})
    bent.literature_import(table, source="s", phase="DB-5", oven="60 C, 3 C/min")
    error = bent.convert(**TARGET)["time_min"][0] - np.interp(1750, INDICES, TIMES)
    assert abs(error) < (TIMES[10] - TIMES[9]) / 4


def test_methyl_esters_give_times_on_either_of_their_scales(bent):
    esters = {"C12:0": 10, "C14:0": 14, "C16:0": 18, "C18:0": 22}
    bent.run_add("esters", peaks=esters, standards=True, series="fiehn", **RAMP)
    table = pd.DataFrame({"compound": ["x"], "ri": [1500]})
    bent.literature_import(table, source="s", series="fame", **RAMP)
    assert bent.convert("x", **TARGET)["time_min"][0] == pytest.approx(16, abs=0.1)


class TestEvenAlkanesFromAHoldIntoARamp:
    """Simulated for 30 m x 0.25 mm, without noise."""

    TIMES = (1.836, 5.092, 10.726, 14.468, 17.474, 20.055, 22.316, 24.317)

    @pytest.fixture
    def held(self, archive):
        archive.column_add("gc1", phase="DB-5", length=30, diameter=0.25, film=0.25)
        archive.program_add("ramp", oven="40 C (5 min), 10 C/min to 320 C", gas="He", flow=1)
        markers = {f"C{6 + 2 * n}": time for n, time in enumerate(self.TIMES)}
        archive.run_add("even", peaks=markers, standards=True, **RAMP)
        archive.run_add("oil", peaks=["=8.273"], **RAMP)
        return archive

    def test_the_bend_is_not_taken_for_noise(self, held):
        assert held.index("even")["uncertainty"].max() < 2

    def test_estimates_that_two_runs_share_do_not_widen_their_comparison(self, held):
        held.run_add("known", peaks={"before": 8.15, "same": 8.273}, **RAMP)
        best = held.identify("oil").iloc[0]
        assert best["candidate"] == "same"
        assert best["uncertainty"] < held.index("oil", fill="auto")["uncertainty"][0] / 2
        assert "ambiguous" not in best["flags"]

    def test_they_do_widen_that_with_another_value(self, held):
        held.literature_import(pd.DataFrame({"compound": ["x"], "ri": [900.5]}), source="s", **RAMP)
        own = held.index("oil", fill="auto")["uncertainty"][0]
        assert held.identify("oil")["uncertainty"][0] > own


def test_an_empty_series_is_none(bent):
    bent.literature_import(PINENES, source="s", phase="DB-5", oven="60 C, 3 C/min")
    assert list(bent.convert(to_series="")["retention_index"]) == pytest.approx(PINENES["ri"])
