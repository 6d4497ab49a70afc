"""Changing the series with the built-in indices of the methyl esters."""

import re

import numpy as np
import pandas as pd
import pytest

from tests import measured, measured_esters
from tests.services.conversion.literature import indices, publish
from tests.support import RAMP

BUILT_IN = "built-in-esters"
TARGETS = [{}, {"to_temperature": 150}]


def cite(archive, values, source="s", phase="DB-5", **options):
    """Without conditions, unless the options state them."""
    table = pd.DataFrame(list(values.items()), columns=["compound", "retention_index"])
    archive.literature_import(table, source=source, phase=phase, **options)


def one(archive, name="x", **options):
    [row] = archive.convert(name, **options).itertuples()
    return row


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize(("series", "value"), [("fame", 1600), ("fiehn", 668720)])
@pytest.mark.parametrize(("phase", "palmitate"), [("DB-5", 1926), ("HP-INNOWax", 2214)])
def test_a_value_without_conditions_changes_scale(archive, target, series, value, phase, palmitate):
    """Methyl palmitate is at 1926 in PMC5590063, and at 2214 in PMC6106727."""
    cite(archive, {"x": value}, phase=phase, series=series)
    row = one(archive, to_series="alkane", **target)
    assert row.retention_index == pytest.approx(palmitate, abs=3)
    assert {BUILT_IN, "unknown-conditions"} <= set(row.flags)
    assert row.route.endswith(f"from {series} through the built-in indices of methyl esters")
    assert row.uncertainty > (20 if "Wax" in phase else 4)


@pytest.mark.parametrize("conditions", [{"oven": "60 C, 3 C/min to 300 C"}, {"oven": "150 C"}])
@pytest.mark.parametrize("series", ["fame", "fiehn"])
@pytest.mark.parametrize("phase", ["DB-1", "DB-5", "DB-Wax"])
def test_there_and_back_returns_the_start(archive, conditions, series, phase):
    target = {"to_temperature": 150} if conditions["oven"] == "150 C" else {}
    start = {"a": 1337.0, "b": 1455.5, "c": 2050.0, "d": 3010.0}
    cite(archive, start, phase=phase, **conditions)
    there = indices(archive.convert(to_series=series, **target))
    cite(archive, dict(there.add_prefix("back ")), "t", phase, series=series, **conditions)
    back = indices(archive.convert(to_series="alkane", **target))
    assert {name: back[f"back {name}"] for name in start} == pytest.approx(start, abs=0.02)


@pytest.mark.parametrize(
    ("phase", "series", "value"),
    [
        *(("DB-17", "fame", 1500), (None, "fame", 1500), ("DB-5", "lee", 1500)),
        *(("DB-5", "fame", 650), ("DB-5", "fame", 3500), ("DB-5", "fiehn", 850)),
    ],
)
def test_elsewhere_there_is_no_number_but_a_remedy(archive, caplog, phase, series, value):
    cite(archive, {"x": value}, phase=phase)
    row = one(archive, to_series=series)
    assert np.isnan(row.retention_index)
    assert "no-bridge" in row.flags
    assert BUILT_IN not in row.flags
    assert "run both ladders" in caplog.text


def test_before_fiehns_first_marker_it_is_extrapolated(archive):
    cite(archive, {"x": 244189, "y": 313502}, series="fiehn")
    flags = archive.convert(to_series="alkane").set_index("compound")["flags"]
    assert ["extrapolated" in flags[name] for name in "xy"] == [True, False]


def test_a_marker_of_the_new_series_has_its_defined_index(archive):
    cite(archive, {"methyl palmitate": 1907})
    row = one(archive, "methyl palmitate", to_series="fame")
    assert (row.retention_index, row.uncertainty, list(row.flags)) == (1600, 0, [])


class TestSharedMarkers:
    @pytest.fixture
    def both(self, lab):
        """The lab's alkanes put these esters 350 units behind their acids' alkanes."""
        esters = {"C6:0": 5.0, "C7:0": 7.0, "C8:0": 9.0}
        lab.run_add("esters", peaks=esters, standards=True, series="fame", **RAMP)
        return lab

    def test_a_ladder_holds_where_it_reaches_and_is_continued(self, both):
        values = {"inside": 700, "just": 800.5, "far": 1600}
        cite(both, values, phase=None, series="fame", column="gc1", program="ramp")
        result = both.convert(to_series="alkane", to_column="gc1", to_program="ramp")
        inside, just, far = result.set_index("compound").loc[list(values)].itertuples()
        assert [BUILT_IN in row.flags for row in (inside, just, far)] == [False, True, True]
        assert inside.route.endswith("through 3 shared markers")
        assert far.route.endswith("methyl esters and 3 shared markers")
        assert inside.retention_index == pytest.approx(1050, abs=0.1)
        assert just.retention_index == pytest.approx(1150.5, abs=0.2)
        assert just.uncertainty < 3
        assert abs(far.retention_index - 1926) < 2 * far.uncertainty

    def test_a_misnumbered_ladder_is_pointed_out(self, lab, caplog):
        esters = {"C5:0": 4.5, "C6:0": 6.5, "C7:0": 8.5}
        lab.run_add("esters", peaks=esters, standards=True, series="fame", **RAMP)
        lab.convert("limonene", to_series="fame", to_column="gc1", to_program="ramp")
        assert "Check the numbering" in caplog.text

    @pytest.mark.parametrize("papers", ["abcd", "aaaa"])
    def test_stray_esters_of_papers_do_no_harm(self, archive, papers):
        """All four are printed so. Pure methyl laurate is at 1522 on Rxi-5Sil MS."""
        printed = {"C5:0": 850, "C12:0": 1535, "C16:0": 1907, "C18:0": 2412}
        cite(archive, {"x": 1200}, series="fame")
        alone = one(archive, to_series="alkane")
        for paper in dict.fromkeys(papers):
            pairs = zip(printed.items(), papers, strict=True)
            cite(archive, dict(value for value, its in pairs if its == paper), paper)
        row = one(archive, to_series="alkane")
        assert row.retention_index == pytest.approx(1522, abs=2.5)
        assert row.uncertainty <= alone.uncertainty
        assert row.route.endswith("methyl esters and 3 shared markers")

    def test_papers_count_for_more_on_wax(self, archive):
        cite(archive, {"x": 1400}, phase="DB-Wax", series="fame")
        alone = one(archive, to_series="alkane").retention_index
        for carbon in (10, 12, 16, 18):
            cite(archive, {f"C{carbon}:0": 100 * carbon + 570}, f"paper {carbon}", "DB-Wax")
        assert 1970 < one(archive, to_series="alkane").retention_index < alone - 15

    def test_a_papers_whole_ladder_holds(self, archive):
        publish(archive, [(f"C{n}:0", 100, 100 * n + 340) for n in range(6, 12)])
        publish(archive, [("x", 100, 1190)], source="t")
        row = one(archive, to_series="fame", to_temperature=100)
        assert (row.retention_index, BUILT_IN in row.flags) == (pytest.approx(850), False)


@pytest.mark.parametrize("series", ["fame", "fiehn"])
def test_identify_on_a_ladder_of_esters(archive, series):
    """The esters are at 1322, 1523 and 1724 on Rxi-5Sil MS, so the peak is near 1422."""
    archive.column_add("gc1", phase="DB-5", length=30, diameter=0.25, film=0.25)
    archive.program_add("ramp", oven="60 C, 3 C/min to 280 C", gas="He", flow=1)
    esters = {"C10:0": 21.5, "C12:0": 29.8, "C14:0": 37.3}
    archive.run_add("esters", peaks=esters, standards=True, series=series, **RAMP)
    archive.run_add("oil", peaks={"x": 25.7}, ladder="esters", **RAMP)
    cite(archive, {"copaene": 1376, "caryophyllene": 1419, "humulene": 1454})
    best = archive.identify("oil").iloc[0]
    assert (best["candidate"], best["series"]) == ("caryophyllene", series)
    assert BUILT_IN in best["flags"]


def test_identify_on_alkanes_from_a_library_on_fiehns_scale(lab):
    """Methyl octanoate is at 1120 on Rxi-5Sil MS."""
    cite(lab, {"near C8": 263000, "near C9": 323000}, series="fiehn")
    lab.run_add("new", peaks={"x": 8.45}, ladder="alkanes", **RAMP)
    best = lab.identify("new").iloc[0]
    assert (best["candidate"], BUILT_IN in best["flags"]) == ("near C8", True)


# The Fiehn library's names, and the usual derivative in the MDC's list. Model-labelled.
IN_FIEHN = {
    **{name: f"{name}|(2TMS)" for name in ("alanine", "valine", "proline", "leucine")},
    **{name: f"{name}|(2TMS)" for name in ("isoleucine", "phenylalanine", "methionine")},
    **{name: f"{name}|(3TMS)" for name in ("glycine", "serine", "threonine", "tyrosine")},
    **{name: f"{name}|(3TMS)" for name in ("glutamine", "glutamic acid", "glycerol", "creatinine")},
    "oxoproline": "pyroglutamic acid|(2TMS)",
    "lysine": "lysine|(4TMS)",
    "uric acid": "uric acid|(4TMS)",
    "tryptophan 3TMS": "tryptophan|(3TMS)",
    "aconitic acid": "aconitic acid, cis-|(3TMS)",
    "threonine minor": "threonine|(2TMS)",
}


class TestMeasured:
    @staticmethod
    def judged(measures, case, result, truth):
        result = result.set_index("compound").loc[truth.index]
        errors = result["retention_index"] - truth
        covered = (errors.abs() < 2 * result["uncertainty"]).mean()
        figures = {"n": errors.count(), "bias": errors.mean(), "median": errors.abs().median()}
        figures |= {"rms": measured.rms(errors), "sd": result["uncertainty"].mean()}
        measures(case, **figures, within_2_sd=covered)
        assert errors.notna().all()
        return errors.abs().median(), covered

    def from_fame(self, measures, archive, case, table, phase):
        table = table.set_axis([f"solute {at}" for at in range(len(table))])
        cite(archive, dict(100 * table["carbon"]), phase=phase, series="fame")
        return self.judged(measures, case, archive.convert(to_series="alkane"), table["index"])

    def test_the_esters_of_papers(self, measures, archive, shared):
        esters = measured_esters.in_papers(shared).query("phase != 'HP-INNOWax'")
        median, covered = self.from_fame(measures, archive, "papers' esters", esters, "DB-5")
        assert median < 8
        assert covered > 0.85

    def test_solutes_on_dimethyl(self, measures, archive, shared):
        solutes = measured_esters.solutes_on_dimethyl(shared).query("held_out")
        assert self.from_fame(measures, archive, "on dimethyl", solutes, "DB-1")[0] < 15

    def test_solutes_at_one_temperature(self, measures, archive, shared):
        """Their FAME indices follow from the esters' n-alkane indices under the same conditions."""
        table = pd.read_csv(shared / "measured/isothermal_two_labs.csv")
        table = table.query("phase == 'Rxi-5Sil MS' and 150 < temperature_c < 152")
        esters = measured_esters.esters_in(table).sort_values("carbon")
        solutes = table.drop(esters.index)["retention_index"].rename("solute {}".format)
        on_esters = np.interp(solutes, esters["index"], 100 * esters["carbon"], np.nan, np.nan)
        truth = pd.Series(on_esters, solutes.index)
        cite(archive, dict(solutes), oven="151 C")
        result = archive.convert(to_series="fame", to_temperature=151)
        assert self.judged(measures, "at 151 C", result, truth.dropna())[0] < 3

    @pytest.fixture
    def fiehn(self, archive, shared):
        text = (shared / "files/libraries/fiehn.msp").read_text("utf-8")
        values = {name: float(ri) for name, ri in re.findall(r"Name: (.+)\nRI: (.+)", text)}
        oven = "50 C (1 min), 20 C/min to 330 C (5 min)"
        archive.column_add("gc", phase="Rtx-5Sil MS", length=30, diameter=0.25, film=0.25)
        archive.program_add("fiehn", oven=oven, gas="He", flow=1, outlet="vacuum")
        numbered = {f"solute {at}": value for at, value in enumerate(values.values())}
        cite(archive, numbered, phase=None, series="fiehn", column="gc", program="fiehn")
        result = archive.convert(to_series="alkane", to_column="gc", to_program="fiehn")
        return result.replace({"compound": dict(zip(numbered, values, strict=True))})

    @pytest.mark.parametrize(("make", "limit"), [("Agilent", 15), ("Thermo", 15), ("Restek", 35)])
    def test_fiehns_library_against_other_makes(self, measures, shared, fiehn, make, limit):
        """That lab's Restek column gives some 20 units more than its others."""
        table = pd.read_csv(shared / "measured/silylated_three_makes.csv")
        table = table[table["phase"].str.contains(make)]
        keys = table["compound"].str.lower() + "|" + table["derivative"].str[:-3]
        truth = pd.Series(IN_FIEHN).map(table.groupby(keys)["retention_index"].mean()).dropna()
        assert self.judged(measures, f"Fiehn against MDC, {make}", fiehn, truth)[0] < limit

    def test_fiehns_library_against_riken(self, measures, shared, fiehn):
        table = pd.read_csv(shared / "measured/massbank_indices.tsv", sep="\t")
        table = table[table["accession"].str.startswith("RIKEN")]
        parts = table["title"].str.lower().str.extract(r"^(?:d?l-)?(.+?);.*; (\d) tms")
        known = table.groupby(parts[0] + "|(" + parts[1] + "TMS)")["ri"].mean()
        acids = {f"{name} acid": f"{name} acid|(1TMS)" for name in ("palmitic", "stearic", "oleic")}
        truth = pd.Series(IN_FIEHN | acids).map(known).dropna()
        assert self.judged(measures, "Fiehn against RIKEN", fiehn, truth)[0] < 3
