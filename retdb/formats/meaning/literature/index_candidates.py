"""The columns of a table that may hold indices, by their headers and their cells."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from retdb.formats.grids.table import Label, Table
from retdb.formats.meaning import cell_kinds
from retdb.formats.meaning.cells import temperature_scale
from retdb.formats.meaning.headers import Heading, temperature_headings
from retdb.formats.meaning.literature.footnotes import Footnotes
from retdb.formats.meaning.literature.index_headers import Given, Statement, statement_of
from retdb.formats.meaning.literature.index_words import names_an_index, names_another_quantity
from retdb.formats.meaning.literature.origins import Origin, origin_in
from retdb.formats.meaning.roles import Roles, several_columns, taken_by
from retdb.science.base.arrays import Floats
from retdb.science.ladders.series import likely_unit

# "1029 (1024)" or "1029/1547". NIST's 962/3/413 and "962 (41)" hold a deviation or a count.
_HALF = r"([<>]? ?[\d.,]{3,}|[-–—]|n\.?d\.?)"
_PAIR = re.compile(rf"\s*{_HALF}\s*[/(\[;|]\s*{_HALF}[)\]]?\s*")
_HALVES = re.compile(r"(.*?)([^\s/(]+)\s*/\s*([^/]+)|(.*)()\(([^()]+)\)\W*")
_OF_BRACKETS = re.compile(r"[^;.,\n]{0,200}\bin (?:parenthes|bracket)[^;.\n]*")
_LOW = re.compile(r"1\d\d\b")
CONDITION_FIELDS = ("temperature", "rate", "phase", "column", "oven", "program")
_OF_TEMPERATURES = re.compile(r"temp|°|\b[TK]\b|isotherm", re.IGNORECASE)


@dataclass(frozen=True)
class IndexColumn:
    """It `is_certain` if --map names it, or if it has the header that retdb writes."""

    heading: Heading
    cells: list[str]
    says: Statement
    is_certain: bool = False
    is_alone: bool = False

    @property
    def position(self) -> int:
        return self.heading.position

    @property
    def name(self) -> str:
        return self.heading.text[:60] or f"#{self.position + 1}"

    def saying(self, **changes: Any) -> Self:
        return replace(self, says=replace(self.says, **changes))

    @cached_property
    def values(self) -> Floats:
        """Roughly, and of the first rows alone."""
        return cell_kinds.rough_indices(self.cells[: cell_kinds.SAMPLE_ROWS])

    @property
    def unit(self) -> float:
        return likely_unit(self.values, self.says.series)


def candidates(table: Table, roles: Roles, footnotes: Footnotes, given: Given) -> list[IndexColumn]:
    def at(position: int) -> list[IndexColumn]:
        return _columns_at(table, position, footnotes, given)

    named = roles.get("retention_index", [])
    if certain := [h.position for h in named if not h.alias or h.text == "retention_index"]:
        if len(certain) > 1:
            raise several_columns(table, "retention_index", certain, "--map")
        return [replace(at(certain[0])[0], is_certain=True, is_alone=True)]
    taken = taken_by(roles, but="retention_index")
    free = [place for place in range(len(table.header)) if place not in taken]
    # Gases have indices below 200.
    low = {
        h.position for h in named if cell_kinds.share(table.columns[h.position], _LOW.match) > 0.5
    }
    large = [
        column
        for place in free
        if cell_kinds.are_indices(table.columns[place]) or place in low
        for column in at(place)
    ]
    large = _with_bare_temperatures(table, large, footnotes)
    found = _headed(table, large, roles)
    if not found:
        # An index on a scale of the user's own may be small. Beside large numbers under no known
        # header, though, shares have more likely slipped under its header.
        small = [h.position for h in named if _may_be_small_indices(table.columns[h.position])]
        found = [each for place in small for each in at(place)]
        doubt = not all(names_another_quantity(each.heading.label) for each in large)
        found = [each for each in found if not (doubt and cell_kinds.stated(each.cells))]
    return [replace(each, is_alone=len(found) == 1) for each in found]


def _may_be_small_indices(cells: list[str]) -> bool:
    typed = cell_kinds.stated(cells)
    counts = cell_kinds.count_up(cells) and len(typed) > 1
    return not typed or (any(re.match(r"[-\d]", text) for text in typed) and not counts)


def _headed(table: Table, columns: list[IndexColumn], roles: Roles) -> list[IndexColumn]:
    """Those whose header names an index, or else the conditions or the compound of one."""
    named = [each for each in columns if names_an_index(each.heading.label)]
    rest = [each for each in columns if not names_an_index(each.heading.label)]
    others = [each for each in rest if not names_another_quantity(each.heading.label)]
    if "compound" not in roles and roles.keys() & set(CONDITION_FIELDS):
        names = {each.position: _compound_of(each.heading.label) for each in [*named, *others]}
        if 2 * sum(map(cell_kinds.is_chemical, names.values())) > len(names):
            table.note("read a column for each compound.")
            return [each.saying(compound=names[each.position]) for each in [*named, *others]]
    # Beside a plain column of indices, "DB-5" or "100" may head anything.
    if not named or all(map(_has_conditions, named)):
        named += filter(_has_conditions, others)
        others = [each for each in others if not _has_conditions(each)]
    # "Adams" or "Exp." alone heads indices if another column does, or the caption says so.
    origins = [e for e in others if e.says.origin not in (Origin.UNSTATED, Origin.ON_ALKANES)]
    said = " ".join(cell for line in table.above for cell in line)
    if named or re.search(r"(?i)retention ind|kov[aá]ts", said):
        reference = named[0].values if named else None
        named += [each for each in origins if reference is None or _is_near(each.values, reference)]
    return sorted(named, key=lambda each: each.position)


def _is_near(values: Floats, reference: Floats) -> bool:
    ratios = (values / np.where(reference > 0, reference, np.nan))[values > 0]
    return not np.isnan(ratios).all() and bool(0.5 < np.nanmedian(ratios) < 2)


def _has_conditions(column: IndexColumn) -> bool:
    says = column.says
    return bool(says.phase and not says.noted) or says.celsius is not None or says.rate is not None


def _compound_of(label: Label) -> str:
    texts = [text for text in label if cell_kinds.is_chemical(text)] or list(label) or [""]
    return re.sub(r"^(?:[RK]?I)\s*\((.+)\)$|^[RK]I\s+(.+)|(.+)\s[RK]I$", r"\1\2\3", texts[-1])


def _with_bare_temperatures(
    table: Table, columns: list[IndexColumn], footnotes: Footnotes
) -> list[IndexColumn]:
    """Headers such as 80, 100 and 120, whose unit stands above them or nowhere."""
    open_ones = {
        each.position: each.heading.label
        for each in columns
        if each.heading.label and each.says.celsius is None and each.says.rate is None
    }
    plain = [each for each in columns if names_an_index(each.heading.label)]
    above = " ".join(text for label in open_ones.values() for text in label[:-1])
    header = [open_ones[at][-1] if at in open_ones else "" for at in range(len(table.header))]
    found = temperature_headings(header)
    numbers = sorted({celsius for _, celsius in found})
    # Samples are numbered 11, 12, 13.
    is_count = numbers[1:] and np.median(np.diff(numbers)) < 2
    beside_plain = {each.position for each in plain} - {heading.position for heading, _ in found}
    said = _OF_TEMPERATURES.search(f"{above} {footnotes.caption}")
    if not found or is_count or (beside_plain and not said) or (above and numbers[0] < 25):
        return columns
    # The unit may stand in the corner, over the numbers, or at one of them.
    with_unit = [each.heading.label[-1] for each in columns if each.says.celsius is not None]
    units = re.findall(r"°\s?C|(?<![A-Za-z])K\b", " ".join([above, *with_unit]))
    header[0] = header[0] or (f"T ({units[0]})" if units else " ".join(table.labels[0]))
    found = temperature_headings(
        header, lambda text, values: temperature_scale(table, text, values)
    )
    celsius = {heading.position: value for heading, value in found}
    return [each.saying(celsius=celsius.get(each.position, each.says.celsius)) for each in columns]


def _columns_at(table: Table, at: int, footnotes: Footnotes, given: Given) -> list[IndexColumn]:
    """One column, or two if its cells hold pairs of indices."""

    def column(label: Label, text: str, cells: list[str]) -> IndexColumn:
        says = statement_of(label, footnotes, given)
        return IndexColumn(Heading(at, text, label=label), cells, says)

    label, cells = table.labels[at], table.columns[at]
    if not _holds_pairs(cells):
        return [column(label, table.header[at], cells)]
    pairs = [_PAIR.fullmatch(cell) for cell in cells]
    firsts = [pair[1] if pair else cell for pair, cell in zip(pairs, cells, strict=True)]
    seconds = [pair[2] if pair else "" for pair in pairs]
    if not (note := _OF_BRACKETS.search(footnotes.text)) or "(" not in "".join(cells[:50]):
        halves = zip(_halves(label), (firsts, seconds), strict=True)
        return [column(half, " ".join(half), each) for half, each in halves]
    outside = column(label, table.header[at], firsts)
    inside = column(label, "the values in brackets", seconds).saying(origin=origin_in(note[0]))
    # The header's note may speak of nothing but the brackets.
    if outside.says.origin is inside.says.origin:
        outside = outside.saying(origin=Origin.UNSTATED)
    return [outside, inside]


def _holds_pairs(cells: list[str]) -> bool:
    pairs = [pair for cell in cell_kinds.stated(cells) if (pair := _PAIR.fullmatch(cell))]
    first, second = (cell_kinds.rough_indices([pair[at] for pair in pairs]) for at in (1, 2))
    alike = np.count_nonzero((second > 0.5 * first) & (second < 2.5 * first))
    return bool(alike > sum(bool(re.search(r"\d\s*[/(\[;|]\s*\d", c)) for c in cells[:300]) / 2)


def _halves(label: Label) -> list[Label]:
    """
    >>> _halves(("RI exp/lit",)), _halves(("RI (Adams)",))
    ([('RI exp',), ('RI lit',)], [('RI ',), ('RI', 'Adams')])
    """
    match = _HALVES.fullmatch(re.sub(r"\(([^()]*/[^()]*)\)", r"\1", label[-1])) if label else None
    if match is None:
        return [label, label]
    if match[2]:
        return [(*label[:-1], match[1] + half) for half in (match[2], match[3])]
    return [(*label[:-1], match[4]), (*label[:-1], "RI", match[6])]
