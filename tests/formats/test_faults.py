"""Small files in `faults/` that are easy to misread, each with its right reading."""

import sqlite3

import pandas as pd
import pytest

from retdb import Archive, InputError, calc, inspect
from tests.support import FAULTS, OVEN

PEAKS, LADDER = FAULTS / "_peaks.csv", FAULTS / "_ladder.csv"
INDICES = pytest.approx([1030, 1105, 1290])
TWO = {"sabinene": 972, "limonene": 1029}
THREE = TWO | {"linalool": 1098}


@pytest.fixture
def archive(tmp_path):
    """Reading is the same on both databases."""
    with Archive(tmp_path / "a.db") as opened:
        opened.init()
        opened.column_add("g", phase="DB-5")
        opened.program_add("p", oven=OVEN)
        yield opened


@pytest.fixture
def published(archive, tmp_path):
    def stored(name, **options):
        archive.literature_import(FAULTS / name, source="P", **options)
        with sqlite3.connect(tmp_path / "a.db") as connection:
            return pd.read_sql(
                "SELECT r.*, c.name AS compound, c.derivative, p.name AS phase "
                "FROM reported_index r JOIN compound c ON c.id = compound_id "
                "LEFT JOIN phase p ON p.id = phase_id ORDER BY r.id",
                connection,
            )

    return stored


@pytest.fixture
def runs(archive):
    def stored(name, **options):
        names = archive.run_import(FAULTS / name, column="g", program="p", **options)["name"]
        return {run: archive.peak_list(run) for run in names}

    return stored


def cells(frame, *keys):
    return frame[list(keys)].astype(object).where(frame[list(keys)].notna(), None).values.tolist()


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("msdial_alignment_as_literature.txt", {"limonene": 1030, "linalool": 1105}),
        ("identification_column_taken_as_compound.csv", THREE),
        ("identification_column.csv", {"α-Pinene": 934, "Limonene": 1029, "Linalool": 1101}),
        ("footnote_digit_in_cell.html", {"hexanal": 801, "limonene": 1029, "linalool": 1098}),
        ("row_number_taken_as_count.csv", THREE),
        ("compound_column_of_numbers.csv", TWO),
        ("lit_column_preferred_to_measured.csv", {"limonene": 1029, "linalool": 1098}),
        ("sd_of_percent_taken_as_index_sd.csv", {"limonene": 1029, "linalool": 1098}),
        ("time_column_taken_as_temperature.csv", {"limonene": 1029, "linalool": 1098}),
        ("rowspan_header.html", THREE),
        ("error_quotes_data_row_as_headers.html", THREE),
        ("footnote_marks_in_headers.html", TWO),
        ("footnote_letters_in_headers.csv", TWO),
        ("header_retention_indices.csv", TWO),
        ("class_heading_row.html", TWO),
        ("two_blocks_side_by_side.csv", THREE | {"thymol": 1290}),
        ("msp_with_massbank_keys.msp", {"Borneol": 1166}),
        ("massbank_keys_only.msp", {"borneol": 1166.2}),
    ],
)
def test_published_values_and_nothing_else(published, name, right):
    values = published(name, phase="DB-5")
    assert sorted(cells(values, "compound", "retention_index")) == sorted(map(list, right.items()))
    assert values[["count", "deviation", "temperature_c", "method"]].isna().all(axis=None)


def test_blocks_side_by_side_with_their_headers_named(published):
    mapped = {"compound": "Compound", "retention_index": "KI"}
    assert len(published("two_blocks_side_by_side.csv", map=mapped)) == 4


def test_one_block_by_its_positions(published):
    values = published("two_blocks_side_by_side.csv", map=["compound=4", "retention_index=#5"])
    assert cells(values, "compound", "retention_index") == [["linalool", 1098], ["thymol", 1290]]


def test_a_film_in_metres_has_lost_its_micro_sign(published, caplog):
    assert cells(published("film_header_lost_micro_sign.csv"), "film_um") == [[0.25]]
    assert "was taken as µm" in caplog.text


def test_merged_cells_beat_the_options(published):
    values = published("merged_phase.xlsx", phase="DB-5", temperature=120)
    assert cells(values, "compound", "phase", "temperature_c")[2] == ["hexanal", "DB-Wax", 80]


def test_the_tags_of_massbank(published):
    values = published("massbank_spec_tags.txt")
    assert cells(values, "retention_index", "series", "temperature_c", "gas", "flow_ml_min") == [
        [270.1, "lee", None, None, None],
        [775, "alkane", 80, "He", 1.2],
        [1030, "alkane", None, None, None],
        [1310, "alkane", None, None, None],
    ]
    assert values["oven"][2] == "50 C (2 min), 10 C/min to 250 C (5 min)"
    assert values["derivative"][3] == "3 TMS"


def test_a_library_says_how_many_records_have_an_index(published, caplog):
    published("msp_with_massbank_keys.msp")
    assert "1 of 2 records have an index" in caplog.text


@pytest.mark.parametrize(
    ("name", "key", "right"),
    [
        ("gcimage_blob_table.csv", "time_min", [6.18, 7.38]),
        ("erah_alignment.csv", "time_min", [6.18, 7.38]),
        ("erah_alignment.csv", "compound", [None, None]),
        ("msdial_alignment_as_literature.txt", "time_min", [6.18, 7.38]),
        ("workbook_first_sheet_is_notes.xlsx", "time_min", [6.18, 7.38]),
        ("hidden_sheet_read.xlsx", "time_min", [3.1]),
        ("very_hidden_sheet.xlsx", "time_min", [3.1]),
        ("massbank_keys_only.msp", "time_min", [8.36]),
        ("lit_before_calc.csv", "retention_index", [1029, 1101]),
        ("tsv_with_semicolons.tsv", "retention_index", [1252, 1264]),
        ("area_percent.csv", "area", [12.5, 87.5]),
        ("tab_file_split_on_spaces.txt", "area", [9.65, 5.02, 11.10]),
    ],
)
def test_what_inspect_shows(name, key, right):
    assert cells(inspect(FAULTS / name), key) == [[value] for value in right]


def test_the_other_sheets_are_listed(caplog):
    inspect(FAULTS / "hidden_sheet_read.xlsx")
    assert "2 (old, hidden); --sheet chooses" in caplog.text
    assert list(inspect(FAULTS / "hidden_sheet_read.xlsx", sheet="old")["time_min"]) == [5.1]
    assert "read the hidden sheet 'old'" in caplog.text


def test_two_indices_with_unexplained_marks_are_shown():
    with pytest.raises(InputError, match=r"#2 'RIa' \(1029\) and #3 'RIb' \(1024\).*measured"):
        inspect(FAULTS / "footnoted_headers.csv")


def test_tabs_part_the_cells_whatever_the_headers_say():
    result = calc(FAULTS / "tab_file_split_on_spaces.txt", LADDER)
    assert list(result["retention_index"]) == INDICES


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("ladder_headers_with_words.tsv", {"ladder_map": "rt=Current RT in minutes"}),
        ("ladder_alkan_numbers.csv", {}),
        ("ladder_alkane_as_formula.csv", {}),
        ("gnps_old_marker_file.csv", {"ladder_time_unit": "s"}),
    ],
)
def test_ladders(name, options):
    assert list(calc(PEAKS, FAULTS / name, **options)["retention_index"]) == INDICES


def test_a_refusal_quotes_the_real_headers():
    with pytest.raises(InputError, match="'Current RT in minutes' and 'Old RT in minutes'"):
        calc(PEAKS, FAULTS / "ladder_headers_with_words.tsv")


def test_a_batch_table_reads_alike_from_a_sheet():
    assert inspect(FAULTS / "quant_batch.xlsx").equals(inspect(FAULTS / "quant_batch.csv"))


@pytest.mark.parametrize(
    ("name", "options", "right"),
    [
        (
            "totalchrom_two_line_header.txt",
            {},
            {"oil1": [["limonene", 6.18, 1e4], [None, 6.9, 3000], ["linalool", 7.38, 5000]]},
        ),
        (
            "amdis_report_question_marks.txt",
            {},
            {
                "oil1": [["Limonene", 6.18, 1e4], ["Linalool", 7.38, 5000]],
                "oil2": [["Linalool", 7.39, 5200]],
            },
        ),
        (
            "rteres_two_runs.txt",
            {"skip_bad_rows": True},
            {
                "oil1": [[None, 6.18, 1e4], [None, 7.38, 5000]],
                "oil2": [[None, 6.191, 1e4], [None, 7.392, 5000]],
            },
        ),
        (
            "openlab_two_signals.csv",
            {"signal": "FID1A"},
            {"openlab_two_signals": [["limonene", 6.18, 100], ["linalool", 7.38, 50]]},
        ),
        (
            "shimadzu_pasted_names_with_spaces.txt",
            {},
            {
                "shimadzu_pasted_names_with_spaces": [
                    ["Limonene", 6.18, 1e4],
                    ["Butanoic acid, pentyl ester", 7.38, 6000],
                    ["Thymol", 10.25, 4000],
                ]
            },
        ),
        (
            "merged_runs.xlsx",
            {},
            {
                "merged_runs-s1": [["a", 3.1, None], ["b", 4.1, None]],
                "merged_runs-s2": [["a", 3.2, None], ["b", 4.2, None]],
            },
        ),
    ],
)
def test_runs(runs, name, options, right):
    stored = runs(name, **options)
    assert {
        run: cells(each, "compound", "time_min", "area") for run, each in stored.items()
    } == right


def test_a_doubted_name_is_the_same_compound(runs, archive, caplog):
    runs("amdis_report_question_marks.txt")
    assert cells(archive.compound_list(), "name", "cas")[1:] == [["Linalool", "78-70-6"]]
    assert "'?? Linalool'" in caplog.text


@pytest.mark.parametrize("skip", [False, True])
def test_two_signals_are_never_merged(runs, skip):
    with pytest.raises(InputError, match=r"1 \(FID1A\) and 2 \(TCD2B\).*--signal"):
        runs("openlab_two_signals.csv", skip_bad_rows=skip)


def test_a_bad_run_is_left_out_only_on_request(runs, caplog):
    with pytest.raises(InputError, match="run 'b'"):
        runs("ladders_one_run_empty.csv", standards=True)
    stored = runs("ladders_one_run_empty.csv", standards=True, skip_bad_rows=True)
    assert {run: len(peaks) for run, peaks in stored.items()} == {"ladders_one_run_empty-a": 3}
    assert "Left out run 'b'" in caplog.text
