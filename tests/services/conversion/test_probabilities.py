"""The probabilities of `identify`, and its check of a peak's name."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from retdb import InputError
from retdb.science.conversion import assignment
from tests import left_out
from tests.services.conversion.test_calibration import TARGET, TRUE, paper
from tests.support import RAMP


def run(lab, indices, **columns):
    peaks = pd.DataFrame({"time (min)": (np.array(indices, float) - 700) / 50, **columns})
    lab.run_import(peaks, name="new", **RAMP)


def first(found):
    return found[found["rank"] == 1].set_index("peak")


def test_propagation_agrees_with_counting_every_assignment():
    odds = np.exp(stats.norm.rvs(size=(4, 3), random_state=0))
    exact = np.zeros((4, 4))
    for chosen in itertools.product(range(4), repeat=4):
        if all(chosen.count(candidate) < 2 for candidate in range(3)):
            exact[range(4), chosen] += np.c_[odds, np.ones(4)][range(4), chosen].prod()
    peak, candidate = np.divmod(np.arange(12), 3)
    found = assignment.marginals(peak, candidate, odds.ravel()).reshape(4, 3)
    assert found == pytest.approx(exact[:, :3] / exact[0].sum(), abs=0.03)


def test_a_compound_that_many_report_is_the_likelier(lab):
    for source in "abcdef":
        paper(
            lab, source, pd.Series({"common": 1152.0} | ({"rare": 1149.0} if source == "a" else {}))
        )
    run(lab, [1150])
    found = lab.identify("new")
    assert list(found["candidate"]) == ["common", "rare"]
    assert list(found["run"]) == ["new", "new"]
    assert found["probability"][0] > 3 * found["probability"][1]
    assert found["probability"].sum() < 1


def test_a_compound_is_one_peak_at_most(lab):
    run(lab, [1029.8, 1030.3])
    found = lab.identify("new", accept=True)
    assert list(found["candidate"]) == ["limonene"] * 2
    assert found["probability"].sum() <= 1
    assert not found["accepted"].any()


def test_the_pattern_of_a_run_shows_its_shift(lab):
    true = TRUE + np.array([25, 0, 13, 7, 22, 0, 17, 3, 11, 2])
    paper(lab, "a", true)
    run(lab, true + 12)
    found = first(lab.identify("new"))
    assert list(found["candidate"]) == list(true.index)
    assert list(found["shift"]) == pytest.approx([12] * 10, abs=3)


def test_named_peaks_anchor_the_others(lab):
    paper(lab, "a", pd.concat([TRUE[4:], pd.Series({"early": 1170.0, "late": 1182.0})]))
    run(lab, [*TRUE[4:9] + 12, 1182], compound=[*TRUE.index[4:9], None])
    assert first(lab.identify("new"))["candidate"][6] == "early"


@pytest.fixture
def terpenes(lab):
    values = {"sabinene": 972, "β-pinene": 977, "1-octen-3-ol": 979, "γ-terpinene": 1059}
    for source in "ab":
        paper(lab, source, pd.Series(values | {"terpinolene": 1087, "fenchone": 1088}, dtype=float))
    return lab


def test_a_formula_leaves_only_the_isomers(terpenes):
    run(terpenes, [978, 1088], **{"molecular formula": ["C8H16O", None]})
    found = terpenes.identify("new")
    assert list(found["candidate"]) == ["1-octen-3-ol", "terpinolene", "fenchone"]
    terpenes.peak_edit("new", 2, formula="C10 H16")
    assert list(terpenes.identify("new")["candidate"]) == ["1-octen-3-ol", "terpinolene"]
    terpenes.peak_edit("new", 2, unset="formula")
    assert len(terpenes.identify("new")) == 3
    with pytest.raises(InputError, match="is no formula"):
        terpenes.peak_edit("new", 2, formula="terpene")


def test_a_name_is_checked_and_the_isomers_that_fit_are_offered(terpenes, caplog):
    run(
        terpenes,
        [977, 1087, 1250, 1059],
        compound=["(-)-beta-Pinene", "Sabinene", "ours", "terpinene"],
    )
    found = terpenes.identify("new", accept=True)
    verdicts = found.groupby("peak")["flags"].sum().map(lambda f: [w for w in f if "name" in w])
    assert list(verdicts) == [["name-agrees"], ["name-disagrees"], ["name-unchecked"], []]
    assert list(found["candidate"][found["peak"] == 2]) == ["terpinolene", "sabinene"]
    assert list(first(found)["candidate"]) == ["β-pinene", "terpinolene", "γ-terpinene"]
    assert "The index does not fit the name of sabinene (peak 2)." in caplog.text
    assert not found["accepted"].any()


def test_a_wrong_name_in_replicates_is_no_evidence_until_it_is_confirmed(lab, caplog):
    for source in "abc":
        paper(lab, source, TRUE)
    names = [*TRUE.index[:5], "compound 8"]
    for number in range(3):
        peaks = pd.DataFrame({"time (min)": (TRUE[:6].to_numpy() - 700) / 50 + number / 500})
        lab.run_import(peaks.assign(compound=names), name=f"replicate {number}", **RAMP)
    last = lab.identify("replicate 0").query("peak == 6")
    assert list(last["candidate"]) == ["compound 5", "compound 8"]
    assert ["name-disagrees" in flags for flags in last["flags"]] == [False, True]
    found = lab.convert("compound 8", **TARGET).iloc[0]
    assert (found["retention_index"], found["n"]) == (pytest.approx(1240, abs=3), 3)
    assert "outlier" in found["flags"]
    assert "`retdb peak edit --compound` confirms" in caplog.text
    lab.peak_edit("replicate 0", 6, compound="compound 8")
    found = lab.convert("compound 8", **TARGET).iloc[0]
    assert found["retention_index"] == pytest.approx(1120, abs=0.5)
    assert "outlier" in found["flags"]


def test_a_run_far_off_the_scale_is_said_to_be(lab, caplog):
    for source in "abc":
        paper(lab, source, TRUE)
    run(lab, [*TRUE[:7] + 45, TRUE.iloc[7] + 45], compound=[*TRUE.index[:7], None])
    found = lab.identify("new", accept=True)
    assert all("off-scale" in flags for flags in found["flags"])
    assert not found["accepted"].any()
    assert "That is off the scale" in caplog.text
    assert "off-scale" in lab.convert("compound 9", **TARGET)["flags"][0]
    assert "The named peaks on this column lie +4" in caplog.text


def test_only_a_very_probable_candidate_is_accepted(terpenes):
    run(terpenes, [975, 1030])
    found = terpenes.identify("new", accept=True)
    assert list(found["candidate"][found["accepted"]]) == ["limonene"]
    assert found["probability"][found["accepted"]].min() >= 0.9


def test_a_run_without_any_peak_in_its_ladder(lab):
    run(lab, [1500], compound=["limonene"])
    assert lab.identify("new")["candidate"].isna().all()


def test_groups_that_the_library_has_never_seen(shared, sqlite_template, tmp_path, measures):
    folder = shared / "literature"
    results = left_out.judged(folder, left_out.ASIDE, sqlite_template, tmp_path, largest_only=True)
    found = left_out.figures(results)
    measures("One table of each group put aside", **found)
    assert found["first"] >= 0.44
    assert found["within_three"] >= 0.64
    assert found["first_with_formula"] > found["first"]
    assert min(found["right_above_08"], found["right_above_08_with_formula"]) >= 0.75
    assert 0.85 <= found["within_two_sd"] <= 0.98
    assert found["error_of_after_five"] <= found["error_of_median"]
