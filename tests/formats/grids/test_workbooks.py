"""The old .xls format, and the limits of a written workbook."""

import datetime
from pathlib import Path

import pandas as pd
import pytest
import xlwt
from python_calamine import CalamineWorkbook

from retdb import InputError, inspect
from retdb.formats.writers import tables
from tests.support import FAULTS, LADDER


def cells_of(path):
    return CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()


def test_an_xls_file_with_a_title_a_merged_cell_a_date_and_a_hidden_sheet():
    book = xlwt.Workbook()
    sheet, old = book.add_sheet("Peaks"), book.add_sheet("old")
    sheet.write(0, 0, "Lemon oil")
    for column, header in enumerate(["compound", "time (min)", "date", "run"]):
        sheet.write(1, column, header)
        old.write(0, column, header)
        old.write(1, column, 1)
    day = xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for row, (name, time) in enumerate([("α-pinene", 4.7), ("limonene", 6.6), ("myrcene", 5)], 2):
        sheet.write(row, 0, name)
        sheet.write(row, 1, time)
        sheet.write(row, 2, datetime.date(2024, 3, 1), day)
    sheet.write_merge(2, 3, 3, 3, "a")
    sheet.write(4, 3, "b")
    old.visibility = 1
    book.save("peaks.xls")
    assert inspect("peaks.xls")[["compound", "time_min", "run", "date"]].values.tolist() == [
        ["α-pinene", 4.7, "a", "2024-03-01"],
        ["limonene", 6.6, "a", "2024-03-01"],
        ["myrcene", 5, "b", "2024-03-01"],
    ]


def test_calc_says_which_cell_it_cut(cli, write):
    peaks = FAULTS / "long_cell.csv"
    said = cli("calc", peaks, "--ladder", write("l.csv", LADDER), "-o", "o.xlsx").stderr
    assert "cut 1 cell (C2)" in said
    _, long, escaped, markup = cells_of("o.xlsx")
    assert (len(long[2]), long[2][-5:]) == (32_767, "[cut]")
    assert (escaped[2], markup[0]) == ("_x0041_ <r>x</r>", "<r>x</r>")


def test_only_what_a_cell_cannot_hold_is_cut(caplog):
    frame = pd.DataFrame({"h" * 40_000: ["x" * 32_767, "𝛼" * 20_000], "n": [float("inf"), 0]})
    tables.write_file(frame, Path("o.xlsx"))
    assert "cut 2 cells (A1 and A3)" in caplog.text
    assert cells_of("o.xlsx")[1:] == [["x" * 32_767, "inf"], ["𝛼" * 16_380 + " [cut]", 0]]


@pytest.mark.parametrize(("shape", "what"), [((1, 16_385), "columns"), ((1_048_576, 1), "rows")])
def test_a_table_larger_than_a_sheet_is_refused(shape, what):
    frame = pd.DataFrame(0, index=range(shape[0]), columns=range(shape[1]))
    with pytest.raises(InputError, match=f"cannot hold {max(shape):,} {what}"):
        tables.write_file(frame, Path("o.xlsx"))
    assert not Path("o.xlsx").exists()
