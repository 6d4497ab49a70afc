import pytest

from retdb import InputError, calc, inspect
from tests.formats import samples
from tests.support import LADDER, RAMP, SAMPLE_INDICES


@pytest.mark.parametrize("kind", samples.PEAK_FILES)
def test_each_peak_format_is_known_by_its_content(write, kind, lab):
    path = write("unlabelled.bin", samples.PEAK_FILES[kind])
    rows = inspect(path)
    assert list(rows["time_min"]) == pytest.approx([4.7, 6.6, 8.5])
    if kind != "msp":
        assert list(rows["area"]) == [120.5, 900, 15]
    if kind != "elu":
        assert list(rows["compound"].fillna("")) == ["alpha-pinene", "limonene", ""]
    indices = calc(path, write("l.csv", LADDER))["retention_index"].dropna()
    assert list(indices) == pytest.approx(SAMPLE_INDICES[:3])
    run = lab.run_import(path, **RAMP)["name"][0]
    assert list(lab.index(run)["retention_index"]) == pytest.approx(SAMPLE_INDICES[:3])


@pytest.mark.parametrize("kind", samples.LADDER_FILES)
def test_each_ladder_format(write, kind):
    result = calc(write("p.csv", "rt\n4.7\n"), write("ladder", samples.LADDER_FILES[kind]))
    assert result["retention_index"][0] == pytest.approx(935)


def test_the_sample_and_the_date_come_from_the_file(lab, write):
    run = lab.run_import(write("Report.TXT", samples.REPORT), **RAMP).iloc[0]
    assert list(run[["name", "sample", "date", "time_of_day"]]) == [
        *["lemon oil"] * 2,
        "2024-02-03",
        "14:05:00",
    ]


def test_a_date_that_could_be_swapped_is_not_guessed(lab, write, caplog):
    text = samples.REPORT.replace("03-Feb-24,", "2/3/2024")
    assert lab.run_import(write("Report.TXT", text), **RAMP)["date"].isna().all()
    assert "day and month swapped" in caplog.text


def test_a_batch_export_becomes_several_runs(lab, write):
    text = "".join(
        f"[Header]\nData File Name\tC:\\{name}.gcd\n[Sample Information]\nSample Name\toil\n"
        f"Acquired\t{day}/03/2024 10:00\n[Peak Table(Ch1)]\nPeak#\tR.Time\n1\t{time}\n"
        for name, day, time in (("a", 13, "4,7"), ("b", 14, "6,6"))
    )
    runs = lab.run_import(write("batch.txt", text), **RAMP)
    assert runs[["name", "date", "sample"]].values.tolist() == [
        ["batch-a", "2024-03-13", "oil"],
        ["batch-b", "2024-03-14", "oil"],
    ]
    assert lab.index("batch-b")["retention_index"][0] == pytest.approx(1030)


def test_shimadzu_names_with_unquoted_commas(write):
    text = "[Peak Table(Ch1)]\nPeak#,R.Time,Name,Area\n1,5,1,8-Cineole,7\n2,6,Acid, ethyl,8\n"
    rows = inspect(write("s.txt", text))[["compound", "area"]]
    assert rows.values.tolist() == [["1,8-Cineole", 7], ["Acid, ethyl", 8]]


def test_a_folder_with_files_and_a_two_signal_run(lab, write, tmp_path):
    write("day/a.csv", "rt\n5\n"), write("day/photo.png", b"\x89PNG")
    about = '"Sample Name","b",""\n"Signal 1","FID1 A, ",""\n"Signal 2","TCD2 B, ",""\n'
    write(
        "day/b.D/Report00.CSV", about + '"Column 1","Retention Time","min"\n"Column 2","Area",""\n'
    )
    write("day/b.D/REPORT01.CSV", "6,1\n7,0\n"), write("day/b.D/REPORT02.CSV", "8,1\n")
    with pytest.raises(InputError, match=r"1 \(FID1 A\) and 2 \(TCD2 B\).*--signal"):
        lab.run_import(tmp_path / "day", **RAMP)
    assert list(lab.run_import(tmp_path / "day", signal="fid", **RAMP)["peaks"]) == [1, 1]
    assert list(inspect(tmp_path / "day/b.D/REPORT02.CSV")["time_min"]) == [8]


def test_a_workbook_with_two_tables_asks_for_the_sheet(write):
    book = write(
        "b.xlsx", samples.xlsx(oil=samples.ROWS, alkanes=[("carbon", "rt"), (9, 4), (10, 6)])
    )
    with pytest.raises(InputError, match=r"1 \(oil\) and 2 \(alkanes\).*--sheet"):
        inspect(book)
    assert calc(book, book, sheet=1, ladder_sheet="Alkanes")["retention_index"][0] == pytest.approx(
        935
    )


@pytest.mark.parametrize(("ending", "engine"), [("ods", "odf"), ("xlsx", "xlsxwriter")])
def test_other_spreadsheets(write, tmp_path, ending, engine):
    table = inspect(write("p.json", samples.PEAK_FILES["json"]))[["compound", "time_min"]]
    table.to_excel(tmp_path / f"p.{ending}", engine=engine, startrow=2)
    assert list(inspect(tmp_path / f"p.{ending}")["time_min"]) == [4.7, 6.6, 8.5]


@pytest.mark.parametrize("kind", ["page", "pasted"])
def test_webbook_tables(archive, write, kind):
    path = write("saved", samples.LIBRARY_FILES[kind])
    archive.literature_import(path, source="WebBook", compound="limonene")
    rows = archive.export("out.json", "limonene", series="alkane")
    assert rows[["retention_index", "phase", "length_m", "oven", "source"]].values.tolist() == [
        [1022.5, "SE-30", 2, "80 C, 2 C/min", "Beta, 1980"],
        [1031, "HP-5ms", 60, "60 C (2 min), 4 C/min to 250 C", "Alpha, 2001"],
    ]
    if kind == "page":
        [lee] = archive.query("138-86-3", series="lee").itertuples()
        assert (lee.retention_index, lee.oven) == (165.2, "40 C (5 min), 2 C/min to 200 C")


def test_nist_values_go_to_their_phase_classes(archive, write):
    archive.literature_import(write("n.msp", samples.LIBRARY_FILES["nist"]), source="NIST")
    rows = archive.query()[["retention_index", "phase_class", "uncertainty"]].fillna(0)
    assert rows.values.tolist() == [
        [801, "dimethyl", 0],
        [812, "5% phenyl", 3],
        [1404, "5% phenyl", 7],
        [1590, "wax", 0],
    ]


def test_an_unknown_key_is_a_refusal_and_can_be_mapped(archive, write, caplog):
    path = write("l.msp", "Name: a\nLRI-5: 935\nNum Peaks: 0\n\nName: b\nNum Peaks: 0\n")
    with pytest.raises(InputError, match="None of the 2 records"):
        archive.literature_import(path, source="s")
    archive.literature_import(path, source="s", map="retention_index=LRI-5")
    assert "1 of 2 records have an index" in caplog.text
