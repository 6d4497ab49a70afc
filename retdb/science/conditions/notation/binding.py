"""Binding the levels, rates and times of a text to the steps of a program.

Model: steps are told in the order in which they run, each with its rate before or after its target,
and a hold belongs to the level last named. Only words move a quantity elsewhere: "initial",
"final", "after", or a level that is named again. Each quantity fills one place, and no place is
filled twice.
"""

from dataclasses import dataclass, field

from retdb.science.conditions.notation.roles import (
    Time,
    is_increment,
    is_origin,
    is_target,
    names_its_level,
    role_of,
    start_of,
)
from retdb.science.conditions.notation.statements import Statement
from retdb.science.conditions.notation.steps import Step
from retdb.science.conditions.notation.tokens import SAME_RATE, Token
from retdb.science.conditions.notation.words import Cue, UnreadableError

_TWO_PROGRAMS = "the text may hold two programs or a jump; give one, with a rate for each step"


def bind(
    statements: list[Statement], quantity: str, prose: bool
) -> tuple[list[Step], Token | None]:
    """The steps, of which the first is the start, and the total run time if one is given."""
    start = start_of(statements, quantity)
    binder = _Binder(statements, start, [Step(start.quantity.value)])
    for position, statement in enumerate(statements):
        binder.position = position
        {"level": binder.level, "rate": binder.rate, "time": binder.time}[statement.kind](statement)
    steps = binder.steps
    if binder.final_hold:
        binder.hold(steps[-1], binder.final_hold)
    open_ended = steps[-1].level is None and not steps[-1].timed
    has_rate = any(each.kind == "rate" and each.clause == start.clause for each in statements)
    only_ramp = start.led_by(Cue.RAMP) and (has_rate or len(steps) == 1)
    if is_target(start) and (open_ended or only_ramp):
        raise UnreadableError(f"it has no starting {quantity}, only a ramp to {start}")
    if open_ended and prose and len(steps) > 2:
        raise UnreadableError("the last rate has no target; give one, or leave the rate out")
    return steps, binder.total


@dataclass
class _Binder:
    statements: list[Statement]
    start: Statement
    steps: list[Step]
    position: int = 0
    total: Token | None = None
    final_hold: Statement | None = None
    # An earlier step that the text has gone back to.
    revisited: Step | None = None
    # A hold that is told before its level, or a final hold that no ramp may follow.
    waiting: Statement | None = None
    closed_by: Statement | None = None
    named: list[Statement] = field(default_factory=list)

    @property
    def previous(self) -> Statement | None:
        return self.statements[self.position - 1] if self.position else None

    @property
    def following(self) -> Statement | None:
        return next(iter(self.statements[self.position + 1 :]), None)

    def _new_step(self, statement: Statement) -> Step:
        if self.closed_by:
            raise UnreadableError(f"{statement} follows {self.closed_by}; {_TWO_PROGRAMS}")
        self.steps.append(Step())
        return self.steps[-1]

    def level(self, level: Statement) -> None:
        if is_increment(level) and (level is not self.start or level.last_word == "by"):
            raise UnreadableError(f"{level} may be a rise or a target; write 'to' before a target")
        again = level is not self.start and self._named_again(level)
        step = again or (self.steps[0] if level is self.start else self._target(level))
        reached = [each for each in self.steps if each.level is not None][-1]
        self.revisited = None if step is reached else step
        if again and self.revisited:
            self.closed_by = level
        step.called_final |= level.led_by(Cue.FINAL) and "finally" not in level.words
        self.named.append(level)
        if self.waiting:
            self.hold(step, self.waiting)
            self.waiting = None

    def _named_again(self, level: Statement) -> Step | None:
        known = [step for step in self.steps if step.level is not None]
        value = level.quantity.value
        if value == known[-1].level:
            if self.steps[-1].level is None and is_target(level):
                raise UnreadableError(f"the ramp from {value:g} goes nowhere")
            return known[-1]
        cues = [level, self.waiting] if self.waiting else [level]
        moves_on = any(each.led_by(Cue.THEN, Cue.FINAL) for each in cues)
        if not (is_target(level) or is_origin(level) or moves_on) and self.steps[-1].rate:
            held = any(each.says(Cue.HOLD, Cue.INITIAL, Cue.AFTER) for each in cues)
            same = [step for step in known if step.level == value]
            if held and len(same) == 1 and self.steps[-1].level is not None:
                return same[0]
        return None

    def _target(self, level: Statement) -> Step:
        step = self.steps[-1]
        if is_origin(level) and step.level is None and step.timed and step.rate:
            raise UnreadableError(f"the ramp before {level} has no target; give one")
        if is_origin(level) or (level.says(Cue.INITIAL) and not is_target(level)):
            raise UnreadableError(f"{level} is not where the step before ends; {_TWO_PROGRAMS}")
        ended_by_time = step.timed and step.rate and level.led_by(Cue.THEN) and is_target(level)
        if step.level is not None or step.hold or ended_by_time:
            step = self._new_step(level)
        step.level = level.quantity.value
        return step

    def rate(self, rate: Statement) -> None:
        value = rate.quantity.value
        if rate.quantity.text == SAME_RATE.text:
            rates = [step.rate for step in self.steps if step.rate is not None]
            if not rates:
                raise UnreadableError("'the same rate' follows no rate; give the number")
            value = rates[-1]
        step = self.steps[-1]
        if step.level is None and step.rate is not None and not step.timed:
            raise UnreadableError("two rates follow each other")
        if len(self.steps) == 1 or step.rate is not None or self._opens_step(rate, step):
            step = self._new_step(rate)
        step.rate = value

    def _opens_step(self, rate: Statement, step: Step) -> bool:
        """Whether a rate is that of the next ramp, although the last one has none."""
        if step.level is None or (self.previous and self.previous.clause == rate.clause):
            return False
        following = self.following
        has_target = following and following.kind == "level" and following.clause == rate.clause
        return rate.led_by(Cue.THEN) or bool(step.timed and has_target)

    def time(self, time: Statement) -> None:
        if time.quantity.value < 0:
            raise UnreadableError(f"{time} is a negative time")
        role, step = role_of(time, self.previous, self.following), self.steps[-1]
        if role is Time.TOTAL:
            self.total = _once(self.total, time)
        elif role is Time.UNTIL and step.level is None:
            step.arrives = _once(step.arrives, time)
        elif role is Time.UNTIL:
            step = self._held_step(time)
            step.leaves = _once(step.leaves, time)
        elif role is Time.AT:
            self._clock_reading(time)
        elif role is Time.RAMP:
            self._ramp_time(time)
        elif role is Time.AFTER:
            self._wait(time)
        else:
            self._place_hold(time)

    def _clock_reading(self, time: Statement) -> None:
        """The first "50 C at 2 min" of a level ends its ramp, and a later one its hold."""
        step, previous = self.steps[-1], self.previous
        if not previous or previous.kind != "level" or previous.clause != time.clause:
            raise UnreadableError(f"'at {time.quantity.text}' follows no level; name the level")
        if len(self.steps) > 1 and step.arrives is None:
            step.arrives = time.quantity
        elif step.leaves and step.leaves.value >= time.quantity.value:
            raise UnreadableError(f"{time} is out of order; give the steps as they are run")
        else:
            step.leaves = time.quantity

    def _ramp_time(self, time: Statement) -> None:
        step, following = self.steps[-1], self.following
        follows_its_ramp = self.previous and self.previous.clause == time.clause
        opens_ramp = following and following.clause == time.clause and following.kind != "time"
        if opens_ramp and step.level is not None and (len(self.steps) == 1 or not follows_its_ramp):
            step = self._new_step(time)
        elif len(self.steps) == 1 or step.hold:
            raise UnreadableError(f"{time} is the time of no ramp; write 'for' before a hold")
        step.ramp_time = _once(step.ramp_time, time)

    def _wait(self, time: Statement) -> None:
        """The time in "after 2 min" is a hold before the ramp of which it is said."""
        step, previous, following = self.steps[-1], self.previous, self.following
        told_after_ramp = previous and time.lead[:1] and time.lead[0].text == "after"
        ramp_follows = following and following.sentence == time.sentence
        if time.says(Cue.INITIAL) or (len(self.steps) == 1 and ramp_follows):
            self.hold(self.steps[0], time)
        elif told_after_ramp and len(self.steps) == 2 and step.rate is None:
            if self.steps[0].hold or time.says(Cue.HOLD):
                raise _no_place(time)
            step.arrives = _once(step.arrives, time)
        elif told_after_ramp and len(self.steps) == 2 and time.says(Cue.HOLD):
            self.hold(self.steps[0], time)
        elif ramp_follows and not told_after_ramp and time.says(Cue.HOLD, Cue.TEMPERATURE):
            self.hold(self._held_step(time), time)
        else:
            raise _no_place(time)

    def _place_hold(self, time: Statement) -> None:
        step, previous = self.steps[-1], self.previous
        initial, final = time.says(Cue.INITIAL), time.says(Cue.FINAL)
        if len(self.steps) > 1 and not initial:
            initial = self._precedes_ramp(time)
        if names_its_level(time, self.following):
            self.waiting = time
        elif initial or final:
            if initial:
                self.hold(self.steps[0], time)
            if final:
                self._final_hold(time, both=initial)
        elif step.level is None and self._is_attached(time):
            self.hold(self.steps[-2], time)  # "at 5 C/min from 50 C (2 min) to 250 C"
        elif step.level is None and not time.says(Cue.HOLD) and not step.timed:
            step.ramp_time = time.quantity  # "at 5 C/min for 30 min"
        else:
            step = self._held_step(time)
            if step.hold and step.hold_may_be_ramp_time and not step.timed:
                step.ramp_time, step.hold = step.hold, None
            self.hold(step, time)
            after_rate = previous is not None and previous.kind == "rate"
            step.hold_may_be_ramp_time = after_rate and not time.says(Cue.HOLD)

    def _precedes_ramp(self, time: Statement) -> bool:
        """Whether a hold is put before the only ramp. One that is put elsewhere is refused."""
        words = [token.text for token in (*time.lead, *time.tail)]
        if time.says(Cue.WHICH_ONE) or "first" in words:
            raise _no_place(time)
        ramps_follow = any(each.kind == "rate" for each in self.statements[self.position :])
        placed = time.led_by(Cue.AFTER) and names_its_level(time, self.following)
        if ramps_follow or placed or not time.says(Cue.BEFORE, Cue.AFTER):
            return False
        before_ramp = "preceded" in words or any(token.cue is Cue.RAMP for token in time.tail)
        if time.says(Cue.BEFORE) and before_ramp and len(self.steps) == 2:
            return True
        raise _no_place(time)

    def _is_attached(self, time: Statement) -> bool:
        follows_level = self.previous is not None and self.previous.kind == "level"
        return follows_level and (time.says(Cue.HOLD) or any(t.text == "(" for t in time.lead))

    def _final_hold(self, time: Statement, both: bool) -> None:
        step = self.steps[-1]
        if step.called_final and not both:
            self.hold(step, time)  # A method sheet has a "final time" for each ramp.
            return
        _once(self.final_hold.quantity if self.final_hold else None, time)
        self.final_hold = time
        if len(self.steps) > 1 and step.level is not None and not both:
            self.closed_by = time

    def _held_step(self, time: Statement) -> Step:
        step, previous = self.steps[-1], self.previous
        if self.revisited:
            next_to_it = previous is self.named[-1] and "and" not in time.words
            if not next_to_it or (
                is_origin(self.named[-1]) and any(t.text == "," for t in time.lead)
            ):
                raise _no_place(time)
            return self.revisited
        if (step.level is None and not step.timed) or not (self.named or time.says(Cue.HOLD)):
            raise _no_place(time)
        if not self.named and self.following is not self.start:
            raise _no_place(time)
        return step

    def hold(self, step: Step, time: Statement) -> None:
        step.hold = _once(step.hold, time)


def _once(earlier: Token | None, time: Statement) -> Token:
    if earlier is not None:
        raise UnreadableError(
            f"'{earlier.text}' and {time} are both given for the same step; keep one of them"
        )
    return time.quantity


def _no_place(time: Statement) -> UnreadableError:
    return UnreadableError(
        f"it is unclear which step {time} belongs to; put each hold right after its level"
    )
