"""Every instrument file in ../shared, against values read off its own text."""

import pandas as pd
import pytest

from retdb import InputError, calc, inspect

N = None
# The rows; then the last row's name, minutes, area and index.
FILES = {
    "ladders/alkanes.msp": (4, "Tetradecane", 3.08, N, 1393.41),
    "ladders/alkanes_minutes.csv": (30, "Tetracontane", 10.71, N, 4000),
    "ladders/alkanes_seconds.csv": (30, "Tetracontane", 10.71, N, 4000),
    "ladders/amdis_wax.cal": (27, "KW 3400", 30.6233, N, 3400),
    "ladders/labsolutions_unnamed.txt": (83, N, 43.689, 5161, N),
    "ladders/msdial_dictionary.txt": (12, N, 22.17, N, 2600),
    "ladders/openchrom.cal": (10, "C15 (Pentadecane)", 19.718, N, 1500),
    "libraries/amdis.msl": (80, "Stigmasterol (C29D5,22St) TMS", 32.9542, N, 3275.7),
    "libraries/fiehn.msp": (40, "methionine", N, N, 483560),
    "libraries/golm.msp": (3, "Propane-1,2-diol (2TMS)", N, N, 988),
    "libraries/massbank_nilu.txt": (1, "6:2 FTBr", N, N, 763.5915),
    "libraries/massbank_osaka.txt": (1, "1,3-Diaminopropane", 620.432 / 60, N, 1641.217),
    "libraries/nist_comment.msp": (6, "Methyl Alcohol", N, N, 903),
    "libraries/nul_in_names.msl": (2, "Lauryl acetate", N, N, N),
    "libraries/recetox.msp": (10, "para-Terphenyl", N, N, 2207.5),
    "peaks/amdis.ELU": (60, N, 4.0461, 73491, N),
    "peaks/andi.cdf": (13, "o-XYLENE", 547.3017 / 60, 860915.75, N),
    "peaks/chemstation.D": (3, N, 9.2093153, 17.713512, N),
    "peaks/chemstation.D/REPORT01.CSV": (3, N, 9.2093153, 17.713512, N),
    "peaks/chemstation.D/REPORT02.CSV": (1, N, 2.827801, 2608.1504, N),
    "peaks/chemstation.D/Report.TXT": (3, N, 9.209, 17.71351, N),
    "peaks/chemstation.D/Report00.CSV": (3, N, 9.2093153, 17.713512, N),
    "peaks/chromatof.csv": (249, "Parathion", 2770.18 / 60, 5457461, 1994.7),
    "peaks/gcmssolution.txt": (18, "9-Octadecenoic acid (Z)-, 2,3-d", 53.289, 123324, N),
    "peaks/masshunter_unknowns.csv": (63, "1-(2,6-Dimethylphenyl)", 11.69045818, 49.131467, N),
    "peaks/msd_chemstation_RESULTS.CSV": (4, N, 10.287, 15754168, N),
    "peaks/xcms_features.csv": (5881, "M1268T474", 474.119889 / 60, N, N),
}


@pytest.mark.parametrize("name", FILES)
def test_its_values(shared, name):
    unit = "s" if "seconds" in name or "xcms" in name else None
    signal = 1 if "chemstation.D" in name and "02" not in name else None
    rows = inspect(shared / "files" / name, time_unit=unit, signal=signal)
    last = rows.astype(object).where(rows.notna(), None).iloc[-1]
    count, compound, *numbers = FILES[name]
    assert len(rows) == count
    assert last["compound"] is None if compound is None else last["compound"].startswith(compound)
    assert list(last[["time_min", "area", "retention_index"]]) == pytest.approx(numbers)


def test_no_file_is_left_out(shared):
    present = {
        path.relative_to(shared / "files").as_posix() for path in shared.glob("files/*/**/*")
    }
    assert present - set(FILES) == {"peaks/andi_without_peaks.cdf"}
    with pytest.raises(InputError, match="holds no peak table"):
        inspect(shared / "files/peaks/andi_without_peaks.cdf")


def test_a_named_marker_has_its_defined_index(shared, caplog):
    result = calc(pd.DataFrame({"rt": [3.08]}), shared / "files/ladders/alkanes.msp")
    assert result["retention_index"][0] == 1400
    assert "1393.41 was not used" in caplog.text


def test_the_libraries_keep_their_series_origin_and_conditions(archive, shared):
    folder = shared / "files/libraries"
    with pytest.raises(InputError, match="--series"):
        archive.literature_import(folder / "fiehn.msp", source="Fiehn")
    with pytest.raises(InputError, match="None of the 2 records"):
        archive.literature_import(folder / "nul_in_names.msl", source="x")
    archive.literature_import(folder / "fiehn.msp", source="Fiehn", series="fiehn")
    archive.literature_import(
        [each for each in folder.iterdir() if each.stem != "fiehn"], source="x"
    )
    rows = archive.export("all.json").set_index("compound")
    keys = ["series", "phase", "film_um", "oven"]
    fiehn = ["fiehn", "Rtx-5Sil MS", 0.25, "50 C (1 min), 20 C/min to 330 C (5 min)"]
    assert list(rows.loc["methionine", keys]) == fiehn
    assert rows.loc["1,3-Diaminopropane", "oven"] == "80 C (2 min), 15 C/min to 330 C (6 min)"
    assert list(rows.index[rows["predicted"]]) == ["Unknown#bth-pae-001"]


def test_massbank_derivatives_stay_apart(archive, shared):
    table = shared / "measured/massbank_indices.tsv"
    outcome = archive.literature_import(table, source="MassBank", map=["compound=title", "ri=ri"])
    assert outcome["values"][0] == (pd.read_table(table)["ri"] > 0).sum()
    rows = archive.query("alpha-MethylBenzylamine")
    assert rows["compound_id"][rows["retention_index"].isin([1051, 1224])].nunique() == 2
    assert {"DB-17ms", "CP-Sil 8 CB", "InertCap 5MS/NP"} <= set(archive.phase_list()["name"])


def test_interleaved_runs_are_told_apart(lab, shared):
    path = shared / "files/peaks/masshunter_unknowns.csv"
    runs = lab.run_import(path, column="gc1", program="ramp")
    counts = pd.read_csv(path)["Sample Name"].value_counts()
    assert dict(zip(runs["sample"], runs["peaks"], strict=True)) == dict(counts)
