"""The flags that qualify a result. Their words are part of the output and of the archive."""

import enum
from functools import cache


class Flag(enum.IntFlag):
    OUTSIDE_LADDER = enum.auto()
    EXTRAPOLATED = enum.auto()
    HOLD_UP_ESTIMATED = enum.auto()
    UNRETAINED = enum.auto()
    UNSUITED_METHOD = enum.auto()
    NO_TIME = enum.auto()
    NOT_INDEXED = enum.auto()
    NOT_DETECTED = enum.auto()
    BAD_ROW = enum.auto()
    REPEATED_NAME = enum.auto()
    MIXED_PROGRAMS = enum.auto()
    ESTIMATED_MARKER = enum.auto()
    SUSPECT_MARKER = enum.auto()
    NOT_MONOTONE = enum.auto()
    ESTIMATED = enum.auto()
    OUT_OF_LINE = enum.auto()

    @property
    def word(self) -> str:
        return str(self.name).lower().replace("_", "-")


_MEANINGS = {
    Flag.OUTSIDE_LADDER: "elutes before the first marker or after the last",
    Flag.EXTRAPOLATED: "continued from the two end markers, so only a rough value",
    Flag.HOLD_UP_ESTIMATED: "the hold-up time was estimated from the ladder, not measured",
    Flag.UNRETAINED: "elutes at or before the hold-up time, so it has no index",
    Flag.UNSUITED_METHOD: "kovats is for isothermal runs, the other methods for programmed ones",
    Flag.NO_TIME: "the oven is at this temperature never, or for more than a moment",
    Flag.NOT_INDEXED: "the run lacks a ladder or a hold-up time; `retdb index RUN` says which",
    Flag.NOT_DETECTED: "the row has no retention value",
    Flag.BAD_ROW: "the row could not be read",
    Flag.REPEATED_NAME: "several peaks of one run carry this name",
    Flag.ESTIMATED_MARKER: "rests on a marker that --fill estimated",
    Flag.SUSPECT_MARKER: "rests on a marker that is out of line; see `retdb ladder RUN`",
    Flag.NOT_MONOTONE: "the method's curve turns back here, so a later peak may get a lower index",
    Flag.ESTIMATED: "not measured, but estimated by --fill",
    Flag.OUT_OF_LINE: "the other markers put it elsewhere; check its retention and its name",
    Flag.MIXED_PROGRAMS: "pools several programs, which may shift an index by several units",
}
MEANINGS = {flag.word: meaning for flag, meaning in _MEANINGS.items()}


@cache
def words(bits: int) -> tuple[str, ...]:
    """
    >>> words(Flag.OUTSIDE_LADDER | Flag.EXTRAPOLATED)
    ('outside-ladder', 'extrapolated')
    """
    return tuple(flag.word for flag in Flag if bits & flag)


@cache
def bits(text: str | None) -> int:
    """The inverse of `words`, from the words joined by spaces."""
    return sum(flag for flag in Flag if flag.word in (text or "").split())
