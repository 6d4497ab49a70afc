import pandas as pd
import pytest

from retdb import InputError, calc, retention_indices
from tests.support import FAULTS, LADDER, RAMP

MARKERS = ([4, 6, 8, 10, 12], [900, 1000, 1100, 1200, 1300])


@pytest.mark.parametrize("extrapolate", [False, True])
def test_a_ladder_in_another_unit_is_refused(extrapolate):
    ladder = FAULTS / "ladder_1000_times_too_late.txt"
    with pytest.raises(InputError, match=r"\(4200 to 11800 min\) does not overlap .*6.18 to 10.25"):
        calc(FAULTS / "_peaks.csv", ladder, extrapolate=extrapolate)


@pytest.mark.parametrize("times", [[0.005, 0.009], [17, 25], [500, 900]])
def test_nothing_is_extrapolated_to_peaks_that_are_all_far_away(lab, times):
    with pytest.raises(InputError, match="does not overlap"):
        retention_indices(times, *MARKERS, extrapolate=True)
    lab.run_add("far", peaks=[f"={time}" for time in times], **RAMP)
    assert list(lab.index("far")["flags"]) == [["outside-ladder"]] * 2
    with pytest.raises(InputError, match="does not overlap"):
        lab.index("far", extrapolate=True)


@pytest.mark.parametrize(("times", "indices"), [([13], [1350]), ([3, 30], [850, 2200])])
def test_peaks_near_the_ladder_or_around_it_are_extrapolated(times, indices):
    result = retention_indices(times, *MARKERS, extrapolate=True)
    assert list(result["retention_index"]) == pytest.approx(indices)


def test_a_blank_in_a_batch_may_miss_the_ladder(write):
    batch = pd.DataFrame({"run": ["blank", "oil"], "time (min)": [1.1, 6.6]})
    assert list(calc(batch, write("l.csv", LADDER))["flags"]) == [["outside-ladder"], []]


def test_an_import_refuses_the_ladder_that_was_named_for_it(lab):
    peaks = pd.DataFrame({"time (min)": [20.0, 22.0]})
    with pytest.raises(InputError, match="does not overlap"):
        lab.run_import(peaks, ladder="alkanes", **RAMP)
    assert len(lab.run_list()) == 2


def test_so_does_an_edit(lab):
    lab.run_add("late", standards=True, peaks={"C20": 21, "C21": 21.5}, **RAMP)
    with pytest.raises(InputError, match="does not overlap"):
        lab.run_edit("oil", ladder="late")
    assert lab.run_show("oil")["ladder"][0] == "alkanes"
