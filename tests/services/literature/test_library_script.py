"""The shipped library is what scripts/build_library.py builds, by the rules of docs/library.md."""

import re

import numpy as np
import pandas as pd
import pytest

from retdb import InputError
from retdb.formats.meaning.literature.index_headers import Given
from retdb.formats.meaning.phase_names import known_phase
from retdb.formats.reader import read_literature
from retdb.formats.source import ReadOptions, Source
from retdb.services.literature.library import loading, shipped
from retdb.store.database import Database
from scripts import build_library

# One misprinted row, which volatiles.csv lacks; and times whose decimal comma is partly lost.
FALSE_ALARMS = {("PMC5543433", "Table 1"), ("PMC6488629", "Table 1")}


@pytest.fixture
def folder(shared):
    return shared / "literature"


def test_the_shipped_files_are_current(folder):
    for path, built in build_library.files(folder).items():
        assert path.read_text("utf-8").encode() == built, "Run `python -m scripts.build_library`."


def test_the_series_left_out_are_those_that_fail_the_importers_check(folder):
    rows = shipped.rows_of((folder / "volatiles.csv").read_bytes())
    failing = set()
    for pmcid, table, name in {(row["pmcid"], row["table"], row["phase"]) for row in rows}:
        path = folder / "tables" / f"{pmcid}_table{re.sub('[^0-9]', '', table)}.html"
        if not path.exists():
            continue
        given = Given(phase=name, phase_class=known_phase(name).phase_class)
        try:
            said = read_literature(Source.load(path), ReadOptions(), given).table.warnings
        except InputError as error:
            said = [str(error)]
        if re.search("rises? with the (table's )?times", " ".join(said)):
            failing.add((pmcid, table))
    assert failing == build_library.AGAINST_THEIR_TIMES | FALSE_ALARMS


def test_the_rules_hold(folder):
    rows = build_library.library_rows(folder)
    assert rows.groupby("compound")["group"].nunique().min() == 2
    assert not {"PMC5324201", "PMC6225276", "PMC6479574"} & set(rows["pmcid"])
    assert "β-ocimene" not in set(rows["compound"])
    assert "β-bisabolene" not in set(rows["compound"][rows["pmcid"] == "PMC5551175"])
    assert rows["retention_index"][rows["compound"] == "sabinene"].astype(float).min() > 800
    assert set(rows["phase"][rows["pmcid"] == "PMC5575638"]) == {"ZB-5", "HP-5MS"}


def test_a_group_can_be_left_out(folder, archive, location):
    whole, rows = (build_library.library_rows(folder, without_group=each) for each in (None, 75))
    assert "75" not in set(rows["group"])
    assert rows.groupby("compound")["group"].nunique().min() == 2
    assert len(rows) < (whole["group"] != "75").sum()
    loading.load(Database(location), build_library.as_file(rows))
    assert len(archive.query()) == len(rows)


@pytest.mark.parametrize(
    ("phase_class", "usual", "far"), [("5% phenyl", 3.5, 13), ("wax", 18, 11), ("dimethyl", 3, 0)]
)
def test_how_far_a_value_lies_from_the_other_groups(phase_class, usual, far, measures):
    rows = pd.read_csv(shipped.VALUES)
    rows = rows[[known_phase(each).phase_class == phase_class for each in rows["phase"]]]
    distances = []
    for _, values in rows.groupby("compound"):
        medians = values.groupby("group")["retention_index"].median()
        for own in values.itertuples() if len(medians) > 2 else ():
            distances.append(abs(own.retention_index - medians.drop(own.group).median()))
    median, high = np.quantile(distances, [0.5, 0.95])
    measures(f"the library on {phase_class}", median=median, percentile_95=high)
    assert median == pytest.approx(usual, abs=0.5)
    assert sum(each > 100 for each in distances) == far
