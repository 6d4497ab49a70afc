"""Renaming and removing, which work alike for all that has a name."""

import pytest

from retdb import InputError


@pytest.mark.parametrize(
    ("kind", "name", "user"),
    [
        ("phase", "db5", "column 'gc1'"),
        ("column", "gc1", "runs 'alkanes' and 'oil'"),
        ("program", "ramp", "runs 'alkanes' and 'oil'"),
        ("compound", "limonene", "run 'oil'"),
        ("run", "alkanes", "run 'oil'"),
    ],
)
def test_removing_something_in_use_says_what_uses_it(lab, kind, name, user):
    with pytest.raises(InputError, match=f"is used by {user}"):
        getattr(lab, f"{kind}_remove")(name)


def test_everything_can_be_removed_in_order(lab):
    lab.run_remove("oil")
    lab.run_remove("alkanes")
    lab.compound_remove("limonene")
    lab.program_remove("ramp")
    lab.column_remove("gc1")
    lab.phase_remove("DB-5")
    held = lab.info().iloc[0]
    assert list(held[["phases", "columns", "programs", "runs", "peaks", "indices"]]) == [0] * 6


def test_the_log_keeps_the_values_before_under_old_and_new_names(lab):
    lab.column_edit("gc1", name="front", length="2950 cm", unset="film")
    entries = lab.log("front")
    assert list(entries["action"]) == ["add", "edit"]
    assert "length_m: 30.0 -> 29.5" in entries["summary"][1]
    assert '"film_um": 0.25' in entries["before"][1]
