import numpy as np
import pandas as pd
import pytest

from retdb import InputError, calc
from retdb.services.models import fit_retention
from retdb.services.simulation import predictions
from tests import measured
from tests.services.hydrocarbons import NITROGEN, STEPS, times_of
from tests.support import published


def test_the_papers_calculated_and_measured_times(measures, paper):
    printed = published("hydrocarbons_times")
    for number, oven, inlet, steady, outlet, hold_up, _ in published(
        "hydrocarbons_programs"
    ).values:
        name, settings = f"p{number}", NITROGEN | {"outlet": outlet}
        paper.program_add(name, oven=oven, inlet=inlet, constant_flow=steady == "yes", **settings)
        rows = printed[printed["program"] == number].set_index("compound")
        peaks = rows["measured (min)"].to_dict()
        paper.run_add(name, column="at1", program=name, hold_up=hold_up, peaks=peaks)
        result = paper.simulate(name)
        expected = rows["calculated (min)"].drop(["n-tetradecane"] if number == 2 else [])
        assert list(times_of(result)[expected.index]) == pytest.approx(list(expected), rel=0.0035)
        off = 100 * (times_of(result) / expected - 1).abs().max()
        measures(
            f"paper 5, {name}, %", calculated=off, measured=result["error_percent"].abs().mean()
        )
        assert result["error_percent"].abs().mean() < 1.2 * 1.25
        assert result["hold_up_from"][0] == f"the measured hold-up time of run '{name}'"
    assert times_of(paper.simulate("p2"))["n-tetradecane"] == pytest.approx(18.23, abs=0.02)


@pytest.mark.parametrize(
    ("oven", "inlet", "mean", "rule"),
    [
        ("50 C, 15 C/min", "1282 Torr, 15 Torr/min", 0.920, 0.938),
        ("50 C, 10 C/min", "1282 Torr", 0.882, 0.906),
        ("50 C, 10 C/min", "1282 Torr, 51.715 Torr/min", 0.805, 0.817),
        ("50 C, 5 C/min", "1282 Torr, 60 Torr/min", 0.747, ...),
        (
            STEPS,
            "1282 Torr (2.5 min), 21.7 Torr/min to 1412 Torr (0.5 min), 43.4 Torr/min",
            0.859,
            None,
        ),
    ],
    ids="ABCDE",
)
def test_the_papers_ratios_of_peak_spacings(measures, paper, oven, inlet, mean, rule):
    paper.program_add("ramped", oven=oven, inlet=inlet, constant_flow="," not in inlet, **NITROGEN)
    paper.program_add("constant", oven=oven, inlet="1282 Torr", **NITROGEN)
    pairs = paper.simulate(column="at1", program="ramped", versus="constant", hold_up=2.224)
    measures(f"paper 5, ratio near {mean}", mean=pairs["mean_ratio"][0])
    assert len(pairs) == 36
    assert pairs["mean_ratio"][0] == pytest.approx(mean, abs=0.002)
    assert pairs["sd_ratio"][0] == pytest.approx(pairs["ratio"].std())
    if rule is None:
        assert pairs["rule_of_thumb"].isna().all()
    elif rule is not ...:
        # The paper steps its hold-up times by 0.01 min, which is 1% of their squared ratio.
        assert pairs["rule_of_thumb"][0] == pytest.approx(rule, rel=0.01)


def test_a_pair_that_swaps_is_named(paper):
    paper.program_add("hot", oven="200 C", inlet="1546 Torr", **NITROGEN)
    pairs = paper.simulate(column="at1", program="steps", versus="hot")
    swapped = pairs[["swapped" in flags for flags in pairs["flags"]]]
    assert swapped[["first", "second"]].values.tolist() == [["naphthalene", "n-dodecane"]]


def test_the_sources_of_the_flow_constant(paper):
    def hold_up(**given):
        row = paper.simulate(column="at1", program="steps", **given).iloc[0]
        return row["hold_up_min"], row["hold_up_from"]

    assert hold_up() == (pytest.approx(1.489, rel=0.2), "the column's geometry")
    assert hold_up(hold_up="90s")[0] == pytest.approx(1.5)
    # The paper measured 1.489 min at this program's 1546 Torr.
    several = hold_up(hold_up=["2.215@1282 Torr", "2.214 at 1282 Torr absolute"])
    assert several == (pytest.approx(1.489, rel=0.01), "the 2 measured hold-up times given")
    assert hold_up(dead_volume=1.47, measured_flow=1.4)[1] == "flow and dead volume"
    paper.run_add("gas", column="at1", program="steps", peaks={"methane": 1.49})
    assert hold_up() == (pytest.approx(1.49), "the unretained peak of run 'gas'")


def test_a_packed_isothermal_column_needs_only_its_hold_up_time(archive, write):
    archive.column_add("packed", phase="SE-30", packed=True)
    archive.program_add("iso", oven="400 K")
    archive.model_import(
        write("m.csv", "name,dh_over_r,a_over_beta\nx,4000,1e-4\n"), column="packed"
    )
    with pytest.raises(InputError, match="--hold-up"):
        archive.simulate(column="packed", program="iso")
    result = archive.simulate(column="packed", program="iso", hold_up=0.5)
    assert result["time_min"][0] == pytest.approx(0.5 * (1 + 1e-4 * np.exp(10)))


def test_flags_and_refusals(paper):
    paper.program_add("short", oven="50 C, 10 C/min to 120 C", gas="He", flow=1)
    flags = paper.simulate(column="at1", program="short").set_index("compound")["flags"]
    assert flags["n-octane"] == []
    assert flags["n-hexadecane"] == ["after-program", "outside-range"]
    paper.program_add("bare", oven=STEPS, flow=1)
    with pytest.raises(InputError, match=r"'bare'.*no carrier gas"):
        paper.simulate(column="at1", program="bare")
    paper.column_edit("at1", unset="length")
    with pytest.raises(InputError, match="length"):
        paper.simulate(column="at1", program="steps")


def test_a_thicker_film_doubles_k(paper):
    paper.column_add("thick", phase="AT-1", length=30, diameter=0.25, film=0.5)
    paper.program_add("iso", oven="110 C", gas="He", flow=1)
    thin, thick = (paper.simulate(column=name, program="iso") for name in ("at1", "thick"))
    adjusted = [each["time_min"] - each["hold_up_min"] for each in (thin, thick)]
    assert list(adjusted[1]) == pytest.approx(list(2 * adjusted[0]))
    assert "other-column" in thick["flags"][0]


def test_markers_from_another_source_flag_the_index(paper, write):
    paper.model_import(write("m.csv", "name,dh_over_r,a_over_beta\nx,5000,3e-6\n"), column="at1")
    flags = paper.simulate(column="at1", program="steps").set_index("compound")["flags"]
    assert "mixed-models" in flags["x"]
    assert "mixed-models" not in flags["naphthalene"]


def test_results_are_cached_by_content(paper, monkeypatch):
    paper.run_add("a", column="at1", program="steps", peaks={"x": 9.0})
    first = paper.fit_retention(column="at1"), paper.simulate("a")
    paper.compound_add("unrelated")
    with monkeypatch.context() as patch:
        patch.setattr(fit_retention, "fit_models", None)
        patch.setattr(predictions, "_predicted", None)
        pd.testing.assert_frame_equal(paper.fit_retention(column="at1"), first[0])
        pd.testing.assert_frame_equal(paper.simulate("a"), first[1])
    paper.peak_edit("a", "x", time=10.0)
    assert paper.simulate("a")["time_min"][0] == pytest.approx(10)


class TestMeasured:
    def test_isothermal_models_predict_seven_programs(self, measures, archive, shared):
        times = measured.store_stacked(archive, shared, "rxi5_seven_programs")
        archive.model_import(shared / "measured/rxi5_models.csv")
        errors = pd.concat([archive.simulate(run)["error_percent"].abs() for run in times.index])
        measures("isothermal models, %", mean=errors.mean(), worst=errors.max())
        assert errors.count() == 84
        assert errors.mean() < 0.24 * 1.25
        assert errors.max() < 0.45 * 1.25

    def test_four_programs_predict_the_other_three(self, measures, archive, shared):
        measured.store_stacked(archive, shared, "rxi5_seven_programs")
        fits = archive.fit_retention(column="gc", runs=[f"meas{n}" for n in (1, 2, 4, 6)])
        assert list(fits["parameters"]) == [3] * 12
        errors = pd.concat([archive.simulate(f"meas{n}")["error_percent"].abs() for n in (3, 5, 7)])
        measures("fitted models, %", mean=errors.mean(), worst=errors.max())
        assert errors.count() == 36
        assert errors.mean() < 0.05 * 1.25
        assert errors.max() < 0.15 * 1.25

    @pytest.mark.parametrize("runs", [(1, 2, 3, 4, 5, 6, 7), (1, 2, 4, 6)])
    def test_a_mislabelled_peak_shows_as_a_residual(self, archive, shared, runs):
        times = measured.store_stacked(archive, shared, "rxi5_seven_programs")
        archive.peak_edit("meas2", "Aniline", time=times["2-Octanone"]["meas2"])
        peaks = archive.fit_retention(column="gc", runs=[f"meas{n}" for n in runs], residuals=True)
        [odd] = peaks[peaks["error_percent"].abs() > 0.5].itertuples()
        assert (odd.compound, odd.run, odd.flags) == ("Aniline", "meas2", ["outlier"])

    def test_anchoring_on_every_third_alkane(self, measures, archive, shared):
        archive.column_add("gc", **measured.TWO_RAMPS_COLUMN)
        archive.program_add("two", **measured.TWO_RAMPS)
        archive.model_import(shared / "measured/alkanes_models.csv")
        times = measured.alkane_times(shared, "two_ramps")
        peaks = [f"C{carbon}={time}" for carbon, time in enumerate(times, 9)]
        for name, chosen in (("all", peaks), ("third", peaks[::3])):
            archive.run_add(name, column="gc", program="two", peaks=chosen, standards=True)
        plain, anchored = (
            60 * (archive.simulate("all", anchor=anchor)["time_min"] - times)
            for anchor in (None, "third")
        )
        others = anchored[measured.thinned(3)[1]]
        measures("alkanes, rms in s", plain=measured.rms(plain), anchored=measured.rms(others))
        assert measured.rms(plain) < 11 * 1.25
        assert measured.rms(others) < 1.2 * 1.25

    @pytest.mark.parametrize(
        ("name", "count"),
        [
            *(("alkanes_models", 22), ("rxi5_models", 12), ("models_many_phases", 1674)),
            *(("rxi5_lnk", 12), ("rxi5_lnk_alkanes", 15)),
        ],
    )
    def test_every_model_file_imports(self, archive, shared, name, count):
        archive.column_add("gc", phase="Rxi-5Sil MS", length=30, diameter=0.25, film=0.5)
        column = "gc" if "lnk" in name else None
        models = archive.model_import(shared / f"measured/{name}.csv", column=column)
        assert models["tchar_c"].count() == count
        if name == "rxi5_lnk":
            expected = pd.read_csv(shared / "measured/rxi5_models.csv").set_index("Name")["Tchar"]
            assert list(models["tchar_c"]) == pytest.approx(
                list(expected[models["compound"]]), abs=0.3
            )


@pytest.mark.parametrize(("step", "limit"), [(2, 1.0), (3, 1.7), (4, 2.6)])
@pytest.mark.parametrize("settings", [["oven"], measured.TWO_RAMPS])
def test_fill_auto_recovers_a_thinned_ladder(measures, shared, step, limit, settings):
    alkanes = pd.DataFrame(
        {"carbon": range(9, 31), "rt": measured.alkane_times(shared, "two_ramps")}
    )
    kept, withheld = measured.thinned(step)
    conditions = {key: measured.TWO_RAMPS[key] for key in settings}
    result = calc(alkanes[withheld], alkanes[kept], fill="auto", **conditions)
    error = measured.rms(result["retention_index"] - measured.ALKANE_INDICES[withheld])
    measures(f"fill auto, every {step}, {len(settings)} settings", rms=error)
    assert error <= limit
