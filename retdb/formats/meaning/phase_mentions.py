"""Finding the places where a text speaks of a phase. Its sizes have been taken out."""

import re
from dataclasses import dataclass
from functools import cache

from retdb.formats.meaning.column_sizes import GAP
from retdb.formats.meaning.phase_chemistry import siloxanes_in
from retdb.formats.meaning.phase_names import (
    KnownPhase,
    known_phase,
    known_phases,
    phase_key,
    words,
)

_WORD = re.compile(r"[^\W_]+")
_WITHIN_NAME = re.compile(r"[ _/.-]{0,3}")
_MOST_WORDS = 6
# Unknown models of known brands. Four digits or more are an instrument or a part number.
_MODEL = re.compile(r"\b([a-z]+)-(?!\d{4})[^\W_]+", re.IGNORECASE)
_GLYCOL_GRADE = re.compile(
    r"[\s,(-]*(?:(?:average |mean )?(?:m\.?w\.?|mn|mol\w*\.? ?(?:wt|weight|mass)\.?)[ =:~]*)?"
    r"(?:\d{3,5}|\d\d?[ ,]000|\d\d? ?[mk])(?![\w%]| ?°| [CK]\b)",
    re.IGNORECASE,
)
_UNIT = re.compile(r" ?(?:[%°]|(?:c|k|ml|min|psi|kpa|bar|ev|h)\b)|[.,]\d", re.IGNORECASE)
_SAMPLER = re.compile(r"[^.;,]{0,30}(?:fib(?:er|re)|stir|dvb|divinylbenzene|spme)", re.IGNORECASE)
# Spellings that the key does not even out.
_RESPELT = {
    re.compile(r"\bpoly ?\(ethylene ?glycol\)", re.IGNORECASE): "polyethylene glycol",
    re.compile(r"\b(?:polyethylene ?glycol|peg)[ -]*(?:20 ?m|20[ ,]?000)\b", re.I): "PEG-20M",
    re.compile(r"\b(carbowax)[ ,]*(?:\(20 ?m\)|20[ ,]?000|20 ?m)", re.I): r"\1 20M",
    re.compile(r"(?<=20M)[ -]terephthalic acid", re.IGNORECASE): "-TPA",
    re.compile(r"(?<=58) ?\(ffap\)", re.IGNORECASE): " FFAP",
    re.compile(r"\bfree fatty acid phase\b", re.IGNORECASE): "FFAP",
}


@dataclass(frozen=True)
class Mention:
    """Without a `phase` it is a look-alike, or a model or composition that is not known.

    A `general` one names a kind of polymer, and gives way to a trade name. A `weak` one may mean
    something else in prose.
    """

    start: int
    end: int
    phase: KnownPhase | None
    general: bool = False
    weak: bool = False


def respelt(text: str) -> str:
    for pattern, spelling in _RESPELT.items():
        text = pattern.sub(spelling, text)
    return text


def is_neutral(word: str) -> bool:
    return phase_key(word) in words("neutral") or phase_key(word) in words("cues")


def only_neutral_words(text: str) -> bool:
    return all(map(is_neutral, _WORD.findall(text)))


@cache
def _beginnings() -> frozenset[str]:
    return frozenset(key[:stop] for key in known_phases() for stop in range(1, len(key) + 1))


def _longest_name(text: str, tokens: list[re.Match[str]]) -> tuple[int, KnownPhase] | None:
    """The name that begins with the first token, and how many tokens it takes."""
    found, key = None, ""
    for count, token in enumerate(tokens, 1):
        key += token[0].casefold()
        between = text[tokens[count - 2].end() : token.start()] if count > 1 else ""
        full_stop = between.startswith(". ")
        if key not in _beginnings() or full_stop or not _WITHIN_NAME.fullmatch(between):
            break
        if phase := known_phase(text[tokens[0].start() : token.end()]):
            found = count, phase
    return found


def _neighbours(text: str, start: int, end: int) -> tuple[str, str]:
    """The words before and after, within the clause."""
    before = re.search(r"([^\W_]+)[ -]$", text[max(start - 40, 0) : start])
    after = re.match(r"[ -]([^\W_]+)", text[end : end + 40])
    return before[1] if before else "", after[1] if after else ""


def _common_name(text: str, start: int, end: int, phase: KnownPhase) -> Mention:
    """Beside a grade or an unknown word, "wax" or "PEG" is part of the name of something else."""
    before, after = _neighbours(text, start, end)
    key = phase_key(phase.name)
    if phase.phase_class == "wax" and _GLYCOL_GRADE.match(text, end):
        return Mention(start, end, None)
    plain_before = not before or before.lower() == "a" or is_neutral(before)
    plain_after = not after or after.isdigit() or is_neutral(after) or bool(known_phase(after))
    if not plain_after or not (plain_before or key == "ffap" or before.isdigit()):
        return Mention(start, end, None, general=True)
    weak = key not in ("ffap", "carbowax")
    return Mention(start, end, phase, general=phase.phase_class != "other", weak=weak)


def _trade_name(text: str, start: int, end: int, phase: KnownPhase) -> Mention | None:
    typed, (_, after) = text[start:end], _neighbours(text, start, end)
    if phase_key(phase.name) in words("common"):
        return _common_name(text, start, end, phase)
    if phase.name == phase.phase_class or "%" in phase.name:
        return None
    stem = re.split(r"[\W\d]", typed)[0]
    common = stem.lower() in words("common_stems") or not stem
    spaced = typed[len(stem) :].startswith(" ")
    if common and spaced and (_UNIT.match(text, end) or (stem in ("at", "At") and start)):
        return None
    # More of a model's number follows, as in DB-5.6 or "OV-1 7".
    joined = re.match(r"[.-]\d+(?![\d.]* ?%)", text[end:]) and typed[-1].isdigit()
    split = after.isdigit() and phase_key(typed + after) in known_phases()
    if joined or (split and not _UNIT.match(text, end + 1 + len(after))):
        return Mention(start, end, None)
    return Mention(start, end, phase, weak=common and "-" not in typed and not phase.is_variant)


def mentions_in(text: str) -> list[Mention]:
    """In the order of the text.

    >>> [each.phase and each.phase.name for each in mentions_in("DB-1, 7; PEG 400; db wax")]
    ['DB-1', None, 'DB-Wax']
    """
    found = [
        Mention(start, end, phase, general=True, weak="%" not in text[start:end])
        for start, end, phase in siloxanes_in(text)
    ]
    for each in found:
        text = text[: each.start] + GAP * (each.end - each.start) + text[each.end :]
    tokens, at = list(_WORD.finditer(text)), 0
    while at < len(tokens):
        start, count = tokens[at].start(), 1
        if name := _longest_name(text, tokens[at : at + _MOST_WORDS]):
            if mention := _trade_name(text, start, tokens[at + name[0] - 1].end(), name[1]):
                found.append(mention)
                count = name[0]
        elif (model := _MODEL.match(text, start)) and model[1].lower() in words("brands"):
            following = _longest_name(text, tokens[at + 1 : at + 1 + _MOST_WORDS])
            if not following or phase_key(following[1].name) == "wax":
                found.append(Mention(start, model.end(), None))
                count = 2
        at += count
    return sorted(found, key=lambda each: each.start)


def has_cue(text: str, mention: Mention) -> bool:
    """Whether the words around a mention speak of a column."""
    if _SAMPLER.match(text, mention.end):
        return False
    before = _WORD.findall(re.split(r"[.;,]", text[max(mention.start - 40, 0) : mention.start])[-1])
    before = [word for word in before if word.lower() not in ("a", "an", "the")]
    after = re.split(r"[.;,]", text[mention.end : mention.end + 40])[0]
    following = [word for word in _WORD.findall(after)[:3] if word.lower() != "on"]
    if following and not is_neutral(following[0]):
        following = []
    sized = re.match(rf"[ ,(]*{GAP}", text[mention.end :])
    return bool(sized) or any(phase_key(word) in words("cues") for word in before[-1:] + following)
