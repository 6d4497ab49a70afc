"""`calc --identify`."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import retdb
from retdb import Archive, InputError
from retdb.services.calculator import scratch_archive

OVEN = "50 C (1 min), 10 C/min to 250 C"
COLUMN = "HP-5MS, 30 m x 0.25 mm x 0.25 um"
LADDER = "Name,RT (min)\nC9,4.112\nC10,5.654\nC11,7.262\nC12,8.821\nC13,10.297\n"
PEAKS = (
    "No,RT (min),Area,compound,formula\n"
    "11,2.0,5,hexanal,\n12,n/x,3,,\n13,4.671,2210,,C10H16\n14,6.149,65300,D-Limonene,\n"
    "15,6.624,9120,,\n"
)


@pytest.fixture
def files(write):
    return write("oil.csv", PEAKS), write("alkanes.csv", LADDER)


def of_peak(frame, peak):
    return frame[frame["peak"] == peak]


def test_it_gives_what_identify_gives_in_an_archive(write, files):
    peaks = write("clean.csv", PEAKS.replace("12,n/x,3,,\n", ""))
    found = retdb.calc(peaks, files[1], identify=True, phase=COLUMN, oven=OVEN)
    with Archive("lab.db") as archive:
        archive.init()
        archive.library_load()
        archive.column_add("c", phase=COLUMN)
        archive.program_add("p", oven=OVEN)
        archive.run_import(files[1], column="c", program="p", standards=True)
        archive.run_import(peaks, column="c", program="p")
        stored = archive.identify("clean").drop(columns=["compound_id", "compound"])
    pd.testing.assert_frame_equal(found[stored.columns], stored, check_dtype=False)


def test_every_row_stays_with_its_own_number_time_and_index(files, caplog):
    plain, found = retdb.calc(*files), retdb.calc(*files, identify=True, phase="DB-5")
    first = found.drop_duplicates("peak").reset_index(drop=True)
    kept = ["No", "RT (min)", "Area", "compound", "retention_index"]
    assert first[kept].equals(plain[kept])
    assert first["peak"].tolist() == [1, 2, 3, 4, 5]
    assert first["time_min"].tolist()[2:] == [4.671, 6.149, 6.624]
    assert first["flags"].tolist()[:2] == [["outside-ladder"], ["bad-row"]]
    assert first["candidate"].tolist()[2::2] == ["α-pinene", "γ-terpinene"]
    assert all("assumed-oven" in flags for flags in first["flags"][2:])
    assert "Assumed the standard program, 60 C, 3 C/min" in caplog.text
    assert set(found["run"]) == {"oil"}


def test_without_an_oven_only_the_indices_count(write, files):
    """The same indices from a run that is five times as slow."""
    slow = [pd.read_csv(each, na_values="n/x") for each in files]
    slow = [each.assign(**{"RT (min)": 5 * each["RT (min)"]}) for each in slow]
    fast, slowly = (retdb.calc(*each, identify=True, phase="DB-5") for each in (files, slow))
    assert slowly["candidate"].equals(fast["candidate"].set_axis(slowly.index))
    np.testing.assert_allclose(slowly["expected"], fast["expected"], atol=0.05)
    assert slowly.index.tolist() == (slowly["peak"] - 1).tolist()


def test_a_ladder_with_gaps_is_filled_for_the_comparison(files):
    whole, sparse = (
        retdb.calc(*files, identify=True, phase="HP-5MS", use_markers=each, window=9, limit=20)
        for each in (None, "9,11,12,13")
    )
    (ours,), (theirs,) = (
        each[each["candidate"] == "α-pinene"].itertuples() for each in (sparse, whole)
    )
    assert "estimated-marker" in ours.flags
    assert ours.delta == pytest.approx(theirs.delta, abs=1)


def test_the_peaks_keep_their_names_and_formulas(files, monkeypatch):
    stored = []
    write = scratch_archive.RunWriter.write

    def noting(self, run, peaks):
        stored.extend(peaks.identities)
        write(self, run, peaks)

    monkeypatch.setattr(scratch_archive.RunWriter, "write", noting)
    retdb.calc(*files, identify=True, phase="DB-5")
    assert (stored[-3].formula, stored[-2].name) == ("C10H16", "D-Limonene")


def test_each_run_of_a_table_is_identified_alone(write, files):
    both = write("two.csv", "run,rt (min),compound\na,4.671,mine\nb,4.671,\na,6.624,\n")
    found = retdb.calc(both, files[1], identify=True, phase="DB-5", oven=OVEN)
    rows = found[["run", "peak"]].drop_duplicates().to_numpy().tolist()
    assert rows == [["a", 1], ["b", 1], ["a", 2]]
    assert "mine" not in set(found["candidate"])


def test_the_command_shows_and_writes_and_leaves_nothing_behind(cli, files, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    command = ("calc", files[0], "--ladder", files[1], "--identify", "--phase", "DB-5")
    shown = cli(*command).stdout
    assert "α-pinene" in shown
    assert max(map(len, shown.splitlines())) <= 80
    assert "α-pinene" in cli(*command, "--format", "csv").stdout
    cli(*command, "--limit", 1, "-o", "named.xlsx")
    written = pd.read_excel("named.xlsx", engine="calamine")
    assert of_peak(written, 3)[["Area", "candidate"]].to_numpy().tolist() == [[2210, "α-pinene"]]
    assert "doi:" in of_peak(written, 3)["source"].item()
    assert not [*scratch.iterdir(), *Path().glob("*.db")]


@pytest.mark.parametrize(
    ("options", "refusal"),
    [
        ({"phase": None}, "needs the stationary phase"),
        ({"identify": False}, "go with --identify"),
        ({"phase": "DB-17"}, "no values on a phase like DB-17"),
        ({"phase": "my own"}, "no values on a phase like my own"),
        ({"method": "kovats", "hold_up": 1}, "seems isothermal"),
        ({"limit": 0}, "--limit"),
        ({"output": "out.msp"}, "names no format"),
    ],
)
def test_what_cannot_be_identified_is_refused(files, options, refusal):
    with pytest.raises(InputError, match=refusal):
        retdb.calc(*files, **{"identify": True, "phase": "DB-5"} | options)


@pytest.mark.parametrize("oven", [None, "60 C, 3 C/min"])
@pytest.mark.parametrize("series", ["fame", "fiehn"])
def test_methyl_esters_serve_as_a_ladder(write, series, oven):
    """Thymol, at 1292 on the n-alkanes, elutes between the esters at about 1224 and 1324."""
    ladder = write("l.csv", "name,rt (min)\nC8:0,11.3\nC9:0,15.5\nC10:0,19.8\nC12:0,28.1\n")
    options = {"phase": "HP-5MS", "series": series, "oven": oven, "limit": 20}
    found = retdb.calc(write("p.csv", "rt (min)\n18.4\n"), ladder, identify=True, **options)
    assert set(found["series"]) == {series}
    (thymol,) = found[found["candidate"] == "thymol"].itertuples()
    assert thymol.score < 1.5


def test_a_custom_ladder_is_refused(write, files):
    ladder = write("l.csv", "name,rt (min),retention_index\na,4,10\nb,8,20\n")
    with pytest.raises(InputError, match="on the custom series"):
        retdb.calc(files[0], ladder, identify=True, phase="DB-5", series="custom")


def test_an_isothermal_run_needs_its_temperature(write):
    ladder = write("l.csv", "name,rt (min)\nC9,3\nC10,5\nC11,9\nC12,17\nC13,33\n")
    peaks = write("p.csv", "rt (min)\n7.06\n")
    with pytest.raises(InputError, match="seems isothermal"):
        retdb.calc(peaks, ladder, identify=True, phase="DB-5")
    found = retdb.calc(peaks, ladder, identify=True, phase="DB-5", oven="90 C")
    assert "γ-terpinene" in set(found["candidate"])
