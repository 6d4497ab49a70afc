"""Faults in a ladder: that they are found, and what they do to the indices."""

import numpy as np
import pandas as pd
import pytest

from retdb import calc, check_ladder, retention_indices
from retdb.examples import STUDIES
from tests.measured import ALKANE_INDICES, TWO_RAMPS, alkane_times
from tests.seeded_ladders import real, simulated, summary, trials
from tests.support import FAULTS, RAMP

DOUBLED, PEAKS = FAULTS / "ladder_one_peak_counted_twice.csv", FAULTS / "_peaks_late.csv"
EVEN_TIMES, INDICES = 2.0 + 1.5 * np.arange(16), 100 * np.arange(10, 26)


def flagged(times, index, **options):
    table = check_ladder(times, index, **options)
    return list(table["retention_index"][table["flags"].astype(bool)] // 100)


def test_a_peak_counted_twice_flags_all_that_follows_it(caplog):
    result = calc(PEAKS, DOUBLED)
    assert "C27 at 30.03 min seems to be a split or foreign peak" in caplog.text
    assert "probably too high, by 100" in caplog.text
    assert list(result["flags"]) == [[], ["suspect-marker"]]
    assert result["retention_index"][0] == pytest.approx(1350)
    assert result["uncertainty"][0] < 3
    assert result["uncertainty"][1] == pytest.approx(100, rel=0.1)


def test_without_the_double_nothing_is_flagged():
    ladder = pd.read_csv(DOUBLED).query("carbon != 27")
    result = calc(PEAKS, ladder.assign(carbon=range(11, 32)))
    assert list(result["retention_index"]) == pytest.approx([1350, 2750])
    assert list(result["flags"]) == [[], []]


def test_a_peak_counted_twice_in_the_archive(lab, caplog):
    lab.run_import(DOUBLED, name="d", standards=True, **RAMP)
    assert "C27 (heptacosane) at 30.03 min seems to be a split" in caplog.text
    markers = lab.ladder("d").set_index("carbon")
    assert list(markers.index[markers["flags"].astype(bool)]) == list(range(27, 33))
    assert list(markers["residual"].loc[27:]) == pytest.approx([-100] * 6, abs=10)
    lab.run_import(PEAKS, name="p", ladder="d", **RAMP)
    assert list(lab.index("p")["flags"]) == [[], ["suspect-marker"]]


@pytest.mark.parametrize("step", [1, 2])
def test_a_skipped_member_flags_all_later_peaks_and_no_earlier_one(step, caplog):
    index = 1000 + 100 * step * np.arange(15)
    result = retention_indices([2.75, 11.75, 13.25, 23.75], np.delete(EVEN_TIMES, 7), index)
    assert list(result["flags"].astype(bool)) == [False, True, True, True]
    assert result["uncertainty"][0] < 3
    assert f"probably too low, by {100 * step}" in caplog.text


def test_the_markers_after_two_faults_that_cancel_are_sound():
    times = np.sort(np.r_[np.delete(EVEN_TIMES, 10), EVEN_TIMES[3] + 0.05])
    assert flagged(times, INDICES) == list(range(14, 21))


def test_a_number_passed_over_is_a_jump(caplog):
    assert flagged(EVEN_TIMES, INDICES + 100 * (INDICES > 1800)) == list(range(20, 27))
    assert "probably too high, by 100" in caplog.text


@pytest.mark.parametrize("lacking", range(1, 21))
def test_a_member_that_is_left_out_knowingly_is_no_fault(shared, lacking):
    index = np.delete(ALKANE_INDICES, lacking)
    for name, oven in (
        ("single_ramp", None),
        ("two_ramps", None),
        ("two_ramps", TWO_RAMPS["oven"]),
    ):
        assert flagged(np.delete(alkane_times(shared, name), lacking), index, oven=oven) == []


@pytest.mark.parametrize("oven", ["120 C", TWO_RAMPS["oven"], "60 C (9 min), 25 C/min to 250 C"])
def test_a_wrong_program_is_not_blamed_on_the_markers(shared, oven):
    times = alkane_times(shared, "single_ramp")
    assert flagged(times, ALKANE_INDICES, oven=oven, hold_up=1) == []


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study.name)
@pytest.mark.parametrize("with_oven", [False, True])
def test_the_papers_own_ladders_are_sound(study, with_oven, caplog):
    calc(study.table("peaks"), study.table("ladder"), oven=study.oven if with_oven else None)
    assert "out of line" not in caplog.text


def test_markers_that_are_no_homologues_are_not_renumbered():
    index = np.array([130, 250, 420, 510, 700, 810, 1030, 1120.0])
    times = (2 + index / 100).round(2)
    assert flagged(times, index, series="custom") == []
    times[3] += 1.2
    assert flagged(times, index, series="custom") == [5]


def test_seeded_faults(measures, shared):
    checks = pd.concat([trials(simulated(48)), trials(real(shared))])
    table = summary(checks)["percent"]
    for program, figures in table.items():
        measures(f"ladder check, percent flagged, {program}", **figures)
    # The aim is 97 for both. These floors keep what has been reached.
    assert table.loc["all inner", "program"] >= 98
    assert table.loc["all inner", "no program"] >= 94
    # The last gap of the measured alkanes at 60 °C is 13% narrower than the others imply.
    assert set(checks.query("fault == 'sound' and caught")["oven"]) <= {"60.1 C"}
