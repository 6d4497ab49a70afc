import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from retdb import InputError, estimate_hold_up, retention_indices
from retdb.science.ladders.homologue_names import recognise


def isothermal_time(index, hold_up=1.37, slope=0.62):
    """ln k is linear in the index, which is Kováts's definition."""
    return hold_up * (1 + np.exp(slope * (np.asarray(index) / 100 - 9)))


def test_markers_need_be_neither_sorted_nor_100_apart():
    result = retention_indices([5, 11], [12, 4, 8], [1600, 1000, 1200])
    assert list(result["retention_index"]) == [1050, 1500]


def test_extrapolation_continues_from_the_end_markers_without_a_jump():
    times = [2, 4 - 1e-9, 10 + 1e-9, 14]
    plain = retention_indices(times, [4, 6, 10], [900, 1000, 1100])
    assert plain["retention_index"].isna().all()
    assert list(plain["flags"]) == [["outside-ladder"]] * 4
    continued = retention_indices(times, [4, 6, 10], [900, 1000, 1100], extrapolate=True)
    assert list(continued["retention_index"]) == pytest.approx([800, 900, 1100, 1200])
    assert list(continued["flags"]) == [["outside-ladder", "extrapolated"]] * 4


@given(st.floats(0.2, 5), st.floats(0.3, 1), st.sets(st.integers(7, 15), min_size=3))
def test_isothermal_times_give_back_their_hold_up_time(hold_up, slope, carbons):
    carbons = np.array(sorted(carbons))
    times = isothermal_time(100 * carbons, hold_up, slope)
    assert estimate_hold_up(times, carbons) == pytest.approx(hold_up, rel=1e-6)


@pytest.mark.parametrize("hold_up", [1.37, None])
def test_isothermal_times_give_back_the_true_indices(hold_up):
    markers, solutes = np.array([800, 900, 1100, 1200]), [812.5, 987.6, 1150]
    result = retention_indices(
        isothermal_time(solutes),
        isothermal_time(markers),
        markers,
        method="kovats",
        hold_up=hold_up,
    )
    assert list(result["retention_index"]) == pytest.approx(solutes, abs=1e-6)
    assert result["flags"][0] == ([] if hold_up else ["hold-up-estimated"])


@pytest.mark.parametrize(
    ("times", "hold_up", "cause"),
    [([2, 3], None, "three or more"), ([2, 4, 5], None, "not spaced"), ([2, 3], 2.5, "shorter")],
)
def test_kovats_without_a_possible_hold_up_time_is_refused(times, hold_up, cause):
    with pytest.raises(InputError, match=cause):
        retention_indices(
            [2.5], times, [800, 900, 1000][: len(times)], method="kovats", hold_up=hold_up
        )


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["C12", "n-C12", "nC12", "Dodecane", "n-dodecane", "C12 (Dodecane)"], "dodecane"),
        (["icosane", "Eicosane"], "eicosane"),
        (["C16:0", "methyl palmitate", "Methyl hexadecanoate"], "methyl hexadecanoate"),
    ],
)
def test_markers_are_known_by_name(names, expected):
    assert {recognise(name).name for name in names} == {expected}


@pytest.mark.parametrize("name", ["1-dodecene", "dodecanal", "isooctane", "C18:1", "dodecane-d26"])
def test_relatives_of_markers_are_no_markers(name):
    assert recognise(name) is None
