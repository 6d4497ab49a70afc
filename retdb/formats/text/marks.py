"""Footnote marks. Whatever a file sets as a superscript is written ^{a} until it is understood."""

import re

SYMBOLS = "*∗†‡§¶¥#"
_RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿ", "0123456789abcdefghijklmn", strict=True))
_LIFTED = str.maketrans({low: high for high, low in _RAISED.items()})
_RAISED_RUN = re.compile(rf"[{''.join(_RAISED)}]+(?:[,˒][{''.join(_RAISED)}]+)*")
SUPERSCRIPT = re.compile(r"\^\{([^{}]*)\}")
_ONE_MARK = r"[(\[]?(?:[A-Za-z]{1,3}|\d{1,3}|[^\w\s,+−-]+[A-Za-z]?)[)\]]?"
_MARKS = re.compile(rf"[\s,]*(?:{_ONE_MARK}(?:[\s,–-]+{_ONE_MARK})*)?[\s,]*")
# Inside a word, as in Δ³-carene or [7.2.0.0⁴,⁶], a superscript is part of the name.
_AT_AN_END = re.compile(r"\s*((?:\^\{[^{}]*\},?)+)(?=$|[\s/;]|\)$)|^\^\{([a-z*†‡])\}\s*")
_PLAIN_MARK = rf"(?:[A-Za-z]|\d|[{SYMBOLS}]+)"
_AFTER_A_HEADER = re.compile(
    rf"(?:(?:[\s,]+|(?<=[.)\]]))(?:{_PLAIN_MARK}\)?|[(\[]{_PLAIN_MARK}[)\]])|[{SYMBOLS}]+)+$"
)
_BEFORE_A_HEADER = re.compile(rf"(?:[a-h\d]\s|[a-h](?=[A-Z])|[{SYMBOLS}]+)\s*")
_GLUED = re.compile(r"(?<=[^\W\d])[a-h\d](?:,[a-h\d])*$|(?<=[A-Z%])[a-z]$")
_POWER_OF_TEN = re.compile(r"(?<=\d)\s*[×x·]\s*10\^\{([-−+]?\d+)\}")


def raised(text: str) -> str:
    """Write the superscript characters of plain text as a page's superscripts are written.

    >>> raised("801¹"), raised("RIᵃ")
    ('801^{1}', 'RI^{a}')
    """
    if text.isascii():
        return text
    return _RAISED_RUN.sub(lambda run: f"^{{{''.join(_RAISED.get(c, ',') for c in run[0])}}}", text)


def without_markup(text: str) -> str:
    """Superscripts as plain text shows them: raised, or else after a space.

    >>> [without_markup(text) for text in ("Δ^{3}-carene^{a,b}", "thymol^{*}", "nerol^{MS}")]
    ['Δ³-careneᵃ,ᵇ', 'thymol*', 'nerol MS']
    """

    def shown(match: re.Match[str]) -> str:
        lifted = match[1].translate(_LIFTED)
        return f" {match[1]}" if re.search("[A-Za-z]", lifted) else lifted

    return " ".join(SUPERSCRIPT.sub(shown, text).split()) if "^{" in text else text


def spaced(text: str) -> str:
    """A header's superscripts as words of their own, but for the power of a unit."""
    if "^{" not in text:
        return text
    text = re.sub(r"\^\{[-−–]1\}", "-1", text)
    return " ".join(SUPERSCRIPT.sub(r" \1 ", text).split())


def split_marks(cell: str) -> tuple[str, list[str]]:
    """A cell without its footnote marks, and those marks.

    >>> split_marks("limonene^{a,b}"), split_marks("Δ^{3}-carene")
    (('limonene', ['a', 'b']), ('Δ3-carene', []))
    """
    if "^{" not in cell:
        return cell, []
    marks: list[str] = []

    def taken(match: re.Match[str]) -> str:
        text = match[2] or ",".join(SUPERSCRIPT.findall(match[1]))
        if not _MARKS.fullmatch(text):
            return match[0]
        marks.extend(re.findall(rf"\w+|[{SYMBOLS}]+", text))
        return ""

    cell = _POWER_OF_TEN.sub(lambda power: f"e{power[1].replace('−', '-')}", cell)
    cell = _AT_AN_END.sub(taken, cell)
    # What is left after a number must not pass for more of its digits.
    cell = re.sub(r"^([\d.,]+)\^\{([^{}]*)\}", r"\1^\2", cell)
    return SUPERSCRIPT.sub(r"\1", cell).strip(), marks


def header_marks(header: str, *, glued: bool = True) -> tuple[list[str], list[str]]:
    """What a header may be without its footnote marks, and what may be marks.

    Plain text does not show what was raised, so the caller must know a reading to trust it.

    >>> header_marks("aComponents b,c"), header_marks("RIa")
    ((['aComponents', 'Components'], ['b', 'c', 'a']), (['RI'], ['a']))
    """
    text, readings, marks = spaced(raised(header)).strip(), list[str](), list[str]()
    steps = [_AFTER_A_HEADER.search, _BEFORE_A_HEADER.match, *[_GLUED.search] * glued]
    for find in steps:
        if (match := find(text)) and len(match[0]) < len(text):
            marks += re.findall(rf"\w|[{SYMBOLS}]+", match[0])
            text = (text[: match.start()] + text[match.end() :]).strip()
            readings.append(text)
    return readings, marks
