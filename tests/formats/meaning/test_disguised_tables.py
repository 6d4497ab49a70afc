"""Whatever is done to a table's headers and separator, it gives its own values or is refused."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from retdb import InputError
from retdb.formats.reader import read_literature, read_peak_table
from retdb.formats.source import ReadOptions, Source

NAMES = ["α-pinene", "1,8-cineole", "linalool", "bornyl acetate", "caryophyllene oxide"]
TIMES = [5.31, 8.05, 10.12, 16.4, 27.96]
INDICES = [934, 1031, 1099, 1286, 1583]

PEAK_TABLE = {"Compound": NAMES, "Reten. Time [min]": TIMES}
PAPER = {"Compounds": NAMES, "RI exp": INDICES}
DECOYS = {
    "N°": [1, 2, 3, 4, 5],
    "Identification": ["MS, RI", "MS, RI, Std", "MS", "MS, RI", "MS, RI"],
    "Formula": ["C10H16", "C10H18O", "C10H18O", "C12H20O2", "C15H24O"],
    "Class": ["monoterpene", "ether", "alcohol", "ester", "ether"],
    "Odour": ["pine, resin", "eucalyptus", "floral, citrus", "woody", "sweet"],
    "RI lit": [932, 1026, 1095, 1284, 1582],
    "Adams": [939, 1033, 1098, 1285, 1581],
    "MW": [136, 154, 154, 196, 220],
    "Match": [951, 933, 960, 902, 887],
    "Start Time": [5.25, 7.99, 10.02, 16.31, 27.9],
    "End Time": [5.39, 8.14, 10.2, 16.52, 28.05],
    "Area [mV.s]": [9.65, 5.02, 11.1, 1400.5, 980.25],
    "Mean %": [12.1, 40.2, 8.0, 1.5, 0.3],
    "SD": [0.4, 3.5, 0.2, 0.1, 0.05],
    "Reference": ["[18]", "[18]", "[4]", "[18]", "[21]"],
}
UNKNOWN = st.lists(
    st.sampled_from(["Blorp", "zand", "Quux", "wibble", "Gorm"]), min_size=1, max_size=3
)


@st.composite
def disguised(draw, table):
    decoys = draw(st.lists(st.sampled_from(list(DECOYS)), unique=True, max_size=6))
    columns = draw(st.permutations([*table.items(), *((each, DECOYS[each]) for each in decoys)]))
    header = [" ".join(draw(UNKNOWN)) if draw(st.integers(0, 3)) == 0 else h for h, _ in columns]
    rows = [header, *(map(str, row) for row in zip(*(cells for _, cells in columns), strict=True))]
    rows = [list(row) for row in rows]
    separator = draw(st.sampled_from([",", ";", "\t", "|", "aligned", " "]))
    if separator == "aligned":
        widths = [2 + max(map(len, cells)) for cells in zip(*rows, strict=True)]
        return "\n".join("".join(map(str.ljust, row, widths)) for row in rows)
    if separator == " ":
        return "\n".join(map(" ".join, rows))
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


@settings(max_examples=250)
@given(disguised(PEAK_TABLE))
def test_peaks(text):
    try:
        (run,) = read_peak_table(Source("t", text.encode()), ReadOptions()).runs
    except InputError:
        return
    for position, row in enumerate(run.rows):
        if row not in run.problems:
            assert run.retention.values[position] == TIMES[row - 2]
            assert run.names[position] in (NAMES[row - 2], None)


@settings(max_examples=250)
@given(disguised(PAPER))
def test_published_indices(text):
    try:
        read = read_literature(Source("t", text.encode()), ReadOptions())
    except InputError:
        return
    for row, identity, index in read.values[["row", "identity", "retention_index"]].to_numpy():
        if row not in read.problems:
            assert index == INDICES[row - 2]
            assert identity.name in (NAMES[row - 2], None)


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
def test_with_all_decoys_and_its_own_headers_nothing_is_refused(separator):
    columns = DECOYS | PEAK_TABLE | {"RI exp": INDICES}
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([columns, *zip(*columns.values(), strict=True)])
    source = Source("t", text.getvalue().encode())
    (run,) = read_peak_table(source, ReadOptions()).runs
    assert (run.names, list(run.retention.values)) == (NAMES, TIMES)
    values = read_literature(source, ReadOptions()).values
    assert list(values["retention_index"]) == INDICES
    assert values[["deviation", "count", "source", "method"]].isna().all(axis=None)
