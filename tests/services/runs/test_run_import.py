import numpy as np
import pandas as pd
import pytest

from retdb import InputError
from tests.support import LADDER, RAMP, SAMPLE, SAMPLE_INDICES, index_of


def test_a_sample_is_indexed_with_its_import(lab):
    result = lab.index("OIL")
    assert list(result["retention_index"]) == pytest.approx(SAMPLE_INDICES, nan_ok=True)
    assert list(result["temperature_c"]) == pytest.approx([77, 96, 115, 172])
    assert set(result["method"]) == {"linear"}
    assert list(lab.run_show("oil").loc[0, ["ladder", "peaks", "indexed"]]) == ["alkanes", 4, 3]


def test_retention_temperatures_meet_a_ladder_of_times(lab, write):
    lab.run_import(write("t.csv", "compound,retention temperature (K)\nx,369.15\n"), **RAMP)
    assert list(lab.index("t").loc[0, ["time_min", "retention_index"]]) == pytest.approx(
        [6.6, 1030]
    )


def test_a_temperature_of_a_hold_is_no_retention(lab, write):
    with pytest.raises(InputError, match=r"row 2.*250 °C"):
        lab.run_import(write("t.csv", "retention temperature (°C)\n250\n"), **RAMP)


def test_co_injected_standards(lab, write):
    lab.run_import(
        write("mix.csv", "compound,rt\nC10,6.2\nx,6.7\nundecane,8.2\n"), standards=True, **RAMP
    )
    result = lab.index("mix")
    assert list(result["retention_index"]) == pytest.approx([1000, 1025, 1100])
    assert list(result["marker"]) == [True, False, True]


@pytest.mark.parametrize(
    "table",
    [
        "compound,replicate,rt\nx,1,6.6\nx,2,6.8\nx,3,7.0\n",
        "compound,rt 1,rt 2,rt 3\nx,6.6,6.8,7.0\n",
    ],
)
def test_replicates_become_runs_of_one_sample(lab, write, table):
    runs = lab.run_import(write("s.csv", table), **RAMP)
    assert list(runs["name"]) == ["s-1", "s-2", "s-3"]
    assert set(runs["sample"]) == {"s"}
    summary = lab.query("x", summary=True).iloc[0]
    assert list(summary[["retention_index", "uncertainty", "n"]]) == pytest.approx([1040, 10, 3])


def test_map_names_a_column(lab, write):
    peaks = write("m.csv", "Was;Wann\nx;6,6\n")
    with pytest.raises(InputError, match="--map rt=HEADER"):
        lab.run_import(peaks, **RAMP)
    lab.run_import(peaks, map={"rt": "Wann", "compound": "Was"}, **RAMP)
    assert index_of(lab.index("m"), "x") == pytest.approx(1030)


def test_a_dry_run_shows_indices_and_stores_nothing(lab, write):
    before = lab.info(), lab.log()
    shown = lab.run_import(write("d.csv", "compound,rt\nnew,7\n"), dry_run=True, **RAMP)
    assert index_of(shown, "new") == 1050
    assert lab.info().equals(before[0])
    assert lab.log().equals(before[1])


def test_the_same_file_is_recognised_under_any_name(lab, write):
    result = lab.run_import(write("copy.csv", SAMPLE), **RAMP)
    assert list(result.loc[0, ["name", "status"]]) == ["oil", "already imported"]
    assert len(lab.query("limonene")) == 1
    lab.run_import("copy.csv", again=True, **RAMP)
    assert len(lab.query("limonene")) == 2


def test_a_sample_may_come_before_its_standards(lab, write):
    lab.column_add("gc2", phase="DB-1")
    lab.run_import("oil.csv", name="early", column="gc2", program="ramp")
    with pytest.raises(InputError, match="has no ladder"):
        lab.index("early")
    lab.run_import(write("late.csv", LADDER), column="gc2", program="ramp", standards=True)
    assert index_of(lab.query(column="gc2"), "limonene") == pytest.approx(1030)


def test_a_ladder_from_other_conditions_is_refused(lab, write):
    lab.program_add("fast", oven="50 C, 20 C/min to 300 C")
    with pytest.raises(InputError, match="same conditions"):
        lab.run_import(write("f.csv", "rt\n5\n"), column="gc1", program="fast", ladder="alkanes")


@pytest.mark.parametrize("origin", ["given", "methane", "estimated"])
def test_an_isothermal_run_gives_back_its_hold_up_time_and_indices(lab, origin):
    true = {"C8": 800, "C9": 900, "x": 963.2, "C10": 1000, "C11": 1100}
    times = {name: 1.25 * (1 + np.exp(0.007 * (index - 850))) for name, index in true.items()}
    lab.program_add("iso", oven="110 C")
    lab.run_add(
        "i",
        column="gc1",
        program="iso",
        standards=True,
        peaks=times | ({"methane": 1.25} if origin == "methane" else {}),
        hold_up="75s" if origin == "given" else None,
    )
    solute = lab.index("i").set_index("compound").loc["x"]
    assert list(solute[["retention_index", "hold_up_min"]]) == pytest.approx([963.2, 1.25])
    assert solute["method"] == "kovats"
    assert solute["flags"] == (["hold-up-estimated"] if origin == "estimated" else [])


def test_many_peaks_are_stored_in_order(lab):
    times = np.random.default_rng(1).uniform(4, 12, 45_000).round(4)
    lab.run_import(pd.DataFrame({"time (min)": times}), name="many", **RAMP)
    assert lab.index("many")["retention_index"].to_numpy() == pytest.approx(700 + 50 * times)


def test_awkward_names_stay_text(lab, write):
    names = ["O'Brien's \"oil\"; DROP TABLE peak", "100%_pure", "a\\b\\N", "[bold]x[/bold]"]
    lab.run_import(pd.DataFrame({"compound": [*names, "nul\0here"], "rt": 5}), name="odd", **RAMP)
    assert list(lab.index("odd")["compound"]) == [*names, "nul here"]
    assert list(lab.compound_list("%_")["name"]) == ["100%_pure"]


def test_a_date_in_the_future_is_doubted(lab, caplog):
    lab.run_add("later", peaks=["=6.6"], date="2999-03-01", **RAMP)
    assert "2999-03-01 is in the future" in caplog.text
