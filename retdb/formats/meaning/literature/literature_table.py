"""Reading published indices from a table, as a program writes it or a paper prints it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from retdb.formats.grids.table import Label, Table
from retdb.formats.meaning import cell_kinds
from retdb.formats.meaning.cells import Cells
from retdb.formats.meaning.headers import Heading, temperature_headings
from retdb.formats.meaning.identity import identity_named
from retdb.formats.meaning.literature import checks, exported, row_conditions, rows
from retdb.formats.meaning.literature.companions import companions, compound_column
from retdb.formats.meaning.literature.conditions import described_rows
from retdb.formats.meaning.literature.footnotes import Footnotes
from retdb.formats.meaning.literature.index_candidates import CONDITION_FIELDS, IndexColumn
from retdb.formats.meaning.literature.index_cells import values_of
from retdb.formats.meaning.literature.index_columns import Choice, chosen_columns
from retdb.formats.meaning.literature.index_headers import Given, Statement, conditions_in
from retdb.formats.meaning.literature.index_words import names_an_index
from retdb.formats.meaning.literature.origins import Origin
from retdb.formats.meaning.literature.readings import best_reading
from retdb.formats.meaning.roles import Roles, Vocabulary, is_number_only
from retdb.formats.source import ReadOptions
from retdb.science.base.arrays import Mask


@dataclass(frozen=True)
class Reported:
    """`values` has a row for each index, and the `row` of the file that it is in.

    `everything` also has the rows without an index. `problems` holds what is wrong, by row.
    """

    table: Table
    values: pd.DataFrame
    everything: pd.DataFrame
    problems: dict[int, str]

    @property
    def records(self) -> int:
        return len(set(self.table.rows))


def header_score(vocabulary: Vocabulary, given: Given, labels: Sequence[Label]) -> int:
    found = vocabulary.candidates(labels)
    if "retention_index" in found or any(map(names_an_index, labels)):
        return len(found.keys() | {"retention_index"}) + 1
    # Without a header of the compounds, a row of indices could pass for one of temperatures.
    if "compound" not in found and labels[:1] != [()]:
        return 0
    wide = temperature_headings([label[-1] if label else "" for label in labels]) or any(
        conditions_in(label, given) != Statement() for label in labels[:40]
    )
    return len(found) + 1 if wide else 0


def values_in(
    sections: Sequence[Table], vocabulary: Vocabulary, options: ReadOptions, given: Given
) -> Reported:
    table = best_reading(rows.with_headings(sections), given)
    table.notes += table.remarks_on_totals()
    frames, problems = [], dict[int, str]()
    for block in _blocks(table, vocabulary):
        frames += _of_block(block, vocabulary, options, given, problems)
    everything = pd.concat(frames, ignore_index=True)
    everything = everything.sort_values("row", kind="stable", ignore_index=True)
    indexed = everything[everything["retention_index"].notna()].reset_index(drop=True)
    return Reported(table, indexed, everything, problems)


def _blocks(table: Table, vocabulary: Vocabulary) -> list[Table]:
    """A long table may be printed in halves, side by side, each with its own names."""
    names = vocabulary.candidates(table.labels).get("compound", [])
    places = [each.position for each in names if each.label[-1] == names[0].label[-1]]
    if len(places) < 2 or vocabulary.maps_a_position():
        return [table]
    starts = [place - places[0] for place in places]
    blocks = [table.take_columns(*edges) for edges in pairwise([*starts, len(table.header)])]
    if not all(any(map(cell_kinds.are_indices, block.columns)) for block in blocks):
        return [table]
    table.note(f"read {len(blocks)} blocks that stand side by side.")
    return blocks


def _of_block(
    table: Table,
    vocabulary: Vocabulary,
    options: ReadOptions,
    given: Given,
    problems: dict[int, str],
) -> list[pd.DataFrame]:
    """A frame for each column of indices. What is wrong with a row is added to `problems`."""
    footnotes, roles = Footnotes.of(table), vocabulary.roles(table)
    choice = chosen_columns(table, roles, footnotes, given)
    roles.pop("retention_index", None)
    if choice.own[0].says.compound is None:
        roles |= compound_column(table, roles)
    beside = companions(table, roles, choice)
    as_printed = not table.interpreted and choice.own[0].heading.text != "retention_index"
    no_values = np.zeros(len(table.rows), dtype=bool)
    if as_printed:
        table, no_values = _tidied(table, roles, choice, footnotes)
    no_values = no_values | exported.guessed_names(table)
    exported.warn_of_doubts(table)
    cells = Cells(table, roles, options, [each.heading for each in choice.own])
    cells.require_rows("indices")
    further = [(key, heading) for each in beside for key, heading in each.items()]
    if (own_rows := exported.own_rows(table)).any():
        further += exported.pressure_columns(table)
    cells.report_columns("index", further)
    shared = exported.with_stated_conditions(table, described_rows(cells), own_rows)
    as_printed = as_printed and not row_conditions.apply_headings(table, shared, given)
    frames = [
        _with_values(cells, shared, column, others, no_values, footnotes)
        for column, others in zip(choice.own, beside, strict=True)
    ]
    _check(cells, choice, frames, own_rows, one_run=as_printed)
    passed = {table.rows[at] for at in np.flatnonzero(no_values)}
    problems |= {row: text for row, text in cells.problems.items() if row not in passed}
    return frames


def _tidied(table: Table, roles: Roles, choice: Choice, footnotes: Footnotes) -> tuple[Table, Mask]:
    """The table with plain names, and which of its rows are no compound's."""
    names = roles["compound"][0].position if "compound" in roles else None
    no_values = rows.without_values(table, names, [each.position for each in choice.own])
    columns = list(table.columns)
    if names is not None:
        columns[names] = rows.tidy_names(columns[names], footnotes)
    tidy = row_conditions.filled_down(replace(table, columns=columns), roles)
    if names is not None:
        tidy.keep_originals(names, rows.printed_names(table.as_printed(names), tidy.columns[names]))
    return tidy, no_values


def _with_values(
    cells: Cells,
    shared: pd.DataFrame,
    column: IndexColumn,
    beside: dict[str, Heading],
    no_values: Mask,
    footnotes: Footnotes,
) -> pd.DataFrame:
    own = values_of(cells, column, no_values)
    for key in ("deviation", "count"):
        stated = np.full(len(cells), np.nan)
        if heading := beside.get(key):
            stated = cells.above_zero(heading, cells.parsed(heading, small=key == "deviation"))
        in_cell = np.asarray(own.get(key, stated), dtype=float)
        own[key] = np.where(in_cell > 0, in_cell, stated)
    values = shared.assign(**own)
    for key, name in (row_conditions.KEYS | {"series": "series"}).items():
        if (said := getattr(column.says, key)) is not None:
            # What a row says is more particular than a footnote, or the name of a scale.
            yields = key == "series" or (key == "phase" and column.says.noted)
            kept = values[name].notna() & yields
            values[name] = values[name].where(kept, said)
    row_conditions.apply_marks(cells.table, column, values, footnotes)
    values["predicted"] |= column.says.predicted
    if column.says.compound:
        identity = identity_named(column.says.compound)
        values["identity"] = pd.Series([identity] * len(values), dtype=object)
    return values


def _check(
    cells: Cells, choice: Choice, frames: list[pd.DataFrame], own_rows: Mask, *, one_run: bool
) -> None:
    indices = {
        column.name: frame["retention_index"].to_numpy()
        for column, frame in zip(choice.own, frames, strict=True)
    }
    if (names := cells.headings.get("compound")) and names.alias and not cells.table.interpreted:
        has_index = ~np.isnan(list(indices.values())).all(axis=0)
        numbers = np.array([is_number_only(name) for name in cells.of(names)])
        numbers &= 2 * numbers.sum() < len(numbers) and len(cells.table.header) > 2
        shifted = numbers & has_index & ~own_rows
        cells.refuse(names, shifted, "is no name; the row's cells may have shifted")
    if one_run and not any(key in cells for key in (*CONDITION_FIELDS, "source")):
        quoted = [each for each in choice.left if each.says.origin is Origin.QUOTED]
        checks.check_against_times(cells.table, indices, quoted)
        for column in choice.own:
            checks.warn_if_far_from_quoted(cells.table, column, quoted)
