"""Giving each quantity of a program the words that govern it.

Model: a quantity is governed by the words since the quantity before it, and by those that end its
clause. Parallel lists ("to 150 and 280 C at 5 and 10 C/min, respectively") are dealt out into one
statement for each member.
"""

from dataclasses import dataclass, field, replace

from retdb.science.conditions.notation.clauses import Clause
from retdb.science.conditions.notation.tokens import QUANTITIES, Token, raise_faults
from retdb.science.conditions.notation.words import OBJECTIONS, Cue, UnreadableError


@dataclass
class Statement:
    """`lead` has the words and marks before the quantity, and `tail` those after it."""

    quantity: Token
    sentence: int
    clause: float
    lead: list[Token]
    tail: list[Token] = field(default_factory=list)

    def __str__(self) -> str:
        return f"'{self.quantity.text}'"

    @property
    def kind(self) -> str:
        return self.quantity.kind

    @property
    def words(self) -> list[str]:
        return [token.text for token in self.lead if token.kind == "word"]

    @property
    def last_word(self) -> str:
        """The preposition or verb that introduces the quantity."""
        empty = ("a", "an", "the", "temperature", "of", "final", "initial", "maximum", "time")
        return next((word for word in reversed(self.words) if word not in empty), "")

    def led_by(self, *cues: Cue) -> bool:
        return any(token.cue in cues for token in self.lead)

    def says(self, *cues: Cue) -> bool:
        return any(token.cue in cues for token in (*self.lead, *self.tail))

    def latest(self, *cues: Cue) -> Cue | None:
        """Which of these cues stands nearest before the quantity."""
        return next((token.cue for token in reversed(self.lead) if token.cue in cues), None)


def statements_of(clauses: list[Clause], prose: bool) -> list[Statement]:
    raise_faults([token for clause in clauses for token in clause.tokens])
    statements: list[Statement] = []
    words: list[Token] = []
    for number, clause in enumerate(clauses):
        for token in clause.tokens:
            if token.kind not in (*QUANTITIES, "bare"):
                words.append(token)
                continue
            if token.kind == "bare":
                token = _with_lab_unit(token, words, clause, prose)
            statements.append(Statement(token, clause.sentence, number, words))
            words = []
        ends_sentence = all(each.sentence != clause.sentence for each in clauses[number + 1 :][:1])
        last = statements[-1] if statements else None
        if last and last.clause == number and not ends_sentence:
            # "to" and "at" at the end of a clause introduce what follows.
            if not any(token.cue in (Cue.TO, Cue.RAMP) for token in words[-1:]):
                last.tail, words = words, []
        elif ends_sentence:
            if last and last.sentence == clause.sentence:
                last.tail = last.tail + words
            else:
                object_to(words, Cue.COOLING)
            words = []
    return _dealt_out(statements)


def object_to(words: list[Token], *also: Cue) -> None:
    """Refuse the words that no program can express; cooling only if it is among `also`."""
    for token in words:
        if token.cue in OBJECTIONS and (token.cue is not Cue.COOLING or token.cue in also):
            raise UnreadableError(f"'{token.text}' {OBJECTIONS[token.cue]}")


def _with_lab_unit(token: Token, lead: list[Token], clause: Clause, prose: bool) -> Token:
    """A number without a unit is a time in brackets or after "hold", and else a level."""
    before = lead[-1].text if lead else ""
    is_time = before in ("(", "hold", "for")
    # In a sentence, such a number may as well cite a reference or count something.
    stray = prose and before not in ("hold", "for", "at", "to", "from", "was", "of", "-", ":")
    if stray or any(each.cue is Cue.UNKNOWN for each in clause.tokens):
        raise UnreadableError(f"'{token.text}' has no unit; add one, or leave the number out")
    return replace(token, kind="time" if is_time else "level")


def _lists(statements: list[Statement]) -> list[list[Statement]]:
    lists: list[list[Statement]] = []
    for each in statements:
        last = lists[-1][-1] if lists else None
        joined = each.lead and all(token.text in (",", "and") for token in each.lead)
        if last and joined and (last.kind, last.sentence) == (each.kind, each.sentence):
            lists[-1].append(each)
        else:
            lists.append([each])
    return lists


def _dealt_out(statements: list[Statement]) -> list[Statement]:
    respective = {each.sentence for each in statements if each.says(Cue.RESPECTIVELY)}
    unpaired = set(respective)
    dealt: list[Statement] = []
    lists = _lists(statements)
    while lists:
        parallel = [lists.pop(0)]
        head, length = parallel[0][0], len(parallel[0])
        while lists and len(lists[0]) == length > 1 and _runs_parallel(lists[0][0], parallel[-1]):
            parallel.append(lists.pop(0))
        ends = [token.cue for token in head.lead if token.cue in (Cue.INITIAL, Cue.FINAL)]
        rows = _rows(parallel)
        if length == len(ends) == len(set(ends)) == 2:
            for row, other in zip(rows, reversed(ends), strict=True):
                row[0].lead = [token for token in row[0].lead if token.cue is not other]
            unpaired.discard(head.sentence)
        elif len(parallel) > 1 and head.sentence in respective:
            unpaired.discard(head.sentence)
        else:
            rows = parallel
        dealt += [each for row in rows for each in row]
    if unpaired:
        raise UnreadableError("'respectively' pairs lists that do not match; write out each step")
    return dealt


def _runs_parallel(head: Statement, earlier: list[Statement]) -> bool:
    """Whether a list says more of the members of the list before it."""
    if head.sentence != earlier[-1].sentence or head.led_by(Cue.INITIAL):
        return False
    return head.clause == earlier[-1].clause or head.words[:1] == ["with"] or head.led_by(Cue.HOLD)


def _rows(parallel: list[list[Statement]]) -> list[list[Statement]]:
    """The n-th members of all lists form a clause, and take the words of their list's head."""
    return [
        [
            replace(member, lead=members[0].lead, clause=parallel[0][0].clause + number / 100)
            for member, members in zip(row, parallel, strict=True)
        ]
        for number, row in enumerate(zip(*parallel, strict=True))
    ]
