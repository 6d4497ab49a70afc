"""The median and spread of indices that may be compared with each other."""

import itertools
import statistics
from typing import Any

import pandas as pd

from retdb import notices
from retdb.formats.meaning.phase_names import INTERCHANGEABLE_CLASSES
from retdb.science.base.flags import Flag
from retdb.services.common import frames
from retdb.services.lookup.namesakes import TABLE_KEYS, namesake_numbers
from retdb.text import counted, listing

_SHARED_KEYS = (
    *("series", "method", "phase", "column", "program", "run", "date", "source"),
    *("origin", "cas", "derivative", "phase_class"),
)
_KEYS = (
    *("compound", "retention_index", "uncertainty", "n", "low", "high"),
    *(*_SHARED_KEYS, "isothermal_c", "compound_id", "flags", "oven"),
)
# What it needs to know of each value, besides the keys of `query`.
FURTHER_KEYS = (*TABLE_KEYS, "named_by_index")


def summarise(indices: pd.DataFrame) -> pd.DataFrame:
    """One row for each compound, series, method, phase class and isothermal temperature.

    Predicted values, guessed names, and peaks that share a name get rows of their own.
    `retention_index` is the median, and `uncertainty` the standard deviation of the values.
    """
    named = indices[indices["compound"].notna()]
    if unnamed := len(indices) - len(named):
        notices.warn(f"The summary leaves out {counted(unnamed, 'unnamed peak')}.")
    comparable = [
        named["compound_id"],
        named["series"],
        # Each custom ladder is its own scale.
        named["ladder"].fillna(named["source"]).where(named["series"] == "custom"),
        named["method"].fillna(named["isothermal_c"].isna().map({True: "linear", False: "kovats"})),
        named["predicted"].fillna(False),
        named["named_by_index"].fillna(False),
        named["phase"].mask(named["phase_class"].isin(INTERCHANGEABLE_CLASSES)),
        named["phase_class"],
        named["isothermal_c"],
    ]
    group_numbers = frames.group_numbers(pd.concat(comparable, axis=1, ignore_index=True))
    namesakes = namesake_numbers(named, group_numbers)
    groups: dict[tuple[int, int], list[dict[Any, Any]]] = {}
    rows = named.astype(object).where(named.notna(), None).to_dict("records")
    for number, namesake, row in zip(group_numbers, namesakes.tolist(), rows, strict=True):
        row["flags"] = row["flags"] + [Flag.REPEATED_NAME.word] * bool(namesake)
        groups.setdefault((number, namesake), []).append(row)
    return frames.from_rows(_KEYS, [_summary(group) for group in groups.values()])


def _summary(group: list[dict[Any, Any]]) -> tuple[Any, ...]:
    def distinct(key: str) -> list[Any]:
        return sorted({row[key] for row in group} - {None})

    first, values = group[0], sorted(row["retention_index"] for row in group)
    words = dict.fromkeys(itertools.chain.from_iterable(row["flags"] for row in group))
    mixed = [Flag.MIXED_PROGRAMS.word] if len(distinct("oven")) > 1 else []
    oven = first["oven"] if all(row["oven"] == first["oven"] for row in group) else None
    shared = {key: listing(distinct(key), limit=3) or None for key in _SHARED_KEYS}
    shared["date"] = max(distinct("date"), default=None)
    spread = statistics.stdev(values) if len(values) > 1 else first["uncertainty"]
    return (
        *(first["compound"], statistics.median(values), spread, len(values), values[0], values[-1]),
        *(*shared.values(), first["isothermal_c"], first["compound_id"], [*words, *mixed]),
        oven,
    )
