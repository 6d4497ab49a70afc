"""Bringing the typography of a program into one form.

Model: degrees, rates, numbers and fixed phrases each have many spellings and one meaning. Nothing
here decides what a quantity belongs to. Capitals and the true minus sign are kept, as they tell a
product's name from a quantity, and a sign from a dash.
"""

import re
import unicodedata
from functools import partial

from retdb.text import DASHES, clean

_SMALL = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen "
    "fifteen sixteen seventeen eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_NUMBERS = {word: value for value, word in enumerate(_SMALL.split())} | {
    word: 10 * value for value, word in enumerate(_TENS.split(), 2)
}
_NUMBER_WORD = rf"(?:{'|'.join(_NUMBERS)}|hundred)\b"
_TIME = r"(?:min(?:ute)?s?|mn|sec(?:ond)?s?|s|hours?|hr|h)"
_MINUS_ONE = (
    rf"\s*\^?\s*[({{]?[-−]\s*1(?!\d|[.,]\d|\s*(?:°|{_TIME}\b|[ck]\b))(?:(?<=[({{]..)[)}}])?"
)
_DOT = r"[\s·⋅∙•.*×]*"

_REWRITES = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in (
        # Degrees. A zero stands for the degree sign only where it cannot be a digit.
        (
            r"(?<=\d)\s*(?:°\s*)?(?:degrees?\b|degs?\b(?:\.(?=\s*(?:[ck]\b|/)))?|deg(?:rees?)?(?=c))",
            "°",
        ),
        (r"(?<=\d)\s*o\s*c(?=\b|min)|(?<=\d) 0c(?=\b|min)|(?<=\d)\s*c°", "°C"),
        (r"(?<=\d)\s*(?:°\s*)?(?:celsius|centigrade)\b|°+\s*c(?=\b|min)", "°C"),
        (r"°\s*(?=k(?:\b|min|elvin))", " "),
        (r"°\s*f\b", "°F"),
        (r"°(?![cf]\b|cmin)", "°C "),
        (r"(?<=\d)\s*°c", " C"),
        # Rates.
        (
            rf"(?:(?<=[a-z\d]){_DOT}(?:x\s*)?/?\s*(min|mn)|(?<=[\d ][ck]){_DOT}(s|h)){_MINUS_ONE}",
            r"/\1\2",
        ),
        (rf"\s*(?:/|\bper\b)\s*(?={_TIME}\b)", "/"),
        (r"(?<=\d [ck])\s+(?:increases?|increments?|rises?)\s*(?=/min)", ""),
        (r"(?<=\d [ck])\s+(?:every|each|a|by)\s+(?:1 )?(?=min(?:ute)?\b)", "/"),
        (rf"(?<=\d [ck]){_DOT}min\b(?!\s*[-−]?\s*\d)", "/min"),
        # Times.
        (r"\bhalf an hour\b", "30 min"),
        (r"\bhalf a minute\b", "0.5 min"),
        (r"\ban?\s+(?=(?:minute|hour)\b)", "1 "),
        (rf"(?<=\d)(?:-|\s+(?:more|additional|further|extra)\s+)(?={_TIME}\b)", " "),
        (r"(?<=\d)\s*['′’](?!['′’])", " min"),
        (r"(?<![\d.])(\d+) and a half\b", r"\1.5"),
        (r"\b(?:no|without(?: any| an?)?)\s+(initial |final )?hold(?:ing)?\b", r"\1hold 0 min"),
        (r"(?<=hold 0 min) time\b", ""),
        (r"\b(?:until|till|to|for)\s+the\s+(?:end|rest|remainder)\b(?=\W*$| of)", " "),
        # Fixed phrases, whose words mean something else alone.
        (r"[-=]+>|[→⟶⇒➔]|(?<=[a-z\d)\].¹])\s*>(?<!for >)(?<!at >)(?<!to >)", " → "),
        (r"@", " at "),
        (r"&", " and "),
        (r"\+\s*/\s*[-−]", "±"),
        (r"\b(?:after|following|from) (?:which|that|this|there)\b(?: time| period)?", "then"),
        (r"\bat last\b", "finally"),
        (r"(?:(?<=[,;] )|(?<=\band ))than\b", "then"),
        (r"\b(?:at first|firstly|first(?= (?:held|kept|maintained)\b))", "initially"),
        (r"\bthe first(?= \d)", "the initial"),
        (r"\bfollowing(?= an? )", "after"),
        (
            r"\b(?:first|lower|lowest|minimum)(?= temp\w*\b(?! *(?:ramp|prog|grad|rise|incr)))",
            "initial",
        ),
        (
            rf"(?:\b\d|\b{_NUMBER_WORD})[- ](?:step|stage|ramp|phase)(?:s\b|(?= (?:\w+ )?prog))",
            "steps",
        ),
        (r"\bboth ends\b", "the start and end"),
        (rf"(?:\d|{_NUMBER_WORD}) times\b", " repeated"),
        (r"\bpost[- ]?(?:run|time)\b", "postrun"),
        (r"\bsplit(?:ting)? (ratio|flow)", r"\1"),
        (r"\bon[- ]column\b|\bcolumn (?=inlet|head)", "inlet "),
        (r"\bion[- ]trap\b", "analyser"),
        (r"\bGC\s*(?:[-/]\s*)?(?:(?:EI|Q?TOF|MSD?|FID|O)\b[-/]?)+", "GC "),
        (r"\bchromatography\s*[-/]\s*mass spectrometry", "chromatography"),
        (r"\bm\s*/\s*z\b", " mz "),
        (r"\b(?:described|given|shown|listed|mentioned|as) (?:above|below)\b", "as"),
        (r"\b(?:previously (?=described|reported)|(?<=described )previously)", "as "),
    )
]


def normalised(text: str) -> str:
    """The text with one spelling for each unit.

    >>> normalised("60 ◦C for two minutes, 3 ºC·min⁻¹ to 240℃")
    '60 C for 2 minutes, 3 C/min to 240 C'
    """
    # NFKC would turn some of these into the letter o or the digit 0, and ² into a digit.
    text = re.sub(r"[º˚◦∘ᵒ○̊\uf0b0]|⁰(?=\s*[CK])", "°", clean(text))
    text = re.sub(r"(?<=\d)(?=[⁰¹²³⁴-⁹¼½¾])", " ", text)
    text = unicodedata.normalize("NFKC", text).replace("μ", "u").replace("、", ",")
    text = text.translate(str.maketrans(DASHES | {"−": "−"}))
    text = re.sub(
        rf"\b{_NUMBER_WORD}(?:(?:[- ]|(?<=hundred) and ){_NUMBER_WORD})*"
        rf"(?=(?: and a half| more| additional)?[- ](?:{_TIME}\b|deg|°))",
        _in_digits,
        text,
        flags=re.IGNORECASE,
    )
    for pattern, replacement in _REWRITES:
        text = pattern.sub(partial(_rewritten, replacement), text)
    return text


def _rewritten(replacement: str, match: re.Match[str]) -> str:
    """A capital is kept, as it shows where a sentence begins."""
    text = match.expand(replacement)
    return text[:1].upper() + text[1:] if match[0][:1].isupper() else text


def _in_digits(words: re.Match[str]) -> str:
    value, room = 0, 100
    for word in re.findall(_NUMBER_WORD, words[0].lower()):
        if word == "hundred":
            value, room = 100 * (value or 1), 100
        elif _NUMBERS[word] < room:
            value, room = value + _NUMBERS[word], 10 if _NUMBERS[word] >= 20 else 0
        else:
            return words[0]  # "two five-minute holds" is not seven.
    return str(value)
