"""A table of retention times with the runs one way and the compounds the other."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import compress

import numpy as np

from retdb.formats.grids.shapes import is_number, is_unit
from retdb.formats.grids.table import Table
from retdb.formats.meaning import cell_kinds
from retdb.formats.meaning.headers import GROUP_RANK, in_one_line, split_unit
from retdb.formats.meaning.roles import DETAILS, Roles, Vocabulary, taken_by
from retdb.science.base.arrays import Floats, Mask
from retdb.science.conditions.units import TIME

_OF_TIMES = re.compile(r"(?i:ret(?:ention|\.)? ?times?|retentionszeit)|\bRTs?\b|\btR\b")
_OF_AMOUNTS = re.compile(
    r"area|height|conc|amount|%|mass|m/z|\bMW\b|ind(?:ex|ices)|\bRI\b", re.IGNORECASE
)
_SUMMARY = re.compile(r"(?:mean|average|avg|median|r?sd|st\.? ?dev|cv|min|max)\b", re.IGNORECASE)
# From run to run a time moves by less than this share of itself, and an area by more.
_DRIFT = 0.01
_LONGEST_RUN_MIN = 200
_FEWEST_UNLIKE_RUNS = 5
_DECIMAL = re.compile(r"\d{1,9}(?:\.\d*)?")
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
    taken = taken_by(roles)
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
    if not said and _OF_AMOUNTS.search(title):
        return None
    if cell_kinds.share(list(heads.values()), cell_kinds.is_chemical) > 0.5:
        steady = said or (len(table.rows) > 1 and _are_steady(_values(table, heads).T).mean() > 0.8)
        long = _runs_down(table, roles, heads, time) if steady else None
    else:
        runs = _runs_among(table, heads, said=said)
        long = _runs_across(table, roles, runs, time) if runs else None
    if long and not said:
        table.warn("its numbers hardly change from run to run, so they were taken as times.")
    return long


def _lowest_header(table: Table, position: int) -> str:
    text = next((text for text in reversed(table.labels[position]) if not is_unit(text)), "")
    return re.sub(r"(?i)\s+RT\b|^RT\s+|\s*[(\[](?:min|s|sec)[)\]]", "", text).strip()


def _values(table: Table, places: Iterable[int]) -> Floats:
    """The first rows of these columns, with 0 for what is no plain number."""
    columns = (table.columns[at][: cell_kinds.SAMPLE_ROWS] for at in places)
    typed = [[cell.strip().replace(",", ".") for cell in cells] for cells in columns]
    return np.array([[float(c) if _DECIMAL.fullmatch(c) else 0 for c in cs] for cs in typed]).T


def _middles(values: Floats) -> Floats:
    """Each row's median of the values that are there."""
    return np.array([np.median(row[row > 0]) if row.any() else np.nan for row in values])


def _are_steady(values: Floats) -> Mask:
    """For each run, a column here, whether it keeps close to the other runs."""
    middles = _middles(values)[:, None]
    close = (np.abs(values - middles) < _DRIFT * middles) & (middles < _LONGEST_RUN_MIN)
    return np.asarray(close.sum(axis=0) >= 0.8 * np.maximum((values > 0).sum(axis=0), 1))


def _runs_among(table: Table, heads: dict[int, str], *, said: bool) -> dict[int, str]:
    """Where nothing says that they are times, they must be steady, and rise down the table."""
    heads = {at: text for at, text in heads.items() if not _OF_AMOUNTS.search(text)}
    if len(heads) < 2:
        return {}
    values = _values(table, heads)
    if said:
        # A molar mass or an ion is a whole number, as times seldom are.
        is_run = [(column % 1).any() or not (values % 1).any() for column in values.T]
        return dict(compress(heads.items(), is_run))
    steady = _are_steady(values)
    runs = dict(compress(heads.items(), steady))
    steps = np.diff(_middles(values[:, steady]))
    # A peak's start, apex and end are steady too; a few runs must show it by their names.
    numbered = len({re.sub(r"\d+", "#", text) for text in runs.values()}) == 1
    enough = len(runs) >= (2 if numbered else _FEWEST_UNLIKE_RUNS) and len(steps) > 0
    return runs if enough and np.mean(steps > 0) >= 0.8 and (values % 1).any() else {}


def _long(table: Table, records: list[tuple[int, dict[str, str]]], what: str) -> Table:
    long = Table.of_records(table.name, records)
    bad = {table.rows[at] for at in [*table.overlong, *table.underfull]}
    long.overlong = [at for at, row in enumerate(long.rows) if row in bad]
    long = replace(
        long, delimiter=table.delimiter, part=table.part, interpreted=True, named_runs=True
    )
    long.notes, long.warnings = table.notes, table.warnings
    long.note(f"read as retention times, with {what}.")
    return long


def _runs_down(table: Table, roles: Roles, compounds: dict[int, str], time: str) -> Table:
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
    return _long(table, records, "a row for each run and a column for each compound")


def _runs_across(table: Table, roles: Roles, runs: dict[int, str], time: str) -> Table | None:
    fields = {key: roles[key][0].position for key in ("compound", "cas", "carbon") if key in roles}
    if not fields and not any(map(is_number, table.columns[0])):
        fields = {"compound": 0}
    details = {key: table.as_printed(roles[key][0].position) for key in DETAILS if key in roles}
    if "compound" in fields and table.originals:
        details.setdefault("printed_name", table.as_printed(fields["compound"]))
    records = [
        (
            row,
            {"run": run}
            | {field: table.columns[place][at] for field, place in fields.items()}
            | {field: cells[at] for field, cells in details.items()}
            | {time: table.columns[column][at]},
        )
        for column, run in runs.items()
        for at, row in enumerate(table.rows)
    ]
    what = "a row for each compound and a column for each run"
    return _long(table, records, what) if fields else None
