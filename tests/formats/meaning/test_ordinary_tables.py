"""Plain tables that look a little like reports or papers, and must not be taken for them."""

import pytest

from retdb import InputError, calc, inspect
from tests.support import LADDER


@pytest.fixture
def backend():
    """Reading is the same on both databases."""
    return "sqlite"


def peaks(path, **options):
    read = inspect(path, **options)
    assert read["run"].isna().all()
    return list(zip(read["compound"].fillna(""), read["time_min"], strict=True))


@pytest.mark.parametrize(
    "title", ["Lavender oil", "Sample,oil 1,", "Library,NIST", "# run 5, by JB", ",oil 1,"]
)
def test_a_title_is_no_part_of_the_header(write, title):
    path = write("p.csv", f"{title}\nName,RT,Area\nlimonene,5.1,10\nlinalool,6.2,20\n")
    assert peaks(path) == [("limonene", 5.1), ("linalool", 6.2)]
    assert list(calc(path, write("l.csv", LADDER)))[:3] == ["Name", "RT", "Area"]


@pytest.mark.parametrize(
    "last",
    [
        "ISTD: nonane,,",
        "\ncamphor,,",
        "Peak 2:,7.2,",
        "---,---,---",
        "*camphor,7.2x,",
        ",7.2,100.00",
    ],
)
def test_calc_keeps_an_odd_last_row(write, last):
    path = write("p.csv", f"Name,RT,Area\nlimonene,5.1,10\nlinalool,6.2,20\n{last}\n")
    assert len(calc(path, write("l.csv", LADDER))) == 3


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("RT,Name\n5.1,a\n6.2,\nRT,Name\n7.2,c\n", [("a", 5.1), ("", 6.2), ("c", 7.2)]),
        ("Name,RT\na,8.1\nb,9.1\nName,RT\nc,6.2\n", [("a", 8.1), ("b", 9.1), ("c", 6.2)]),
        (
            "Name  RT  Area\nvitamin K1  5.1  9\nPCB 28  6.2\n",
            [("vitamin K1", 5.1), ("PCB 28", 6.2)],
        ),
        ("Name;RT;Note\na;15,68\nb;18,24;ok\nc;19,5\n", [("a", 15.68), ("b", 18.24), ("c", 19.5)]),
        ("Name,RT\n28,5.1\n52,6.2\n", [("28", 5.1), ("52", 6.2)]),
        ("Name,RT,Signal\na,5.1,strong\nb,6.2,weak\n", [("a", 5.1), ("b", 6.2)]),
        ("Name,RT,Area\na,5.1,tr\nb,6.2,<0.1\n", [("a", 5.1), ("b", 6.2)]),
        ("Name,RT (min)\n,min\na,5.1\n", [("a", 5.1)]),
        ("Name,RT\nunit,s\na,306\n", [("a", 5.1)]),
        ("Rate,Temp,Time\n0,50,2\n5,250,9\n\nName,RT\na,5.1\nb,6.2\n", [("a", 5.1), ("b", 6.2)]),
        ('Name\tRT\tNote\na\t5\tok\nb\t6\t"\nc\t7\t"\n', [("a", 5), ("b", 6), ("c", 7)]),
    ],
)
def test_peaks(write, text, right):
    assert peaks(write("p.txt", text)) == right


def test_a_table_without_a_header_keeps_its_first_row(write):
    path = write("p.csv", "pinene,6.1\nlimonene,8.9\n")
    assert peaks(path, map=["rt=2", "compound=1"]) == [("pinene", 6.1), ("limonene", 8.9)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Name,RT (min:sec)\na,8.54\n", "may be minutes and seconds"),
        ("Name,RT FID (min),RT MS (min)\na,6.1,6.3\n", "several columns for time"),
        ('Name\tRT\tNote\n"a b"\t5\t"\nb\t6\tx\nc\t7\t"\n', "swallows the rows after it"),
    ],
)
def test_a_doubt_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        inspect(write("p.txt", text))


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("Injector,250 °C\nCompound,RI\nlimonene,1029\n", [1029]),
        ("Compound,RI\nlimonene,1029\nsqualane,\nlinalool,1099\n", [1029, 1099]),
        ("ID,Compound,RI\n1001,limonene,1029\n1002,linalool,1099\n", [1029, 1099]),
        ("Compound,RI,Year\nethene,178,1995\nethyne,156,1998\n", [156, 178]),
        ("Compound,RI\nsabinene (tentatively identified),975\nNi(CO)4,500\n", [500, 975]),
        ('Class,Compound,RI\nOther compounds,biphenyl,"1,663.2"\n', [1663.2]),
    ],
)
def test_published_values(archive, write, text, right):
    archive.literature_import(write("t.csv", text), source="P", phase="DB-5")
    stored = archive.query()
    assert sorted(stored["retention_index"]) == right
    assert set(stored["phase"]) == {"DB-5"}
    assert stored["isothermal_c"].isna().all()
