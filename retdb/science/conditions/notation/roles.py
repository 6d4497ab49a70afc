"""Deciding from its words what part a quantity plays, and whether the words can be trusted.

Model: a time is a hold, the length of a ramp, a reading of the clock or the length of the run. A
rate, or a level that a ramp leads from or to, is vouched for by the chain of steps. Nothing vouches
for a time or a lone level, so the words that govern those must all be known.
"""

from enum import Enum, auto
from itertools import pairwise

from retdb.science.conditions.notation.statements import Statement, object_to
from retdb.science.conditions.notation.tokens import Token
from retdb.science.conditions.notation.words import ASIDES, Cue, UnreadableError, cue_of


class Time(Enum):
    HOLD = auto()
    RAMP = auto()
    AT = auto()
    UNTIL = auto()
    AFTER = auto()
    TOTAL = auto()


def is_target(level: Statement) -> bool:
    """Whether a ramp leads to this level. "Set to 50 C" is no ramp."""
    if level.words[-2:] in (["set", "to"], ["adjusted", "to"]):
        return False
    return cue_of(level.last_word) in (Cue.TO, Cue.UNTIL, Cue.REACH)


def is_origin(level: Statement) -> bool:
    return cue_of(level.last_word) is Cue.FROM


def is_increment(level: Statement) -> bool:
    """As in "raised by 100 C" and "an increase of 100 C"."""
    if level.last_word == "by":
        return "followed" not in level.words
    verb = level.last_word.startswith(("increas", "increment", "rais", "ris", "rose"))
    return verb and level.lead[-1].kind == "word" and "temperature" not in level.words[-2:]


def names_its_level(time: Statement, following: Statement | None) -> bool:
    """As in "2 min at 50 C" and "a 2 min hold at 50 C"."""
    if following is None or following.kind != "level" or following.clause != time.clause:
        return False
    return following.last_word in ("at", "in") and time.last_word not in ("at", "until")


def start_of(statements: list[Statement], quantity: str) -> Statement:
    """The first level, unless that is a target and the start is named after it."""
    levels = [each for each in statements if each.kind == "level"]
    if not levels:
        raise UnreadableError(f"it has no starting {quantity}")
    first = levels[0]
    if first.says(Cue.INITIAL) or not (is_target(first) or first.says(Cue.FINAL)):
        return first
    for each in levels[1:]:
        before = statements[statements.index(each) - 1]
        told_late = each.says(Cue.INITIAL, Cue.AFTER) or is_origin(each)
        told_late |= names_its_level(before, each) and before.says(Cue.INITIAL, Cue.AFTER)
        if told_late and each.quantity.value < first.quantity.value:
            return each
    if first.led_by(Cue.FINAL):
        raise UnreadableError(f"it has no starting {quantity}, only the final {first}")
    return first


def role_of(time: Statement, previous: Statement | None, following: Statement | None) -> Time:
    joined = previous is not None and previous.clause == time.clause
    verb = time.latest(Cue.HOLD, Cue.RAMP)
    held = verb is Cue.HOLD or any(token.cue is Cue.HOLD for token in time.tail[:2])
    preposition = cue_of(time.last_word)
    if preposition is Cue.UNTIL or (time.last_word == "to" and held and "up" not in time.words):
        return Time.UNTIL
    if _is_total(time, held, following):
        return Time.TOTAL
    if time.last_word == "to" or (time.last_word == "-" and previous and previous.kind == "time"):
        raise UnreadableError(f"{time} ends a range of times; give one number")
    if names_its_level(time, following) and not (preposition is Cue.WITHIN and not held):
        return Time.HOLD
    if time.led_by(Cue.AFTER) or any(token.text == "later" for token in time.tail):
        return Time.AFTER
    if held:
        return Time.HOLD
    if time.last_word == "at":
        return Time.AT
    if time.says(Cue.INITIAL, Cue.FINAL) and verb is None and not time.led_by(Cue.WITHIN):
        return Time.HOLD
    announces = following and following.clause == time.clause and following.lead[:1]
    is_ramp_of = announces and announces[0].cue is Cue.RAMP and time.words[-1:] == ["a"]
    if time.led_by(Cue.WITHIN) or verb is Cue.RAMP or is_ramp_of:
        return Time.RAMP
    if joined or (previous and previous.sentence == time.sentence) or time.says(Cue.TEMPERATURE):
        return Time.HOLD
    raise UnreadableError(f"{time} is not said to be a hold; write 'hold' before it, or omit it")


def _is_total(time: Statement, held: bool, following: Statement | None) -> bool:
    tail = [token.text for token in time.tail]
    of_run = time.led_by(Cue.RUN) or tail[:1] in (["run"], ["runtime"], ["analysis"])
    of_program = time.led_by(Cue.PROGRAM) and {"time", "duration", "lasted", "took"} & {*time.words}
    if time.says(Cue.TOTAL):
        if held and not time.says(Cue.RUN) and "time" not in time.words:
            raise UnreadableError(f"{time} may be a hold or the whole run; say which")
        return not time.led_by(Cue.HOLD) or time.latest(Cue.HOLD, Cue.TOTAL) is Cue.TOTAL
    if names_its_level(time, following) or time.latest(Cue.HOLD, Cue.RUN) is Cue.HOLD:
        return False
    if of_run and held and not {"time", "runtime"} & {*time.words}:
        raise UnreadableError(f"{time} may be a hold or the whole run; say which")
    return of_run or bool(of_program and not time.says(Cue.INITIAL, Cue.FINAL))


def check_words(statements: list[Statement], is_oven: bool) -> None:
    """Refuse words that change the meaning, and unknown words where they could."""
    cools = any(each.kind == "rate" and each.quantity.value < 0 for each in statements)
    has_ramp = sum(each.kind != "time" for each in statements) > 1
    for position, each in enumerate(statements):
        following = statements[position + 1] if position + 1 < len(statements) else None
        cooled_to_start = position == 0 and each.kind == "level" and not is_origin(each)
        cooling = () if cools or not is_oven else (Cue.COOLING,)
        object_to(each.lead, *(() if cooled_to_start else cooling))
        object_to(each.tail, *cooling)
        if each.tail and each.tail[-1].cue in (Cue.TO, Cue.UNTIL) and each.tail[-1].text.isalpha():
            raise UnreadableError(f"nothing follows '{each.tail[-1].text}'; complete the step")
        if following is None and _announces_ramp(each.tail):
            raise UnreadableError(f"the step after {each} has no numbers; complete it or omit it")
        if not is_oven:
            doubtful = [t for t in (*each.lead, *each.tail) if t.text not in ("pressure", "inlet")]
        elif each.kind == "time" and each.led_by(Cue.TOTAL) and each.led_by(Cue.RUN):
            doubtful = []
        elif each.kind == "time":
            doubtful = _since_oven(each.lead) + _doubtful_tail(each)
        elif not has_ramp:
            doubtful = _since_oven(each.lead) + each.tail
        elif each.kind == "rate" or _is_vouched_for(each, following):
            doubtful = []
        else:
            doubtful = each.lead
        for token in doubtful:
            if token.cue is Cue.UNKNOWN or token.cue in ASIDES or token.kind == "foreign":
                raise UnreadableError(
                    f"'{token.text}' is not understood, so {each} may belong to something else"
                )


def _announces_ramp(tail: list[Token]) -> bool:
    cues = [token.cue for token in tail]
    return Cue.THEN in cues and Cue.RAMP in cues[cues.index(Cue.THEN) :]


def _is_vouched_for(level: Statement, following: Statement | None) -> bool:
    opens_range = following and following.clause == level.clause and is_target(following)
    named = level.led_by(Cue.OVEN, Cue.PROGRAM, Cue.INITIAL, Cue.FINAL)
    named |= "follows" in level.words or level.words[-2:] == ["following", "conditions"]
    return bool(is_target(level) or is_origin(level) or opens_range or named)


def _since_oven(lead: list[Token]) -> list[Token]:
    named = [n for n, token in enumerate(lead) if token.cue in (Cue.OVEN, Cue.PROGRAM)]
    return lead[named[-1] :] if named else lead


def _doubtful_tail(time: Statement) -> list[Token]:
    """A hold may be followed by its purpose, but not by an unknown place or case."""
    for position, (token, after) in enumerate(pairwise(time.tail), 1):
        names_case = token.text in ("for", "in") and after.text in ("the", "a", "an")
        if names_case or token.text in ("at", "on"):
            return time.tail[position : position + 3]
    if time.led_by(Cue.HOLD, Cue.TOTAL, Cue.RUN) or time.last_word in ("for", "during"):
        return []
    return time.tail[:2]
