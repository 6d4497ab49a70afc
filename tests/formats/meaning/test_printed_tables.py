"""The layouts and wordings of papers' tables, each in a small table of our own."""

import io

import pandas as pd
import pytest
import xlsxwriter

from retdb import InputError, inspect
from tests.formats import printed

ROWS = [("α-pinene", 934, 939), ("limonene", 1029, 1024), ("linalool", 1101, 1095)]
FIRST, SECOND = [934, 1029, 1101], [939, 1024, 1095]


@pytest.fixture
def backend():
    """Reading is the same on both databases."""
    return "sqlite"


def page(header, rows, note="", caption="Table 1. The oil."):
    head = "".join(f"<tr>{row}</tr>" for row in ([header] if isinstance(header, str) else header))
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return f"<p>{caption}</p><table><thead>{head}</thead><tbody>{body}</tbody></table><p>{note}</p>"


def heads(*texts):
    return "".join(f"<th>{text}</th>" for text in texts)


def stored(archive, path, *keys, **options):
    archive.literature_import(path, source="P", **options)
    return sorted(archive.query()[list(keys)].values.tolist())


MARKED = heads("Compound", "RI<sup>a</sup>", "RI<sup>b</sup>")
FORMS = [str, printed.pasted, printed.workbook, printed.as_csv, printed.jats]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("a", "b", "right"),
    [
        ("Calculated against n-alkanes", "From Adams (2007)", FIRST),
        ("Literature values, measured on DB-5", "Retention index on HP-5MS", SECOND),
        ("Retention index on DB-5", "Index of pure compounds found in published papers", FIRST),
        ("Relative to n-alkanes, in agreement with the literature", "As given in [12]", FIRST),
        ("Kovats index in reference to n-alkanes", "Experimental retention index", SECOND),
        ("Taken from the NIST library", "Determined, and compared with the literature", SECOND),
    ],
)
def test_a_footnote_says_which_index_was_measured(write, caplog, form, a, b, right):
    text = page(MARKED, ROWS, f"<sup>a</sup> {a}; <sup>b</sup> {b}.")
    assert list(inspect(write("t", form(text)))["retention_index"]) == right
    assert "left 'RI" in caplog.text


@pytest.mark.parametrize(
    ("first", "second", "note"),
    [
        ("RI", "RI′", "RI, retention index; RI′, retention index from the literature."),
        ("LRI", "AI", "LRI: linear retention index. AI: arithmetic index (Adams, 2007)"),
        ("IRc", "IRl", ""),
        ("RI", "RIL a", ""),
        ("KI", "Adams", ""),
        ("RI obs", "RI calc", ""),
        ("RI-1", "RI-2", "The first (RI-1) was determined here, and the second (RI-2) is Adams's."),
    ],
)
def test_headers_and_lists_of_abbreviations_say_it_too(write, first, second, note):
    text = page(heads("Compound", first, second), ROWS, note)
    assert list(inspect(write("t.html", text))["retention_index"]) == FIRST


@pytest.mark.parametrize(
    ("header", "note"),
    [
        (MARKED, ""),
        (MARKED, "<sup>a</sup> Relative to n-alkanes. <sup>b</sup> Retention index."),
        (heads("Compound", "Oil 1", "RI lit"), ""),
    ],
)
def test_a_doubt_between_two_columns_is_the_users_to_settle(write, header, note):
    path = write("t.html", page(header, ROWS, note))
    with pytest.raises(InputError, match=r"#2 .*\(934, 1029, 1101\) and #3 .*\(939, 1024, 1095\)"):
        inspect(path)
    assert list(inspect(path, map="retention_index=3")["retention_index"]) == SECOND


def test_gaps_in_the_column_that_a_footnote_calls_measured_are_a_doubt(write):
    rows = [*ROWS, ("thymol", "nd", 1290), ("carvacrol", "-", 1299)]
    with pytest.raises(InputError, match="several columns"):
        inspect(write("t.html", page(MARKED, rows, "<sup>a</sup> Found. <sup>b</sup> Index.")))


def test_two_indices_in_a_cell(write):
    rows = [(name, f"{own} ({quoted})") for name, own, quoted in ROWS]
    text = page(heads("Compound", "RI"), rows, "Literature values are in parentheses.")
    assert list(inspect(write("t.html", text))["retention_index"]) == FIRST
    with pytest.raises(InputError, match="hold two indices"):
        inspect(write("t.html", page(heads("Compound", "RI"), rows)))


@pytest.mark.parametrize("form", FORMS)
def test_phases_side_by_side_under_three_rows_of_headers(write, form):
    header = [
        '<th rowspan="3">Compound</th><th colspan="4">Retention index</th><th rowspan="3">%</th>',
        '<th colspan="2">DB-5</th><th colspan="2">DB-Wax</th>',
        heads("lit", "exp", "lit", "exp"),
    ]
    rows = [(name, lit, own, lit + 200, own + 210, 1.5) for name, own, lit in ROWS]
    read = inspect(write("t", form(page(header, rows))))
    assert read[["phase", "retention_index"]].values.tolist() == [
        pair for own in FIRST for pair in (["DB-5", own], ["DB-Wax", own + 210])
    ]


def test_a_footnotes_phase_holds_only_if_it_is_unlike_the_option(archive, write):
    note = "<sup>a</sup> On a DB-5 column; <sup>b</sup> On an HP-Innowax column."
    path = write("t.html", page(MARKED, [("linalool", 1101, 1547)], note))
    values = stored(archive, path, "retention_index", "phase", phase="HP-5MS")
    assert values == [[1101, "HP-5ms"], [1547, "HP-Innowax"]]


@pytest.mark.parametrize("word", ["semi-polar", "apolar", "polar"])
def test_a_word_for_its_polarity_does_not_unseat_the_option(archive, write, caplog, word):
    text = page(heads("Compound", "RI"), [("limonene", 1029)], f"RI: index on a {word} column.")
    assert stored(archive, write("t.html", text), "phase", phase="DB-5") == [["DB-5"]]
    assert ("which DB-5 is not" in caplog.text) == (word == "polar")


def test_a_polar_column_with_nonpolar_values_is_left(write, caplog):
    note = "<sup>a</sup> On a DB-5 column; <sup>b</sup> On an HP-Innowax column."
    assert list(inspect(write("t.html", page(MARKED, ROWS, note)))["retention_index"]) == FIRST
    assert "left 'RI b'. It is said to be on HP-Innowax" in caplog.text


@pytest.mark.parametrize("form", FORMS)
def test_headings_totals_and_unknowns_are_no_compounds(archive, write, form):
    rows = [
        ["Monoterpenes"],
        ("limonene<sup>a</sup>", "1,029", 40.2),
        ("Unidentified", 1050, 0.1),
        ("Compound", "RI", "%"),
        ("ethanol", "&lt;600", "tr"),
        ("σ-cadinene", 1523, "-"),
        ("Oxygenated monoterpenes (%)", 12.5),
        ("Total identified", 98.1),
    ]
    text = page(heads("Compound", "RI", "%"), rows, "<sup>a</sup> Confirmed by co-injection.")
    values = stored(archive, write("t", form(text)), "compound", "retention_index")
    assert values == [["limonene", 1029], ["σ-cadinene", 1523]]


@pytest.mark.parametrize(
    "text",
    [
        "T/K\tBenzene\tToluene\n353.15\t673.5\t776.6\n373.15\t677.8\t781.9\n",
        "Compound\tT (°C)\tI\nBenzene\t80\t673.5\n100\t677.8\nToluene\t80\t776.6\n100\t781.9\n",
        "Compound,T (°C),I\nBenzene,80,673.5\n,100,677.8\nToluene,80,776.6\n,100,781.9\n",
        "Compound,I\n80 °C,\nBenzene,673.5\nToluene,776.6\n100 °C,\nBenzene,677.8\nToluene,781.9\n",
        "Compound,Temperature (°C),\n,80,100\nBenzene,673.5,677.8\nToluene,776.6,781.9\n",
    ],
)
def test_temperatures_down_or_across(write, text):
    read = inspect(write("t.txt", text))
    assert sorted(read[["compound", "temperature_c", "retention_index"]].values.tolist()) == [
        ["Benzene", 80, 673.5],
        ["Benzene", 100, 677.8],
        ["Toluene", 80, 776.6],
        ["Toluene", 100, 781.9],
    ]


@pytest.mark.parametrize(
    "header", ["Compound,2 °C/min,6 °C/min", "Compound,Heating rate (°C/min),\n,2,6"]
)
def test_heating_rates_across_go_into_the_oven(archive, write, header):
    path = write("t.csv", f"{header}\ncamphor,1140,1149\nborneol,1163,1171\n")
    values = stored(archive, path, "retention_index", "oven", oven="60 C (1 min), 4 C/min to 240 C")
    assert values[:2] == [
        [1140, "60 C (1 min), 2 C/min to 240 C"],
        [1149, "60 C (1 min), 6 C/min to 240 C"],
    ]


def test_heating_rates_without_an_oven_ask_for_one(archive, write, caplog):
    archive.literature_import(write("t.csv", "Name,2 K/min,6 K/min\ncamphor,1140,1149"), source="P")
    assert "Give --oven with one ramp" in caplog.text


def test_a_page_with_several_tables_lists_them(write, caplog):
    other = page(heads("Strain", "MIC"), [("E. coli", 250)], caption="Table 1. Activity.")
    leaf, root = (
        page(heads("Compound", "RI"), [("limonene", index)], caption=f"Table {n}. {part} oil.")
        for n, part, index in ((2, "Leaf", 1029), (3, "Root", 1031))
    )
    assert list(inspect(write("t.html", other + leaf))["retention_index"]) == [1029]
    assert "It also has 1 (Table 1. Activity.)" in caplog.text
    path = write("t.html", other + leaf + root)
    with pytest.raises(InputError, match=r"2 \(Table 2. Leaf oil.\) and 3 \(Table 3.*--table"):
        inspect(path)
    assert list(inspect(path, sheet="root")["retention_index"]) == [1031]


def test_a_raised_digit_in_a_sheet_is_no_part_of_the_index(write):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Compound", "RI"])
        sheet.write(1, 0, "hexanal")
        sheet.write_rich_string(1, 1, "801", book.add_format({"font_script": 1}), "1")
    assert list(inspect(write("t.xlsx", content.getvalue()))["retention_index"]) == [801]


def test_a_pasted_digit_that_clings_to_an_index_is_a_bad_row(archive, write):
    path = write("t.txt", "Compound\tRI\nhexanal\t8011\nlimonene\t1029\nlinalool\t1098\n")
    with pytest.raises(InputError, match="'8011' is far above the others"):
        archive.literature_import(path, source="P")


def test_indices_are_checked_against_the_times_and_the_quoted_ones(write, caplog):
    rows = [("α-pinene", 5.3, 934, 932), ("sabinene", 6.1, 675, 969), ("myrcene", 6.7, 990, 988)]
    rows.append(("limonene", 7.8, 1029, 1024))
    inspect(write("t.html", page(heads("Compound", "RT", "RI", "RI lit"), rows)))
    assert "do not rise with the times under 'RT' in 1 row" in caplog.text
    assert "675 in row 3 lies over 100 units from 'RI lit'" in caplog.text


@pytest.mark.parametrize("repeat", ["", '"'])
def test_a_phase_that_is_printed_once_holds_for_its_group(archive, write, repeat):
    text = (
        f"Phase\tCompound\tI\nOV-101\tbenzene\t660\n{repeat}\ttoluene\t762\n"
        f"Carbowax 20M\tbenzene\t955\n{repeat}\ttoluene\t1052\n"
    )
    values = stored(archive, write("t.txt", text), "retention_index", "phase", phase="OV-101")
    assert [phase for _, phase in values] == ["OV-101"] * 2 + ["Carbowax 20M"] * 2


def test_an_option_that_fills_gaps_in_a_column_says_so(archive, write, caplog):
    path = write("t.csv", "Compound,Phase,I\nbenzene,DB-1,660\ntoluene,,762\n")
    archive.literature_import(path, source="P", phase="DB-5")
    assert "--phase was used where the table is empty (row 3)" in caplog.text


def test_one_oven_for_two_phases_is_pointed_out(archive, write, caplog):
    path = write("t.csv", "Compound,RI,RI DB-Wax\nlimonene,1029,\nlinalool,1099,1547\n")
    archive.literature_import(path, source="P", phase="DB-5", oven="60 C, 3 C/min")
    assert "the one oven was taken for all its phases" in caplog.text
    assert "where the table is empty" not in caplog.text


def test_a_footnote_gives_one_value_its_own_phase(archive, write):
    text = "Compound\tRI\nlimonene\t1029\nacetic acid\t1450*\n* Determined on DB-Wax.\n"
    values = stored(archive, write("t.txt", text), "retention_index", "phase", phase="DB-5")
    assert values == [[1029, "DB-5"], [1450, "DB-Wax"]]


@pytest.mark.parametrize(
    ("caption", "series", "flags"),
    [
        ("Lee retention indices of PAHs", "lee", []),
        ("Indices relative to fatty acid methyl esters", "fame", []),
        ("Indices of fatty acid methyl esters, after Lee et al.", "alkane", []),
        ("Predicted retention indices", "alkane", ["predicted"]),
    ],
)
def test_a_caption_speaks_for_all_values(write, caption, series, flags):
    text = page(heads("Compound", "RI"), [("fluorene", 269.6)], caption=caption)
    assert inspect(write("t.html", text))[["series", "flags"]].values.tolist() == [[series, flags]]


@pytest.mark.parametrize("caption", ["Retention times (s)", "Table 2"])
def test_another_quantity_under_temperatures_is_refused(archive, write, caption):
    text = page(heads("Compound", "80 °C", "100 °C"), [("toluene", 640, 410)], caption=caption)
    with pytest.raises(InputError, match="seems to hold no retention indices"):
        archive.literature_import(write("t.html", text), source="P")


@pytest.mark.parametrize(("ending", "engine"), [("ods", "odf"), ("xlsx", "xlsxwriter")])
def test_a_merged_cell_heads_each_column_under_it(archive, tmp_path, ending, engine):
    header = pd.MultiIndex.from_product([["DB-5", "DB-Wax"], ["RI exp", "RI lit"]])
    rows = {"limonene": [1029, 1024, 1203, 1198], "linalool": [1101, 1095, 1551, 1543]}
    table = pd.DataFrame.from_dict(rows, orient="index", columns=header).rename_axis("Compound")
    table.to_excel(tmp_path / f"t.{ending}", engine=engine, merge_cells=True)
    assert stored(archive, tmp_path / f"t.{ending}", "phase", "retention_index") == [
        ["DB-5", 1029],
        ["DB-5", 1101],
        ["DB-Wax", 1203],
        ["DB-Wax", 1551],
    ]
