import pandas as pd
import pytest

from retdb import InputError
from tests.support import FAULTS

TYPES = {"kovats": 1571, "linear": 1580, "normal alkane": 1583}


@pytest.fixture
def fluorene(archive):
    archive.literature_import(FAULTS / "index_type_not_shown.csv", source="P")
    return archive


def test_the_type_is_shown_and_never_pooled(fluorene, cli, location):
    for rows in (fluorene.query(), fluorene.query(summary=True), fluorene.export("all.csv")):
        assert dict(zip(rows["method"], rows["retention_index"], strict=True)) == TYPES
    assert "normal alkane" in cli("query", "--db", location).stdout


def test_the_type_selects(fluorene, cli, location):
    for typed, index in {**TYPES, "Kováts": 1571, "van den Dool": 1580, "n-alkane": 1583}.items():
        assert list(fluorene.query(method=typed)["retention_index"]) == [index]
    [row] = cli.json("query", "--index-type", "linear", "--db", location)
    assert row["retention_index"] == 1580
    assert len(fluorene.export("one.csv", method="kovats")) == 1
    with pytest.raises(InputError, match="normal alkane"):
        fluorene.query(method="best")


def test_an_unstated_formula_is_the_usual_one(archive):
    table = pd.DataFrame({"compound": ["x"], "80 C": 1000, "120 C": 1004})
    archive.literature_import(table, source="s", phase="DB-5", method="normal alkane")
    for rows in (archive.convert(to_temperature=100), archive.fit_kovats(at=100)):
        assert rows["retention_index"][0] == pytest.approx(1002, abs=0.1)
        assert "other-method" not in rows["flags"][0]
