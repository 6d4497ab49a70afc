"""Which phase a column of indices is on: its header, a footnote and --phase all have a say."""

import numpy as np

from retdb.formats.grids.table import Table
from retdb.formats.meaning.column_text import phases_in
from retdb.formats.meaning.literature.footnotes import Footnotes
from retdb.formats.meaning.literature.index_candidates import IndexColumn
from retdb.formats.meaning.literature.index_headers import Given, Statement, one_phase_in
from retdb.formats.meaning.phase_names import kinship, known_phase, phase_key
from retdb.science.base.arrays import Floats
from retdb.text import counted

_POLARITIES = {"dimethyl": "nonpolar", "5% phenyl": "nonpolar", "wax": "polar"}
# Even monoterpene hydrocarbons, which shift least, gain 80 units or more on a wax phase.
_LEAST_SHIFT = 30


def _class_of(name: str) -> str | None:
    return known.phase_class if (known := known_phase(name)) else None


def _kin(name: str) -> str:
    return kinship(name, _class_of(name))


def _polarity(name: str) -> str | None:
    return _POLARITIES.get(_class_of(name) or "")


def _shifts(first: IndexColumn, second: IndexColumn) -> Floats:
    """How far the second column lies above the first, in the rows that both have."""
    return (second.values - first.values)[(first.values > 0) & (second.values > 0)]


def _placed(says: Statement, given: Given) -> tuple[str | None, str | None]:
    """The kin and the polarity of a column's phase, as far as they are known."""
    if says.phase:
        return _kin(says.phase), _polarity(says.phase)
    if says.polarity or not given.phase:
        return None, says.polarity
    return kinship(given.phase, given.phase_class), _POLARITIES.get(given.phase_class or "")


def is_one_phase(first: Statement, second: Statement, given: Given) -> bool:
    """Whether two columns may be on one phase. Like phases count as one, unless both head a column.

    A footnote often gives the phase on which a quoted index was measured.
    """
    if first.phase and second.phase and not first.noted and not second.noted:
        return phase_key(first.phase) == phase_key(second.phase)
    pairs = list(zip(_placed(first, given), _placed(second, given), strict=True))
    # That --phase is another one does not show that a column without a phase is on it.
    if not all(each.phase or each.polarity for each in (first, second)):
        pairs = pairs[1:]
    return not any(one and other and one != other for one, other in pairs)


def with_polarities(columns: list[IndexColumn], footnotes: Footnotes) -> list[IndexColumn]:
    """Tell two columns apart by their values, where the notes name a polar phase but not whose."""
    if len(columns) != 2 or len({(each.says.phase, each.says.polarity) for each in columns}) > 1:
        return columns
    first, second = columns
    shifts = _shifts(first, second)
    named = {_polarity(name) for name in phases_in(footnotes.text)}
    if "polar" not in named or len(shifts) < 3 or first.says.celsius != second.says.celsius:
        return columns
    for sign, polarities in ((1, ("nonpolar", "polar")), (-1, ("polar", "nonpolar"))):
        if np.mean(sign * shifts > 2 * _LEAST_SHIFT) > 0.7:
            pairs = zip(columns, polarities, strict=True)
            return [each.saying(phase=None, polarity=polarity) for each, polarity in pairs]
    return columns


def without_false_phases(
    table: Table, columns: list[IndexColumn], given: Given
) -> list[IndexColumn]:
    """Less a column that is said to be of the other polarity, but has much the same indices.

    On a wax phase all but the alkanes elute later, most of them by hundreds of units.
    """
    polarities = [_placed(each.says, given)[1] for each in columns]
    if sorted(map(str, polarities)) != ["nonpolar", "polar"]:
        return columns
    nonpolar, polar = columns if polarities[0] == "nonpolar" else columns[::-1]
    shifts = _shifts(nonpolar, polar)
    unshifted = np.count_nonzero(shifts < _LEAST_SHIFT)
    if len(shifts) > 2 and unshifted > len(shifts) / 2:
        given_is_polar = _POLARITIES.get(given.phase_class or "") == "polar"
        kept, left = (polar, nonpolar) if given_is_polar else (nonpolar, polar)
        table.warn(
            f"left '{left.name}'. It is said to be on {left.says.phase or 'another phase'}, but "
            f"its indices lie as near those of '{kept.name}' as on one phase."
        )
        return [kept]
    if earlier := np.count_nonzero(shifts < -_LEAST_SHIFT):
        table.warn(
            f"'{polar.name}' is on a polar phase, yet lies below '{nonpolar.name}' in "
            f"{counted(int(earlier), 'row')}. Check them."
        )
    return columns


def with_phases(
    table: Table, columns: list[IndexColumn], footnotes: Footnotes, given: Given
) -> list[IndexColumn]:
    """Each column with the phase to store it under: None for that of the options."""
    stated = [_phase(table, each, footnotes, given) for each in columns]
    if len(columns) == 1 and not (stated[0] or columns[0].says.phase):
        stated = [_phase_of_caption(table, footnotes.caption, given)]
    return [column.saying(phase=phase) for column, phase in zip(columns, stated, strict=True)]


def _phase_of_caption(table: Table, caption: str, given: Given) -> str | None:
    named = one_phase_in(caption)
    if named and not given.phase:
        table.warn(f"took the phase {named} from its caption. --phase gives another.")
        return named
    if named and given.phase and _kin(named) != kinship(given.phase, given.phase_class):
        table.warn(f"its caption names {named}, but the values are stored on {given.phase}.")
    return None


def _phase(table: Table, column: IndexColumn, footnotes: Footnotes, given: Given) -> str | None:
    says = column.says
    if says.phase and not (given.phase and (says.noted or column.is_certain)):
        if says.noted:
            table.note(f"'{column.name}' is on {says.phase}, as its footnote says.")
        return says.phase
    if says.phase and given.phase:
        if not given.phase_class or _kin(says.phase) == kinship(given.phase, given.phase_class):
            return None
        table.warn(f"'{column.name}' is stored on {says.phase}, as the table says.")
        return says.phase
    polarity = _POLARITIES.get(given.phase_class or "")
    if says.polarity is None or says.polarity == polarity:
        return None
    if given.phase and column.is_alone:
        if polarity:
            table.warn(f"it calls its phase {says.polarity}, which {given.phase} is not.")
        return None
    named = {name for name in phases_in(footnotes.text) if _polarity(name) == says.polarity}
    if len(named) == 1:
        phase = named.pop()
        table.warn(f"'{column.name}' was taken to be on {phase}, its only {says.polarity} phase.")
        return phase
    table.warn(
        f"'{column.name}' is on a {says.polarity} phase that it does not name, and is stored under "
        f"'{says.polarity}'."
    )
    return says.polarity
