"""Peaks that share a name stay apart, on every scale."""

import pandas as pd
import pytest

from tests.support import FAULTS, RAMP

SLOW = {"phase": "DB-5", "oven": "60 C, 3 C/min"}
FIEHN = {
    "phase": "Rtx-5Sil MS",
    "series": "fiehn",
    "oven": "50 C (1 min), 20 C/min to 330 C (5 min)",
}


@pytest.fixture
def backend():
    return "sqlite"


def publish(archive, indices, source="s", **options):
    table = pd.DataFrame({"compound": "x", "ri": indices})
    archive.literature_import(table, source=source, **(options or SLOW))


@pytest.mark.parametrize("conditions", [SLOW, {"phase": "DB-5"}])
def test_two_peaks_of_one_table_stay_two_results(archive, caplog, conditions):
    archive.literature_import(FAULTS / "isomer_pair_one_name.csv", source="R", **conditions)
    assert "as 'L-Glucose' or 'rose oxide'" in caplog.text
    for rows in (archive.convert("rose oxide"), archive.query("rose oxide", summary=True)):
        assert list(rows["retention_index"]) == pytest.approx([1111, 1127])
        assert all("repeated-name" in flags for flags in rows["flags"])


def test_replicates_are_still_averaged(archive):
    publish(archive, [1029, 1030, 1031])
    [row] = archive.convert().itertuples()
    assert (row.retention_index, row.n) == (pytest.approx(1030), 3)
    assert row.flags == ["assumed-conditions"]  # The table states no column size.


@pytest.mark.parametrize(("step", "conditions"), [(2.5, SLOW), (9, {"phase": "DB-5"})])
def test_a_row_of_peaks_is_no_replicates_though_each_is_near_the_next(archive, step, conditions):
    indices = [1600 + step * n for n in range(6)]
    publish(archive, indices, **conditions)
    assert list(archive.convert()["retention_index"]) == pytest.approx(indices)


@pytest.mark.parametrize("files", [[[1110], [1310], [1112]], [[1110, 1310, 1112]]])
def test_unnumbered_derivatives_stay_apart_however_they_are_filed(archive, files):
    for indices in files:
        table = pd.DataFrame({"compound": "x", "derivative": "n TMS", "ri": indices})
        archive.literature_import(table, source="s", **SLOW)
    rows = archive.convert()
    assert list(rows["retention_index"]) == pytest.approx([1111, 1310])
    assert rows["derivative"].nunique() == 2


def test_they_stay_apart_however_their_names_were_printed(archive):
    titles = ["x; GC-EI-TOF; MS; n TMS; BP:73", "x; GC-EI-TOF; MS; n TMS; BP:147"]
    table = pd.DataFrame({"compound": titles, "ri": [1110, 1310]})
    archive.literature_import(table, source="s", **SLOW)
    assert archive.query()["derivative"].nunique() == 2


def test_they_are_compared_with_the_first_value_on_their_own_class_of_phases(archive):
    for index, phase in ((1300, "DB-5"), (1355, "DB-17"), (1325, "HP-5"), (1350, "DB-5")):
        table = pd.DataFrame({"compound": ["x"], "derivative": "n TMS", "ri": index})
        archive.literature_import(table, source="s", phase=phase)
    assert list(archive.query()["derivative"]) == ["n TMS", "n TMS", "n TMS at 1350", "n TMS"]


def test_other_papers_join_the_peak_that_they_suit(archive):
    publish(archive, [1111, 1127], "both")
    publish(archive, [1121, 1137], "both, shifted")
    publish(archive, [1129], "the second")
    records = archive.convert(explain=True)
    assert list(archive.convert()["n"]) == [2, 3]
    assert sorted(records["reported"]) == [1111, 1121, 1127, 1129, 1137]
    assert list(archive.convert()["retention_index"]) == pytest.approx([1116, 1131], abs=0.1)


@pytest.mark.parametrize("pair", [[1553, 1607], [1570, 1590]])
def test_papers_that_agree_are_not_split_by_anothers_pair(archive, pair):
    publish(archive, pair, "both")
    for index in (1578, 1579, 1581, 1582):
        publish(archive, [index], str(index))
    for rows in (archive.convert(), archive.query(summary=True)):
        assert list(rows["retention_index"]) == pytest.approx([pair[0], 1580, pair[1]])


def test_distant_values_are_not_averaged(archive):
    publish(archive, [931, 1453], "misprint")
    publish(archive, [930, 1192], "another")
    publish(archive, [1297], "a third")
    assert list(archive.convert()["retention_index"]) == pytest.approx([930.5, 1192, 1297, 1453])


def test_each_peak_has_its_own_curve(archive):
    table = pd.DataFrame({"compound": "x", "80 C": [1000, 1020], "120 C": [1004, 1036]})
    archive.literature_import(table, source="s", phase="DB-5")
    for rows in (archive.convert(to_temperature=100), archive.fit_kovats(at=100)):
        assert list(rows["retention_index"]) == pytest.approx([1002, 1028], abs=0.3)
    assert len(archive.plot_kovats("x").axes) == 2


def test_each_peak_is_a_candidate(lab):
    publish(lab, [1111, 1127], **RAMP)
    lab.run_add("rose", peaks=["=8.22", "=8.54"], **RAMP)
    rows = lab.identify("rose", limit=1)
    assert list(rows["candidate"]) == ["x", "x"]
    assert list(rows["delta"]) == pytest.approx([0, 0], abs=1e-6)


def test_two_fiehn_values_of_one_program_show_no_slope(archive):
    archive.literature_import(FAULTS / "fiehn_name_twice.csv", source="P", **FIEHN)
    rows = archive.convert("serine")
    assert (abs(rows["retention_index"] - [340000, 395000]) < rows["uncertainty"]).all()
    assert all({"repeated-name", "estimated-slope"} <= set(flags) for flags in rows["flags"])


@pytest.mark.parametrize(
    ("series", "indices"), [("fiehn", (340000, 395000)), ("alkane", (1100, 1200))]
)
def test_values_that_merely_disagree_show_no_slope(archive, series, indices):
    """The ovens differ only long after the compound has eluted."""
    for index, hold in zip(indices, (5, 10), strict=True):
        oven = f"50 C, 20 C/min to 330 C ({hold} min)"
        publish(archive, [index], phase="DB-5", series=series, oven=oven)
    [row] = archive.convert().itertuples()
    assert indices[0] < row.retention_index < indices[1]
    assert {"estimated-slope", "disagreement"} <= set(row.flags)


# A carbon is 100 on the n-alkane scale, about 40,000 on Fiehn's, and about 16 on Lee's.
@pytest.mark.parametrize(
    ("series", "index", "carbon"),
    [("alkane", 1500, 100), ("fiehn", 600000, 40000), ("lee", 250, 16)],
)
class TestTolerancesFollowTheScale:
    @pytest.mark.parametrize(("apart", "peaks"), [(0.01, 1), (0.08, 2)])
    def test_replicates(self, archive, series, index, carbon, apart, peaks):
        publish(archive, [index + 0.5, index + 0.5 + apart * carbon], series=series, **SLOW)
        assert len(archive.convert()) == peaks

    @pytest.mark.parametrize(("apart", "found"), [(0.08, 1), (0.15, 0)])
    def test_the_window_of_a_query(self, archive, series, index, carbon, apart, found):
        publish(archive, [index], series=series, **SLOW)
        assert len(archive.query(series=series, near=index + apart * carbon)) == found

    @pytest.mark.parametrize(("apart", "compounds"), [(0.2, 1), (0.5, 2)])
    def test_unnumbered_derivatives(self, archive, series, index, carbon, apart, compounds):
        table = {"compound": "x", "derivative": "n TMS", "ri": [index, index + apart * carbon]}
        archive.literature_import(pd.DataFrame(table), source="s", series=series)
        assert len(archive.compound_list()) == compounds

    def test_the_sd_of_another_method(self, archive, series, index, carbon):
        publish(archive, [index], series=series, method="bezier", **SLOW)
        assert 0.03 < archive.convert()["uncertainty"][0] / carbon < 0.07

    def test_the_sd_of_a_line_through_two_values(self, archive, series, index, carbon):
        for celsius in (100, 140):
            publish(archive, [index], series=series, phase="DB-5", temperature=celsius)
        assert 0.01 < archive.fit_kovats(at=120)["uncertainty"][0] / carbon < 0.015
