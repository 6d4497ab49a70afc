"""Instruments' reports and labs' own sheets, each in a small file of our own."""

import pytest

from retdb import InputError, inspect
from tests.support import RAMP

CLARITY = """Result Table (ESTD - Data\\oil - Detector 1)
;Reten. Time;Response;Amount;Peak Type;Compound Name
;[min];;[%];;
1;6,180;100,0;66,7;Ordnr;limonene
2;7,380;50,0;33,3;Ordnr;linalool
;Total;150,0;100,0;;
"""
TOTALCHROM = """"Sample Name:","oil"

"DEFAULT REPORT"
"Peak","Time","Component","Area","Area"
"#","[min]","Name","[uV*sec]","[%]"
------,------,------,------,------
1,6.180,"limonene",100.0,66.67
2,7.380,"linalool",50.0,33.33
"","","",------,------
"","","",150.0,100.00

"Missing Component Report"
"Component","Expected Retention (Calibration File)"
"""
CHROMELEON = """No.\tRet.Time\tPeak Name\tArea\tRel.Area
\tmin\t\tpA*min\t%
\tFID\tFID\tFID\tFID
1\t6.18\tlimonene\t100\t66.7
2\t7.38\tlinalool\t50\t33.3
"""
PAGES = """Peak# R.Time Area Mark Name
1 6.180 100 V limonene
1 / 2
Peak# R.Time Area Mark Name
2 7.380 50 linalool
"""
CLOCK = "Name,RT (min:sec),Area\nlimonene,6:10.8,100\nlinalool,7:22.8,50\n"
ERAH = '"AlignID","tmean","Name.1","Area"\n"1",9,6.18,"limonene",100\n"2",11,7.38,"linalool",50\n'


@pytest.mark.parametrize("text", [CLARITY, TOTALCHROM, CHROMELEON, PAGES, CLOCK, ERAH])
def test_two_peaks(write, caplog, text):
    read = inspect(write("report.txt", text))
    assert read[["compound", "area", "flags"]].values.tolist() == [
        ["limonene", 100, []],
        ["linalool", 50, []],
    ]
    assert list(read["time_min"]) == pytest.approx([6.18, 7.38])


def test_minutes_that_a_spreadsheet_took_for_hours_are_refused(write):
    with pytest.raises(InputError, match="took for hours and minutes"):
        inspect(write("p.csv", "Name,RT\nlimonene,03:11:00\nlinalool,04:23:00\n"))


@pytest.mark.parametrize(
    "text",
    [
        "Run,Limonene,Linalool\noil1,6.18,7.38\noil2,6.19,7.39\n",
        "Compound,MW,oil1,oil2\nLimonene,136,6.18,6.19\nLinalool,154,7.38,7.39\n",
        "Compound,Retention time (min),\n,oil1,oil2\nLimonene,6.18,6.19\nLinalool,7.38,7.39\n",
        "oil1\toil2\nRT\tArea\n6.18\t9\t6.19\t8\n7.38\t5\t7.39\t4\n",
        "Name,RT\nSample: oil1\nLimonene,6.18\nLinalool,7.38\nSample: oil2\nLimonene,6.19\n"
        "Linalool,7.39\n",
        "RT,Name\noil1,\n6.18,Limonene\n7.38,Linalool\noil2,\n6.19,Limonene\n7.39,Linalool\n",
    ],
)
def test_two_runs(write, text):
    times = inspect(write("runs.csv", text)).groupby("run")["time_min"].agg(list)
    assert times.to_dict() == {"oil1": [6.18, 7.38], "oil2": [6.19, 7.39]}


@pytest.mark.parametrize(
    "text",
    [
        "Run,Limonene,Linalool\noil1,40.2,7.4\noil2,36.9,8.8\n",
        "Compound,oil1,oil2\nLimonene,40.2,40.3\nLinalool,7.38,7.39\n",
    ],
)
def test_a_table_of_shares_is_no_table_of_times(write, text):
    with pytest.raises(InputError, match="no column of retention times"):
        inspect(write("shares.csv", text))


def test_classes_of_compounds_are_no_runs(write):
    text = "Name,RT\nAlcohols,\nhexanol,4.1\nlinalool,7.4\nTerpenes,\npinene,5.3\nlimonene,6.2\n"
    assert inspect(write("p.csv", text))["run"].isna().all()


def test_a_column_of_signals_needs_a_choice(write):
    path = write("p.csv", "Signal Name,RT (min)\nFID,6.18\nFID,7.38\nTCD,5.01\n")
    with pytest.raises(InputError, match=r"1 \(FID\) and 2 \(TCD\)"):
        inspect(path)
    assert list(inspect(path, signal="tcd")["time_min"]) == [5.01]


def test_runs_under_an_unknown_header_are_pointed_out(write, caplog):
    inspect(write("p.csv", "Probe,RT\nA,6.18\nA,7.38\nB,6.19\nB,7.39\n"))
    assert "--map run=1 keeps them apart" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "Number of peaks: 3\nName,RT (min)\nlimonene,6.18\nlinalool,7.38\n",
        "[Peak Table(Ch1)]\n# of Peaks\t3\nPeak#\tR.Time\tArea\n1\t6.18\t9\n2\t7.38\t5\n",
    ],
)
def test_fewer_peaks_than_declared(write, caplog, text):
    inspect(write("p.txt", text))
    assert "declares 3 peaks but lists 2" in caplog.text


def test_a_bad_file_among_others_is_left_out_only_on_request(lab, write, caplog):
    files = [write("good.csv", "rt (min)\n6.5\n"), write("bad.csv", "a,b\n1,2\n")]
    with pytest.raises(InputError, match=r"bad\.csv"):
        lab.run_import(files, **RAMP)
    assert list(lab.run_import(files, skip_bad_rows=True, **RAMP)["name"]) == ["good"]
    assert "Left out bad.csv" in caplog.text
    with pytest.raises(InputError, match=r"bad\.csv"):
        lab.run_import(files[1], skip_bad_rows=True, **RAMP)


@pytest.mark.parametrize(
    ("page", "header", "names"),
    [
        ("cp1253", "Ένωση,Χρόνος (min)", ["α-πινένιο", "λιμονένιο"]),
        ("gbk", "组分名,保留时间(min)", ["乙醛", "甲醇"]),
        ("cp932", "化合物名,保持時間（分）", ["リモネン", "リナロール"]),
    ],
)
def test_a_code_page_that_the_letters_show(write, caplog, page, header, names):
    text = f"{header}\n{names[0]},6.18\n{names[1]},7.38\n"
    assert list(inspect(write("p.csv", text.encode(page)))["compound"]) == names
    assert "--encoding" in caplog.text
