"""What a header and its footnote say of a column of indices: whose they are, and from what."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from retdb.formats.grids.table import Label
from retdb.formats.meaning.column_text import phases_in
from retdb.formats.meaning.headers import field_of_label, temperature_headings
from retdb.formats.meaning.literature.footnotes import Footnotes, first_clause
from retdb.formats.meaning.literature.origins import Origin, origin_in
from retdb.formats.meaning.phase_names import NIST_CLASSES, known_phase, phase_key
from retdb.formats.text.marks import header_marks
from retdb.text import clean, name_key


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


_SPELT_OUT = (
    r"(?:(?:linear|relative|arithmetic|kov[aá]t\S*) )*ret(?:ention|\.)? ?ind\w*"
    r"|kov[aá]t\S*(?: ind\w+)?"
    r"|[ií]ndices? d[ei] r\w+|retentionsind\w+|\bind(?:ex|exes|ices)\b|保留指数|保持指標"
)
_ABBREVIATED = (
    r"[LRKT]\.? ?R\.? ?I|L?T?P?TP?RI|R\.? ?I|K\.? ?I|A\.?I|I\.?R\.?L?|I\.?K|RKI|(?-i:LI|I ?T|I)|i$"
)
_GLUED = r"(?:exp|cal|obs|lit|ref|lib|theo|tab|db|nist|adams|std|pol|apol|np|sam)\w*|[a-z\d]|s[a-h]"
_INDEX = re.compile(
    rf"{_SPELT_OUT}|(?<![^\W\d_])(?:(?-i:[a-h](?=[A-Z]))|exp|cal|calc|lit|ref)??(?:{_ABBREVIATED})"
    rf"(?=(?:{_GLUED})?(?![^\W\d_])|(?-i:[A-Z]{{2,4}}-?\d|Wax|FFAP))",
    re.IGNORECASE,
)
_OTHER_QUANTITY = re.compile(
    r"[Δ∆δ%]|\b(?:delta|diff\w*|dev\w*|r?sd|error|window|tol(?:erance)?|match|score|similarity"
    r"|refractive|area|conc\w*|content|amount|abundance|intensity|response|mass|m/z|mw|weight"
    r"|threshold|oav|fd|ions?|odou?r|aroma|flavou?r|[mµμun]g|ppm|ppb|height|id|no|year)\b",
    re.IGNORECASE,
)
_HEADER_OF_QUOTED = re.compile(
    r"\[\d|[A-Z]lit\b|\b(?:19|20)\d\d\b|(?i:\b(?:std|standards?|db)\b(?![ -]?[\dWF]))"
)
_POLARITY = re.compile(r"(?<![a-z])(non|a|un|low|semi|mid|medium)?[- ]?polar(?!s)", re.IGNORECASE)
_SCALE = re.compile(r"(?<![a-z])(?:lee(?! et| and| \(?\d{4})|fiehn|fame(?!.*fiehn))(?![a-rt-z])")
_NUMBER = r"(?<![\w.,-])(\d{1,3}(?:[.,]\d+)?)"
_RATE = re.compile(rf"{_NUMBER} ?(?:[°ºo◦] ?C?|C|K)[ ·/]*(?:per )?min", re.IGNORECASE)
_TEMPERATURE = re.compile(r"(?<![\d.,-])\d{2,3}(?:[.,]\d+)? ?(?:[°º◦] ?C?|℃|C|K)(?![\w/]| ?min)")
_OF_RATES = re.compile(r"\brates?\b|ramp|[CK][ ·/]*min", re.IGNORECASE)
_FIBRE = re.compile(r"SPME|fib(?:re|er)|stir bar", re.IGNORECASE)


def scale_in(text: str) -> str | None:
    match = _SCALE.search(text.lower())
    return match[0] if match else None


def scale_of_note(note: str) -> str | None:
    """In prose, "Lee" may be an author, and the esters may be what was measured."""
    if re.search(r"\bLee(?:['’]s)? (?:retention |scale|ind|RI)", note):
        return "lee"
    esters = r"(?:FAMEs?|fatty acid methyl esters?)"
    as_markers = rf"{esters} (?:retention )?(?:ind|scale)|(?:relative to|against|respect to|using) "
    on_esters = re.search(rf"{as_markers}[^.;]{{0,40}}{esters}", note, re.IGNORECASE)
    return "fame" if on_esters and "alkane" not in note.lower() else None


@lru_cache(maxsize=4096)
def names_an_index(label: Label) -> bool:
    """
    >>> headers = ("RIa", "l.r.i.", "KI lit.", "Retention Indeces", "ΔRI", "Rice", "RI match")
    >>> [names_an_index((header,)) for header in headers]
    [True, True, True, True, False, False, False]
    """
    for text in reversed(label):
        if len(text) > 120 or names_another_quantity((text,)):
            return False
        if _INDEX.search(text) and not re.fullmatch(r"I[A-JM-QSU-Z]|I[dfn]|[Aa]ir", text):
            return True
    found = field_of_label("literature", label)
    return found is not None and found[0] == "retention_index"


def names_another_quantity(label: Label) -> bool:
    text = re.sub(r"(?:±|\+/-) ?S\.?D|\d+ ?% ?(?:di)?phenyl", "", " ".join(label))
    return bool(_OTHER_QUANTITY.search(text.replace("_", " ")))


def _qualifier(text: str) -> str:
    """A header without its words for "index"."""

    def rest(match: re.Match[str]) -> str:
        return f" {re.sub(f'(?i)(?:{_ABBREVIATED})$', '', match[0]) if len(match[0]) < 8 else ''} "

    return clean(_INDEX.sub(rest, clean(text).replace("_", " "), count=1))


def origin_of_header(label: Label) -> Origin:
    for text in reversed(label):
        rest = _qualifier(text)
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
    is_l = label and re.search(r"(?:[RK]I[ _(]*[lL]|IR[ _(]*l|^RL)\W*$", label[-1])
    return Origin.QUOTED if is_l else Origin.UNSTATED


def one_phase_in(text: str) -> str | None:
    """The coating of a sampling fibre is no column."""
    names = [n for n in phases_in(text) if re.search(r"\d|Wax|FFAP", n) or not _FIBRE.search(text)]
    return names[0] if len(set(names)) == 1 else None


def _phase_of_header(label: Label, given: Given) -> str | None:
    for text in reversed(label):
        rest = _RATE.sub("", _TEMPERATURE.sub("", re.sub(r"(?i)\b(?:on|at)\b", "", text)))
        for spelling in (rest, _qualifier(rest)) if 0 < len(text) < 60 else ():
            for name in (spelling, *header_marks(spelling, glued=False)[0]):
                name = NIST_CLASSES.get(phase_key(name), name.strip("()[],_ "))
                if (
                    name
                    and name_key(name) != "other"
                    and (known_phase(name) or given.is_stored(name))
                ):
                    # In "DB-1 7" the last digit is a footnote's mark.
                    if name == spelling.strip("()[],_ ") and re.search(r"\d \d$", name):
                        continue
                    return name
        if phase := one_phase_in(_qualifier(text)):
            return phase
    return None


def polarity_in(text: str) -> str | None:
    kinds = {(prefix or "").lower() for prefix in _POLARITY.findall(text)}
    if len(kinds) != 1:
        return None
    return {"": "polar", "semi": "semipolar", "mid": "semipolar", "medium": "semipolar"}.get(
        kinds.pop(), "nonpolar"
    )


def conditions_in(label: Label, given: Given, caption: str = "") -> Statement:
    """The phase, temperature and heating rate that a header or a heading names."""
    text = " ".join(label)
    temperatures = temperature_headings(
        [m[0].replace("º", "°").replace("◦", "°") for m in _TEMPERATURE.finditer(text)] or [""]
    )
    rates = _RATE.findall(text)
    bare = (
        re.fullmatch(r"(?:\D{0,3}= ?)?(\d\d?(?:[.,]\d+)?)", _qualifier(label[-1]))
        if label
        else None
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
        polarity=next(filter(None, map(polarity_in, [_qualifier(text), *clauses])), None),
        series=scale_in(text) or (None if given.series else scale_of_note(" ".join(clauses[:1]))),
    )
