"""Choosing the columns that hold the authors' own indices.

Columns are rivals unless their phase, temperature, heating rate or compound is known to differ.
Of rivals, the one that is most surely the authors' own is read. A tie is the user's to settle.
"""

from dataclasses import dataclass

import numpy as np

from retdb.errors import InputError
from retdb.formats.grids.table import NoHeaderError, Table, headers_of
from retdb.formats.meaning import cell_kinds
from retdb.formats.meaning.literature.captions import with_caption
from retdb.formats.meaning.literature.footnotes import Footnotes
from retdb.formats.meaning.literature.index_candidates import IndexColumn, candidates
from retdb.formats.meaning.literature.index_headers import Given, origin_of_header
from retdb.formats.meaning.literature.index_phases import (
    is_one_phase,
    with_phases,
    with_polarities,
    without_false_phases,
)
from retdb.formats.meaning.literature.index_words import names_an_index, names_another_quantity
from retdb.formats.meaning.literature.origins import Origin
from retdb.formats.meaning.roles import Roles, described, several_columns, taken_by
from retdb.formats.text.numbers import is_absent
from retdb.science.base.arrays import Floats
from retdb.science.ladders.series import likely_unit
from retdb.text import listing, quoted

# One compound's indices on like phases seldom differ by more; on unlike ones they mostly do.
_LIKE_PHASES_UNITS = 60


@dataclass(frozen=True)
class Choice:
    own: list[IndexColumn]
    left: list[IndexColumn]


def chosen_columns(table: Table, roles: Roles, footnotes: Footnotes, given: Given) -> Choice:
    found = candidates(table, roles, footnotes, given)
    if not found:
        raise _no_index(table)
    is_certain = found[0].is_certain
    unquoted = [each for each in found if each.says.origin is not Origin.QUOTED]
    pool = [each for each in unquoted if not each.says.series] or unquoted or found
    pool = pool if len({each.says.compound for each in pool}) == 1 else unquoted or found
    pool = with_polarities(pool, footnotes) if unquoted else pool
    own = [each for each in pool if not any(_outranks(o, each, given) for o in pool)]
    for column in own:
        if rivals := [o for o in own if o is not column and _are_rivals(o, column, given)]:
            raise _undecided(table, [each.position for each in [column, *rivals]])
    _mind_gaps(table, own, found)
    left = [each for each in found if not any(each.cells is other.cells for other in own)]
    if not is_certain:
        _mind_unknown_columns(table, roles, found, own)
    if not unquoted and not is_certain:
        table.warn(
            f"{quoted(each.name for each in own)} seems to quote other sources, but is the only "
            "index. It is read as this source's own."
        )
    _say_what_was_left(table, left)
    own = without_false_phases(table, own, given)
    own = with_caption(table, own, footnotes.caption, given)
    return Choice(with_phases(table, own, footnotes, given), left)


def distance(first: Floats, second: Floats) -> float:
    """How far two columns usually lie apart, in n-alkane units; NaN if they share no row."""
    both = (first > 0) & (second > 0)
    unit = min(likely_unit(first), likely_unit(second))
    return float(np.median(np.abs(first - second)[both])) / unit if both.any() else np.nan


def _are_rivals(first: IndexColumn, second: IndexColumn, given: Given) -> bool:
    pair = (first.says, second.says)
    if any(each.celsius for each in pair) and any(each.rate for each in pair):
        return False  # One is isothermal, and the other programmed.
    for key in ("celsius", "rate", "compound"):
        one, other = getattr(first.says, key), getattr(second.says, key)
        if one is not None and other is not None and one != other:
            return False
    return is_one_phase(first.says, second.says, given)


def _outranks(first: IndexColumn, second: IndexColumn, given: Given) -> bool:
    if first.says.origin <= max(second.says.origin, Origin.ON_ALKANES):
        return False
    # Far apart, they are on two phases, and nothing says which is on the one that was given.
    far = distance(first.values, second.values) > _LIKE_PHASES_UNITS
    return _are_rivals(first, second, given) and not far


def _mind_gaps(table: Table, own: list[IndexColumn], found: list[IndexColumn]) -> None:
    """Authors have an index for every peak, but find no quoted one for some.

    Gaps on the wrong side cast doubt on a choice that only a footnote's wording made.
    """
    if len(own) > 1 or own[0].says.origin is Origin.MEASURED:
        return
    chosen = own[0]
    has_none = np.array([is_absent(cell) for cell in chosen.cells[: cell_kinds.SAMPLE_ROWS]])
    for other in found:
        headed = any(
            origin_of_header(each.heading.label) != Origin.UNSTATED for each in (chosen, other)
        )
        if headed or not distance(chosen.values, other.values) < _LIKE_PHASES_UNITS:
            continue
        lacking = np.count_nonzero(has_none & (other.values > 0))
        if lacking > 1 and (other.values > 0)[chosen.values > 0].all():
            why = f"'{chosen.name}' seems to be the measured one, but only it has gaps."
            places = sorted([chosen.position, other.position])
            raise several_columns(table, "retention_index", places, "--map", why)


def _undecided(table: Table, places: list[int]) -> InputError:
    if len(set(places)) == 1:
        return InputError(
            f"{table.name}: the cells of {described(table, places[0])} hold two indices, and "
            "nothing says which is the measured one. Split the column, or take the first of each "
            f"pair with --map retention_index={places[0] + 1}."
        )
    why = "Nothing says which is the measured index, or that their conditions differ."
    return several_columns(table, "retention_index", sorted(places), "--map", why)


def _unused(table: Table, roles: Roles, found: list[IndexColumn]) -> list[int]:
    """The columns that look like indices, but whose headers say nothing."""
    used = {each.position for each in found} | taken_by(roles, but="retention_index")
    return [
        at
        for at, cells in enumerate(table.columns)
        if at not in used and cell_kinds.are_indices(cells)
        if not names_another_quantity(table.labels[at])
    ]


def _mind_unknown_columns(
    table: Table, roles: Roles, found: list[IndexColumn], own: list[IndexColumn]
) -> None:
    """A column under an unknown header may be the measured one, or be on another phase."""
    unread = []
    for at in _unused(table, roles, found):
        values = cell_kinds.rough_indices(table.columns[at][: cell_kinds.SAMPLE_ROWS])
        unsure = [each for each in own if each.says.origin < Origin.CALCULATED]
        near = any(distance(each.values, values) < _LIKE_PHASES_UNITS for each in unsure)
        follows = any(_rise_together(each.values, values) for each in own)
        only_quoted = own[0].says.origin is Origin.QUOTED
        if (near and len(own) == 1) or (follows and only_quoted):
            raise _undecided(table, [own[0].position, at])
        if follows or len(own) > 1:
            unread.append(table.header[at] or f"#{at + 1}")
    if unread:
        table.warn(
            f"did not read {quoted(unread)}. If they are phases, `retdb phase add` them first, or "
            "name one with --map retention_index=HEADER and --phase."
        )


def _rise_together(first: Floats, second: Floats) -> bool:
    both = (first > 0) & (second > 0)
    if both.sum() < 3 or not np.ptp(first[both]) * np.ptp(second[both]):
        return False
    in_range = 0.4 < np.median(second[both] / first[both]) < 2.5
    return bool(in_range and np.corrcoef(first[both], second[both])[0, 1] > 0.6)


def _say_what_was_left(table: Table, left: list[IndexColumn]) -> None:
    for column in left:
        if column.says.origin is Origin.QUOTED:
            why = "which quotes other sources"
        elif column.says.series:
            why = f"which is on the {column.says.series} scale"
        else:
            why = "as another column is said to be the measured one"
        table.note(f"left '{column.name}', {why}.")


def _no_index(table: Table) -> NoHeaderError:
    named = [at for at, label in enumerate(table.labels) if names_an_index(label)]
    alike = [at for at, cells in enumerate(table.columns) if cell_kinds.are_indices(cells)]
    cause = f"its headers are {headers_of(table)}"
    if named:
        cause = f"the cells of {described(table, named[0])} are none"
    hint = "Name it with --map retention_index=HEADER, or by its position"
    if alike:
        hint += f"; {listing((described(table, at) for at in alike), limit=3, last='or')} may be it"
    return NoHeaderError(f"{table.name} has no column of retention indices; {cause}. {hint}.")
