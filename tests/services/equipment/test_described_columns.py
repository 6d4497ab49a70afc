"""Descriptions of columns in the options and cells that take a phase or a column."""

import pytest

from retdb.errors import InputError

DESCRIBED = "HP-5MS (30 m x 0.25 mm i.d., 0.25 um film)"
SIZES = ["length_m", "diameter_mm", "film_um"]
ISOTHERMAL = "compound,80 °C,120 °C,160 °C\nlimonene,1025,1035,1046\n"


def rows_of(frame, *keys):
    return frame[list(keys)].astype(object).where(frame.notna(), None).values.tolist()


def imported(archive, write, text, **options):
    archive.literature_import(write("t.csv", text), source="s", **options)
    frame = archive.export("out.json").sort_values("retention_index")
    return rows_of(frame, "phase", *SIZES)


def test_column_add_takes_the_sizes_that_the_options_leave_open(archive, caplog):
    added = archive.column_add("gc", phase=DESCRIBED, length=28)
    assert rows_of(added, "phase", "phase_class", *SIZES) == [
        ["HP-5ms", "5% phenyl", 28, 0.25, 0.25]
    ]
    assert "Used the length 28 m, although" in caplog.text
    assert "Took the diameter 0.25 mm and film 0.25 µm" in caplog.text


def test_column_edit_keeps_the_sizes_that_the_text_leaves_open(lab, caplog):
    edited = lab.column_edit("gc1", phase="DB-1, 7 m, film 0.1 mm")
    assert rows_of(edited, "phase", *SIZES) == [["DB-1", 7, 0.25, 0.1]]
    assert "'0.1 mm' was read as 0.1 µm" in caplog.text


def test_a_packed_column(archive):
    added = archive.column_add("old", phase="3% OV-17 on Chromosorb W, 2 m x 2 mm")
    assert rows_of(added, "phase", "packed", "length_m") == [["OV-17", True, 2]]


def test_a_stored_name_wins(archive):
    archive.phase_add("House wax", phase_class="wax")
    archive.phase_add("DB-5 aged")
    archive.phase_add("long")
    archive.phase_edit("long", name=DESCRIBED)
    texts = ["House wax (30 m)", "db-5 aged, 25 m", DESCRIBED]
    names = [archive.column_add(text, phase=text)["phase"].item() for text in texts]
    assert names == ["House wax", "DB-5 aged", DESCRIBED]


def test_a_stored_phase_is_not_found_across_a_broken_number(archive):
    archive.phase_add("DB-17")
    assert archive.column_add("a", phase="DB-1, 7")["phase"].item() == "DB-1"
    with pytest.raises(InputError, match="could be taken for OV-17"):
        archive.column_add("b", phase="OV-1 7")


def test_a_description_removes_no_phase(archive):
    archive.phase_add(DESCRIBED)
    assert archive.phase_show("Agilent HP-5MS")["name"].item() == "HP-5ms"
    with pytest.raises(InputError, match="There is no phase"):
        archive.phase_remove("HP-5MS aged")


def test_the_grade_of_carbowax_is_no_length(archive, write):
    text = (
        'compound,ri,column\na,1545,"Carbowax 20M, 50 m x 0.32 mm x 0.3 um"\n'
        'b,1600,Carbowax 20M\nc,1800,"PEG 20M (60 m x 0.25 mm)"\n'
    )
    assert [row[1] for row in imported(archive, write, text)] == [50, None, 60]


@pytest.mark.parametrize("header", ["phase", "column"])
def test_look_alikes_keep_their_name(archive, write, caplog, header):
    names = ["Carbowax 400", "PEG 400", "Polyethylene glycol succinate", "Apiezon wax"]
    names += ["Paraffin wax", "DB-5 + DB-Wax", "Carbowax 20M + SE-30", "polar", "nonpolar"]
    cells = [*names, "OV-1, 1%", "DB-1, 7 m"]
    text = f"compound,ri,{header}\n" + "".join(f'x,{900 + n},"{c}"\n' for n, c in enumerate(cells))
    rows = imported(archive, write, text, phase="Carbowax 20M")
    assert [row[0] for row in rows] == [*names, "OV-1", "DB-1"]
    assert archive.phase_list()["phase_class"].dropna().tolist() == ["dimethyl"] * 2
    assert caplog.text.count("compared with no other phase") == len(names)


@pytest.mark.parametrize("option", ["phase", "column"])
def test_an_option_lends_its_sizes_to_its_own_phase_only(lab, write, option):
    text = "compound,ri,phase\nx,901,\nx,902,HP-5MS\nx,903,DB-Wax\nx,904,HP-5MS 60 m\n"
    lab.literature_import(write("t.csv", text), source="s", **{option: DESCRIBED})
    assert rows_of(lab.export("out.json", "x").sort_values("retention_index"), "phase", *SIZES) == [
        ["HP-5ms", 30, 0.25, 0.25],
        ["HP-5ms", 30, 0.25, 0.25],
        ["DB-Wax", None, None, None],
        ["HP-5ms", 60, None, None],
    ]


def test_sizes_alone_in_the_column_option(archive, write, caplog):
    rows = imported(
        archive,
        write,
        "compound,ri\nx,900\n",
        phase="DB-1",
        column="ours, 60 m x 0.32 mm",
        length=50,
    )
    assert rows == [["DB-1", 50, 0.32, None]]
    assert "Used the length 50 m, although" in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"column": "gc11"}, "Did you mean 'gc1'"),
        ({"column": "DB-5 odl"}, "Did you mean 'DB-5 old'"),
        ({"column": "ZB-1 30 m"}, "Did you mean 'ZB-1 30m'"),
        ({"column": DESCRIBED, "phase": "DB-Wax"}, "Give one"),
    ],
)
def test_a_slip_in_the_column_option_is_refused(lab, write, options, message):
    lab.column_add("DB-5 old", phase="DB-5")
    lab.column_add("ZB-1 30m", phase="ZB-1")
    with pytest.raises(InputError, match=message):
        lab.literature_import(write("t.csv", "compound,ri\nx,900\n"), source="s", **options)


def test_filters(archive, write):
    text = f'compound,ri,column\nx,901,"{DESCRIBED}"\nx,902,HP-5MS 60 m\nx,903,DB-5\nx,904,DB-1\n'
    archive.literature_import(write("t.csv", text), source="s")

    def found(**options):
        return sorted(archive.query(**options)["retention_index"])

    assert found(phase=DESCRIBED) == found(phase="5% phenyl methyl siloxane") == [901, 902, 903]
    assert found(phase=DESCRIBED, exact_phase=True) == [901, 902]
    assert found(column=DESCRIBED) == [901]


def test_a_description_finds_the_one_column_that_fits(lab):
    assert len(lab.run_list(column="DB-5, 30 m x 0.25 mm")) == 2
    with pytest.raises(InputError, match="retdb column add"):
        lab.run_list(column="DB-5, 60 m")
    lab.column_add("gc2", phase="DB-5 (30 m)")
    with pytest.raises(InputError, match="'gc1' and 'gc2'"):
        lab.run_list(column="DB-5, 30 m")


def test_convert_to_a_described_column_is_as_to_a_stored_one(archive, write):
    archive.literature_import(write("t.csv", ISOTHERMAL), source="s", phase="DB-5")
    thick = "HP-5MS (60 m x 0.25 mm x 1 um)"
    targets = ({"to_column": thick}, {"phase": thick}, {"phase": "HP-5MS"})
    described, by_phase, usual = (archive.convert(**each).iloc[0] for each in targets)
    archive.column_add("gc", phase=thick)
    stored = archive.convert(to_column="gc")["retention_index"].item()
    assert described["phase"] == "HP-5ms"
    assert described["retention_index"] == by_phase["retention_index"] == pytest.approx(stored)
    assert stored > usual["retention_index"] + 3


def test_a_standard_takes_the_size_of_a_description(lab):
    added = lab.standard_add("ours", program="ramp", column=DESCRIBED, film=0.5)
    assert rows_of(added, *SIZES) == [[30, 0.25, 0.5]]
    with pytest.raises(InputError, match="gives no size"):
        lab.standard_add("bare", program="ramp", column="HP-5MS")


@pytest.mark.parametrize(
    "options",
    [
        {"phase": DESCRIBED},
        {"column": DESCRIBED},
        {"phase": "HP-5MS", "column": "30 m x 0.25 mm x 0.25 um"},
    ],
)
def test_models_take_their_phase_ratio_from_a_description(archive, write, options):
    archive.model_import(write("m.csv", "Name,Tchar,thetachar,DeltaCp\nx,98,30,89\n"), **options)
    listed = archive.model_list(phase=DESCRIBED)
    assert rows_of(listed, "phase", "phase_ratio") == [["HP-5ms", 250]]
