"""Dividing a methods paragraph into clauses, and keeping those that speak of the oven.

Model: a clause belongs to what it names: the oven, another heated part, or a setting such as the
flow. A clause that names nothing continues the one before. Where it could continue either the oven
or something else, the text is refused, since dropping a step is as bad as inventing one.
"""

import re
from dataclasses import dataclass, field
from itertools import groupby

from retdb.science.conditions.notation.tokens import QUANTITIES, Token
from retdb.science.conditions.notation.words import ASIDES, Cue, UnreadableError

_CONJUNCTIONS = (
    *("and", "with", "using", "while", "whereas", "whilst", "but", "then", "followed", "before"),
    *("prior", "after", "which", "where", "under"),
)
_SUBJECTS = ASIDES | {Cue.OVEN}


@dataclass
class Clause:
    sentence: int
    tokens: list[Token] = field(default_factory=list)

    def __str__(self) -> str:
        return " ".join(token.text for token in self.tokens if token.kind != "mark")

    @property
    def cues(self) -> set[Cue]:
        return {token.cue for token in self.tokens}

    def count(self, *kinds: str) -> int:
        return sum(token.kind in kinds for token in self.tokens)


def clauses_of(tokens: list[Token]) -> list[Clause]:
    """Each clause begins with the punctuation or conjunction that sets it off."""
    clauses = [Clause(0)]
    for position, token in enumerate(tokens):
        clause = clauses[-1]
        if token.text == ".":
            clauses.append(Clause(clause.sentence + 1))
            continue
        parts = token.text in _CONJUNCTIONS or token.text in (",", ";", "(", ")")
        if token.text == "and" and position and tokens[position - 1].cue is Cue.INITIAL:
            # "initial and final" stays together.
            parts = not any(each.cue is Cue.FINAL for each in tokens[position : position + 4])
        if token.cue in _SUBJECTS and clause.count(*QUANTITIES):
            parts = _leads_to_quantity(tokens[position:])  # "injector 250 C oven 60 C"
        if parts and clause.tokens:
            clauses.append(Clause(clause.sentence))
        clauses[-1].tokens.append(token)
    return [clause for clause in clauses if clause.tokens]


def _leads_to_quantity(tokens: list[Token]) -> bool:
    for token in tokens:
        if token.text in (*_CONJUNCTIONS, ",", ";", ".", "(", ")"):
            break
        if token.kind in QUANTITIES:
            return True
    return False


def _owner(clause: Clause) -> Cue | None:
    """Whose quantities a clause gives, if it says so."""
    kinds = [token.kind in QUANTITIES for token in clause.tokens]
    first = kinds.index(True) if any(kinds) else len(kinds)
    named = [token.cue for token in clause.tokens[:first] if token.cue in _SUBJECTS]
    if Cue.OVEN in named:
        named = named[len(named) - named[::-1].index(Cue.OVEN) :] or [Cue.OVEN]
    for cue in (Cue.PROGRAMMED_DEVICE, Cue.DEVICE, Cue.OVEN):
        if cue in named:
            return cue
    has_setting = named or any(token.kind == "foreign" for token in clause.tokens[:first])
    if has_setting and not clause.count("level", "rate"):
        return Cue.SETTING
    return _owner_named_last(clause, first)


def _owner_named_last(clause: Clause, first: int) -> Cue | None:
    """The owner in "280 C for the detector" or "a 3 min solvent delay"."""
    leading = {token.cue for token in clause.tokens[:first]}
    if clause.count("rate") or leading & {Cue.HOLD, Cue.TO, Cue.FROM, Cue.INITIAL, Cue.FINAL}:
        return None
    links = ("of", "for", "the", "in", "at", "as", "a") if clause.count("level") else ("of",)
    for token in clause.tokens[first:]:
        if token.cue in ASIDES:
            if clause.count("level"):
                return None if token.cue is Cue.SETTING else token.cue
            if clause.tokens[0].text == "(" or clause.tokens[0].text == "for":
                raise _unclear(clause, token.text)
            return Cue.SETTING
        if token.kind not in QUANTITIES and token.text not in links:
            break
    return None


def _unclear(clause: Clause, other: str) -> UnreadableError:
    return UnreadableError(
        f"'{clause}' may belong to the oven or to '{other}'; give only the oven's program"
    )


@dataclass
class _Aside:
    """What has been said of other things since the oven was last spoken of."""

    name: str
    sentence: int
    heated: bool = False
    programmed: bool = False
    has_numbers: bool = False
    temperatures_due: int = 0

    def take(self, clause: Clause, owner: Cue | None) -> None:
        if clause.sentence != self.sentence:
            self.sentence, self.temperatures_due = clause.sentence, 0
        if owner in (Cue.DEVICE, Cue.PROGRAMMED_DEVICE):
            self.heated = True
            self.temperatures_due += 1
        if owner is not None:
            self.name = _name(clause)
        self.programmed |= owner is Cue.PROGRAMMED_DEVICE or clause.count("rate") > 0
        self.has_numbers |= clause.count(*QUANTITIES, "foreign") > 0
        self.temperatures_due = max(self.temperatures_due - clause.count("level"), 0)

    def continues_in(self, clause: Clause) -> bool:
        if clause.sentence != self.sentence or _gives_run_time(clause):
            return False
        if self.programmed:
            return True
        if not clause.count(*QUANTITIES):
            return not clause.cues & {Cue.INITIAL, Cue.FINAL, Cue.PROGRAM, Cue.TOTAL, Cue.RUN}
        if clause.cues & {Cue.INITIAL, Cue.FINAL, Cue.PROGRAM, Cue.RAMP, Cue.TO}:
            return False
        if clause.count(*QUANTITIES) == 1 and clause.count("time"):
            if self.heated and str(clause).startswith("and was "):
                return True
            # "splitless (1 min)" and "solvent delay, 3 min"
            return clause.tokens[0].text in "(," and clause.count("word") == 0
        return self.temperatures_due > 0 and clause.count("level") == 1 and not clause.count("rate")


def _gives_run_time(clause: Clause) -> bool:
    return bool(clause.cues & {Cue.TOTAL, Cue.RUN}) and clause.count(*QUANTITIES) == clause.count(
        "time"
    )


def oven_clauses(clauses: list[Clause]) -> list[Clause]:
    """The clauses that give the oven's program, without the numbers of other things."""
    clauses = _without_remarks(clauses)
    owners = [_owner(clause) for clause in clauses]
    kept: list[Clause] = []
    aside: _Aside | None = None
    for position, (clause, owner) in enumerate(zip(clauses, owners, strict=True)):
        if owner is Cue.OVEN:
            aside = None
        elif owner is not None:
            _check_units(clause, clauses)
            if aside is None and _is_oven_equilibration(clause):
                kept.append(
                    Clause(clause.sentence, [t for t in clause.tokens if t.cue is Cue.OVEN])
                )
                continue
            if aside is None and str(clause).startswith("after") and _ends_in_time(kept, clause):
                # "after injection" places the hold before it.
                kept.append(Clause(clause.sentence, clause.tokens[:1]))
                continue
            if aside is None and _may_end_in_hold(clause, owner, kept):
                raise _unclear(clause, _name(clause))
            aside = aside or _Aside("", clause.sentence)
            aside.take(clause, owner)
            continue
        elif aside and aside.continues_in(clause):
            aside.take(clause, None)
            continue
        elif aside and clause.count(*QUANTITIES) and not _gives_run_time(clause):
            if not _returns_to_oven(clause, aside, kept):
                started = any(each.count(*QUANTITIES) for each in kept)
                if started or Cue.OVEN not in owners[position:]:
                    raise _unclear(clause, aside.name)
                continue
            aside = None
        _check_units(clause, clauses)
        kept.append(Clause(clause.sentence, [t for t in clause.tokens if t.kind != "foreign"]))
    return kept


def _is_oven_equilibration(clause: Clause) -> bool:
    """The wait before injection is no step, but the sentence goes on about the oven."""
    only_waits = all("equilibr" in token.text for token in clause.tokens if token.cue in ASIDES)
    # "at 50 C, equilibrated for 2 min" may be a hold.
    is_setting = Cue.OVEN in clause.cues or "equilibration" in str(clause)
    has_only_time = clause.count("time") == clause.count(*QUANTITIES, "foreign") == 1
    return only_waits and is_setting and has_only_time


def _ends_in_time(kept: list[Clause], remark: Clause) -> bool:
    if not kept or remark.count(*QUANTITIES):
        return False
    return kept[-1].sentence == remark.sentence and kept[-1].count("time") > 0


def _may_end_in_hold(clause: Clause, owner: Cue, kept: list[Clause]) -> bool:
    """As in "to 250 C under helium for 5 min"."""
    interrupts = any(each.sentence == clause.sentence and each.count("level") for each in kept)
    if not interrupts or clause.count("level") or not clause.count("time"):
        return False
    words = [token.text for token in clause.tokens]
    if owner is not Cue.SETTING and words[0] in (",", ";", "(", "and"):
        return "equilibrated" in words
    runs_on = clause.tokens[0].cue in ASIDES and not kept[-1].count("time")
    return runs_on or "for" in words or "during" in words


def _name(clause: Clause) -> str:
    """The word or number that shows a clause to be about something else."""
    return next(t.text for t in clause.tokens if t.cue in ASIDES or t.kind == "foreign")


def _returns_to_oven(clause: Clause, aside: _Aside, kept: list[Clause]) -> bool:
    """Whether a clause that names no owner can only be the oven's."""
    cues = set(clause.cues)
    for earlier in reversed(kept):
        if earlier.count(*QUANTITIES) or earlier.sentence != clause.sentence:
            break
        cues |= earlier.cues
    same_sentence = clause.sentence == aside.sentence
    if not same_sentence and not aside.has_numbers:
        return True
    if not aside.heated:
        marked = cues & {Cue.INITIAL, Cue.FINAL, Cue.TEMPERATURE}
        held = Cue.HOLD in cues and not aside.has_numbers
        return bool(marked) or held or clause.count("level", "rate") > 0
    if aside.programmed or any(each.count("rate") for each in kept):
        return Cue.FINAL in cues and not aside.programmed
    if cues & {Cue.INITIAL, Cue.PROGRAM, Cue.TEMPERATURE}:
        return True
    return clause.count("level", "rate") > 0 and (not same_sentence or clause.tokens[0].text == ";")


def _check_units(clause: Clause, clauses: list[Clause]) -> None:
    """Only among a column's other sizes is "5 m" surely a length, and no hold."""
    for token in clause.tokens:
        if token.kind == "foreign" and re.fullmatch(r"[\d.,]+ ?ms?", token.text):
            sentence = " ".join(str(each) for each in clauses if each.sentence == clause.sentence)
            if not re.search(
                r"(?:\d ?[mu]m|\blength|\blong|\bdwell|\bscan|\d ?m column)", sentence
            ):
                raise UnreadableError(f"'{token.text}' may be a time; write min after a time")


def _without_remarks(clauses: list[Clause]) -> list[Clause]:
    """Leave out sentences with no temperature or time that say nothing of the oven's steps."""
    if not any(clause.count(*QUANTITIES) for clause in clauses):
        return clauses
    kept: list[Clause] = []
    for _, group in groupby(clauses, lambda clause: clause.sentence):
        sentence = list(group)
        cues = {cue for clause in sentence for cue in clause.cues}
        on_steps = cues & {Cue.HOLD, Cue.RAMP, Cue.PROGRAM, Cue.COOLING, Cue.UNIT, Cue.TEMPERATURE}
        has_quantity = any(clause.count(*QUANTITIES) for clause in sentence)
        if has_quantity or on_steps or not cues & (ASIDES | {Cue.UNKNOWN}):
            kept += sentence
    return kept
