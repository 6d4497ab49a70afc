"""One group of tests for each way in which other tools give a wrong index."""

import pytest

from retdb import InputError, calc, inspect
from tests.support import LADDER, RAMP, index_of, sql


class TestSecondsReadAsMinutes:
    def test_a_stated_unit_wins(self, write, caplog):
        result = calc(write("p.csv", "time (s)\n396\n"), write("l.csv", LADDER), time_unit="min")
        assert result["retention_index"][0] == pytest.approx(1030)
        assert "was not applied" in caplog.text

    def test_minutes_are_assumed_aloud(self, write, caplog):
        calc(write("p.csv", "rt\n6.6\n"), write("l.csv", LADDER))
        assert "p.csv are minutes" in caplog.text

    def test_times_that_fit_the_ladder_only_as_seconds_are_refused(self, lab, write):
        peaks = write("p.csv", "compound,rt\ncarvone,660\n")
        with pytest.raises(InputError, match="--time-unit"):
            lab.run_import(peaks, **RAMP)
        lab.run_import(peaks, time_unit="s", **RAMP)
        assert index_of(lab.index("p"), "carvone") == pytest.approx(1250)

    def test_times_that_fit_the_program_only_as_seconds_are_refused(self, lab, write):
        with pytest.raises(InputError, match=r"oven program.*--time-unit"):
            lab.run_import(write("l.csv", "carbon,rt\n9,240\n10,360\n"), standards=True, **RAMP)

    def test_a_ladder_in_seconds_is_refused(self, write):
        with pytest.raises(InputError, match="--ladder-time-unit"):
            calc(write("p.csv", "rt\n5\n"), write("l.csv", "carbon,rt\n9,240\n10,360\n"))


def test_a_peak_outside_the_ladder_gets_a_flag_and_no_index(lab):
    last = lab.index("oil").iloc[-1]
    assert last[["retention_index"]].isna().all()
    assert last["flags"] == ["outside-ladder"]
    last = lab.index("oil", extrapolate=True).iloc[-1]
    assert last["retention_index"] == pytest.approx(1410)
    assert "outside-ladder" in last["flags"]
    assert lab.query("caryophyllene").empty


class TestMarkersAssumedRegular:
    def test_unsorted_markers_with_gaps(self, write, caplog):
        ladder = write("l.csv", "compound,rt\nC14,14\nC9,4\nC10,6\n")
        assert calc(write("p.csv", "rt\n8\n"), ladder)["retention_index"][0] == 1100
        assert "lacks C11, C12 and C13" in caplog.text

    @pytest.mark.parametrize(
        ("rows", "message"),
        [
            ("C9,4\nC10,8\nC11,6", "C11 at 6 min does not elute after C10"),
            ("C9,4\nC10,6\ndecane,6.1", "C10 at 6 min is doubled"),
            ("C9,4\nlimonene,6", "at least two markers.*only C9"),
        ],
    )
    def test_an_unsound_ladder_is_refused_by_name(self, lab, write, rows, message):
        with pytest.raises(InputError, match=message):
            lab.run_import(write("l.csv", f"compound,rt\n{rows}\n"), standards=True, **RAMP)
        assert len(lab.run_list()) == 2


def test_each_batch_is_tied_to_its_own_ladder(lab, write, caplog):
    later = write("june.csv", "compound,rt\nC10,5.8\nC11,7.8\n")
    lab.run_import(later, standards=True, date="2024-06-01", **RAMP)
    lab.run_import(write("new.csv", "compound,rt\nlimonene,6.5\n"), date="2024-05-30", **RAMP)
    assert "Tied to the standards run 'june'" in caplog.text
    found = lab.query("limonene").set_index("run")
    assert dict(found["retention_index"]) == pytest.approx({"oil": 1030, "new": 1035})
    assert dict(found["ladder"]) == {"oil": "alkanes", "new": "june"}


class TestBadCells:
    PEAKS = "compound,rt\nlimonene,6.6\n\nlinalool,7.9x\nmyrcene,n.d.\ncarvone,11\n"

    def test_calc_keeps_the_row_and_flags_it(self, write, caplog):
        result = calc(write("p.csv", self.PEAKS), write("l.csv", LADDER))
        assert list(result["flags"]) == [[], ["bad-row"], ["not-detected"], []]
        assert "p.csv, row 4, column 'rt': '7.9x'" in caplog.text

    def test_an_import_stores_nothing_unless_told(self, lab, write, caplog):
        files = [write("good.csv", "rt\n5\n"), write("p.csv", self.PEAKS)]
        with pytest.raises(InputError, match=r"p.csv, row 4, column 'rt'.*--skip-bad-rows"):
            lab.run_import(files, **RAMP)
        assert len(lab.run_list()) == 2
        assert list(lab.run_import(files, skip_bad_rows=True, **RAMP)["peaks"]) == [1, 2]
        assert "1 empty row" in caplog.text
        assert "1 row without a retention value" in caplog.text


def test_zero_and_minus_one_are_stored_as_missing(lab, location, write):
    peaks = write("p.csv", "compound,rt,area\na,5,0\nb,6,-1\nc,0,7\nd,-1,7\n")
    assert list(inspect(peaks)["compound"]) == ["a", "b"]
    lab.run_import(peaks, **RAMP)
    assert sql(location, "SELECT area FROM v_indices WHERE run = 'p'") == [(None,), (None,)]


def test_cas_numbers_are_mended_or_dropped(write, caplog):
    cells = ["98-1-1", "7732185", "0-0-0", "NA", "2024-03-01", "64-17-6"]
    peaks = write("p.csv", "cas,rt\n" + "".join(f"{cell},5\n" for cell in cells))
    assert list(inspect(peaks)["cas"].fillna("")) == ["98-01-1", "7732-18-5", "", "", "", ""]
    assert "dropped 2 invalid CAS numbers" in caplog.text


def test_isomers_and_derivatives_stay_apart(lab, write):
    peaks = (
        "compound,cas,derivative,rt\n"
        "glycine,56-40-6,2TMS,8.2\nglycine,56-40-6,3TMS,11.9\n"
        "cis-ocimene,13877-91-3,,6.7\ntrans-ocimene,13877-91-3,,6.9\n"
    )
    lab.run_import(write("p.csv", peaks), **RAMP)
    assert len(lab.query("glycine", summary=True)) == 2
    assert len(lab.query("13877-91-3", summary=True)) == 2
    with pytest.raises(InputError, match=r"could mean 'glycine' \(2TMS.*or 'glycine' \(3TMS"):
        lab.compound_show("glycine")


def test_an_empty_result_says_which_filter_emptied_it(lab, caplog):
    assert lab.query("limonene", column="gc1", since="2025-01-01").empty
    assert "matches --since 2025-01-01" in caplog.text
    assert lab.query("limonen").empty
    assert "Did you mean 'limonene'" in caplog.text
