"""Naming, adding and dropping single peaks."""

import pytest

from tests.support import index_of


def test_a_peak_can_be_named_added_and_dropped(lab):
    lab.peak_edit("oil", 3, compound="fenchol")
    lab.peak_add("oil", compound="carvone", time="660s")
    lab.peak_remove("oil", "limonene")
    found = lab.query().query("run == 'oil'").set_index("compound")["retention_index"]
    assert dict(found) == pytest.approx({"alpha-pinene": 935, "fenchol": 1125, "carvone": 1250})


def test_dropping_a_marker_widens_its_interval(lab):
    lab.peak_edit("alkanes", "C11", time=7.5)
    lab.peak_remove("alkanes", "C11")
    assert index_of(lab.index("oil"), "limonene") == pytest.approx(1030)
