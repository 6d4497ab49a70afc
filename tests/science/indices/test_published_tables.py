"""The tables and statistics of papers 1 to 3. docs/methods.md says why some cells are left out."""

import numpy as np
import pytest
from scipy import stats

from retdb import check_ladder, compare_methods, retention_indices
from retdb.science.indices import fill
from retdb.science.indices.method_statistics import Line, compare_lines, paired_p, smoothness
from retdb.science.indices.methods import Method
from tests.support import published

TEMPERATURE = "retention temperature (°C)"
IRREGULAR = "12-16,18,20,22,26"
LAST_ESTERS = ["dioctyl adipate", "dioctyl phthalate"]
FIRST_ESTERS = [
    "dimethyl phthalate",
    "tributyl phosphate",
    "dimethyl sebacate",
    "diethyl phthalate",
]
LAST_PHTHALATES = ["bis(2-butoxyethyl) phthalate", "dicyclohexyl phthalate"]


def measured(study):
    ladder = published(f"{study}_ladder")
    return published(f"{study}_peaks")[TEMPERATURE], ladder[TEMPERATURE], 100 * ladder["carbon"]


def printed(study, ladder, method):
    table = published(f"{study}_indices")
    rows = table[(table["ladder"] == ladder) & (table["method"] == method)]
    return rows.set_index("compound")["retention_index"]


def deviations(study, ladder, method, **options):
    ours = retention_indices(*measured(study), method=method, **options)["retention_index"]
    return (printed(study, ladder, method) - ours.to_numpy()).abs()


@pytest.mark.parametrize(
    ("ladder", "method", "left_out"),
    [
        *(("C12-C30", method, []) for method in ("linear", "bspline:2", "bspline:3", "bezier")),
        *(("C12-C30", method, LAST_ESTERS) for method in ("bspline:4", "bspline:5")),
        ("C16-C30", "bspline:2", []),
        ("C16-C30", "bezier", []),
        ("C18-C29", "bspline:2", FIRST_ESTERS),
        ("C18-C29", "bezier", []),
    ],
)
def test_esters(ladder, method, left_out):
    assert deviations("esters", ladder, method, use_markers=ladder).drop(left_out).max() <= 0.25


@pytest.mark.parametrize("degree", [2, 3, 4, 5, 6])
def test_phthalates_on_the_complete_ladder(degree):
    assert (
        deviations("phthalates", "complete", f"bspline:{degree}").drop(LAST_PHTHALATES).max() <= 0.3
    )


@pytest.mark.parametrize(
    ("ladder", "markers", "degree"),
    [*(("even", "even", n) for n in (2, 3, 4)), *(("irregular", IRREGULAR, n) for n in (3, 4))],
)
def test_the_middle_phthalates_on_incomplete_ladders(ladder, markers, degree):
    found = deviations("phthalates", ladder, f"bspline:{degree}", use_markers=markers)
    assert found.iloc[2:5].max() <= 1.0


@pytest.mark.parametrize("method", ["linear", "bezier"])
def test_phenols(method):
    found = deviations("phenols", "C10-C16", method, use_markers="C10-C16")
    assert found[["phenol", "naphthalene", "thymol"]].max() <= 1.3


def test_smoothness_of_the_printed_phthalates():
    methods = ["linear", *(f"bspline:{n}" for n in range(2, 7)), "bezier"]
    temperatures = measured("phthalates")[0].to_numpy()
    sums = [
        1e3 * smoothness(temperatures, printed("phthalates", "complete", m).to_numpy())
        for m in methods
    ]
    assert sums == pytest.approx([4.22, 4.21, 3.15, 2.68, 2.26, 2.10, 1.54], abs=0.005)


def ester_lines():
    linear = printed("esters", "C12-C30", "linear").to_numpy()
    indices = [
        printed("esters", *key).to_numpy()
        for key in (("C16-C30", "bspline:2"), ("C18-C29", "bezier"))
    ]
    return linear, indices, [Line.fit(linear, each) for each in indices]


def test_the_regressions_of_the_printed_esters():
    spline, bezier = ester_lines()[2]
    assert (spline.intercept, spline.intercept_se, spline.s) == pytest.approx(
        (-3.884, 3.383, 1.544), abs=5e-4
    )
    assert (spline.slope, bezier.slope) == pytest.approx((1.0021, 1.0003), abs=5e-5)
    assert (bezier.intercept, bezier.intercept_se) == pytest.approx((-1.77, 16.03), abs=5e-3)
    assert (spline.f, bezier.f) == pytest.approx((410180, 18218), abs=1)
    assert bezier.s == pytest.approx(7.312, abs=5e-4)


def test_standardised_residuals_against_the_hat_matrix():
    linear, indices, lines = ester_lines()
    design = np.vander(linear, 2)
    annihilator = np.eye(11) - design @ np.linalg.pinv(design)
    expected = annihilator @ indices[1] / (7.312 * np.sqrt(np.diag(annihilator)))
    assert lines[1].standardised == pytest.approx(expected, rel=1e-4)


def test_two_lines_against_an_analysis_of_covariance():
    linear, indices, lines = ester_lines()
    x, second = np.tile(linear - linear.mean(), 2), np.repeat([0.0, -1.0], len(linear))
    design = np.column_stack([np.ones_like(x), x, second, second * x])
    estimates, squares = np.linalg.lstsq(design, np.concatenate(indices))[:2]
    t = estimates / np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * squares / 18)
    tests = compare_lines(*lines)
    assert (tests["t_level"], tests["t_slope"]) == pytest.approx(tuple(t[2:]))
    assert tests["p_slope"] == pytest.approx(2 * stats.t.sf(abs(t[3]), 18))
    # Paper 3: the variances differ, with F = 0.044, but slope and level do not.
    assert tests["f_variance"] == pytest.approx(0.044, abs=1e-3)
    assert tests["p_variance"] < 0.05 < min(tests["p_slope"], tests["p_level"])


def test_the_paired_test_of_the_printed_phenols():
    indices = [printed("phenols", "C10-C16", method).to_numpy() for method in ("linear", "bezier")]
    assert paired_p(*indices) == pytest.approx(0.181, abs=5e-4)


def test_compare_finds_the_papers_outlier_from_the_temperatures():
    row = compare_methods(*measured("esters"), methods="bezier", use_markers="C18-C29").iloc[0]
    assert row["s"] == pytest.approx(7.312, abs=0.05)
    assert row["outliers"].startswith("solute 10 (-2.")


@pytest.mark.parametrize("degree", [2, 3, 4, 5])
def test_iteration_recovers_the_missing_temperatures(degree):
    _, temperature, index = (each.to_numpy() for each in measured("phthalates"))
    gone = np.isin(index, [1700, 1900, 2100, 2300, 2400, 2500])
    estimate, rounds = fill.iterate(
        temperature[~gone], index[~gone] / 100, index[gone] / 100, Method("bspline", degree)
    )
    assert rounds <= 4
    assert (np.abs(estimate - temperature[gone]) <= [1.05, 1.05, 1.05, 1.05, 2, 1.05]).all()


@pytest.mark.parametrize("method", ["linear", "bspline:auto"])
def test_iteration_recovers_the_standard_indices(method):
    result = retention_indices(
        *measured("phthalates"), method=method, fill="iterate", use_markers=IRREGULAR
    )
    errors = (
        printed("phthalates", "complete", "linear") - result["retention_index"].to_numpy()
    ).abs()
    assert (errors <= [2, 2, 7, 2, 2, 9, 5]).all()
    assert list(result["flags"]) == [[]] * 2 + [["estimated-marker"]] * 5


def test_the_misprinted_ester_marker_alone_is_flagged():
    _, temperature, index = measured("esters")
    assert not any(check_ladder(temperature, index)["flags"])
    checked = check_ladder(temperature.mask(index == 1900, 244), index)
    assert list(checked["carbon"][checked["flags"].astype(bool)]) == [19]
    assert checked["residual"][7] == pytest.approx(200 * 11 / 13 - 100)
