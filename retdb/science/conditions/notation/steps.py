"""Turning what a text says of each step into a schedule.

Model: a ramp is fixed by any two of its rate, its target and its time, and a hold by its length or
by the clock time at which it ends. Whatever is said beyond that must agree, within the rounding of
the printed time.
"""

import re
from dataclasses import dataclass

from retdb.science.conditions.notation.tokens import Token
from retdb.science.conditions.notation.words import UnreadableError
from retdb.science.conditions.schedule import Ramp, Schedule
from retdb.science.conditions.units import tidy


@dataclass
class Step:
    """A ramp to `level` and the hold there. `arrives` and `leaves` count from the injection."""

    level: float | None = None
    rate: float | None = None
    ramp_time: Token | None = None
    arrives: Token | None = None
    hold: Token | None = None
    leaves: Token | None = None
    hold_may_be_ramp_time: bool = False
    called_final: bool = False

    @property
    def timed(self) -> bool:
        return self.ramp_time is not None or self.arrives is not None


def schedule_of(steps: list[Step], total: Token | None, unit: str, may_fall: bool) -> Schedule:
    """`may_fall` lets a rate without a sign lead downwards, as that of a pressure does."""
    level = steps[0].level
    assert level is not None
    if total and steps[-1].hold is None and steps[-1].leaves is None:
        steps[-1].leaves = total
    start, first_hold = level, _hold(steps[0], 0.0)
    clock, ramps = first_hold, list[Ramp]()
    for step in steps[1:]:
        rate, target = _rate_and_target(step, level, clock, unit)
        rate = _signed(rate, level, target, may_fall)
        if target is None:
            if step is not steps[-1] or step.hold or step.leaves:
                raise UnreadableError(f"the ramp from {level:g} {unit} has no target; give one")
            return Schedule(unit, start, first_hold, (*ramps, Ramp(rate, None)))
        minutes = (target - level) / rate
        clock += minutes
        _check(step.ramp_time, minutes, f"the ramp to {target:g} {unit} takes")
        _check(step.arrives, clock, f"{target:g} {unit} is reached at")
        if step.hold and step.hold_may_be_ramp_time:
            _check_is_hold(step.hold, minutes, clock if step is steps[-1] else minutes)
        ramps.append(Ramp(rate, target, _hold(step, clock)))
        level, clock = target, clock + ramps[-1].hold_min
    _check(total, clock, "the steps add up to")
    return Schedule(unit, start, first_hold, tuple(ramps))


def _rounding(time: Token) -> float:
    """One unit of the last printed digit, since authors cut digits off as well as round."""
    decimals = re.search(r"[.,](\d+)", time.text)
    return min(max(10.0 ** -len(decimals[1]) if decimals else 1.0, 0.05), 0.05 * time.value) - 1e-9


def _check(time: Token | None, minutes: float, what: str) -> None:
    if time and abs(time.value - minutes) > max(_rounding(time), 1e-9):
        raise UnreadableError(
            f"{what} {minutes:.4g} min, not {time.text}; correct one of them, or leave out the time"
        )


def _check_is_hold(time: Token, *other_readings: float) -> None:
    """In "60 to 240 C at 3 C/min for 60 min", the time fits the ramp too well to be a hold."""
    if any(abs(time.value - each) < min(_rounding(time), 0.5) for each in other_readings):
        raise UnreadableError(
            f"'{time.text}' may be the time of the ramp or a hold after it; "
            "write 'in' before the one, or 'hold' before the other"
        )


def _hold(step: Step, clock: float) -> float:
    if step.hold:
        _check(step.leaves, clock + step.hold.value, "the hold ends at")
        return tidy(step.hold.value)
    if step.leaves is None or abs(step.leaves.value - clock) <= max(_rounding(step.leaves), 1e-9):
        return 0.0
    if step.leaves.value < clock:
        raise UnreadableError(
            f"the steps before '{step.leaves.text}' already take {clock:.4g} min; "
            "check the times, and write 'for' before the length of a hold"
        )
    return tidy(round(step.leaves.value - clock, 9))


def _rate_and_target(
    step: Step, level: float, clock: float, unit: str
) -> tuple[float, float | None]:
    minutes = step.ramp_time.value if step.ramp_time else None
    if minutes is None and step.arrives:
        minutes = step.arrives.value - clock
    if minutes is not None and minutes <= 0:
        raise UnreadableError(f"the ramp from {level:g} {unit} is left no time; check the times")
    if step.rate is not None:
        if step.level is None and minutes is not None:
            return step.rate, tidy(level + step.rate * minutes)
        return step.rate, step.level
    if step.level is None or minutes is None:
        where = f"from {level:g}" if step.level is None else f"to {step.level:g}"
        raise UnreadableError(f"the step {where} {unit} has no rate")
    return tidy(abs(step.level - level) / minutes), step.level


def _signed(rate: float, level: float, target: float | None, may_fall: bool) -> float:
    if rate == 0 or target == level:
        raise UnreadableError(f"the ramp from {level:g} goes nowhere")
    if target is None or target > level:
        if rate < 0:
            raise UnreadableError(f"the negative rate from {level:g} needs a lower target")
        return rate
    if rate > 0 and not may_fall:
        raise UnreadableError(f"heating cannot lead from {level:g} down to {target:g} °C")
    return -abs(rate)
