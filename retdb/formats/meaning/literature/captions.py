"""What a table's caption says of all its values."""

import re

import numpy as np

from retdb.formats.grids.table import NoHeaderError, Table
from retdb.formats.meaning.literature.index_candidates import IndexColumn
from retdb.formats.meaning.literature.index_headers import Given, conditions_in
from retdb.formats.meaning.literature.index_words import names_an_index, scale_of_note
from retdb.formats.meaning.literature.origins import Origin

_OF_INDICES = re.compile(r"ind(?:ex|ices)|kov[aá]ts|\b[LR]?[RK]Is?\b", re.IGNORECASE)
_OF_OTHER_VALUES = re.compile(
    r"retention (?:time|volume|factor)s?|(?:partition|distribution) (?:coeff|const)\w+|peak areas?",
    re.IGNORECASE,
)
_PREDICTED = re.compile(r"predicted|QS[RP]R|estimated(?!.*alkane)", re.IGNORECASE)
_MEASURED = re.compile(r"experiment|measured|observed", re.IGNORECASE)
# Few indices change by more than one unit a kelvin; a retention time may halve in twenty.
_STEEPEST_UNITS_PER_K = 3


def with_caption(
    table: Table, columns: list[IndexColumn], caption: str, given: Given
) -> list[IndexColumn]:
    _require_indices(table, columns, caption)
    scale = None if given.series else scale_of_note(caption)
    if scale and not any(each.says.series for each in columns):
        table.warn(f"took the {scale} scale from its caption. --series gives another.")
        columns = [each.saying(series=scale) for each in columns]
    _warn_of_a_temperature(table, columns, caption, given)
    return [_if_predicted(table, each, caption) for each in columns]


def _require_indices(table: Table, columns: list[IndexColumn], caption: str) -> None:
    """Under a bare temperature or phase, any quantity may stand."""
    if _OF_INDICES.search(caption) or any(
        each.is_certain or names_an_index(each.heading.label) for each in columns
    ):
        return
    other = _OF_OTHER_VALUES.search(caption)
    cause = f"its caption speaks of {other[0].lower()}" if other else None
    first, last = columns[0], columns[-1]
    if first.says.celsius and last.says.celsius and first.says.phase == last.says.phase:
        changes = np.abs(last.values - first.values) / first.unit
        span = abs(last.says.celsius - first.says.celsius)
        if span and np.count_nonzero(changes > _STEEPEST_UNITS_PER_K * span) > len(changes) / 2:
            cause = cause or "its values change with temperature faster than indices do"
    if cause:
        raise NoHeaderError(
            f"{table.name} seems to hold no retention indices: {cause}. If they are indices, "
            "write RI in their headers."
        )


def _warn_of_a_temperature(
    table: Table, columns: list[IndexColumn], caption: str, given: Given
) -> None:
    """It could as well be that of the sample's drying, so it is not taken."""
    said = re.search(r"(?:ind(?:ex|ices)|isotherm\w*)[^.;]{0,80}? at (\d+ ?\S{1,2})", caption)
    celsius = conditions_in((said[1],), Given()).celsius if said else None
    if celsius not in (None, given.celsius) and all(each.says.celsius is None for each in columns):
        table.warn(f"its caption says {celsius:g} °C. If that is the oven's, give --temperature.")


def _if_predicted(table: Table, column: IndexColumn, caption: str) -> IndexColumn:
    in_caption = _PREDICTED.search(caption) and not _MEASURED.search(caption)
    in_header = re.search(r"(?i)(?<![a-z])pred|[KR]Ipred", column.heading.text)
    if not (in_header or (in_caption and column.says.origin < Origin.MEASURED)):
        return column
    table.warn(f"'{column.name}' is said to be predicted, and is flagged as that.")
    return column.saying(predicted=True)
