import numpy as np
import pandas as pd
import pytest

from retdb import InputError, calc
from retdb.examples import STUDIES
from tests.support import LADDER, OVEN, SAMPLE, SAMPLE_INDICES, published


@pytest.mark.parametrize(
    ("study", "ladder", "tolerance"),
    [(STUDIES[0], "complete", 0.15), (STUDIES[1], "C12-C30", 0.25)],
)
def test_the_published_linear_columns(study, ladder, tolerance):
    table = published(f"{study.name}_indices")
    printed = table[(table["ladder"] == ladder) & (table["method"] == "linear")]
    result = calc(study.table("peaks"), study.table("ladder"))
    assert list(result["compound"]) == list(printed["compound"])
    assert list(result["retention_index"]) == pytest.approx(
        list(printed["retention_index"]), abs=tolerance
    )


def test_agrees_with_riassigner_on_an_xcms_table(shared):
    features = shared / "files/peaks/xcms_features.csv"
    result = calc(features, shared / "files/ladders/alkanes_minutes.csv", time_unit="s")
    typed = pd.read_csv(features, dtype=str, keep_default_na=False)
    assert (result.iloc[:, : typed.shape[1]].fillna("").to_numpy() == typed.to_numpy()).all()
    inside = result["retention_index"].notna()
    assert inside.sum() == 4424
    assert list(result["flags"][~inside]) == [["outside-ladder"]] * 1457
    assert list(result["flags"][inside]) == [[]] * 4424
    theirs = pd.read_csv(shared / "measured/xcms_riassigner_indices.csv").set_index("name")
    expected = theirs["linear"][result["name"][inside]]
    assert np.abs(result["retention_index"][inside].to_numpy() - expected).max() < 0.001


def test_the_xcms_table_is_refused_without_its_unit(shared):
    with pytest.raises(InputError, match=r"only as seconds.*--time-unit s"):
        calc(shared / "files/peaks/xcms_features.csv", shared / "files/ladders/alkanes_minutes.csv")


def test_cells_stay_as_typed(write):
    peaks = write("p.csv", "id,rt,retention_index,note\n007,6.60,old,NA\n1e3,4.7,,=1+1\n")
    result = calc(peaks, write("l.csv", LADDER))
    assert list(result)[:6] == [
        "id",
        "rt",
        "retention_index_input",
        "note",
        "retention_index",
        "flags",
    ]
    assert list(result.iloc[0, :4]) == ["007", "6.60", "old", "NA"]
    assert list(result["retention_index"]) == pytest.approx([1030, 935])


def test_dataframes_serve_as_files(write):
    result = calc(pd.read_csv(write("p.csv", SAMPLE)), pd.read_csv(write("l.csv", LADDER)))
    assert list(result["retention_index"]) == pytest.approx(SAMPLE_INDICES, nan_ok=True)


def test_the_oven_converts_temperatures_to_times(write):
    peaks, ladder = write("p.csv", "retention temperature (°C)\n96\n"), write("l.csv", LADDER)
    with pytest.raises(InputError, match="--oven"):
        calc(peaks, ladder)
    assert calc(peaks, ladder, oven=OVEN)["retention_index"][0] == pytest.approx(1030)


def test_an_isothermal_oven_chooses_kovats_and_methane_gives_the_hold_up_time(write):
    ladder = write("l.csv", "compound,time (min)\nmethane,1\nC8,3\nC9,9\n")
    result = calc(write("p.csv", "time (min)\n5\n0.9\n"), ladder, oven="120 C")
    assert result["retention_index"][0] == pytest.approx(850)
    assert list(result["flags"]) == [[], ["unretained"]]


def test_a_ladder_spaced_like_an_isothermal_one_is_flagged_without_an_oven(write):
    ladder = write("l.csv", "compound,time (min)\nC8,2\nC9,3\nC10,5\nC11,9\n")
    assert calc(write("p.csv", "time (min)\n4\n"), ladder)["flags"][0] == ["unsuited-method"]
