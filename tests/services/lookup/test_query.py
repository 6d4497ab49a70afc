import pytest

from tests.support import RAMP


@pytest.fixture
def phases(lab):
    """Limonene at 1030 on DB-5, 1034 on HP-5MS, 1200 on wax, and 710 on the FAME scale."""
    for column, phase, time in (("gc2", "HP-5MS", 6.68), ("gc3", "DB-Wax", 10)):
        lab.column_add(column, phase=phase)
        peaks = {"C10": 6, "limonene": time, "C13": 12}
        lab.run_add(
            column, column=column, program="ramp", peaks=peaks, standards=True, date="2025-01-01"
        )
    lab.run_add("esters", peaks={"C6:0": 4.4, "limonene": 6.6, "C8:0": 8.4}, standards=True, **RAMP)
    return lab


@pytest.mark.parametrize(
    ("filters", "expected"),
    [
        ({}, [1030, 1034, 1200, 710]),
        ({"column": "GC2"}, [1034]),
        ({"phase": "se54", "series": "alkane"}, [1030, 1034]),
        ({"phase": "hp5ms", "exact_phase": True}, [1034]),
        ({"series": "fame"}, [710]),
        ({"since": "2024-06-01"}, [1034, 1200]),
        ({"until": "2024-06-01"}, [1030]),
        ({"near": 1033, "window": 5}, [1034, 1030]),
        ({"near": 710}, []),
        ({"limit": 1}, [1030]),
    ],
)
def test_filters(phases, filters, expected):
    assert list(phases.query("limonene", **filters)["retention_index"]) == pytest.approx(expected)


@pytest.mark.parametrize("text", ["LIMONENE", "138-86-3", "cinene", "xmgqymwwdoxhjm-uhfffaoysa-n"])
def test_a_compound_is_found_by_any_identifier_with_its_origin(lab, text):
    lab.compound_edit("limonene", synonyms="Cinene", inchikey="XMGQYMWWDOXHJM-UHFFFAOYSA-N")
    row = lab.query(text).iloc[0]
    keys = ["compound", "phase", "column", "program", "run", "date", "source"]
    assert list(row[keys]) == ["limonene", "DB-5", "gc1", "ramp", "oil", "2024-03-02", "oil.csv"]


def test_a_summary_pools_only_comparable_values(phases):
    summary = phases.query("limonene", summary=True)
    assert summary[["retention_index", "n", "low", "high"]].to_numpy(float).round(6).tolist() == [
        [1032, 2, 1030, 1034],
        [1200, 1, 1200, 1200],
        [710, 1, 710, 710],
    ]


def test_an_empty_result_keeps_its_columns(lab):
    assert list(lab.query("nothing")) == list(lab.query("limonene"))
    assert list(lab.query("nothing", summary=True)) == list(lab.query("limonene", summary=True))
