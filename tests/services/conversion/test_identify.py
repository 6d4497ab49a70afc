"""Candidates for a run's peaks."""

import pytest

from tests.services.conversion.literature import publish
from tests.support import RAMP


class TestIdentify:
    @pytest.fixture
    def unknown(self, lab):
        lab.run_add("unknown", peaks=["=4.71", "=6.6", "=9.0", "=11.3"], **RAMP)
        publish(lab, [("a", None, 1149), ("b", None, 1152)])
        return lab

    def test_candidates_are_ranked_and_rivals_are_named(self, unknown):
        rows = unknown.identify("unknown", window=20)
        assert list(rows["candidate"].fillna("")) == ["alpha-pinene", "limonene", "a", "b", ""]
        assert list(rows["delta"][:4]) == pytest.approx([0.5, 0, 1, -2], abs=1e-6)
        assert ["ambiguous" in flags for flags in rows["flags"]] == [
            False,
            False,
            True,
            True,
            False,
        ]
        assert list(rows["source"][:3]) == ["oil.csv", "oil.csv", "s"]
        assert unknown.peak_list("unknown")["compound"].isna().all()

    def test_a_peak_is_no_evidence_for_itself(self, unknown):
        assert "limonene" not in list(unknown.identify("oil")["candidate"])
        unknown.identify("unknown", accept=True)
        assert list(unknown.peak_list("unknown")["compound"].dropna()) == [
            "alpha-pinene",
            "limonene",
        ]
        assert "limonene" not in list(unknown.identify("oil")["candidate"])
