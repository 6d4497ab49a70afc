from pathlib import Path

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from retdb import Archive, InputError, calc, inspect
from retdb.formats.writers import tables
from tests.formats import samples
from tests.support import LADDER, SAMPLE

NAMES = ["=1+1", "(+)-limonene", "-x", "@α"]


@pytest.mark.parametrize("ending", ["csv", "tsv", "xlsx", "json", "msp", "parquet"])
def test_an_export_reads_back_to_the_same_values(lab, ending):
    lab.program_edit("ramp", gas="He", flow=1.2)
    table = pd.DataFrame(
        {"compound": NAMES, "ri": [900.125, 901, 902, 903], "temperature (K)": 393}
    )
    lab.literature_import(table, source="=A, 2001", phase="DB-Wax", series="fame", predicted=True)
    written = lab.export(f"out.{ending}").dropna(subset="compound").reset_index(drop=True)
    with Archive("other.db") as other:
        other.init()
        other.literature_import(f"out.{ending}", source="ours")
        read = other.export("again.json")
    keys = ["compound", "cas", "retention_index", "uncertainty", "series", "method", "predicted"]
    keys += ["phase", "length_m", "film_um", "oven", "isothermal_c", "gas", "flow_ml_min", "source"]
    written.loc[written["origin"] == "lab", "source"] = "ours"
    pd.testing.assert_frame_equal(read[keys], written[keys], rtol=1e-14)
    if ending == "xlsx":
        cells = CalamineWorkbook.from_path("out.xlsx").get_sheet_by_index(0).to_python()
        assert [(row[0], row[4]) for row in cells[-4:]] == list(
            zip(NAMES, table["ri"], strict=True)
        )
    if ending == "csv":
        assert "\n'=1+1,,,,900.125," in Path("out.csv").read_text("utf-8")


@pytest.mark.parametrize("name", ["l.cal", "l.txt"])
def test_a_ladder_reads_back(lab, name):
    lab.export(name, ladder="oil")
    rows = inspect(name)[["time_min", "retention_index"]]
    assert rows.values.tolist() == [[4, 900], [6, 1000], [8, 1100], [10, 1200], [12, 1300]]


def test_calc_adds_indices_to_a_library_and_changes_nothing_else(cli, write):
    library = write("in.msp", samples.PEAK_FILES["msp"])
    cli("calc", library, "--ladder", write("l.csv", LADDER), "-o", "out.msp")
    expected = (
        samples.MSP.replace("4.7\r\n", "4.7\r\nRI: 935\r\n")
        .replace("index: 1\r", "index: 1030\r")
        .replace("µL\r\n", "µL\r\nRI: 1125\r\n")
    )
    assert Path("out.msp").read_bytes() == expected.encode("cp1252")


def test_calc_keeps_the_types_of_a_parquet_file_and_of_a_sheet(write):
    peaks = pd.DataFrame({"id": ["007", "8"], "rt": [4.7, 6.6], "scans": [3, 4]})
    peaks.to_parquet("p.parquet")
    calc("p.parquet", write("l.csv", LADDER), output="o.parquet")
    result = pd.read_parquet("o.parquet")
    pd.testing.assert_frame_equal(result[list(peaks)], peaks)
    assert list(result["retention_index"]) == pytest.approx([935, 1030])
    calc("p.parquet", "l.csv", output="o.xlsx")
    assert CalamineWorkbook.from_path("o.xlsx").get_sheet_by_index(0).to_python()[1][:3] == [
        "007",
        4.7,
        3,
    ]


def test_an_output_is_whole_or_absent_and_spares_archives(lab, write, monkeypatch):
    Archive("archive.csv").init()
    with pytest.raises(InputError, match="will not be replaced"):
        lab.export("archive.csv")

    def fail(columns, stream, delimiter):
        stream.write("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(tables, "write_delimited", fail)
    with pytest.raises(InputError, match="No space left"):
        lab.export(write("old.csv", SAMPLE))
    assert Path("old.csv").read_text() == SAMPLE
    assert not list(Path().glob(".retdb*"))
