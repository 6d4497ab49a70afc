"""What edits, queries and long commands say besides their result."""

import datetime

import pandas as pd
import pytest

from retdb import notices
from tests.support import RAMP


@pytest.mark.parametrize(
    ("kind", "change"),
    [("column", {"length": 28}), ("column", {"phase": "DB-1"}), ("program", {"flow": 2})],
)
def test_an_edit_counts_what_it_rewrites(lab, caplog, kind, change):
    lab.literature_import(pd.DataFrame({"compound": ["x"], "ri": [990]}), source="s", **RAMP)
    edit = getattr(lab, f"{kind}_edit")
    edit(RAMP[kind], notes="new ferrule")
    assert "also changes" not in caplog.text
    edit(RAMP[kind], **change)
    assert "also changes the conditions of 2 runs and 1 literature value" in caplog.text


@pytest.mark.parametrize(
    ("run", "date"), [("oil", "2024-05-30"), ("june", "2024-03-02"), ("alkanes", "2023-01-01")]
)
def test_a_new_date_names_the_nearer_ladder(lab, caplog, run, date):
    lab.run_add("june", peaks={"C9": 4.1, "C10": 6.1}, standards=True, date="2024-06-01", **RAMP)
    lab.run_edit("oil", date="2024-03-02")
    assert "nearer" not in caplog.text
    lab.run_edit(run, date=date)
    assert "'june' is nearer in date to 'oil'" in caplog.text
    assert lab.run_show("oil")["ladder"][0] == "alkanes"


def test_a_date_in_the_future_is_doubted(lab, caplog):
    lab.run_edit("oil", date=datetime.date.today())
    assert "future" not in caplog.text
    lab.run_edit("oil", date=datetime.date.today() + datetime.timedelta(days=2))
    assert "is in the future" in caplog.text


@pytest.mark.parametrize("limit", [None, 1])
def test_a_query_counts_the_peaks_without_an_index(lab, caplog, limit):
    lab.run_add("late", peaks={"limonene": 13.0}, **RAMP)
    assert len(lab.query("limonene", limit=limit)) == 1
    assert "1 peak of this compound without an index" in caplog.text


@pytest.mark.parametrize(
    ("count", "words"), [(1, "the measured hold-up time"), (12, "the 12 measured hold-up times")]
)
def test_the_origin_of_a_hold_up_time_is_worded_whole(full, count, words):
    assert full.simulate(hold_up=[1.2] * count, **RAMP)["hold_up_from"][0] == f"{words} given"


def test_convert_and_identify_report_progress(lab):
    lab.run_add("unknown", peaks=["=6.6"], **RAMP)
    for command in (lab.convert, lambda: lab.identify("unknown")):
        stages = []
        token = notices.progress_listener.set(lambda *step, seen=stages: seen.append(step[0]))
        try:
            command()
        finally:
            notices.progress_listener.reset(token)
        assert {"Reading values", "Reading runs", "Converting"} <= set(stages)
