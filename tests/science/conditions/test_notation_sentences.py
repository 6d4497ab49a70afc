"""Oven programs as papers word them.

`oven_sentences.tsv` is model-written: both its sentences and their programs. Its set `faults` holds
reported misreadings. `right` is the program that a text means, or "refuse" if it means none or
several; `may_refuse` marks the wordings that are clear to a chemist but beyond the reader.
"""

import csv
import random
import re
from contextlib import suppress
from pathlib import Path

import pytest

from retdb import InputError
from retdb.science.conditions.notation import parse_inlet, parse_oven
from retdb.science.conditions.schedule import Ramp, Schedule
from tests.support import ROOT

with Path(__file__).with_name("oven_sentences.tsv").open(encoding="utf-8") as file:
    SENTENCES = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def reading(text):
    try:
        return str(parse_oven(text))
    except InputError:
        return "refuse"


@pytest.mark.parametrize("row", SENTENCES, ids=lambda row: row["typed"][-50:])
def test_a_sentence_is_read_as_it_is_meant(row):
    accepted = {row["right"], "refuse"} if row["may_refuse"] == "yes" else {row["right"]}
    assert reading(row["typed"]) in accepted


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("60 C, 3 or 5 C/min to 240 C", "more than one program; give one"),
        ("60 C for 2-5 min, 3 C/min to 240 C", "range of times; give one number"),
        ("about 60 C, 3 C/min to 240 C", "'about' leaves a value open"),
        ("60 C, 3 C/min to 240 C, then cooled", "speaks of cooling"),
        ("60 C, 3 C/min to 240 C (5 min), run time 80 min", "add up to 65 min, not 80 min"),
        ("60 C, 3 C/min to 240 C, held until 50 min", "already take 60 min"),
        ("60 C, 3 C/min to 240 C; injector 250 C, held 5 min", "the oven or to 'injector'"),
        ("60 C, 3 C/min to 240 C, blank 5 min", "'blank' is not understood"),
        ("60 to 200 C at 3 C/min; from 50 to 220 C at 4 C/min", "two programs"),
        ("temperature –60 C, 3 C/min to 240 C", "a dash or a minus sign"),
        ("60 C, 3 C/min to", "nothing follows 'to'"),
    ],
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_oven(text)


def test_a_falling_ramp_needs_a_sign_only_in_the_oven():
    assert parse_oven("250 C, cool at -10 C/min to 50 C").ramps == (Ramp(-10, 50),)
    assert parse_inlet("100 kPa, 5 kPa/min to 60 kPa").ramps == (Ramp(-5, 60),)


@pytest.mark.parametrize("text", ["100 kPa gauge", "100 kPa, 1 mL/min", "100 kPa at 50 C"])
def test_nothing_is_left_aside_in_a_pressure_program(text):
    with pytest.raises(InputError, match="cannot be read"):
        parse_inlet(text)


DEGREES = (" °C", "°C", " ◦C", " ºC", " oC", "℃", " C", " degrees", "°")
PER_MINUTE = ("/min", " min−1", "·min-1", " per minute", " min⁻¹")
STARTS = ("{}", "The oven was set at {}", "Initial temperature: {}", "The column started at {}")
JOINTS = (", ", ", then ", "; ", " and then ", ". It was then ")
RAMPS = (
    "raised to {target} at {rate}",
    "ramped at {rate} to {target}",
    "increased by {rate} up to {target}",
    "programmed from {origin} to {target} at a rate of {rate}",
    "heated to {target} in {minutes} min",
    "ramped for {minutes} min at {rate} to {target}",
)
HOLDS = (
    " ({hold} min)",
    ", held for {hold} min",
    " (isothermal for {seconds} s)",
    " and kept at {level} for {hold} minutes",
    " with a {hold}-min hold",
    ", held until {clock} min",
)
ASIDES = (
    "",
    "The injector and detector were at 250 and 280 °C, respectively. ",
    "Helium was the carrier gas (1.2 mL/min), with a split ratio of 1:50. ",
    "The solvent delay was 3 min and the mass range m/z 40–400. ",
)


def worded_program(chance):
    """A random program, and a random way to say it."""
    degrees, pick = chance.choice(DEGREES), chance.choice

    def held(level, hold, clock):
        words = {"level": f"{level}{degrees}", "hold": hold, "seconds": hold * 60, "clock": clock}
        return pick(HOLDS).format(**words) if hold else ""

    start, first_hold = chance.randint(30, 90), pick((0, 1, 2, 5))
    told_last = first_hold and chance.random() < 0.2
    text = pick(STARTS).format(f"{start}{degrees}")
    text += "" if told_last else held(start, first_hold, first_hold)
    level, clock, ramps = start, first_hold, []
    for _ in range(chance.randint(1, 3)):
        rate, minutes, hold = pick((2, 3, 5, 8)), chance.randint(6, 14), pick((0, 0, 3, 15))
        target, clock = level + rate * minutes, clock + minutes + hold
        text += pick(JOINTS) + pick(RAMPS).format(
            origin=level,
            target=f"{target}{degrees}",
            rate=f"{rate}{degrees}{pick(PER_MINUTE)}",
            minutes=minutes,
        )
        text += held(target, hold, clock)
        ramps.append(Ramp(rate, target, hold))
        level = target
    text += f", with an initial hold of {first_hold} min. " if told_last else ". "
    text += pick(("", f"The total run time was {clock} min. "))
    return Schedule("C", start, first_hold, tuple(ramps)), pick(ASIDES) + text + pick(ASIDES)


def test_any_wording_gives_the_same_program_or_a_refusal():
    chance, read = random.Random(1), 0
    for _ in range(500):
        program, text = worded_program(chance)
        with suppress(InputError):
            assert parse_oven(text) == program, text
            read += 1
    assert read >= 475


def test_shuffled_words_are_refused_or_give_a_program_that_runs_forwards():
    chance = random.Random(2)
    for row in SENTENCES:
        words = row["typed"].split()
        cut = chance.randrange(len(words))
        with suppress(InputError):
            oven = parse_oven(" ".join(words[cut:] + words[: chance.randint(0, cut)]))
            assert min([oven.hold_min, *(ramp.hold_min for ramp in oven.ramps)]) >= 0


def test_the_examples_of_the_docs_are_understood_as_they_say():
    page = (ROOT / "docs" / "ovens.md").read_text(encoding="utf-8")
    examples = re.findall(r"^\| `(.+)` \| `(.+)` \|$", page, re.MULTILINE)
    assert examples
    assert [(typed, reading(typed)) for typed, _ in examples] == examples
