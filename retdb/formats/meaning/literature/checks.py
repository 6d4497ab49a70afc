"""Checking a table's indices against what else it prints: its times, and the quoted indices."""

from collections.abc import Sequence

import numpy as np

from retdb.formats.grids.table import Table
from retdb.formats.meaning import cell_kinds
from retdb.formats.meaning.headers import field_of_label
from retdb.formats.meaning.literature.index_candidates import IndexColumn
from retdb.formats.meaning.literature.index_columns import distance
from retdb.formats.meaning.roles import several_columns
from retdb.science.base.arrays import Floats, Ints
from retdb.science.ladders.series import likely_unit
from retdb.text import counted, listing

# Times and indices are often means of different runs, so neighbours may swap by a few units.
_SWAP_UNITS = 10
# Well beyond what labs differ by on one phase, even a polar one.
_FAR_UNITS = 100
# Misprints are rare; with this share of rows out of order, a column is not what it claims.
_SWAPPED_SHARE = 0.1
_MOST_ROWS = 2000


def out_of_order(times: Floats, indices: Floats) -> Ints:
    """The fewest positions without which the indices rise with the times, found greedily.

    >>> out_of_order(np.array([5.0, 6, 7, 8]), np.array([930.0, 1500, 1030, 1100]))
    array([1])
    """
    slack = _SWAP_UNITS * likely_unit(indices)
    clashes = (times[:, None] < times) & (indices[:, None] > indices + slack)
    clashes |= clashes.T
    counts, removed = clashes.sum(axis=1), []
    while counts.max(initial=0) > 0:
        worst = int(counts.argmax())
        removed.append(worst)
        counts -= clashes[worst]
        counts[worst], clashes[:, worst] = 0, False
    return np.array(sorted(removed), dtype=np.intp)


def _against_times(table: Table, indices: Floats) -> tuple[Ints, str] | None:
    """The rows that are out of order, and the header of the times that fit the indices best."""
    fields = (field_of_label("peaks", label) for label in table.labels)
    places = [at for at, found in enumerate(fields) if found and found[0] == "time"]
    trials = [
        (out_of_order(np.where(times > 0, times, np.nan), indices), table.header[at])
        for at in places
        if cell_kinds.are_numbers(table.columns[at]) and len(table.rows) <= _MOST_ROWS
        for times in [cell_kinds.rough_times(table.columns[at])]
    ]
    return min(trials, key=lambda trial: len(trial[0]), default=None)


def check_against_times(
    table: Table, own: dict[str, Floats], quoted: Sequence[IndexColumn]
) -> None:
    """The times belong to one run, so it is enough that one column of indices rises with them."""
    trials = {name: trial for name, each in own.items() if (trial := _against_times(table, each))}
    name = min(trials, key=lambda each: len(trials[each][0]), default=None)
    if name is None or not len(wrong := trials[name][0]):
        return
    for other in quoted if len(wrong) > max(_SWAPPED_SHARE * len(table.rows), 2) else ():
        values = cell_kinds.rough_indices(other.cells)
        trial = _against_times(table, values)
        as_full = np.count_nonzero(values > 0) >= np.count_nonzero(own[name] > 0)
        if trial and as_full and len(trial[0]) < len(wrong) / 10:
            why = (
                f"'{other.name}' is said to be quoted, but it rises with the table's times, and "
                f"'{name}' does not. The paper may have swapped them."
            )
            places = sorted(
                {other.position, *(at for at, h in enumerate(table.header) if h[:60] == name)}
            )
            raise several_columns(table, "retention_index", places, "--map", why)
    rows = listing((table.rows[each] for each in wrong), limit=4)
    table.warn(
        f"the indices under '{name}' do not rise with the times under '{trials[name][1]}' in "
        f"{counted(len(wrong), 'row')} ({rows}). They may be misprinted, or copied from a library "
        "and not measured."
    )


def warn_if_far_from_quoted(table: Table, own: IndexColumn, quoted: Sequence[IndexColumn]) -> None:
    """Single rows that are far off; if all are, the quoted indices are on another phase."""
    near = [each for each in quoted if distance(own.values, each.values) < _FAR_UNITS / 3]
    if not near:
        return
    gaps = np.fmin.reduce(
        [np.abs(own.values - np.where(e.values > 0, e.values, np.nan)) for e in near]
    )
    limit = _FAR_UNITS * own.unit
    if len(far := np.flatnonzero((gaps > limit) & (own.values > limit))):
        pairs = (f"{own.cells[at].strip()[:12]} in row {table.rows[at]}" for at in far)
        table.warn(
            f"{listing(pairs, limit=3)} {'lies' if len(far) == 1 else 'lie'} over {limit:g} "
            f"units from '{near[0].name}'. Check for a misprint."
        )
