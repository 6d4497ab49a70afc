"""An exported MSP, as matchms and retdb itself read it."""

import re
from pathlib import Path

import pandas as pd
import pytest

from retdb import Archive
from retdb.formats.source import Source
from retdb.formats.vendors.spectra import spectra_in
from tests.other_programs import matchms_indices, matchms_spectra
from tests.support import FAULTS, RAMP, sql


def library(*records):
    """Each record is a name, further lines, and the m/z of its one ion."""
    return "".join(f"Name: {n}\n{more}\nNum Peaks: 1\n{mz} 999\n\n" for n, more, mz in records)


def exported(archive, *compound, **filters):
    archive.export("out.msp", *compound, **filters)
    return [(s.get("compound_name"), s.peaks.mz.tolist()) for s in matchms_spectra("out.msp")]


def test_records_without_a_spectrum_load_and_name_their_derivative(archive, caplog):
    archive.literature_import(FAULTS / "derivatives.csv", source="x")
    assert exported(archive) == [("glycine (2 TMS)", []), ("glycine (3 TMS)", [])]
    assert matchms_indices("out.msp") == [1120, 1310]
    assert "no spectrum for 2 records ('glycine')" in caplog.text
    with Archive("other.db") as other:
        other.init()
        other.literature_import("out.msp", source="x")
        keys = ["compound", "derivative", "retention_index", "phase"]
        pd.testing.assert_frame_equal(other.query()[keys], archive.query()[keys])


def test_a_record_without_a_spectrum_gives_nothing_to_the_next(archive, write):
    archive.literature_import(write("a.csv", "name,cas,ri\ntoluene,108-88-3,763\n"), source="x")
    archive.literature_import(write("b.msp", library(("b", "RI: 900", 57))), source="x")
    assert exported(archive) == [("toluene", []), ("b", [57])]
    assert [each.get("cas#") for each in matchms_spectra("out.msp")] == ["108-88-3", None]


@pytest.mark.parametrize(
    "ions",
    [
        "41.5 10\n57 999",
        "57 999; 41.5 10;",
        "(41.5 10) (57 999)",
        "41.5:10 57:999 ",
        "41.5,10 57,999",
        "41.5, 10; 57, 999",
        "41,5\t10\n57,0\t999",
        '41.5\t10\t"C3H5; 41.04 2 ppm"\n57\t9.99E2\tC4H9',
        "41.5 10 1\n57 999 100",
        "SMILES: CCCC\n41.5 10\n57 999\nRT: 4 5",
    ],
)
def test_the_ways_to_list_ions(ions):
    text = f"Name: a\nNum Peaks: 2\n{ions}\n\nName: b\nNum Peaks: 1\n1 1\n".replace("\n", "\r\n")
    [spectrum] = spectra_in(Source("l.msp", text.encode("utf-16")), {1}).values()
    assert spectrum.ions == [(41.5, 10), (57, 999)]


@pytest.mark.parametrize("ions", ["41 10", "41 1 43 2\n55 3 57 4", "41 12,345\n57 999", "(41 1)"])
def test_a_spectrum_in_doubt_is_left_out(archive, write, caplog, ions):
    archive.literature_import(
        write("l.msp", f"Name: a\nRI: 900\nNum Peaks: 2\n{ions}\n"), source="x"
    )
    assert exported(archive) == [("a", [])]
    assert "as many ions as they declare (line 1)" in caplog.text


def test_massbank_records_give_their_peaks_and_not_their_annotations(archive, write):
    text = "".join(
        f"ACCESSION: X{mz}\nRECORD_TITLE: Serine; GC-EI-TOF; MS; {n} TMS\n"
        f"AC$CHROMATOGRAPHY: RETENTION_INDEX {index}\nPK$ANNOTATION: m/z error\n  5 1\n"
        f"PK$NUM_PEAK: 2\nPK$PEAK: m/z int. rel.int.\n  73 500 999\n  {mz} 50 99\n//\n"
        for n, index, mz in [(3, 1360, 204), (2, 1260, 132)]
    )
    archive.literature_import(write("m.txt", text), source="x")
    assert exported(archive) == [("Serine (2 TMS)", [73, 132]), ("Serine (3 TMS)", [73, 204])]


def test_a_peak_keeps_the_spectrum_of_its_own_row(lab, write):
    times = {"a": 4.5, "absent": -1, "b": 5, "bad": "x", "c": 5.5, "d": 6.5, "e": 7, "f": 7.5}
    text = library(*((n, f"RT: {t}", mz) for mz, (n, t) in enumerate(times.items(), 41)))
    lab.run_import(write("ms.msp", text), skip_bad_rows=True, **RAMP)
    lab.peak_remove("ms", "b")
    lab.peak_edit("ms", "c", compound="renamed")
    lab.peak_edit("ms", "d", time=7)
    lab.peak_remove("ms", "f")
    lab.peak_add("ms", compound="added", time=7.7)
    expected = [("a", [41]), ("renamed", [45]), ("d", []), ("e", [47]), ("added", [])]
    assert exported(lab, run="ms") == expected


def test_components_at_one_time_keep_their_own_certain_ions(lab, write):
    text = (
        "NAME: |SC1|RT5.0|OR1\nRE\n1 2 3 4\nNUM PEAKS: 2\n(57,999 )(28,30 L1.0)\n\n"
        "NAME: |SC1|RT5.0|OR2\nRE\n1 2\nNUM PEAKS: 1\n(43,999 )\n"
    )
    lab.run_import(write("ms.elu", text), **RAMP)
    assert exported(lab, run="ms") == [("unknown", [57]), ("unknown", [43])]


@pytest.mark.parametrize(
    ("records", "options", "ions"),
    [
        ([(1025, 68), (1045, 93), (1300, 73)], {"phase": "DB-5"}, [68]),
        ([(1025, 68)], {}, [68]),
        ([(1200, 68)], {"phase": "DB-Wax"}, [68]),
        ([(1200, 68)], {"phase": "DB-5"}, []),
        ([(1200, 73)], {"phase": "DB-Wax"}, []),
        ([(1030, 68), (1200, 93)], {"phase": "DB-Wax"}, []),
        ([(1030, 68)], {"series": "fame"}, []),
    ],
)
def test_a_spectrum_is_borrowed_only_from_the_same_peak(lab, write, caplog, records, options, ions):
    text = library(*(("Limonene", f"RI: {index}", mz) for index, mz in records))
    lab.literature_import(write("RI=5.msp", text), source="x", **options)
    assert exported(lab, "limonene", origin="lab") == [("limonene", ions)]
    assert matchms_indices("out.msp") == [pytest.approx(1030)]
    assert ("Borrowed a library's spectrum" in caplog.text) == bool(ions)
    assert ("borrowed from RI 5.msp, line 1" in Path("out.msp").read_text()) == bool(ions)


def test_a_borrowed_spectrum_stays_borrowed_in_another_archive(lab, write):
    lab.literature_import(write("l.msp", library(("limonene", "RI: 1025", 68))), source="x")
    lab.export("first.msp", "limonene", origin="lab")
    with Archive("other.db") as other:
        other.init()
        other.literature_import("first.msp", source="y")
        assert exported(other) == [("limonene", [68])]
    assert "borrowed from l.msp" in Path("out.msp").read_text()


def test_a_damaged_original_costs_only_its_spectra(archive, location, write, caplog):
    archive.literature_import(write("l.msp", library(("a", "RI: 900", 57))), source="x")
    sql(location, f"UPDATE original_file SET sha256 = '{'0' * 64}'")
    assert exported(archive) == [("a", [])]
    assert "l.msp is damaged" in caplog.text


@pytest.mark.parametrize(
    "name",
    ["amdis.msl", "fiehn.msp", "golm.msp", "massbank_nilu.txt", "nist_comment.msp", "recetox.msp"],
)
def test_real_libraries_keep_every_spectrum(shared, name):
    path = shared / "files/libraries" / name
    with Archive("a.db") as archive:
        archive.init()
        archive.literature_import(path, source="x", series="fiehn" if "fiehn" in name else None)
        written = archive.export("out.msp")
    spectra = matchms_spectra("out.msp")
    assert [each.get("retention_index") for each in spectra] == list(written["retention_index"])
    declared = re.findall(rb"(?i)num[ _]peaks?: *(\d+)", path.read_bytes())
    assert {len(each.peaks) for each in spectra} == set(map(int, declared))


@pytest.mark.parametrize(
    "key", ["Derivative: {}", "Derivatization_type: {}", 'Comments: "derivatization type={}"']
)
def test_a_derivative_under_a_key_of_its_own_gets_into_the_name(archive, write, key):
    records = [
        ("glycine", f"RI: {ri}\n{key.format(f'{n} TMS')}", n) for n, ri in ((2, 1110), (3, 1310))
    ]
    archive.literature_import(write("a.msp", library(*records)), source="x")
    assert exported(archive) == [("glycine (2 TMS)", [2]), ("glycine (3 TMS)", [3])]


@pytest.mark.parametrize("word", ["MSTFA", "underivatized", "no", "0 TMS"])
def test_a_reagent_or_a_denial_is_no_derivative(archive, write, word):
    names = ("limonene", "L-Lysine; GC-EI-TOF; MS; 3 TMS; BP:73")
    records = [
        (name, f"RI: {1000 + n}\nDerivatization: {word}", n) for n, name in enumerate(names, 1)
    ]
    archive.literature_import(write("a.msp", library(*records)), source="x")
    assert exported(archive) == [("limonene", [1]), ("L-Lysine (3 TMS)", [2])]
