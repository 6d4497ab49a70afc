import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import interp1d

from retdb import InputError
from retdb.examples import FOLDER, STUDIES
from retdb.science.elution import retention_model
from retdb.science.ladders import marker_model
from retdb.science.ladders.homologue_names import recognise
from tests import measured
from tests.services.conversion.literature import indices, publish
from tests.support import RAMP, published

HELIUM = {"gas": "He", "flow": 1.2, "outlet": "vacuum"}


@pytest.fixture
def gc(archive):
    archive.column_add("gc", phase="DB-5", length=25, diameter=0.2, film=0.33)
    for name, oven in (
        ("slow", "40 C (4 min), 2 C/min"),
        ("fast", "60 C, 25 C/min to 300 C (9 min)"),
    ):
        archive.program_add(name, oven=oven, **HELIUM)
    return archive


def test_it_agrees_with_simulating_the_solute_itself(gc):
    """Solutes with known models: their isothermal indices must give their simulated ones."""
    alkanes = marker_model.built_in("5% phenyl", np.arange(7.0, 25))
    solutes = retention_model.from_characteristic(*np.array([[420, 38, 70], [480, 45, 90.0]]).T)
    table = pd.DataFrame(np.vstack([alkanes, solutes]), columns=list("ABC"))
    table["name"] = [*(f"C{n}" for n in range(7, 25)), "x", "y"]
    gc.model_import(table.assign(A=table["A"] + np.log(250)), phase="DB-5")
    rows = []
    for celsius in range(60, 241, 30):
        ours, theirs = (
            retention_model.ln_k(m, np.array([[celsius + 273.15]]))[:, 0]
            for m in (solutes, alkanes)
        )
        rows += zip(
            "xy", [celsius] * 2, np.interp(ours, theirs, range(700, 2500, 100)), strict=True
        )
    publish(gc, rows)
    for program in ("slow", "fast"):
        simulated = gc.simulate(column="gc", program=program).set_index("compound").loc[["x", "y"]]
        result = gc.convert(to_column="gc", to_program=program)
        assert list(result["retention_index"]) == pytest.approx(
            list(simulated["retention_index"]), abs=0.5
        )
        assert list(result["time_min"]) == pytest.approx(list(simulated["time_min"]), rel=1e-3)


def test_the_same_conditions_change_nothing(lab):
    lab.literature_import(FOLDER / "kovats_indices.csv", source="paper 4")
    printed = published("kovats_indices").query("`temperature (K)` == 343")
    result = printed.merge(lab.convert(to_temperature="343K"), on=["compound", "phase"])
    assert list(result["retention_index_y"]) == pytest.approx(
        list(printed["retention_index"]), abs=1e-9
    )
    [row] = lab.convert("limonene", to_column="gc1", to_program="ramp").itertuples()
    assert (row.retention_index, row.route) == (
        pytest.approx(1030),
        "as measured under these conditions",
    )


def test_there_and_back_returns_the_start(gc):
    start = {80: 1166.0, 140: 1199.0}
    publish(gc, [("x", *each) for each in start.items()], "start")
    there = {
        p: gc.convert(to_column="gc", to_program=p)["retention_index"][0] for p in ("slow", "fast")
    }
    gc.literature_remove("start")
    table = pd.DataFrame({"compound": "x", "program": list(there), "ri": list(there.values())})
    gc.literature_import(table, source="there", column="gc")
    back = [gc.convert(to_temperature=celsius)["retention_index"][0] for celsius in start]
    assert back == pytest.approx(list(start.values()), abs=0.2)


def test_a_lone_value_is_converted_only_if_its_conditions_are_known(archive):
    publish(archive, [("x", 60, 1000), ("y", None, 1100)])
    near, far = (archive.convert(to_temperature=celsius) for celsius in (70, 200))
    assert 1000 < near["retention_index"][0] < far["retention_index"][0]
    assert far["retention_index"][1] == pytest.approx(1100)
    assert list(far["flags"]) == [["estimated-slope"], ["not-converted", "unknown-conditions"]]
    assert far["uncertainty"][0] > 10 * near["uncertainty"][0] > 10


def test_disagreement_widens_and_a_gross_outlier_is_named(archive, caplog):
    for source, offset in zip("abcd", (0, 1, -1, 0.5), strict=True):
        rows = [("calm", 100, 1000 + offset), ("rough", 100, 1200 + 15 * offset)]
        publish(archive, [*rows, ("typo", 100, 1300 + offset + 100 * (source == "d"))], source)
    result = archive.convert(to_temperature=100).set_index("compound")
    assert result["uncertainty"]["rough"] > 4 * result["uncertainty"]["calm"]
    assert list(result.loc["typo", ["retention_index", "n", "flags"]]) == [
        pytest.approx(1300),
        3,
        ["outlier"],
    ]
    assert "1400.5 for 'typo' from d" in caplog.text
    steps = archive.convert("typo", to_temperature=100, explain=True)
    assert list(steps["step"] == "set aside") == list(steps["source"] == "d")


def test_a_typing_error_in_a_short_series_is_set_aside(archive):
    publish(archive, [("x", 80, 900), ("x", 100, 905), ("x", 120, 9100), ("x", 140, 915)])
    [row] = archive.convert(to_temperature=120).itertuples()
    assert (row.retention_index, row.flags) == (pytest.approx(910, abs=0.1), ["outlier"])


def test_an_offset_between_labs_is_not_taken_for_a_slope(archive):
    publish(archive, [("x", 60, 1000), ("x", 80, 1002)], "a")
    publish(archive, [("x", 90, 1013), ("x", 110, 1015)], "b")
    assert archive.convert(to_temperature=85)["slope_per_k"][0] == pytest.approx(0.1, abs=0.02)


def test_nothing_converts_across_classes_and_makes_add_uncertainty(gc, caplog):
    for name, phase in (("same", "DB-5"), ("make", "HP-5MS"), ("wax", "DB-Wax")):
        publish(gc, [(name, 80, 1000), (name, 120, 1004)], name, phase)
    result = gc.convert(to_column="gc", to_program="slow").set_index("compound")
    assert set(result.index) == {"same", "make"}
    assert result["uncertainty"]["make"] > 10 > result["uncertainty"]["same"]
    assert gc.convert("wax", to_column="gc", to_program="slow").empty
    assert "Nothing converts across phase classes" in caplog.text


def test_converted_values_are_no_new_evidence(archive):
    publish(archive, [("x", 80, 1000), ("x", 120, 1004)])
    first = archive.convert()
    archive.literature_import(first, source="ours", temperature=200)
    pd.testing.assert_frame_equal(archive.convert(), first)


def test_named_standards(gc):
    publish(gc, [("x", 80, 1000), ("x", 120, 1008)])
    gc.standard_add("warm", temperature="373.15K")
    gc.standard_add("ours", program="fast", column="gc")
    assert indices(gc.convert(to="warm"))["x"] == pytest.approx(1004, abs=0.05)
    on_column = gc.convert(to_column="gc", to_program="fast")
    assert indices(gc.convert(to="ours"))["x"] == pytest.approx(indices(on_column)["x"])
    gc.standard_edit("warm", temperature=120)
    assert indices(gc.convert(to="warm"))["x"] == pytest.approx(1008)
    assert list(gc.standard_list()["name"]) == ["default", "ours", "warm"]
    with pytest.raises(InputError, match="standard 'ours'"):
        gc.program_remove("fast")


def test_indices_by_another_method_return_to_linear(archive):
    study = STUDIES[1]
    archive.column_add("tenax", phase=study.phase, packed=True)
    archive.program_add("ramp", oven=study.oven)
    archive.run_import(
        study.table("ladder"), name="l", column="tenax", program="ramp", standards=True
    )
    printed = published("esters_indices").query("ladder == 'C12-C30'")
    archive.literature_import(printed.query("method == 'bezier'"), source="paper 3", ladder="l")
    result = indices(archive.convert(to_column="tenax", to_program="ramp"))
    expected = indices(printed.query("method == 'linear'"))
    assert list(result[expected.index]) == pytest.approx(list(expected), abs=0.5)


def test_a_series_is_changed_through_a_run_with_both_markers(lab):
    """The lab's evenly spaced markers are not quite a real ladder, whose bend is allowed for."""
    esters = {"C6:0": 4.5, "C7:0": 6.5, "C8:0": 8.5, "C9:0": 10.5}
    lab.run_add("esters", peaks=esters, standards=True, series="fame", **RAMP)
    target = {"to_column": "gc1", "to_program": "ramp"}
    assert indices(lab.convert("limonene", to_series="fame", **target))[
        "limonene"
    ] == pytest.approx(705, abs=0.5)
    lab.run_add("fat", peaks={"x": 9.5}, ladder="esters", **RAMP)
    assert indices(lab.convert("x", to_series="alkane", **target))["x"] == pytest.approx(
        1175, abs=0.5
    )
    assert indices(lab.convert("x", to_series="fiehn", **target))["x"] == pytest.approx(
        (262320 + 323120) / 2
    )
    assert lab.convert("x", to_series="lee", **target)["flags"][0][-1] == "no-bridge"


class TestMeasured:
    @staticmethod
    def fame_indices(times):
        """Linear on the saturated esters, computed here."""
        found = {name: recognise(name) for name in times}
        markers = {name: 100 * each.number for name, each in found.items() if each}
        solutes = [name for name in times if name not in markers]
        rows = [
            np.interp(row[solutes], row[list(markers)], list(markers.values()))
            for _, row in times.iterrows()
        ]
        return pd.DataFrame(rows, times.index, solutes), list(markers)

    @pytest.mark.parametrize("stated", ["program", "oven"])
    def test_two_heating_rates_predict_two_others(self, measures, archive, shared, stated):
        truth, _ = self.fame_indices(
            measured.store_stacked(archive, shared, "zb1_five_programs", [])
        )
        rows = truth.loc[["SIM1", "SIM2"]].stack().rename_axis(["program", "compound"])
        rows = rows.rename("ri").reset_index()
        if stated == "oven":
            rows["oven"] = rows.pop("program").map(archive.program_list().set_index("name")["oven"])
        home = {"column": "gc"} if stated == "program" else {"phase": "ZB-1ms"}
        archive.literature_import(rows, source="two rates", series="fame", **home)
        for program, limit in (("SIM4", 0.8), ("SIM5", 0.35)):
            result = archive.convert(to_column="gc", to_program=program).set_index("compound")
            result = result.loc[truth.columns]
            errors = (result["retention_index"] - truth.loc[program]).abs()
            covered = (errors < 2 * result["uncertainty"]).mean()
            figures = {"error": errors.mean(), "sd": result["uncertainty"].mean()}
            measures(f"to {program}, {stated} stated", **figures, within_2_sd=covered)
            assert errors.count() == 38
            assert errors.mean() <= limit
            assert covered >= 0.85
            if stated == "program":
                assert result["uncertainty"].mean() < 2 * measured.rms(errors)

    def test_isothermal_indices_predict_seven_programs(self, measures, archive, shared):
        times = measured.store_stacked(archive, shared, "rxi5_seven_programs")
        archive.model_import(shared / "measured/rxi5_lnk_alkanes.csv", column="gc")
        alkanes = pd.read_csv(
            shared / "measured/rxi5_lnk_alkanes.csv", encoding="cp1252", index_col=0
        )
        solutes = pd.read_csv(shared / "measured/rxi5_lnk.csv", sep=";", index_col=0)
        rows = []
        for (kelvin, name), value in solutes.stack().dropna().items():
            ladder = {}
            for index, (_, ln_k) in zip(range(600, 2100, 100), alkanes.iterrows(), strict=True):
                at = ln_k.dropna().index.astype(float) + 273.15
                if at.min() - 11 < kelvin < at.max() + 1:
                    ladder[index] = interp1d(1 / at, ln_k.dropna(), fill_value="extrapolate")(
                        1 / kelvin
                    )
            index = np.interp(value, list(ladder.values()), list(ladder), np.nan, np.nan)
            rows.append((name, kelvin - 273.15, index))
        publish(archive, rows, phase=None, column="gc")
        for run in times.index:
            result = archive.convert(to_column="gc", to_program=run).set_index("compound")
            errors = (result["time_min"] / times.loc[run] - 1).abs()
            measures(f"isothermal indices, {run}, %", worst=100 * errors.max())
            assert errors.count() == 12
            assert errors.max() < 0.01
            assert archive.simulate(run)["error_percent"].abs().max(skipna=False) < 1

    def test_identify_beats_the_nearest_index(self, measures, archive, shared):
        times = measured.store_stacked(
            archive, shared, "zb1_five_programs", ["SIM1", "SIM2"], standards=True, series="fame"
        )
        truth, markers = self.fame_indices(times)
        hidden = [f"{name if name in markers else ''}={t}" for name, t in times.loc["SIM4"].items()]
        archive.run_add(
            "x", column="gc", program="SIM4", peaks=hidden, standards=True, series="fame"
        )
        best = archive.identify("x", limit=1)["candidate"]
        known = truth.loc[["SIM1", "SIM2"]].stack()
        nearest = [(known - value).abs().idxmin()[1] for value in truth.loc["SIM4"]]
        right, plain = (int(np.sum(np.array(each) == truth.columns)) for each in (best, nearest))
        measures("first of 38", identify=right, nearest_index=plain)
        assert right > plain

    def test_the_built_in_alkanes_are_near_the_published_ones(self, archive, shared):
        models = archive.model_import(shared / "measured/models_many_phases.csv")
        classes = archive.phase_list().set_index("name")["phase_class"]
        models = models.assign(
            found=models["compound"].map(recognise), kind=models["phase"].map(classes)
        )
        alkanes = models[[bool(f) and f.family == "alkane" for f in models["found"]]]
        for kind, rows in alkanes[alkanes["kind"] != "other"].groupby("kind"):
            ours = marker_model.built_in(kind, np.array([f.number for f in rows["found"]], float))
            ours = retention_model.shifted(ours, np.log(250 / rows["phase_ratio"].to_numpy()))
            assert (
                rows["tchar_c"] + 273.15 - retention_model.characteristic(ours)[0]
            ).abs().median() < 4
