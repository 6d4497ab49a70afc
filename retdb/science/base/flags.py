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
    NO_MODEL = enum.auto()
    AFTER_PROGRAM = enum.auto()
    NEVER_ELUTES = enum.auto()
    OUTSIDE_RANGE = enum.auto()
    OUTSIDE_ANCHORS = enum.auto()
    OTHER_COLUMN = enum.auto()
    OTHER_PHASE = enum.auto()
    ASSUMED_SLOPE = enum.auto()
    POOR_FIT = enum.auto()
    OUTLIER = enum.auto()
    SWAPPED = enum.auto()
    MIXED_MODELS = enum.auto()
    FROM_INDICES = enum.auto()
    PREDICTED = enum.auto()
    UNREAD_OVEN = enum.auto()
    NAMED_BY_INDEX = enum.auto()
    NOT_CONVERTED = enum.auto()
    UNKNOWN_CONDITIONS = enum.auto()
    ASSUMED_CONDITIONS = enum.auto()
    OTHER_METHOD = enum.auto()
    DISAGREEMENT = enum.auto()
    NO_BRIDGE = enum.auto()
    BUILT_IN_ESTERS = enum.auto()
    NO_MINIMUM = enum.auto()
    SIMPLER_MODEL = enum.auto()
    AMBIGUOUS = enum.auto()
    CALIBRATED = enum.auto()
    OFF_SCALE = enum.auto()
    NAME_AGREES = enum.auto()
    NAME_DISAGREES = enum.auto()
    NAME_UNCHECKED = enum.auto()
    EITHER_ENANTIOMER = enum.auto()
    ENANTIOMER_UNPROVEN = enum.auto()
    ESTIMATED_SLOPE = enum.auto()
    ASSUMED_OVEN = enum.auto()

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
    Flag.REPEATED_NAME: "several peaks of one run or table carry this name, and are kept apart",
    Flag.ESTIMATED_MARKER: "rests on a marker that was estimated, by --fill or in its file",
    Flag.SUSPECT_MARKER: "rests on a marker that is out of line; see `retdb ladder RUN`",
    Flag.NOT_MONOTONE: "the method's curve turns back here, so a later peak may get a lower index",
    Flag.ESTIMATED: "not measured, but estimated by --fill or in the ladder's file",
    Flag.OUT_OF_LINE: "the other markers put it elsewhere; check its retention and its name",
    Flag.NO_MODEL: "has no retention model here; see `retdb fit retention` or `retdb model import`",
    Flag.AFTER_PROGRAM: "does not elute before the program ends; its last temperature was held",
    Flag.NEVER_ELUTES: "stays on the column, however long the last temperature is held",
    Flag.OUTSIDE_RANGE: "lies outside the temperatures that its model or its values cover",
    Flag.OUTSIDE_ANCHORS: "elutes outside the anchors, and has the nearest one's correction",
    Flag.OTHER_COLUMN: "the model is from another column or film, and was scaled by phase ratio",
    Flag.OTHER_PHASE: "rests on another phase of the same class",
    Flag.ASSUMED_SLOPE: "was measured under one condition, so a typical slope of ln k is assumed",
    Flag.POOR_FIT: "the fit misses its own peaks; see `retdb fit retention --residuals`",
    Flag.FROM_INDICES: "has no model, and was placed among the markers by its converted index",
    Flag.PREDICTED: "was predicted, not measured",
    Flag.UNREAD_OVEN: "its oven program could not be read, and is kept as text",
    Flag.NAMED_BY_INDEX: "was named by `retdb identify`, so it is no evidence for that name",
    Flag.NOT_CONVERTED: "the conditions of its values are unknown, so it is only carried over",
    Flag.UNKNOWN_CONDITIONS: "rests on a value whose temperature or program is unknown",
    Flag.ASSUMED_CONDITIONS: "a usual column size or flow stood in for an unknown one",
    Flag.ASSUMED_OVEN: "the standard program stood in for an unknown oven",
    Flag.OTHER_METHOD: "rests on a value by another formula, whose ladder is unknown",
    Flag.DISAGREEMENT: "its values disagree strongly, and may be of different compounds",
    Flag.NO_BRIDGE: "no markers around it are known on both series",
    Flag.BUILT_IN_ESTERS: "changed series by the methyl esters' usual indices, not measured ones",
    Flag.NO_MINIMUM: "no minimum in the measured range: T min, ΔH and Δμ have no physical meaning",
    Flag.SIMPLER_MODEL: "too few temperatures, so it has a straight line or only a mean",
    Flag.AMBIGUOUS: "cannot be told apart from another candidate by its index",
    Flag.CALIBRATED: "its sources were corrected by the compounds that they share with others",
    Flag.OFF_SCALE: "its source, column or run lies far from the others; check ladder and phase",
    Flag.NAME_AGREES: "the peak's index fits the name that it has",
    Flag.NAME_DISAGREES: "the peak's index does not fit the name that it has",
    Flag.NAME_UNCHECKED: "the archive has no other index for the peak's name on such a phase",
    Flag.OUTLIER: "a value that contradicts the others was set aside",
    Flag.MIXED_MODELS: "its markers' models have another source, so the index may be far off",
    Flag.SWAPPED: "the two peaks change their order between the programs",
    Flag.MIXED_PROGRAMS: "pools several programs, which may shift an index by several units",
    Flag.EITHER_ENANTIOMER: "rests on values of the same compound with another hand, or with none",
    Flag.ENANTIOMER_UNPROVEN: "states a hand that this phase may not show; never accepted",
    Flag.ESTIMATED_SLOPE: "its values show no temperature slope, so one was estimated; see `route`",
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
