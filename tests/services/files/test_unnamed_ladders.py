import numpy as np
import pandas as pd
import pytest

from retdb import InputError, calc, inspect
from tests.measured import alkane_times
from tests.support import FAULTS, RAMP, index_of

C20_TO_C40 = [
    *(11.020, 11.831, 12.744, 13.755, 14.853, 16.014, 17.225, 18.463, 19.711, 20.967, 22.219),
    *(23.518, 24.876, 26.282, 27.729, 29.204, 30.707, 32.237, 33.935, 35.875, 38.136),
]


def chosen(times, markers, areas=None):
    table = pd.DataFrame({"time (min)": times} | ({} if areas is None else {"area": areas}))
    read = inspect(table, markers=markers).dropna(subset="carbon")
    return dict(zip(read["carbon"], read["time_min"], strict=True))


def test_a_real_ladder_among_its_impurities(shared):
    lines = (shared / "files/ladders/labsolutions_unnamed.txt").read_text("latin-1").splitlines()
    start = lines.index("[Peak Table(Ch1)]") + 3
    times, areas = np.array(
        [line.split("\t")[1:5:3] for line in lines[start : start + 83]], float
    ).T
    found = chosen(times, "C19=10.335", areas)
    assert [time for carbon, time in found.items() if carbon >= 20] == C20_TO_C40
    assert [found[carbon] for carbon in (16, 17, 18)] == [8.649, 9.148, 9.693]


@pytest.mark.parametrize("carbon", [9, 15, 30])
@pytest.mark.parametrize("ladder", ["single_ramp", "two_ramps"])
def test_measured_ladders_with_strays_from_any_member(shared, ladder, carbon):
    times, random = alkane_times(shared, ladder), np.random.default_rng(carbon)
    strays = random.uniform(1, times[-1], 30).round(3)
    areas = np.r_[random.uniform(800, 1200, 22), 10 ** random.uniform(0.5, 2.5, 30)]
    found = chosen(np.r_[times, strays], {f"C{carbon}": times[carbon - 9]}, areas)
    assert found == dict(enumerate(times, 9))


def test_an_isothermal_series():
    times = (1 + 0.3 * 1.9 ** np.arange(7)).round(3)
    assert chosen(times, f"C10={times[3]}") == dict(enumerate(times, 7))


def test_a_missing_member_keeps_the_numbering():
    assert chosen([2, 3, 4, 5, 7, 8, 9, 10], "C9=3", [50] * 8)[15] == 9


def test_two_markers_tell_a_ladder_of_even_homologues():
    assert list(chosen([2, 4, 6, 8, 10, 12], ["C12=4", "C16=8"])) == [10, 12, 14, 16, 18, 20]


ESTERS = {8: 9.278, 9: 10.907, 10: 12.417, 12: 15.13, 14: 17.502, 16: 19.594, 18: 21.455}
ESTERS |= {20: 23.119, 22: 24.617, 24: 25.971, 26: 27.201, 28: 28.323, 30: 29.367}


@pytest.mark.parametrize(
    ("series", "anchors"),
    [("fame", (9, 16, 18)), ("fame", (8, 9, 16)), ("fame", (9, 12)), ("fiehn", (16,))],
)
def test_a_mixture_that_passes_from_every_member_to_every_second(series, anchors):
    table = pd.DataFrame({"time (min)": list(ESTERS.values()), "area": 1e6})
    read = inspect(table, series=series, markers={f"C{n}": ESTERS[n] for n in anchors})
    assert list(read["carbon"]) == list(ESTERS)


SLOW_RAMP = dict(enumerate(pd.read_csv(FAULTS / "ladder_3C_per_min.csv")["RT (min)"], 8))


@pytest.mark.parametrize("anchors", [(10, 24), (11, 24), (20, 22), (10, 22, 24)])
def test_alkanes_that_thin_out_after_c20(anchors):
    members = {n: time for n, time in SLOW_RAMP.items() if n <= 20 or n % 2 == 0}
    markers = {f"C{n}": members[n] for n in anchors}
    assert chosen(list(members.values()), markers, 1e6) == members


@pytest.mark.parametrize(("missing", "slower"), [((19,), 1.5), ((27,), 1), ((19, 21), 1)])
def test_missing_members_before_the_last_marker_are_no_thinning(missing, slower):
    last = max(missing) + 1
    members = {
        n: round(time + (slower - 1) * max(time - SLOW_RAMP[last], 0), 2)
        for n, time in SLOW_RAMP.items()
        if n not in missing
    }
    markers = {f"C{n}": members[n] for n in (11, last)}
    assert chosen(list(members.values()), markers, 1e6) == members


def test_a_marker_must_be_on_the_scale():
    table = pd.DataFrame({"time (min)": list(ESTERS.values())})
    with pytest.raises(InputError, match="--marker C17 is not one of Fiehn's"):
        inspect(table, series="fiehn", markers="C17=19.594")


def test_two_equally_good_choices_are_refused_until_one_is_named():
    times = [2, 3, 4, 5, 5.98, 6.02, 7, 8, 9, 10]
    with pytest.raises(InputError, match=r"C13 could equally be 5.98 or 6.02"):
        chosen(times, "C10=3", [50] * 10)
    assert chosen(times, ["C10=3", "C13=6.02"], [50] * 10)[13] == 6.02


@pytest.mark.parametrize(
    ("marker", "message"), [("C10=3.5", "nearest are at"), ("ten=3", "C19=10.335")]
)
def test_a_marker_that_is_no_peak_is_refused(marker, message):
    with pytest.raises(InputError, match=message):
        chosen([2, 3, 4, 5], marker)


def test_import_and_calc_take_the_choice(lab, write):
    path = write("u.csv", "rt,area\n4,90\n6,100\n6.6,3\n8,105\n10,98\n12,92\n")
    assert calc(path, path, markers="C10=6")["retention_index"][2] == pytest.approx(1030)
    assert index_of(lab.run_import(path, markers="C10=6", dry_run=True, **RAMP), "C12") == 1200
    assert lab.run_import(path, markers="C10=6", **RAMP)["markers"][0] == 5
    with pytest.raises(InputError, match="already imported"):
        lab.run_import(path, markers="C11=6", **RAMP)


def test_trace_peaks_below_the_mixture_are_no_markers(caplog):
    read = inspect(FAULTS / "unnamed_ladder_runs_into_trace_peaks.csv", markers="C21=28.7")
    markers = read.dropna(subset="carbon")
    assert list(markers["carbon"]) == list(range(21, 28))
    assert list(markers["time_min"])[::6] == [28.7, 38.3]
    assert "C20 (its peak at 26.7 is a trace)" in caplog.text


@pytest.mark.parametrize("anchor", [14, 15, 19, 24])
@pytest.mark.parametrize("trace", [0.0005, 0.03])
def test_traces_at_both_ends_are_left_out_whichever_member_is_spiked(shared, anchor, trace):
    times, carbon = alkane_times(shared, "single_ramp"), np.arange(9, 31)
    mixture = (carbon >= 14) & (carbon <= 24)
    areas = np.where(mixture, 1, trace) * np.random.default_rng(1).uniform(800, 1200, 22)
    areas[anchor - 9] *= 30
    found = chosen(times, {f"C{anchor}": times[anchor - 9]}, areas)
    assert found == dict(zip(carbon[mixture], times[mixture], strict=True))


@pytest.mark.parametrize(
    "late_areas",
    [
        [700, 400, 200, 90, 35, 12, 3, 0.6],
        [900, 700, 350, 100, 15],
        [300, 90, 27, 8, 2.4],
        [200, 1000, 200, 1000, 200],
    ],
)
def test_a_mixture_that_fades_or_is_uneven_stays_whole(shared, late_areas):
    times = alkane_times(shared, "single_ramp")
    areas = [1000] * (22 - len(late_areas)) + late_areas
    assert chosen(times, {"C12": times[3]}, areas) == dict(enumerate(times, 9))


def test_one_weak_member_does_not_end_the_series(shared):
    times = alkane_times(shared, "single_ramp")
    found = chosen(times, {"C12": times[3]}, [1000] * 18 + [40] + [1000] * 3)
    assert [found[carbon] for carbon in (28, 29, 30)] == list(times[-3:])


def test_a_marker_at_a_trace_peak_takes_it_in():
    areas = [5, 6, 1000, 1000, 1000, 1000]
    assert list(chosen([2, 3, 4, 5, 6, 7], ["C9=2", "C10=3", "C12=5"], areas)) == list(range(9, 15))


@pytest.mark.parametrize("markers", ["C10=5.7", "C12=8.9", ["C10=5.7", "C12=8.9"]])
def test_two_features_at_one_time_are_no_choice(markers):
    ladder = FAULTS / "mzmine_ladder_two_features_one_time.csv"
    result = calc(FAULTS / "_peaks.csv", ladder, markers=markers)
    assert list(result["retention_index"]) == pytest.approx([1030, 1105, 1290])


def test_of_features_at_one_time_the_largest_is_the_marker():
    table = pd.DataFrame({"rt (min)": np.repeat([2, 3, 4, 5, 6], 3), "area": [4, 900, 30] * 5})
    assert list(inspect(table, markers="C10=3").dropna(subset="carbon")["area"]) == [900] * 5


def test_peaks_within_an_index_unit_are_no_choice():
    found = chosen([2, 3, 4, 5, 5.999, 6.001, 7, 8, 9, 10], "C10=3")
    assert found == pytest.approx({carbon: carbon - 7 for carbon in range(9, 18)}, abs=0.0011)
