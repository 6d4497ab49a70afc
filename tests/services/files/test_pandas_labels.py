"""Results line up with the DataFrame or Series that they were computed for."""

import numpy as np
import pandas as pd
import pytest

from retdb import InputError, calc, check_ladder, retention_indices

LADDER = pd.DataFrame({"carbon": [9, 10, 11, 12], "rt": [4, 6, 8, 10]})
INDEXES = {
    "filtered": pd.Index([2, 5, 9]),
    "sorted": pd.Index([2, 0, 1]),
    "duplicate": pd.Index([1, 1, 0]),
    "named": pd.Index(["c", "a", "b"], name="rt"),
    "levels": pd.MultiIndex.from_tuples([("b", 1), ("a", 2), ("a", 1)], names=["run", "peak"]),
}
each_index = pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)


def indices(result):
    return pytest.approx(list(result["retention_index"]), nan_ok=True)


@each_index
def test_calc_keeps_index_and_types(index):
    frame = pd.DataFrame(
        {
            "rt": np.array([7, 5, 9], dtype="float32"),
            "compound": pd.Categorical(["a", "b", None]),
            "scans": pd.array([1, None, 3], dtype="Int64"),
            "when": pd.to_datetime(["2024-03-01"] * 3, utc=True),
            7: ["007", "two\rlines", "two\nlines"],
        },
        index=index,
    )
    before = frame.copy()
    result = calc(frame, LADDER)
    pd.testing.assert_frame_equal(frame, before)
    pd.testing.assert_frame_equal(result.iloc[:, :5], before)
    frame["RI"] = result["retention_index"]
    assert list(frame["RI"]) == pytest.approx([1050, 950, 1150])


@pytest.mark.parametrize("columns", [["rt"], ["compound", "rt"]])
def test_rows_without_a_peak_keep_their_place(columns):
    nan = np.nan
    frame = pd.DataFrame(
        {"compound": [None, "a", None, "b", "Total", None], "rt": [nan, 5, nan, 7, nan, nan]}
    )
    result = calc(frame[columns], LADDER)
    assert indices(result) == [nan, 950, nan, 1050, nan, nan]
    assert list(result["flags"][:3]) == [["not-detected"], [], ["not-detected"]]


def test_line_breaks_in_cells_shift_no_row_and_are_written_out():
    frame = pd.DataFrame({"note": ["a\nb", "\n", None], "rt": [5.0, 7.0, 9.0]})
    assert indices(calc(frame, LADDER, output="o.json")) == [950, 1050, 1150]
    assert list(pd.read_json("o.json")["note"][:2]) == ["a\nb", "\n"]


def test_an_earlier_result_is_kept_under_another_name(caplog):
    result = calc(pd.DataFrame({"rt": [5.0], "retention_index": [7]}), LADDER)
    assert result[["retention_index_input", "retention_index"]].values.tolist() == [[7, 950]]
    assert "kept as 'retention_index_input'" in caplog.text


def test_numbers_as_column_labels_are_labels():
    result = calc(pd.DataFrame([[4.5, 7.0], [5.0, 9.0]]), LADDER, map={"rt": 1})
    assert list(result)[:2] == [0, 1]
    assert indices(result) == [1050, 1150]


def test_columns_of_two_levels():
    frame = pd.DataFrame({("peak", "rt"): [5, 7], ("peak", "note"): ["x", "y"]}, index=[8, 3])
    assert calc(frame, LADDER)["retention_index"].to_dict() == pytest.approx({8: 950, 3: 1050})


def test_a_named_series_is_a_table():
    result = calc(pd.Series([5, 7], index=[8, 3], name="rt"), LADDER)
    assert result["retention_index"].to_dict() == pytest.approx({8: 950, 3: 1050})


def test_times_by_run_give_each_peak_the_label_of_its_row():
    times = {"compound": ["pinene", "limonene"], "oil 1": [5.1, 7.1], "oil 2": [5.12, 7.12]}
    result = calc(pd.DataFrame(times, index=["x", "y"]), LADDER)
    assert sorted(result["retention_index"]["y"]) == pytest.approx([1055, 1056])


@each_index
def test_a_series_gives_its_index_to_the_result(index):
    times = pd.Series([8.0, 4.0, 6.0], index=index)
    for result in (
        retention_indices(times, [4, 8], [900, 1100]),
        check_ladder(times, [1100, 900, 1000]),
    ):
        pd.testing.assert_index_equal(result.index, index)
        assert indices(result) == [1100, 900, 1000]


def test_a_filled_marker_takes_no_label_of_a_measured_one():
    result = check_ladder(pd.Series([4, 6, 10, 12]), [900, 1000, 1200, 1300], fill="auto")
    assert result["retention_index"].to_dict() == {0: 900, 1: 1000, "C11": 1100, 2: 1200, 3: 1300}


def test_series_in_different_orders_get_a_warning(caplog):
    retention_indices(pd.Series([5, 7]), [4, 8], [900, 1100], sd=pd.Series([0.1, 0.2], [1, 0]))
    assert "paired by position" in caplog.text


def test_durations_are_minutes():
    times = pd.Series(pd.to_timedelta(["5min", None]))
    assert indices(retention_indices(times, [4, 8], [900, 1100])) == [950, np.nan]


@pytest.mark.parametrize("header", ["rt", "time (min)", "time (s)"])
def test_a_duration_carries_its_own_unit(header):
    frame = pd.DataFrame({header: pd.to_timedelta([420, None, 300], unit="s")})
    result = calc(frame, LADDER)
    assert indices(result) == [1050, np.nan, 950]
    assert result[header].equals(frame[header])


def test_and_its_rounding():
    seconds = pd.DataFrame({"time (s)": [270, 401]})
    durations = pd.DataFrame({"rt": pd.to_timedelta(seconds["time (s)"], unit="s")})
    pd.testing.assert_series_equal(*(calc(x, LADDER)["uncertainty"] for x in (seconds, durations)))


def test_times_in_the_index_get_a_remedy():
    frame = pd.DataFrame({"rt": [7, 5], "compound": ["a", "b"]}).set_index("rt")
    with pytest.raises(InputError, match="reset_index"):
        calc(frame, LADDER)
