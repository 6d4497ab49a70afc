"""Choosing among the ways in which a pasted header may have stood over its columns."""

from dataclasses import replace

from retdb.formats.grids.lost_spans import agreed
from retdb.formats.grids.table import Label, Table
from retdb.formats.meaning import cell_kinds
from retdb.formats.meaning.literature.index_headers import (
    Given,
    Statement,
    conditions_in,
    origin_of_header,
    polarity_in,
)
from retdb.formats.meaning.literature.index_words import names_an_index
from retdb.formats.meaning.literature.origins import Origin


def best_reading(table: Table, given: Given) -> Table:
    """Headers of indices stand over indices, and a phase or "exp" stands under such a header."""
    if len(table.readings) < 2:
        return table
    are_indices = [cell_kinds.are_indices(cells) for cells in table.columns]
    fits: dict[tuple[Label, bool], int] = {}

    def fit(reading: list[Label]) -> int:
        pairs = list(zip(reading, are_indices, strict=False))
        fits.update({pair: _fit(*pair, given) for pair in pairs if pair not in fits})
        return sum(fits[pair] for pair in pairs)

    scores = list(map(fit, table.readings))
    best = max(scores)
    scored = zip(table.readings, scores, strict=True)
    labels = agreed([reading for reading, score in scored if score == best])
    if len(labels) != len(table.header):
        return table
    return replace(table, levels=labels, header=[" ".join(label) for label in labels])


def _fit(label: Label, holds_indices: bool, given: Given) -> int:
    if not names_an_index(label):
        return 0
    if not holds_indices:
        return -2
    lower = label[1:]
    qualifies = lower and (
        conditions_in(lower, given) != Statement()
        or origin_of_header(lower) is not Origin.UNSTATED
        or polarity_in(lower[0])
    )
    return int(bool(qualifies))
