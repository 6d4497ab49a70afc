"""Correcting each source by the compounds that it shares with others."""

import numpy as np
import pandas as pd
import pytest

from retdb import Archive
from tests import left_out
from tests.services.conversion.literature import indices
from tests.support import OVEN, RAMP

TRUE = pd.Series(920 + 40.0 * np.arange(10), [f"compound {n}" for n in range(10)])
TARGET = {"to_column": "gc1", "to_program": "ramp"}


def paper(archive, source, values, oven=OVEN, phase="DB-5"):
    table = values.rename_axis("compound").reset_index(name="retention_index").assign(source=source)
    archive.literature_import(table, source=source, phase=phase, oven=oven)


def own_run(lab, values, name="own"):
    lab.program_edit("ramp", gas="He", flow=1)
    lab.run_add(name, peaks=((values - 700) / 50).to_dict(), **RAMP)


@pytest.mark.parametrize("oven", [OVEN, None])
def test_the_labs_own_run_corrects_a_papers_other_values(lab, oven):
    paper(lab, "a", TRUE + 14 + 0.005 * (TRUE - 1100), oven)
    own_run(lab, TRUE[::2][:5].combine_first(TRUE[-1:]))
    found = lab.convert(**TARGET).set_index("compound").loc[TRUE.index]
    assert list(found["retention_index"]) == pytest.approx(list(TRUE), abs=3)
    assert "calibrated" in found["flags"]["compound 1"]
    assert found["route"]["compound 1"].startswith("sources calibrated")
    assert found["route"]["compound 2"] == "as measured under these conditions"
    assert ("unknown-conditions" in found["flags"]["compound 1"]) is (oven is None)
    assert set(lab.check()["status"]) == {"ok"}


def test_one_compound_gets_the_same_result_alone_and_its_correction_is_shown(lab):
    paper(lab, "a", TRUE + 14)
    own_run(lab, TRUE[:6])
    alone = lab.convert("compound 8", **TARGET)
    assert indices(alone).iloc[0] == pytest.approx(indices(lab.convert(**TARGET))["compound 8"])
    record = lab.convert("compound 8", explain=True, **TARGET).iloc[0]
    assert (record["reported"], record["correction"]) == (1254, pytest.approx(-14, abs=3))


def test_too_few_compounds_in_common_correct_nothing(lab):
    paper(lab, "a", TRUE + 14)
    own_run(lab, TRUE[:3])
    found = lab.convert("compound 8", **TARGET).iloc[0]
    assert found["retention_index"] == pytest.approx(1254)
    assert "calibrated" not in found["flags"]


def test_a_wrong_name_moves_neither_its_source_nor_its_compound(archive):
    for source in "abc":
        paper(archive, source, TRUE[:9])
    paper(archive, "d", TRUE + 22 * (TRUE.index == "compound 3"))
    found = indices(archive.convert(phase="DB-5", to_temperature=100))
    archive.literature_remove("d")
    paper(archive, "e", TRUE)
    sound = indices(archive.convert(phase="DB-5", to_temperature=100))
    assert list(found) == pytest.approx(list(sound), abs=1)


def test_two_sources_that_disagree_on_one_compound_say_so(archive):
    paper(archive, "a", TRUE)
    paper(archive, "b", TRUE + 50 * (TRUE.index == "compound 3"))
    found = archive.convert().set_index("compound")
    assert "disagreement" in found["flags"]["compound 3"]
    assert found["uncertainty"]["compound 3"] > 25 > 2 * found["uncertainty"]["compound 4"]


def test_sources_without_any_conditions_stay_unconverted(archive):
    paper(archive, "a", TRUE, None)
    paper(archive, "b", TRUE + 4, None)
    found = archive.convert(to_temperature=200)
    assert all("not-converted" in flags for flags in found["flags"])
    assert list(found["retention_index"]) == pytest.approx(list(TRUE + 2), abs=0.5)


def test_the_list_shows_shift_and_scatter_and_names_a_source_off_the_scale(archive, caplog):
    rough = np.resize([6.0, -6.0], 10)
    for source, offset in (("a", 0), ("b", 1), ("c", -1), ("rough", rough), ("far", 100)):
        paper(archive, source, TRUE + offset)
    paper(archive, "alone", pd.Series({"other": 1000.0}))
    listed = archive.literature_list().set_index("source")
    assert listed["shift"]["far"] - listed["shift"]["a"] == pytest.approx(100, abs=3)
    assert listed["scatter"]["rough"] > 1.8 * listed["scatter"]["a"]
    assert list(listed["flags"]) == [[], [], [], [], ["off-scale"], []]
    assert "Off the scale of the other sources: 'far' (+" in caplog.text
    assert listed.loc["alone", ["shared", "shift", "scatter"]].isna().all()


def test_the_list_compares_the_papers_of_a_library_on_request(archive, caplog):
    archive.library_load()
    assert archive.literature_list()["shift"].isna().all()
    assert "--cited" in caplog.text
    papers = archive.literature_list(cited=True)
    assert papers["shift"].count() > 100
    assert papers["n"].sum() == archive.literature_list()["n"].sum()


@pytest.mark.parametrize("confirmed_as", ["a run", "literature"])
def test_ten_confirmed_compounds_halve_the_error_between_two_makes(
    shared, tmp_path, measures, confirmed_as
):
    table = pd.read_csv(shared / "measured" / "silylated_three_makes.csv")
    makes = table.drop_duplicates(["compound", "derivative", "phase"], keep=False).pivot(
        index=["compound", "derivative"], columns="phase", values="retention_index"
    )
    pairs = [(a, b) for a in makes for b in makes if a < b]
    theirs, ours = max(pairs, key=lambda pair: (makes[pair[0]] - makes[pair[1]]).abs().median())
    both, shares = makes[[theirs, ours]].dropna(), []
    for seed in range(5):
        confirmed = both[ours].sample(10, random_state=seed)
        with Archive(tmp_path / f"{seed}.db") as archive:
            archive.init()
            published = both[theirs].reset_index(name="RI")
            archive.literature_import(published, source="theirs", phase="DB-5MS")
            found = _after_confirming(archive, confirmed, confirmed_as)
            ids = archive.query(source="theirs").set_index("retention_index")["compound_id"]
        rest = both.drop(confirmed.index).drop_duplicates(theirs, keep=False)
        predicted = (
            rest[theirs].map(ids[~ids.index.duplicated()]).map(found[~found.index.duplicated()])
        )
        before = (rest[theirs] - rest[ours]).abs().median()
        assert predicted.count() > 100
        shares.append((predicted - rest[ours]).abs().median() / before)
    assert np.mean(shares) <= 0.5
    measures(
        f"Two makes, ten confirmed as {confirmed_as}",
        before=before,
        share=np.mean(shares),
        worst=max(shares),
    )


def _after_confirming(archive, confirmed, confirmed_as):
    if confirmed_as == "literature":
        archive.literature_import(confirmed.reset_index(name="RI"), source="ours", phase="Rxi-5ms")
        found = archive.convert(phase="Rxi-5ms")
    else:
        archive.column_add("gc1", phase="Rxi-5ms", length=30, diameter=0.25, film=0.25)
        archive.program_add("ramp", oven="70 C, 7 C/min to 330 C (20 min)", gas="He", flow=1)
        archive.run_add("ladder", peaks=left_out.LADDER, standards=True, **RAMP)
        peaks = (confirmed / 50 - 8).reset_index(name="time (min)")
        archive.run_import(peaks, name="ours", **RAMP)
        found = archive.convert(**TARGET)
    return found.set_index("compound_id")["retention_index"]
