"""A table as people save it reads like a clean one."""

import pytest

from retdb import InputError, inspect
from retdb.formats.reader import read_literature
from retdb.formats.source import ReadOptions, Source

CLEAN = "compound,time (min),area\nα-pinene,4.7,1200.5\nlimonene,12.25,90\n"
SEMICOLONS = "compound;time (min);area\nα-pinene;4,7;1.200,5\nlimonene;12,25;90\n"

FORMS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "bare cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons and decimal commas": SEMICOLONS,
    "thousands": CLEAN.replace("1200.5", '"1,200.5"'),
    "title": "Peak report, retention time in minutes\n\n" + CLEAN,
    "unit row": "compound,rt,area\n,s,\nα-pinene,282,1200.5\nlimonene,735,90\n",
    "header case": CLEAN.replace("compound,time (min),area", " NAME , Ret. Time [min] ,AREA"),
    "spaces": "name  rt  area\nα-pinene   4.7  1200.5\nlimonene  12.25  90\n",
    "R row names": '"name","R.T...s.","area"\n"1","α-pinene",282,1200.5\n"2","limonene",735,90\n',
    "totals": CLEAN + "Total,16.95,1290.5\n",
    "blank rows": CLEAN.replace("\nlim", "\n,,\n\nlim") + "\n\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_a_peak_table(write, form):
    read = inspect(write("peaks.csv", FORMS[form]))
    assert list(read["compound"]) == ["α-pinene", "limonene"]
    assert list(read["time_min"]) == pytest.approx([4.7, 12.25])
    assert list(read["area"]) == [1200.5, 90]


LITERATURE = "compound,temperature (K),ri\nα-pinene,373.15,941.5\nlimonene,393.15,1035\n"


@pytest.mark.parametrize(
    "content",
    [
        LITERATURE.encode("utf-16"),
        LITERATURE.replace(",", ";").replace(".", ",").replace("1035", "1.035"),
        LITERATURE.replace("(K)", "（K）").replace("1035", "１０３５"),
        "Table 1. Indices\n\n" + LITERATURE.replace(" (K),ri", ",RI\n,K,") + "Mean,,988.25\n",
    ],
)
def test_forms_of_a_literature_table(write, content):
    read = read_literature(Source.load(write("t.csv", content)), ReadOptions()).values
    assert read[["temperature_c", "retention_index"]].values.tolist() == [[100, 941.5], [120, 1035]]


def test_a_trace_does_not_make_a_row_the_header(write):
    with pytest.raises(InputError, match="--map rt="):
        inspect(write("p.csv", "Component,Apex,%\npinene,5.1,12.1\nsabinene,6.0,tr\nx,7.4,9.2\n"))


def test_one_stray_byte_does_not_garble_the_other_names(write):
    path = write("p.csv", "name,rt\nα-pinene,4\n\x1b[1mβ-pinene\x1b[0m,5\n".encode() + b"x\xe9,6\n")
    assert list(inspect(path)["compound"]) == ["α-pinene", "β-pinene", "x\ufffd"]


def test_a_legacy_code_page_is_assumed_aloud(write, caplog):
    path = write("p.csv", "name,retention temperature (°C)\ncamphène,96\n".encode("cp1252"))
    assert inspect(path)["compound"][0] == "camphène"
    assert "--encoding" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("rt\n", "no peaks"),
        ("a,b\n1,2\n", "--map rt=HEADER"),
        ("rt,RT\n1,2\n", "several columns"),
        ('name,rt\n"open,5\n', "quotation mark"),
        ("time (s)\tname\n1,234\tx\n", "--decimal"),
        (bytes(range(256)) * 4, "not a text table|--map"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(write, content, message):
    with pytest.raises(InputError, match=message):
        inspect(write("p.csv", content))


def test_an_unquoted_comma_in_a_name_does_not_shift_the_time(write):
    read = inspect(write("p.csv", "name,rt\n1,8-cineole,6.7\nlimonene,6.6\n"))
    assert list(read["flags"]) == [["bad-row"], []]
