"""Markers that were estimated stay so through an export, a file and the archive."""

import numpy as np
import pytest

from retdb import InputError, calc, inspect
from retdb.science.indices import fill
from tests.seeded_ladders import simulated
from tests.support import FAULTS, RAMP

DERIVED, PEAKS = FAULTS / "derived_markers.cal", FAULTS / "_peaks.csv"
TWO_OF_FOUR = [["estimated"], ["estimated"], [], []]


def cal(times, derived):
    return "".join(
        f"{time} {100 * n} 100 999 C{n}{' -> Derived' * (n in derived)}\n"
        for n, time in enumerate(times, 9)
    )


@pytest.fixture
def gapped(lab):
    lab.run_import(FAULTS / "ladder_with_gap_for_cal_export.csv", name="g", standards=True, **RAMP)
    return lab


def test_a_cal_marks_the_filled_marker_alone_and_reads_back_so(gapped, tmp_path):
    gapped.export(path := tmp_path / "g.cal", ladder="g", fill="auto")
    names = [line.split(" 999 ")[1] for line in path.read_text().splitlines()]
    assert names == ["C9", "C10", "C11", "C12 -> Derived", "C13", "C14"]
    assert list(calc(PEAKS, path)["flags"]) == [[], ["estimated-marker"], ["estimated-marker"]]


@pytest.mark.parametrize("name", ["C{}:0", "C{}"])
def test_a_cal_of_esters_reads_back_as_esters(lab, name):
    esters = {name.format(n): n - 4 for n in (8, 10, 12, 14)}
    lab.run_add("esters", peaks=esters, standards=True, series="fame", **RAMP)
    lab.export("e.cal", ladder="esters", fill="spline")
    assert set(inspect("e.cal")["series"]) == {"fame"}


def test_bare_numbers_among_stated_esters_are_esters(write):
    names = (f"C{n}{' -> Derived' if n % 2 else ':0'}" for n in range(8, 15))
    text = "".join(f"{n - 4} {100 * n} 100 999 {name}\n" for n, name in enumerate(names, 8))
    assert set(inspect(write("e.cal", text))["series"]) == {"fame"}


def test_a_dictionary_cannot_mark_it_and_says_so(gapped, tmp_path, caplog):
    gapped.export(tmp_path / "measured.txt", ladder="g")
    assert "cannot mark" not in caplog.text
    gapped.export(tmp_path / "filled.txt", ladder="g", fill="auto")
    assert "cannot mark C12 as estimated" in caplog.text


def test_the_table_of_ladder_reads_back_with_its_estimates(gapped, cli, location, write):
    table = cli("ladder", "g", "--db", location, "--fill", "auto", "--format", "csv").stdout
    assert list(calc(PEAKS, write("l.csv", table))["flags"])[:2] == [[], ["estimated-marker"]]


def test_derived_markers_without_an_archive():
    read = inspect(DERIVED)
    assert list(read["flags"]) == TWO_OF_FOUR
    assert list(read["compound"])[:2] == ["C9 (Nonane)", "C10 (Decane)"]
    result = calc(PEAKS, DERIVED)[:2]
    assert list(result["retention_index"]) == pytest.approx([1030, 1105])
    assert list(result["flags"]) == [["estimated-marker"], []]
    assert result["uncertainty"][0] > 3 * result["uncertainty"][1]


def test_a_stored_one_is_estimated_until_its_time_is_edited(lab, tmp_path):
    lab.run_import(DERIVED, name="d", standards=True, **RAMP)
    lab.run_import(PEAKS, name="p", ladder="d", **RAMP)
    assert list(lab.ladder("d")["flags"]) == TWO_OF_FOUR
    assert lab.peak_list("d")["compound"][0] == lab.peak_list("alkanes")["compound"][0]
    assert lab.index("p")["flags"][0] == ["estimated-marker"]
    lab.export(tmp_path / "again.cal", ladder="d")
    assert (tmp_path / "again.cal").read_text().count("-> Derived") == 2
    lab.peak_edit("d", "decane", time=5.71)
    assert list(lab.ladder("d")["estimated"]) == [True, False, False, False]
    assert lab.index("p")["flags"][0] == []


def test_an_estimate_is_not_checked_but_its_error_is_in_the_sd(write, caplog):
    # C12 belongs at 10 min, so 10.9 is 45 index units off.
    ladder = write("l.cal", cal([4, 6, 8, 10.9, 12, 14, 16, 18], [12]))
    result = calc(write("p.csv", "rt\n10.9\n17\n"), ladder)
    assert "out of line" not in caplog.text
    assert list(result["flags"]) == [["estimated-marker"], []]
    assert result["uncertainty"][0] == pytest.approx(45, rel=0.2)
    assert result["uncertainty"][1] < 3


def test_fill_adds_to_the_estimates_of_a_file(write):
    lines = cal([4, 6, 8, 10, 12, 14], [9]).splitlines(keepends=True)
    ladder = write("l.cal", "".join(lines[:3] + lines[4:]))
    result = calc(write("p.csv", "rt\n5\n7\n9\n"), ladder, fill="auto")
    assert list(result["retention_index"]) == pytest.approx([950, 1050, 1150])
    assert list(result["flags"]) == [["estimated-marker"], [], ["estimated-marker"]]


def test_the_hold_up_time_comes_from_the_measured_markers(write, caplog):
    ladder = write("l.cal", cal([1.1, 3, 5, 9, 17], [9]))
    calc(write("p.csv", "rt\n6\n"), ladder, method="kovats")
    assert "estimated from the ladder as 1.0000 min" in caplog.text


def test_a_ladder_of_estimates_is_refused():
    with pytest.raises(InputError, match="two measured markers"):
        calc(PEAKS, DERIVED, use_markers="9-11")


def test_estimates_are_no_measurements_for_fits_anchors_or_drift(lab):
    lab.program_add("flow", oven="50 C (2 min), 10 C/min to 250 C", gas="He", flow=1)
    lab.run_import(
        DERIVED, name="d", standards=True, column="gc1", program="flow", date="2024-05-01"
    )
    assert len(lab.fit_retention(column="gc1", runs="d")) == 2
    drawn = lab.plot_drift(program="flow").axes
    assert {y for axes in drawn for y in axes.lines[-1].get_ydata()} == {7.3, 8.9}


@pytest.mark.parametrize("place", ["before", "between", "after"])
def test_the_sd_covers_estimates_along_straight_lines(measures, place):
    scores = []
    for case in simulated(90):
        x, z, count = case.time.copy(), case.carbon, len(case.time)
        rows, (a, b) = {
            "before": ([0, 1], (2, 3)),
            "between": ([count // 2], (count // 2 - 1, count // 2 + 1)),
            "after": ([-2, -1], (-4, -3)),
        }[place]
        x[rows] = x[a] + (z[rows] - z[a]) * (x[b] - x[a]) / (z[b] - z[a])
        estimated = np.isin(np.arange(count), np.arange(count)[rows])
        fillers = {"spline": fill.spline, "line": lambda x, z, gaps: np.interp(gaps, z, x)}
        sd = fill.sd_of_estimates(x, z, estimated, fillers)
        scores += list(np.abs((x - case.time) / np.gradient(x, z) / sd)[rows])
    measures(f"estimates {place} the measured markers", within_2_sd=np.mean(np.less(scores, 2)))
    assert np.mean(np.less(scores, 2)) >= 0.9
    assert np.median(scores) > 0.25


@pytest.mark.parametrize("command", [["index"], ["peak", "list"]], ids=" ".join)
def test_any_table_of_the_peaks_reads_back_with_its_estimates(lab, cli, location, command):
    lab.run_import(DERIVED, name="d", standards=True, **RAMP)
    cli(*command, "d", "--db", location, "-o", "d.csv")
    assert list(inspect("d.csv")["flags"]) == TWO_OF_FOUR
