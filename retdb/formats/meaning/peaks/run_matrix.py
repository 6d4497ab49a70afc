"""A table of retention times with the runs one way and the compounds the other."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from retdb.formats.grids.shapes import is_number, is_unit
from retdb.formats.grids.table import Table
from retdb.formats.meaning import cell_kinds
from retdb.formats.meaning.headers import GROUP_RANK, in_one_line, split_unit
from retdb.formats.meaning.roles import Roles, Vocabulary
from retdb.science.units import TIME

_OF_TIMES = re.compile(r"(?i:ret(?:ention|\.)? ?times?|retentionszeit)|\bRTs?\b|\btR\b")
_OF_AMOUNTS = re.compile(r"area|height|conc|amount|%|ind(?:ex|ices)|\bRI\b", re.IGNORECASE)
_SUMMARY = re.compile(r"(?:mean|average|avg|median|r?sd|st\.? ?dev|cv|min|max)\b", re.IGNORECASE)
# From run to run a time moves by less than this share of itself, and an area by more.
_DRIFT = 0.01
_MOST_CELLS = 1_000_000


def as_peak_list(table: Table, vocabulary: Vocabulary) -> Table | None:
    """The table with a row for each peak, if it is such a matrix."""
    if table.interpreted or not 0 < len(table.rows) * len(table.header) < _MOST_CELLS:
        return None
    roles = vocabulary.roles(table)
    grouped = [each for each in roles.get("time", ()) if each.rank >= GROUP_RANK]
    if len(grouped) < 2 and roles.keys() & {"time", "temperature"}:
        return None
    title = " ".join([*(cell for line in table.above for cell in line), *table.labels[0]])
    taken = {heading.position for headings in roles.values() for heading in headings}
    places = [each.position for each in grouped] or [
        at
        for at, cells in enumerate(table.columns)
        if at and at not in taken and cell_kinds.are_numbers(cells) and table.labels[at]
        if not cell_kinds.count_up(cells)
    ]
    heads = {at: _lowest_header(table, at) for at in places}
    heads = {at: text for at, text in heads.items() if not _SUMMARY.match(text)}
    if len(set(heads.values())) < max(len(heads), 2):
        return None
    said = bool(grouped) or bool(_OF_TIMES.search(title) and not _OF_AMOUNTS.search(title))
    texts = [title, *(in_one_line(table.labels[at]) for at in heads)]
    unit = next((u for text in texts if (u := split_unit(text[:200])[1]) in TIME.units), None)
    time = f"time ({unit.symbol})" if unit else "time"
    if cell_kinds.share(list(heads.values()), cell_kinds.is_chemical) > 0.5:
        if said or _are_steady(table, list(heads), title):
            return _runs_down(table, roles, heads, time, assumed=not said)
    elif said and not any(map(_OF_AMOUNTS.search, heads.values())):
        return _runs_across(table, roles, heads, time)
    return None


def _lowest_header(table: Table, position: int) -> str:
    text = next((text for text in reversed(table.labels[position]) if not is_unit(text)), "")
    return re.sub(r"(?i)\s+RT\b|^RT\s+|\s*[(\[](?:min|s|sec)[)\]]", "", text).strip()


def _are_steady(table: Table, places: Sequence[int], title: str) -> bool:
    if len(table.rows) < 2 or _OF_AMOUNTS.search(title):
        return False
    for at in places:
        cells = [cell.replace(",", ".") for cell in cell_kinds.stated(table.columns[at])]
        values = np.array([float(c) for c in cells if re.fullmatch(r"\d+\.?\d*", c)] or [np.nan])
        middle = np.median(values)
        if not (middle < 200 and np.median(np.abs(values - middle)) < _DRIFT * middle / 2):
            return False
    return True


def _long(table: Table, records: list[tuple[int, dict[str, str]]], what: str) -> Table:
    long = Table.of_records(table.name, records)
    bad = {table.rows[at] for at in [*table.overlong, *table.underfull]}
    long.overlong = [at for at, row in enumerate(long.rows) if row in bad]
    long = replace(long, delimiter=table.delimiter, part=table.part, interpreted=True)
    long.notes, long.warnings = table.notes, table.warnings
    long.note(f"read as retention times, with {what}.")
    return long


def _runs_down(
    table: Table, roles: Roles, compounds: dict[int, str], time: str, *, assumed: bool
) -> Table:
    first = next((roles[key][0].position for key in ("run", "sample") if key in roles), 0)
    runs = [run.strip() for run in table.columns[first]]
    if first in compounds or len(set(runs)) < len(runs):
        runs = [f"{run}-{number}".lstrip("-") for number, run in enumerate(runs, 1)]
    dates = table.columns[roles["date"][0].position] if "date" in roles else None
    records = [
        (
            row,
            {"run": runs[at], "compound": name, time: table.columns[column][at]}
            | ({"date": dates[at]} if dates else {}),
        )
        for at, row in enumerate(table.rows)
        if not _SUMMARY.match(runs[at].lstrip("% "))
        for column, name in compounds.items()
    ]
    if assumed:
        table.warn("its numbers hardly change from row to row, so they were taken as times.")
    return _long(table, records, "a row for each run and a column for each compound")


def _runs_across(table: Table, roles: Roles, runs: dict[int, str], time: str) -> Table | None:
    fields = {key: roles[key][0].position for key in ("compound", "cas", "carbon") if key in roles}
    if not fields and not any(map(is_number, table.columns[0])):
        fields = {"compound": 0}
    records = [
        (
            row,
            {"run": run}
            | {field: table.columns[place][at] for field, place in fields.items()}
            | {time: table.columns[column][at]},
        )
        for column, run in runs.items()
        for at, row in enumerate(table.rows)
    ]
    what = "a row for each compound and a column for each run"
    return _long(table, records, what) if fields else None
