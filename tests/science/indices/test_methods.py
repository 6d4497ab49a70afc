import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.interpolate import BSpline

from retdb import InputError, calc, retention_indices
from retdb.science.indices.method_statistics import smoothness

ladders = st.lists(st.floats(0.05, 3), min_size=7, max_size=16).map(
    lambda gaps: 1 + np.cumsum(gaps)
)
ALL = [
    "linear",
    "bspline:3",
    "bezier",
    "interpolating-spline:4",
    "cubic",
    "natural-cubic",
    "pchip",
    "polynomial:3",
]


def assigned(times):
    return 100.0 * np.arange(50, 50 + len(times))


def indices(at, times, method):
    return retention_indices(at, times, assigned(times), method=method)[
        "retention_index"
    ].to_numpy()


def across(times):
    return np.linspace(times[0], times[-1], 41)


@given(
    ladders,
    st.sampled_from(
        [
            "linear",
            "interpolating-spline:2",
            "interpolating-spline:5",
            "cubic",
            "natural-cubic",
            "pchip",
        ]
    ),
)
def test_interpolating_methods_return_each_markers_own_index(times, method):
    assert indices(times, times, method) == pytest.approx(assigned(times), abs=1e-6)


@given(ladders)
def test_degree_one_is_linear(times):
    expected = np.interp(across(times), times, assigned(times))
    assert indices(across(times), times, "bspline:1") == pytest.approx(expected, abs=1e-8)


@given(ladders)
def test_the_highest_degree_is_bezier(times):
    highest = indices(across(times), times, f"bspline:{len(times) - 1}")
    assert highest == pytest.approx(indices(across(times), times, "bezier"), abs=1e-8)


@given(ladders, st.sampled_from(ALL))
def test_the_time_unit_does_not_matter(times, method):
    in_seconds = indices(60 * across(times), 60 * times, method)
    assert in_seconds == pytest.approx(indices(across(times), times, method), rel=1e-8, nan_ok=True)


@given(ladders, st.integers(2, 3))
def test_moving_a_marker_changes_a_bspline_only_near_it(times, degree):
    moved = times.copy()
    moved[1] = 0.9 * times[0] + 0.1 * times[1]
    at = np.r_[times[1], across(times[degree + 1 :])]
    change = indices(at, moved, f"bspline:{degree}") - indices(at, times, f"bspline:{degree}")
    assert change[0] > 1e-3
    assert change[1:] == pytest.approx(0, abs=1e-8)


@given(ladders, st.integers(2, 6))
def test_a_bspline_is_inverted_exactly(times, degree):
    knots = np.r_[[0] * degree, np.linspace(0, 1, len(times) - degree + 1), [1] * degree]
    x, y = BSpline(knots, np.c_[times, assigned(times)], degree)(np.linspace(0.001, 0.999, 37)).T
    assert indices(x, times, f"bspline:{degree}") == pytest.approx(y, abs=1e-8)


def test_a_bezier_curve_over_100_markers_matches_its_bernstein_form():
    times = np.cumsum(np.random.default_rng(3).uniform(0.1, 2, 100))
    index = 100.0 * np.arange(2, 102)
    bernstein = stats.binom.pmf(np.arange(100), 99, np.linspace(0, 1, 501)[:, None])
    result = retention_indices(bernstein @ times, times, index, method="bezier")
    assert result["retention_index"].to_numpy() == pytest.approx(bernstein @ index, abs=1e-7)


def test_a_polynomial_is_the_least_squares_one():
    times = np.array([2.0, 3.1, 4.5, 5.6, 7.2, 8.1, 9.9])
    expected = np.polyval(np.polyfit(times, assigned(times), 3), across(times))
    assert indices(across(times), times, "polynomial:3") == pytest.approx(expected)


def test_a_natural_cubic_through_three_points_has_its_closed_form():
    # With h = 1 and 2, the middle second derivative is 3 (50 - 100) / 3.
    assert indices([1.5], [1, 2, 4], "natural-cubic") == pytest.approx(5050 + 50 / 16)


def test_cubic_agrees_with_riassigner(shared):
    features, ladder = (
        shared / "files/peaks/xcms_features.csv",
        shared / "files/ladders/alkanes_minutes.csv",
    )
    ours = (
        calc(features, ladder, time_unit="s", method="cubic")
        .set_index("name")["retention_index"]
        .dropna()
    )
    theirs = pd.read_csv(shared / "measured/xcms_riassigner_indices.csv").set_index("name")["cubic"]
    assert len(ours) == 4424
    assert (ours - theirs[ours.index]).abs().max() < 0.001


def test_bspline_auto_takes_the_smoothest_degree():
    times, solutes = np.array([1, 2.4, 3, 4.6, 5, 6.5, 7.1, 8]), np.linspace(2, 7, 9)
    results = [indices(solutes, times, f"bspline:{degree}") for degree in (2, 3, 4, 5)]
    smoothest = min(results, key=lambda each: smoothness(solutes, each))
    assert indices(solutes, times, "bspline:auto") == pytest.approx(smoothest)


def test_a_curve_that_turns_back_says_so(caplog):
    result = retention_indices(
        [1.05, 6], [1, 1.1, 1.2, 10, 10.1], range(900, 1400, 100), method="cubic"
    )
    assert ["not-monotone" in flags for flags in result["flags"]] == [False, True]
    assert "not monotone" in caplog.text


@pytest.mark.parametrize(
    ("method", "needed"), [("bspline:5", 6), ("cubic", 4), ("polynomial:3", 4)]
)
def test_too_few_markers_are_refused_with_the_number_needed(method, needed):
    with pytest.raises(InputError, match=f"at least {needed} markers, and the ladder has 3"):
        indices([2], [1, 2, 3], method)


@pytest.mark.parametrize("method", ["bspline", "bspline:0", "cubic:3", "spline"])
def test_an_unknown_method_lists_the_known(method):
    with pytest.raises(InputError, match="bspline:N"):
        indices([2], [1, 2, 3], method)


@pytest.mark.parametrize("method", ALL)
def test_every_method_extrapolates_without_a_jump(method):
    times = np.array([2.0, 3.1, 4.5, 5.6, 7.2, 8.1, 9.9])
    result = retention_indices(
        [9.9, 9.9 + 1e-7], times, assigned(times), method=method, extrapolate=True
    )
    assert np.ptp(result["retention_index"]) < 1e-4


@pytest.mark.parametrize(
    ("choice", "expected"),
    [("odd", 1000 + 100 / 3), ("C9,C12", 1020), ("10-12", 1000), ("10-12,even", 1000)],
)
def test_the_markers_in_use_can_be_restricted(choice, expected):
    result = retention_indices([3], [1, 3, 4, 6], [900, 1000, 1100, 1200], use_markers=choice)
    assert result["retention_index"][0] == pytest.approx(expected)
