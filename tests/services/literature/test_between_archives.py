"""Values that travel from one archive to another keep their own conditions."""

import pandas as pd
import pytest

from retdb import Archive, InputError, calc
from tests.support import OVEN, RAMP

SLOW = "60 C, 3 C/min to 240 C"
ENDINGS = ["csv", "xlsx", "json", "msp"]


@pytest.fixture
def backend():
    return "sqlite"


@pytest.fixture
def receiver():
    """It has a gc1 of the same size, and another program under the name ramp."""
    with Archive("receiver.db") as other:
        other.init()
        other.column_add("gc1", phase="DB-5", length=30, diameter=0.25, film=0.25)
        other.program_add("ramp", oven=SLOW, gas="He", flow=1)
        yield other


@pytest.mark.parametrize("ending", ENDINGS)
def test_an_export_does_not_take_the_receivers_program(lab, receiver, ending):
    lab.export(f"out.{ending}", "limonene")
    receiver.literature_import(f"out.{ending}", source="Lab A")
    [stored] = receiver.query("limonene").itertuples()
    assert (stored.oven, stored.source) == (OVEN, "Lab A")
    assert pd.isna([stored.column, stored.program]).all()
    [converted] = receiver.convert(to_column="gc1", to_program="ramp").itertuples()
    assert "estimated-slope" in converted.flags
    assert converted.uncertainty > 2


@pytest.mark.parametrize("ovens", [[OVEN], [OVEN, "40 C, 8 C/min"]])
def test_nor_does_a_summary(lab, receiver, ovens):
    for oven in ovens:
        table = pd.DataFrame({"compound": ["x"], "ri": 990, "program": "ramp", "oven": oven})
        lab.literature_import(table, source="Paper", column="gc1")
    receiver.literature_import(lab.query("x", summary=True), source="Lab A")
    assert list(receiver.query()["oven"].fillna("")) == [OVEN if len(ovens) == 1 else ""]


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize(
    "settings",
    [
        {"inlet": "40 psi", "gauge": True, "ambient": 95},
        {"inlet": "300 kPa", "absolute": True, "constant_flow": True, "outlet": "20 kPa"},
        {"flow": 1, "outlet": "vacuum"},
    ],
)
def test_pressures_travel_too(lab, receiver, ending, settings):
    sent = lab.program_edit("ramp", oven=SLOW, gas="He", **settings)
    lab.export(f"out.{ending}", "limonene")
    receiver.literature_import(f"out.{ending}", source="Lab A")
    arrived = receiver.program_show(receiver.query()["program"][0])
    pd.testing.assert_frame_equal(*(x.drop(columns=["name", "notes"]) for x in (arrived, sent)))
    [converted] = receiver.convert(to_column="gc1", to_program="ramp").itertuples()
    assert "estimated-slope" in converted.flags
    assert converted.uncertainty > 1


def test_a_setting_that_is_neither_true_nor_false_is_refused(lab, receiver):
    lab.program_edit("ramp", gas="He", inlet="40 psi", gauge=True, constant_flow=True)
    table = lab.export("out.csv", "limonene")
    with pytest.raises(InputError, match="'constant_flow': 'perhaps' must be True or False"):
        receiver.literature_import(table.assign(constant_flow="perhaps"), source="Lab A")
    receiver.literature_import(table.assign(constant_flow="WAHR"), source="Lab A")
    assert receiver.program_show("imported-1")["constant_flow"][0]


def test_a_program_with_the_very_same_settings_is_not_added_again(lab, receiver):
    for archive in (lab, receiver):
        archive.program_edit("ramp", oven=SLOW, gas="He", inlet="40 psi", gauge=True)
    receiver.literature_import(lab.export("out.csv", "limonene"), source="Lab A")
    assert list(receiver.program_list()["name"]) == ["ramp"]
    [converted] = receiver.convert(to_column="gc1", to_program="ramp").itertuples()
    assert (converted.route, converted.flags) == ("as measured under these conditions", [])


def test_a_like_oven_alone_does_not_make_the_conditions_certain(lab, receiver):
    lab.program_edit("ramp", oven=SLOW)
    receiver.literature_import(lab.query("limonene"), source="Lab A")
    [converted] = receiver.convert(to_column="gc1", to_program="ramp").itertuples()
    assert converted.retention_index == pytest.approx(1030)
    assert converted.flags == ["assumed-conditions"]
    assert converted.uncertainty > 1
    assert list(lab.convert("limonene", to_column="gc1", to_program="ramp")["flags"]) == [[]]


@pytest.mark.parametrize("restyled", [str.upper, lambda key: key.replace("_", " ").title()])
def test_sizes_arrive_under_restyled_headers(lab, receiver, restyled):
    table = lab.export("out.csv", "limonene").rename(columns=restyled)
    receiver.literature_import(table, source="Lab A")
    sizes = receiver.export("back.csv")[["length_m", "diameter_mm", "film_um"]]
    assert list(sizes.iloc[0]) == [30, 0.25, 0.25]


def test_a_number_for_a_name_comes_back_from_an_export(lab, receiver):
    lab.compound_edit("limonene", name="123")
    lab.export("out.csv")
    receiver.literature_import("out.csv", source="Lab A")
    assert list(receiver.query("123")["retention_index"]) == pytest.approx([1030])


def test_but_in_any_other_table_it_shows_a_shifted_row(receiver):
    table = {"compound": ["a", "123", "b"], "retention_index": [900, 950, 990], "phase": "DB-5"}
    with pytest.raises(InputError, match="'123' is no name"):
        receiver.literature_import(pd.DataFrame(table), source="s")


def test_the_user_can_say_that_the_column_is_the_same(lab, receiver):
    lab.export("out.csv", "limonene")
    receiver.literature_import("out.csv", source="Lab A", column="gc1")
    assert list(receiver.query()[["column", "oven"]].iloc[0]) == ["gc1", OVEN]


def test_a_cited_value_keeps_its_citation_and_says_how_it_came(lab, receiver):
    lab.literature_import(pd.DataFrame({"compound": ["x"], "ri": [990]}), source="Paper", **RAMP)
    lab.export("out.csv", "x")
    receiver.literature_import("out.csv", source="Lab A")
    assert list(receiver.query(source="Lab A")[["source", "via"]].iloc[0]) == ["Paper", "Lab A"]


@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        ({"oven": SLOW}, {"program": "ramp", "column": "gc1"}),
        ({"oven": OVEN}, {"program": None, "oven": OVEN, "column": "gc1"}),
        ({"temperature (°C)": 120}, {"program": None, "isothermal_c": 120}),
        ({"oven": "see the text"}, {"program": None, "oven": "see the text"}),
        ({"flow": 2}, {"program": None, "oven": SLOW, "gas": "He", "flow_ml_min": 2}),
        ({"gas": "H2"}, {"program": None, "oven": SLOW, "gas": "H2"}),
        ({"length": 60}, {"column": None, "phase": "DB-5", "length_m": 60, "program": "ramp"}),
        ({"phase": "DB-5, 60 m"}, {"column": None, "phase": "DB-5", "length_m": 60}),
        ({"phase": "DB-Wax"}, {"column": None, "phase": "DB-Wax", "length_m": None}),
    ],
)
def test_what_a_row_states_beats_the_names_in_it(receiver, caplog, stated, expected):
    table = pd.DataFrame([{"compound": "x", "ri": 1030, **RAMP, **stated}])
    receiver.literature_import(table, source="s")
    stored = receiver.export("out.json").astype(object).iloc[0]
    assert stored.where(stored.notna(), None)[list(expected)].to_dict() == expected
    assert ("Used a row's own" in caplog.text) == (None in expected.values())


class TestGuessedNames:
    @pytest.fixture
    def guessed(self, lab):
        lab.run_add("unknown", peaks=["=6.601"], **RAMP)
        assert lab.identify("unknown", accept=True)["accepted"].any()
        return lab

    @pytest.mark.parametrize("ending", ENDINGS)
    def test_they_are_no_evidence_in_another_archive(self, guessed, receiver, caplog, ending):
        assert len(guessed.export(f"out.{ending}", "limonene")) == 2
        receiver.literature_import(f"out.{ending}", source="Lab A")
        assert list(receiver.query()["retention_index"]) == pytest.approx([1030])
        assert "only guessed" in caplog.text

    def test_nor_when_a_spreadsheet_has_restyled_the_headers(self, guessed, receiver):
        table = guessed.export("out.csv", "limonene").rename(columns=lambda key: f" {key.title()}")
        receiver.literature_import(table, source="Lab A")
        [stored] = receiver.query().itertuples()
        assert (stored.retention_index, stored.source) == (pytest.approx(1030), "Lab A")

    def test_they_stand_apart_in_a_summary(self, guessed):
        rows = guessed.query("limonene", summary=True)
        assert list(zip(rows["n"], rows["flags"], strict=True)) == [
            (1, []),
            (1, ["named-by-index"]),
        ]

    @pytest.mark.parametrize("table", ["index", "peak_list", "identify"])
    @pytest.mark.parametrize("through_calc", [False, True])
    def test_they_stay_guesses_in_a_run_that_is_imported_again(
        self, guessed, receiver, table, through_calc
    ):
        getattr(guessed, table)("unknown").to_csv("unknown.csv", index=False)
        if through_calc:
            calc("unknown.csv", "alkanes.csv").to_csv("unknown.csv", index=False)
        receiver.run_add("alkanes", standards=True, peaks={"C10": 6, "C11": 8}, **RAMP)
        receiver.run_import("unknown.csv", **RAMP)
        assert list(receiver.query("limonene")["flags"]) == [["named-by-index"]]

    def test_nor_is_a_mere_candidate(self, lab, receiver):
        lab.run_add("unknown", peaks=["=6.601"], **RAMP)
        with pytest.raises(InputError, match="None of the"):
            receiver.literature_import(lab.identify("unknown"), source="Lab A")

    def test_they_give_no_model_and_no_anchor_until_confirmed(self, guessed, caplog):
        guessed.program_edit("ramp", gas="He", flow=1)
        fit = {"column": "gc1", "runs": ["alkanes", "unknown"]}
        assert "limonene" not in set(guessed.fit_retention(**fit)["compound"])
        assert "left out 'limonene', only guessed" in caplog.text
        guessed.fit_retention(column="gc1")
        with pytest.raises(InputError, match="No peak of the --anchor"):
            guessed.simulate("oil", anchor="unknown")
        guessed.peak_edit("unknown", 1, compound="limonene")
        assert list(guessed.index("unknown")["flags"]) == [[]]
        assert "limonene" in set(guessed.fit_retention(**fit)["compound"])
