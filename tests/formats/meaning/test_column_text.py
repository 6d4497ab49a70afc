"""Reading the phase and the sizes out of a text."""

import csv
from dataclasses import astuple
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from retdb.formats.meaning.column_text import geometry_in, phase_in, phases_in, read_column
from retdb.formats.meaning.phase_names import kinship, known_phase, known_phases, phase_key

_LINES = Path(__file__).with_name("column_descriptions.tsv").read_text("utf-8").splitlines()
DESCRIPTIONS = list(csv.DictReader(_LINES[1:], delimiter="\t", quoting=csv.QUOTE_NONE))


@pytest.mark.parametrize("row", DESCRIPTIONS, ids=lambda row: row["text"])
def test_descriptions(row):
    phase = phase_in(row["text"])
    assert phase_key(phase or "") == phase_key(row["phase"])
    assert (known_phase(phase).phase_class if phase else "") == row["phase_class"]
    sizes = [float(row[key]) if row[key] else None for key in list(row)[3:6]]
    assert astuple(geometry_in(row["text"])) == pytest.approx((*sizes, bool(row["packed"])))


def test_every_trade_name_is_read_beside_sizes():
    for known in known_phases().values():
        if not known.is_variant:
            read = read_column(f"{known.name}, 7 m x 0.1 mm")
            assert (read.phase, read.geometry.length_m) == (known.name, 7)


@pytest.mark.parametrize("text", ["DB-1, 7", "OV-1, 1%", "DB-1⁷", "OV-1 7"])
def test_two_numbers_are_not_one(text):
    assert known_phase(text) is None
    assert phase_in(text) in (None, "DB-1", "OV-1")


@pytest.mark.parametrize(
    ("composition", "trade_name"),
    [("14% cyanopropylphenyl", "DB-1701"), ("50% phenyl", "OV-17"), ("35% phenyl", "TR-35")],
)
def test_a_composition_is_akin_to_its_trade_names(composition, trade_name):
    phase_class = known_phase(trade_name).phase_class
    assert kinship(composition, phase_class) == kinship(trade_name, phase_class)


@pytest.mark.parametrize(
    ("text", "phases"),
    [
        ("RI on HP-5 MS; b RI on a DB-WAX (polyethylene glycol) column", ["HP-5ms", "DB-Wax"]),
        ("word " * 60 + "Supelcowax™-10, then Equity-1", ["Supelcowax 10", "Equity-1"]),
        ("RI_DB5¹, again DB-5", ["DB-5"]),
        ("Indices on a wax column and on an AT 5 capillary", ["wax", "AT-5"]),
        ("heated at 5 °C/min, helium at 1 mL/min, held at 50 for 1 min", []),
        ("Epicuticular wax, wax esters and squalane; tr 1, other dimethyl esters", []),
        ("Sampled on a polydimethylsiloxane fibre or on PDMS/DVB", []),
        ("Plants under PEG 6000, mean ± SE 30", []),
        ("SH1", []),
    ],
)
def test_phases_in_prose(text, phases):
    assert phases_in(text) == phases


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("DB-5, 30 m x 0.25 mm x 0.25 m", "read as 0.25 µm"),
        ("DB-5, 30 m x 0.25 mm x 25 um", "no plausible film"),
        ("DB-5, 30 or 60 m", "more than one length"),
        ("Carbowax 20 m x 0.25 mm", "read as a grade"),
        ("SE-30, 6 ft x 1/8 in", "may be the outer diameter"),
        ("SE-30, 6 ft x 1/4 in o.d.", "outer diameter was left out"),
    ],
)
def test_what_is_assumed_or_left_out_is_said(text, doubt):
    [said] = read_column(text).doubts
    assert doubt in said


_PIECES = "DB-1 wax 20M 30 0 0.25 1/8 m mm µm lm in ft x , ( ) + % film i.d. guard phenyl siloxane"


@given(st.lists(st.sampled_from([*_PIECES.split(), " ", " ", " "]), max_size=25).map("".join))
def test_no_text_gives_an_impossible_size(text):
    length, diameter, film, _ = astuple(geometry_in(text))
    assert length is None or 0.2 <= length <= 310
    assert diameter is None or 0.02 <= diameter <= 12
    assert film is None or 0.01 <= film <= 10
