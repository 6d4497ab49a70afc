"""Gaps, uncertainty and the ladder check, on measured ladders."""

import numpy as np
import pytest

from retdb import check_ladder, retention_indices
from tests.measured import ALKANE_INDICES, TWO_RAMPS, alkane_times, rms, thinned


def withheld(times, step, **options):
    kept, gone = thinned(step)
    result = retention_indices(times[gone], times[kept], ALKANE_INDICES[kept], **options)
    return (result["retention_index"] - ALKANE_INDICES[gone]).to_numpy(), result[
        "uncertainty"
    ].to_numpy()


def flagged(times, index, **options):
    table = check_ladder(times, index, **options)
    return list(table["carbon"][table["flags"].astype(bool)])


@pytest.mark.parametrize(
    ("ladder", "step", "expected"),
    [
        ("two_ramps", 2, {"linear": 7.1, "bspline:2": 7.4, "cubic": 6.1}),
        ("two_ramps", 3, {"linear": 12.8, "bspline:2": 14.2, "cubic": 12.6}),
        ("two_ramps", 4, {"linear": 20.1, "bspline:2": 25.0, "cubic": 30.0}),
        ("single_ramp", 2, {"linear": 2.5, "cubic": 0.7}),
    ],
)
def test_errors_of_withheld_markers(measures, shared, ladder, step, expected):
    times = alkane_times(shared, ladder)
    found = {method: rms(withheld(times, step, method=method)[0]) for method in expected}
    measures(f"{ladder}, every {step}", **found)
    assert found == pytest.approx(expected, abs=0.051)


@pytest.mark.parametrize("fill", ["spline", "auto"])
def test_filling_a_single_ramp_is_as_good_as_the_cubic(shared, fill):
    assert rms(withheld(alkane_times(shared, "single_ramp"), 2, fill=fill)[0]) < 0.75


@pytest.mark.parametrize(
    "options", [{}, {"method": "bspline:2"}, {"method": "cubic"}, {"fill": "auto"}]
)
def test_withheld_markers_lie_within_two_sd_that_are_not_inflated(measures, shared, options):
    ladders = [alkane_times(shared, name) for name in ("single_ramp", "two_ramps")]
    scores = np.abs(
        np.hstack([np.divide(*withheld(t, step, **options)) for t in ladders for step in (2, 3, 4)])
    )
    measures(f"withheld markers, {options}", within_2_sd=np.mean(scores < 2))
    assert np.mean(scores < 2) >= 0.9
    assert 0.25 < np.median(scores) < 1  # 0.67 for normal errors


@pytest.mark.parametrize("method", ["linear", "kovats", "bspline:3", "bezier", "cubic"])
@pytest.mark.parametrize("origin", ["stated", "rounded"])
def test_uncertainty_against_monte_carlo(method, origin):
    random, index = np.random.default_rng(7), np.arange(900, 1600, 100)
    options = {"method": method, "hold_up": 1 if method == "kovats" else None}
    markers = 1 + 2.0 ** np.arange(7) if method == "kovats" else 2.0 + np.arange(7)
    solutes = np.array([2.31, 4.57, 7.83])

    def noise(size):
        return (
            random.normal(0, 0.01, size)
            if origin == "stated"
            else random.uniform(-0.005, 0.005, size)
        )

    trials = [
        retention_indices(solutes + noise(3), markers + noise(7), index, **options)[
            "retention_index"
        ]
        for _ in range(150)
    ]
    stated = {"sd": 0.01, "marker_sd": 0.01} if origin == "stated" else {}
    claimed = retention_indices(solutes, markers, index, **options, **stated)["uncertainty"]
    # Three standard errors of an sd from 150 trials.
    assert list(claimed) == pytest.approx(np.std(trials, axis=0, ddof=1), rel=0.18)


@pytest.mark.parametrize(
    ("ladder", "oven"),
    [
        ("single_ramp", None),
        ("single_ramp", "40 C, 10 C/min to 300 C"),
        ("two_ramps", None),
        ("two_ramps", TWO_RAMPS["oven"]),
    ],
)
def test_a_sound_ladder_has_no_flag(shared, ladder, oven):
    assert flagged(alkane_times(shared, ladder), ALKANE_INDICES, oven=oven) == []


@pytest.mark.parametrize("carbon", [9, 10, 15, 21, 22, 29])
@pytest.mark.parametrize(
    ("ladder", "oven"), [("single_ramp", None), ("two_ramps", TWO_RAMPS["oven"])]
)
def test_a_marker_labelled_one_carbon_off_is_caught(shared, ladder, oven, carbon):
    times = np.delete(alkane_times(shared, ladder), carbon - 9)
    assert flagged(times, np.delete(ALKANE_INDICES, carbon - 8), oven=oven) == [carbon]


def test_a_member_missed_in_counting_is_caught(shared, caplog):
    times = np.delete(alkane_times(shared, "single_ramp"), 8)
    assert flagged(times, ALKANE_INDICES[:-1]) == list(range(17, 30))
    assert "gap from C16 to C17" in caplog.text


def test_a_small_displacement_stands_out_of_a_precise_ladder():
    times = (10 * np.log(np.arange(9, 25)) - 18).round(3)
    times[7] += 0.06
    assert flagged(times, ALKANE_INDICES[:16]) == [16]
    result = retention_indices(times[6:9] + 0.2, times, ALKANE_INDICES[:16])
    assert list(result["flags"]) == [["suspect-marker"], ["suspect-marker"], []]
