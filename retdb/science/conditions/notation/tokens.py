"""Cutting the text of a program into quantities, words and punctuation.

Model: a number's unit says whether it is a level, a rate, a time or none of the program's business.
A number without a unit takes that of its range or list. Numbers in names, citations and the labels
of steps are recognised as such; every other number becomes a token that must be accounted for.
"""

import re
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

from retdb.science.conditions.notation.spelling import normalised
from retdb.science.conditions.notation.words import Cue, UnreadableError, cue_of
from retdb.science.conditions.units import TIME, Dimension, Unit

Kind = Literal["level", "rate", "time", "bare", "foreign", "word", "mark"]
QUANTITIES = ("level", "rate", "time")

_FOREIGN_UNIT = (
    r"(?:[mun]?l|cm3|cc|[cmun]?m|[mun]?g|[ke]?v|[kmh]?pa|psi[ga]?|m?bar|torr|atm|amu|da|u|hz|mz"
    r"|ms|ua|ppm|rpm|scans?|spectra)(?![a-wyz])(?:/[a-z]+)?|%"
)
_LABEL = re.compile(
    r"(?:ramp|step|stage|segment|level|phase|rate|temp(?:erature)?|time|hold|t)\s*#?\s*(\d)"
    r"(?=\s*[:=])|(?:ramp|step|stage|segment|level|phase|rate)\s*#?\s*([1-9])"
    r"(?=\s*[,)(]|\s*-\s|\s+(?:\d|was|at|of|from|to)(?![a-z]))",
    re.IGNORECASE,
)
_ENUMERATOR = re.compile(r"\(?(?:([1-9])|i{1,3}|iv|v|[a-e])\)(?=\s*\w)|([1-9])(?:st|nd|rd|th)\b")
_CITATION = re.compile(r"\[\d+(?:\s*[-,]\s*\d+)*\]")
_SAME_RATE = re.compile(r"same (?:heating |ramp(?:ing)? )?(?:rate|speed|ramp|gradient)", re.I)
_NAME_ENDING = re.compile(r"-?\d[a-z\d]*+(?:-[a-z]*\d[a-z\d]*+)*+(?![.,]\d|\s*(?:min|C\b))", re.I)
_MODEL_NUMBER = re.compile(r"\d{4,}[A-Za-z]?\b(?![.,]\d)")
_ABBREVIATIONS = ("temp", "init", "approx", "ca", "al", "fig", "no", "max", "inj", "det", "ref")
_PREPOSITIONS = ("at", "to", "from", "of", "between", "and", "was", "is")
# A start this warm needs no cryogenics, so a stroke before it may well be a dash.
_USUAL_START_C = 30


@dataclass(frozen=True)
class Token:
    """`value` is in minutes, or in `unit` (per minute). `fault` counts only within the program."""

    kind: Kind
    text: str
    value: float = 0.0
    unit: Unit | None = None
    cue: Cue = Cue.PLAIN
    fault: str = ""


SAME_RATE = Token("rate", "the same rate")


def is_prose(text: str) -> bool:
    """Sentences cite literature and name products; shorthand does not."""
    return re.search(r"\b(?:was|were)\b", text, re.IGNORECASE) is not None


def tokenise(text: str, dimension: Dimension) -> list[Token]:
    return _with_shared_units(_Scanner(normalised(text), dimension).scan())


@cache
def _quantity_pattern(units: tuple[str, ...]) -> re.Pattern[str]:
    times = "|".join(spelling for spelling in TIME.by_spelling if spelling != "ms")
    return re.compile(
        r"(?P<number>\d+(?:[.,]\d+)?|\.\d+)(?:\.(?= ?[CK]\b))?"
        rf"(?:\s*(?:(?P<time>{times})(?![a-z])"
        rf"|(?:(?P<unit>{'|'.join(units)})(?![a-z]))?/(?P<per>{times})(?![a-z])"
        rf"|(?P<level>{'|'.join(units)})(?![a-z])|(?P<foreign>{_FOREIGN_UNIT})))?",
        re.IGNORECASE,
    )


class _Scanner:
    def __init__(self, text: str, dimension: Dimension) -> None:
        self.text, self.dimension, self.prose = text, dimension, is_prose(text)
        self.quantity = _quantity_pattern(tuple(dimension.by_spelling))
        self.tokens: list[Token] = []
        self.position = 0
        self.last_label = 0

    def scan(self) -> list[Token]:
        while self.position < len(self.text):
            if self.text[self.position].isspace():
                self.position += 1
            elif not (self._label() or self._number() or self._word()):
                self._sign()
        return self.tokens

    @property
    def _previous(self) -> Token:
        return self.tokens[-1] if self.tokens else Token("mark", "")

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := pattern.match(self.text, self.position):
            self.position = match.end()
        return match

    def _add_word(self, word: str, fault: str = "") -> None:
        self.tokens.append(Token("word", word, cue=cue_of(word), fault=fault))

    def _label(self) -> bool:
        if self.prose and self._take(_CITATION):
            return True
        match = self._take(_LABEL) or (self._may_enumerate() and self._take(_ENUMERATOR))
        if not match:
            return False
        number = int(match[1] or match[2] or self.last_label)
        fault = f"'{match[0]}' is out of order; give the steps of one program as they are run"
        word = re.match(r"[a-z]+(?![a-z)])", match[0].lower())
        self._add_word(word[0] if word else "step", fault if number < self.last_label else "")
        self.last_label = number
        return True

    def _may_enumerate(self) -> bool:
        """A number in brackets counts steps only where a step begins; elsewhere it is a hold."""
        if self._previous.text not in ("", ".", ",", ";", ":", "and", "was", "then", "follows"):
            return False
        return self.text.count("(", 0, self.position) == self.text.count(")", 0, self.position)

    def _number(self, sign: int = 1, fault: str = "") -> bool:
        leads_to_value = self._previous.text in (*_PREPOSITIONS, "-", "→", ":", "=", "")
        if self.dimension.name == "temperature" and not leads_to_value:
            glued_unit = re.compile(r"\d+(?:[Kksm]| ?[a-z]{2})").match(self.text, self.position)
            if (self.prose or not glued_unit) and (name := self._take(_MODEL_NUMBER)):
                self._add_word(name[0])
                return True
        start = self.position
        if not (match := self._take(self.quantity)):
            return False
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", match["number"]):
            fault = "a comma inside a number may mark decimals or thousands"
        if re.match(r"\d{10}", match["number"]):
            fault = "a number has too many digits; check it"
        value = sign * float(match["number"].replace(",", "."))
        token = Token("bare", "-" * (sign < 0) + match[0], value, fault=fault)
        unit = self.dimension.unit(match["unit"] or match["level"] or "")
        if match["per"]:
            per_minute = value / TIME.by_spelling[match["per"].lower()].factor
            token = replace(token, kind="rate", value=per_minute, unit=unit)
        elif match["time"]:
            token = self._time(token, TIME.by_spelling[match["time"].lower()])
        elif match["level"]:
            token = replace(token, kind="level", unit=unit)
        elif match["foreign"]:
            token = replace(token, kind="foreign")
        elif self._ends_name(start):
            token = Token("word", match[0], cue=Cue.UNKNOWN)
        self.tokens.append(token)
        return True

    def _ends_name(self, start: int) -> bool:
        """The number in "Table 2" or "Clarus 500" does."""
        follows_unknown = self.prose and self._previous.cue is Cue.UNKNOWN
        return follows_unknown and bool(re.search(r"\b[A-Z][A-Za-z]*\.? $", self.text[:start]))

    def _time(self, token: Token, unit: Unit) -> Token:
        token = replace(token, kind="time", value=token.value * unit.factor, unit=unit)
        larger = self._previous
        if larger.kind == "time" and larger.unit and larger.unit.factor > unit.factor:
            self.tokens.pop()  # "1 min 30 s"
            return replace(
                token, text=f"{larger.text} {token.text}", value=larger.value + token.value
            )
        return token

    def _word(self) -> bool:
        if self._take(_SAME_RATE):
            self.tokens.append(SAME_RATE)
            return True
        if not (match := self._take(re.compile(r"°[CF]|[^\W\d_]+"))):
            return False
        word = match[0].casefold()
        if cue_of(word) is Cue.UNKNOWN and (ending := self._take(_NAME_ENDING)):
            word += ending[0].casefold()
        self._add_word(word)
        return True

    def _sign(self) -> None:
        character, before = self.text[self.position], self.text[: self.position]
        self.position += 1
        if character in "-−":
            self._stroke(character, before)
        elif character == ".":
            self._full_stop()
        elif character in ",;:=()[]":
            self.tokens.append(Token("mark", {"[": "(", "]": ")"}.get(character, character)))
        elif character == "/" and self._previous.kind == "bare" and self._divides():
            self._add_word(
                "/", f"'{self._previous.text}/' is a fraction or a choice; give a number"
            )
        elif character not in "/+\"“”'‘’•|":
            self._add_word(character)

    def _divides(self) -> bool:
        """The stroke in "3/5 C/min" does; that in "40/2 min" parts a level from its hold."""
        match = self.quantity.match(self.text, self.position)
        return bool(match and not match["time"])

    def _full_stop(self) -> None:
        rest, previous = self.text[self.position :], self._previous
        if previous.text in _ABBREVIATIONS or (previous.kind == "word" and len(previous.text) == 1):
            return
        if re.match(r"\s*$|\s*[A-Z]|\s+the\b", rest):
            self.tokens.append(Token("mark", "."))
        elif re.match(r"\s+\d", rest):
            # After a quantity the stop may only shorten its unit.
            self.tokens.append(Token("mark", ";" if previous.kind in QUANTITIES else "."))

    def _may_hide_sign(self) -> str:
        """From -60, both 20 and -20 are a rise."""
        number = self.quantity.match(self.text, self.position)
        levels = [token.value for token in self.tokens if token.kind in ("level", "bare")]
        if not number or not levels or number["time"] or number["per"]:
            return ""
        unsure = float(number["number"].replace(",", ".")) < -levels[-1]
        return f"the stroke before {number[0]} may be a minus sign; write 'to'" if unsure else ""

    def _stroke(self, stroke: str, before: str) -> None:
        """A stroke joins two quantities, or follows a label, or is a minus sign."""
        previous = self._previous
        if previous.kind not in ("word", "mark") or previous.text == ")":
            self._take(re.compile(r"-+"))
            self._add_word("-", self._may_hide_sign())
            return
        spaced = self._take(re.compile(r"\s+")) is not None
        if not (number := self.quantity.match(self.text, self.position)):
            return
        after_label = previous.kind == "word" and previous.text not in (*_PREPOSITIONS, "-", "→")
        glued = bool(before) and not before[-1].isspace()
        size = float(number["number"].replace(",", "."))
        usual = size >= _USUAL_START_C and not re.search("cryo|cool", self.text, re.IGNORECASE)
        doubt = (
            f"the stroke before {number[0]} may be a dash or a minus sign; "
            "leave it out, or write 'at' before a temperature below zero"
        )
        if number["time"] or number["per"] or number["foreign"]:
            if not spaced and not (glued and after_label):
                self._number(-1)
        elif (after_label or previous.text == ":") and (glued or spaced):
            if stroke == "−" or not (usual or spaced) or (previous.text == ":" and not spaced):
                self._number(-1, doubt)
        elif spaced and (stroke != "−" or previous.text not in _PREPOSITIONS):
            self._number(-1, doubt)
        else:
            self._number(-1, doubt if after_label and usual and stroke != "−" else "")


def _with_shared_units(tokens: list[Token]) -> list[Token]:
    """Give "60 to 240 C", "2, 5 and 10 min" and "30 × 0.25 mm" the unit of their last number."""
    levels_have_units = any(token.kind == "level" for token in tokens)
    for position in reversed(range(len(tokens))):
        token = tokens[position]
        if token.kind != "bare" or (position and tokens[position - 1].text in ("hold", "for")):
            continue
        links = []
        for last in tokens[position + 1 :]:
            if last.text not in ("-", "→", "to", "up", ",", "and", "or", "x", "×"):
                break
            links.append(last.text)
        else:
            continue
        in_list = "and" in [each.text for each in tokens[position + 1 : position + 9]]
        if (
            not links
            or last.kind not in (*QUANTITIES, "foreign")
            or (links == [","] and not in_list)
        ):
            continue
        if last.kind == "level" or last.kind == "foreign":
            tokens[position] = replace(token, kind=last.kind, unit=last.unit)
        elif levels_have_units and last is not SAME_RATE:
            written = float(re.split(r"[^-\d.]", last.text.replace(",", "."))[0] or 0)
            value = token.value * (last.value / written if written else 1)
            fault = f"'{token.text} to {last.text}' is a range; give one number"
            fault = fault if {"-", "to"} & set(links) else token.fault
            tokens[position] = Token(last.kind, token.text, value, last.unit, fault=fault)
    return tokens


def raise_faults(tokens: list[Token]) -> None:
    for token in tokens:
        if token.fault:
            raise UnreadableError(token.fault)
