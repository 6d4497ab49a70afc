"""Restricting a ladder to some of its markers, as the papers do."""

import re

import numpy as np

from retdb.errors import InputError
from retdb.science.ladders.ladder import Ladder
from retdb.text import DASHES, name_key

_RANGE = re.compile(r"c?(\d+)(?:\s*(?:-|\.\.|to)\s*c?(\d+))?")


def chosen_markers(ladder: Ladder, choice: str | None) -> Ladder:
    """`choice` lists carbon numbers, ranges of them and names, and may say even or odd.

    So "C12-C16,18,20" takes seven markers, and "12-26,even" takes eight.

    >>> from retdb.science.ladders.measured_retention import Retention
    >>> z = np.arange(10.0, 15)
    >>> ladder = Ladder("alkane", Retention("time", z, z * np.nan), 100 * z, z, tuple("abcde"))
    >>> chosen_markers(ladder, "C11-C14,even").carbon
    array([12., 14.])
    """
    if choice is None or name_key(choice) == "all":
        return ladder
    numbers = np.where(np.isnan(ladder.carbon), ladder.index, ladder.carbon)
    labels = np.array([name_key(label) for label in ladder.labels])
    parts = [part.strip() for part in name_key(choice).translate(str.maketrans(DASHES)).split(",")]
    parities = [("even", "odd").index(part) for part in parts if part in ("even", "odd")]
    listed = [part for part in parts if part not in ("even", "odd")]
    kept = np.full(len(ladder), not listed)
    for part in listed:
        match = _RANGE.fullmatch(part)
        found = labels == part
        if match:
            found = (numbers >= float(match[1])) & (numbers <= float(match[2] or match[1]))
        if not found.any():
            raise InputError(
                f"--use-markers '{part}' matches no marker from {ladder.labels[0]} to "
                f"{ladder.labels[-1]}. Write it like C16-C30, 12,14,18, even or odd."
            )
        kept |= found
    if parities:
        kept &= np.isin(ladder.carbon % 2, parities)
    if kept.sum() < 2:
        raise InputError(f"--use-markers '{choice}' leaves fewer than two markers. Widen it.")
    return ladder.take(kept)
