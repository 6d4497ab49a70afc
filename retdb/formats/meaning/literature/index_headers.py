"""What a header and its footnote say of a column of indices: whose they are, and from what."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from retdb.formats.grids.table import Label
from retdb.formats.meaning.column_text import phases_in
from retdb.formats.meaning.headers import temperature_headings
from retdb.formats.meaning.literature.footnotes import Footnotes, first_clause
from retdb.formats.meaning.literature.index_words import qualifier, scale_in, scale_of_note
from retdb.formats.meaning.literature.origins import Origin, origin_in
from retdb.formats.meaning.phase_names import NIST_CLASSES, known_phase, phase_key
from retdb.formats.text.marks import header_marks
from retdb.text import name_key


@dataclass(frozen=True)
class Given:
    """What the options say, to which a table's notes are compared, and the archive's own phases."""

    phase: str | None = None
    phase_class: str | None = None
    series: str | None = None
    celsius: float | None = None
    is_stored: Callable[[str], object] = lambda name: False


@dataclass(frozen=True)
class Statement:
    """`phase` is `noted` if a footnote names it, and not the header. `rate` is in °C/min."""

    origin: Origin = Origin.UNSTATED
    phase: str | None = None
    noted: bool = False
    polarity: str | None = None
    celsius: float | None = None
    rate: float | None = None
    series: str | None = None
    compound: str | None = None
    predicted: bool = False


_HEADER_OF_QUOTED = re.compile(
    r"\[\d|[A-Z]lit\b|\b(?:19|20)\d\d\b|(?i:\b(?:std|standards?|db)\b(?![ -]?[\dWF]))"
)
_POLARITY = re.compile(
    r"(?<![a-z])(non|a(?! )|un|low|semi|mid|medium|slightly|weakly|less)?[- ]?polar(?!s)",
    re.IGNORECASE,
)
_NUMBER = r"(?<![\w.,-])(\d{1,3}(?:[.,]\d+)?)"
_RATE = re.compile(rf"{_NUMBER} ?(?:[°ºo◦] ?C?|C|K)[ ·/]*(?:per )?min", re.IGNORECASE)
_TEMPERATURE = re.compile(r"(?<![\d.,-])\d{2,3}(?:[.,]\d+)? ?(?:[°º◦] ?C?|℃|C|K)(?![\w/]| ?min)")
_OF_RATES = re.compile(r"\brates?\b|ramp|[CK][ ·/]*min", re.IGNORECASE)
_FIBRE = re.compile(r"SPME|fib(?:re|er)|stir bar", re.IGNORECASE)


def origin_of_header(label: Label) -> Origin:
    for text in reversed(label):
        rest = qualifier(text)
        if (origin := origin_in(rest)) not in (Origin.UNSTATED, Origin.ON_ALKANES):
            # "Sample 1" under "RI" does not outrank "Sample 2", nor "Ref. oil" fall behind.
            return origin if not re.search(r"(?i)\boil", rest) else Origin.UNSTATED
        if _HEADER_OF_QUOTED.search(rest) and not phases_in(rest):
            return Origin.QUOTED
    return Origin.UNSTATED


def _origin(label: Label, notes: Sequence[str]) -> Origin:
    origin = origin_of_header(label)
    noted = [origin_in(first_clause(note)) for note in notes]
    said = next((each for each in noted if each is not Origin.UNSTATED), Origin.UNSTATED)
    if origin is Origin.CALCULATED and re.search(r"predict|QS[RP]R|model", " ".join(notes[:1])):
        return Origin.QUOTED
    if origin is not Origin.UNSTATED or said is not Origin.UNSTATED:
        return said if origin is Origin.UNSTATED else origin
    # No table has so many footnotes that they reach the letter l.
    is_l = label and re.search(r"(?:[RK]I[ _(]*[lL]|IR[ _(]*l|^RL)\W*(?: [a-h\d])?$", label[-1])
    return Origin.QUOTED if is_l else Origin.UNSTATED


def one_phase_in(text: str) -> str | None:
    """The coating of a sampling fibre is no column."""
    names = [n for n in phases_in(text) if re.search(r"\d|Wax|FFAP", n) or not _FIBRE.search(text)]
    return names[0] if len(set(names)) == 1 else None


def _phase_of_header(label: Label, given: Given) -> str | None:
    for text in reversed(label):
        rest = _RATE.sub("", _TEMPERATURE.sub("", re.sub(r"(?i)\b(?:on|at)\b", "", text)))
        for spelling in (rest, qualifier(rest)) if 0 < len(text) < 60 else ():
            for name in (spelling, *header_marks(spelling, glued=False)[0]):
                name = NIST_CLASSES.get(phase_key(name), name.strip("()[],_ "))
                # In "DB-1 7" the last digit is a footnote's mark.
                is_name = name_key(name) not in ("", "other") and not re.search(r"\d \d$", name)
                if is_name and (known_phase(name) or given.is_stored(name)):
                    return name
        if phase := one_phase_in(qualifier(text)):
            return phase
    return None


def polarity_in(text: str) -> str | None:
    """Papers call a 5% phenyl phase nonpolar, semipolar or of low polarity."""
    kinds = {"nonpolar" if prefix else "polar" for prefix in _POLARITY.findall(text)}
    return kinds.pop() if len(kinds) == 1 else None


def conditions_in(label: Label, given: Given, caption: str = "") -> Statement:
    """The phase, temperature and heating rate that a header or a heading names."""
    text = " ".join(label)
    temperatures = temperature_headings(
        [m[0].replace("º", "°").replace("◦", "°") for m in _TEMPERATURE.finditer(text)] or [""]
    )
    rates = _RATE.findall(text)
    bare = (
        re.fullmatch(r"(?:\D{0,3}= ?)?(\d\d?(?:[.,]\d+)?)", qualifier(label[-1])) if label else None
    )
    if bare and _OF_RATES.search(f"{' '.join(label[:-1])} {caption}"):
        rates = [bare[1]]
    return Statement(
        phase=_phase_of_header(label, given),
        celsius=temperatures[0][1] if len(temperatures) == 1 and not rates else None,
        rate=float(rates[0].replace(",", ".")) if len(rates) == 1 else None,
    )


def statement_of(label: Label, footnotes: Footnotes, given: Given) -> Statement:
    notes, text = footnotes.about(label), " ".join(label)
    clauses = [first_clause(note) for note in notes]
    said = conditions_in(label, given, footnotes.caption)
    noted = None if said.phase else next(filter(None, map(one_phase_in, clauses + notes[:1])), None)
    return replace(
        said,
        origin=_origin(label, notes),
        phase=said.phase or noted,
        noted=noted is not None,
        polarity=next(filter(None, map(polarity_in, [qualifier(text), *clauses])), None),
        series=scale_in(text) or (None if given.series else scale_of_note(" ".join(clauses[:1]))),
    )
