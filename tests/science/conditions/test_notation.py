import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from retdb import InputError
from retdb.science.conditions import units
from retdb.science.conditions.notation import parse_inlet, parse_oven
from retdb.science.conditions.program import parse_program
from retdb.science.conditions.schedule import Ramp, Schedule

PLAIN = "50 C (2 min), 10 C/min to 250 C (5 min)"


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "50 °C (2 min), 10 °C/min to 250 °C (5 min)",
        "50°C hold 2 min, then 10 K/min to 250°C, hold 5 min",
        "50 °C for 2 min, then to 250 °C at 10 °C min-1, hold 5 min",
        "50 C (2 min) -> 10 C/min -> 250 C (5 min)",
        "323.15 K (120 s), 10 K min⁻¹ to 523.15 K (5 min)",
        "2 min at 50 ºC; 10 ºC per min up to 250 ºC; held for 5 min",
        "50C(2min)-10C/min-250C(5min)",
    ],
)
def test_spellings_from_papers_are_echoed_in_one_form(text):
    assert str(parse_oven(text)) == PLAIN


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no starting temperature"),
        ("50 C to 250 C", "has no rate"),
        ("250 C, 10 C/min to 50 C", "heating cannot lead"),
        ("50 C to 250 C in 20 min at 5 C/min", "takes 40 min, not 20 min"),
        ("50 C, 0 C/min to 250 C", "goes nowhere"),
        ("573", "kelvin"),
    ],
)
def test_doubtful_programs_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_oven(text)


@given(
    st.integers(30, 90),
    st.lists(st.tuples(st.integers(1, 80), st.integers(1, 80), st.integers(0, 20)), max_size=4),
)
def test_a_program_survives_its_own_notation(start, steps):
    targets = start + np.cumsum([rise for _, rise, _ in steps])
    ramps = tuple(Ramp(r / 4, float(t), h / 2) for (r, _, h), t in zip(steps, targets, strict=True))
    oven = Schedule("C", start, 1.5, ramps)
    assert parse_oven(str(oven)) == oven


def test_the_oven_converts_between_time_and_temperature():
    oven = parse_oven("50 C (2.5 min), 5 C/min to 80 C (0.5 min), 10 C/min to 250 C")
    assert oven.at([1, 4.5, 8.7, 11]) == pytest.approx([50, 60, 80, 100])
    assert oven.time_of([60, 100, 250]) == pytest.approx([4.5, 11, 26])
    assert np.isnan(oven.time_of([40, 50, 80, 260])).all()


def test_pressure_programs():
    stepped = parse_inlet("49 kPa (3 min), 4.3 kPa/min to 92 kPa")
    assert stepped.at([2, 8, 20]) == pytest.approx([49, 70.5, 92])
    assert parse_inlet("1282 Torr, 51.715 Torr/min").at(10) == pytest.approx(1799.15)


@pytest.mark.parametrize(
    ("settings", "remedy"),
    [
        ({"inlet": "100"}, "--gauge"),
        ({"inlet": "50 kPa", "gauge": False}, "above the outlet"),
        ({"inlet": "100", "gauge": True, "flow": 1}, "only one"),
        ({"constant_flow": True}, "--inlet"),
        ({"gas": "air"}, "He, H2, N2 or Ar"),
        ({"ambient": 760}, "kPa"),
    ],
)
def test_impossible_gas_settings_name_their_option(settings, remedy):
    with pytest.raises(InputError, match=remedy):
        parse_program("120 C", **settings)


@pytest.mark.parametrize(
    ("typed", "dimension", "expected"),
    [
        ("90s", units.TIME, 1.5),
        ("393K", units.TEMPERATURE, 119.85),
        ("12psi", units.PRESSURE, 82737.09),
        ("1282 Torr", units.PRESSURE, 170919.28),
        ("1.2bar", units.PRESSURE, 120000),
        (49, units.PRESSURE, 49000),
    ],
)
def test_a_typed_unit_wins(typed, dimension, expected):
    assert units.parse_quantity(typed, dimension, "--x") == pytest.approx(expected)
