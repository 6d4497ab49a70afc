"""Giving each column its role, from its header and its cells together.

A header makes a column a candidate for a field. A candidate whose cells contradict it drops out,
and of the rest those with the most specific header remain. What --map names is never doubted.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from retdb.errors import InputError
from retdb.formats.grids.shapes import is_number
from retdb.formats.grids.table import Label, NoHeaderError, Table
from retdb.formats.meaning import cell_kinds
from retdb.formats.meaning.headers import (
    Heading,
    aliases,
    field_of,
    field_of_label,
    in_one_line,
    split_unit,
    squash,
    suits,
)
from retdb.formats.meaning.structures import STRUCTURES
from retdb.formats.source import ReadOptions
from retdb.text import clean, did_you_mean, listing, name_key, quoted

Roles = dict[str, list[Heading]]

DETAILS = ("printed_name", *STRUCTURES)

_POSITION = re.compile(r"#?\s*(\d{1,4})")
_ALKANE_HEADERS = ("alkane", "alkan", "alkanes", "nalkane")
_INDEX_FORMULA = re.compile(r"kov[aá]t|linear|dool|normal alkane|log|arithm|spline|poly|lee|fiehn")
_TEXT_FIELDS = ("predicted", "phase", "column", "column_type", "series", "method", "index_type")
_SIGNAL = re.compile(
    r"FID|TCD|TIC|ECD|[NF]PD|[SP][CI]D|\bMSD?\b|(?i:front|back|detector|signal|channel)|^[A-D1-4]$"
)
_CODE_NUMBERS = "whole numbers"
# These also head a compound's class, or how it was identified.
_LOOSE_COMPOUND_HEADERS = ("identification", "identity", "standard", "marker")


class UnknownFieldError(InputError):
    """--map names a field that this kind of table does not have."""


def taken_by(roles: Roles, but: str | None = None) -> set[int]:
    """The positions of the columns that have a role, other than `but`."""
    return {each.position for field, found in roles.items() if field != but for each in found}


def described(table: Table, position: int) -> str:
    """A column as a message shows it: its position, its header and its first values."""
    values = ", ".join(clean(cell)[:24] for cell in cell_kinds.stated(table.columns[position])[:3])
    return f"#{position + 1} '{clean(table.header[position])[:60]}' ({values or 'empty'})"


def several_columns(
    table: Table, field: str, places: Iterable[int], option: str, why: str = ""
) -> InputError:
    places = list(dict.fromkeys(places))
    shown = listing((described(table, at) for at in places), limit=8)
    return InputError(
        f"{table.name} has several columns for {field}: {shown}. {why}{' ' * bool(why)}Choose one "
        f"with {option} {field}=HEADER, or by its position, as in {option} {field}={places[0] + 1}."
    )


class Vocabulary:
    """The headers of one kind of table in headers.toml, and those that --map names."""

    def __init__(self, kind: str, options: ReadOptions) -> None:
        self._kind, self._option = kind, options.map_option
        self.mapped: dict[str, str] = {}
        for name, header in options.headers.items():
            # Any header of a field names that field.
            if (found := field_of(kind, name) or field_of("details", name)) is None:
                known = listing([*dict(aliases(kind).values()), *DETAILS], limit=40, last="or")
                raise UnknownFieldError(f"{self._option} has no field '{name}'. Use {known}.")
            self.mapped[found[0]] = header

    def maps_a_position(self) -> bool:
        return any(map(_POSITION.fullmatch, self.mapped.values()))

    def _places(self, wanted: str, labels: Sequence[Label], *, by_position: bool) -> list[int]:
        """A header that is a number, such as a temperature, beats the position of that number."""
        texts = [{" ".join(label), in_one_line(label), *label[:1], *label[-1:]} for label in labels]
        position = _POSITION.fullmatch(wanted.strip())
        for fold in (name_key,) if position else (name_key, squash):
            if places := [at for at, each in enumerate(texts) if fold(wanted) in map(fold, each)]:
                return places
        in_range = position and by_position and 0 < int(position[1]) <= len(labels)
        return [int(position[1]) - 1] if position and in_range else []

    def _named_by_user(self, labels: Sequence[Label], *, by_position: bool) -> Roles:
        found: Roles = {}
        for field, wanted in self.mapped.items():
            for at in self._places(wanted, labels, by_position=by_position):
                unit = split_unit(in_one_line(labels[at]))[1]
                heading = Heading(at, "", unit if suits(field, unit) else None, label=labels[at])
                found.setdefault(field, []).append(heading)
        return found

    def candidates(self, labels: Sequence[Label], *, by_position: bool = False) -> Roles:
        """For each field, the columns whose headers name it."""
        found = self._named_by_user(labels, by_position=by_position)
        taken = taken_by(found)
        squashed = [squash(" ".join(label)[:80]) for label in labels]
        for position, label in enumerate(labels):
            match = None if position in taken else field_of_label(self._kind, label)
            if match is None or match[0] in found.keys() & self.mapped.keys():
                continue
            # Beside rt_max, rt_min is the start of the peak and not a time in minutes.
            name = squashed[position]
            if (
                match[0] != "time"
                or "min" not in name
                or name.replace("min", "max") not in squashed
            ):
                found.setdefault(match[0], []).append(replace(match[1], position=position))
        if self._kind == "peaks" and squashed[:1] == ["num"] and len(labels) == 2:
            found.setdefault("carbon", [Heading(0, "", alias="num")])  # MS-DIAL's dictionary
        return found

    def roles(self, table: Table) -> Roles:
        """For each field, the columns that serve it equally well."""
        found = self.candidates(table.labels, by_position=True)
        for field, wanted in self.mapped.items():
            if all(heading.alias for heading in found.get(field, ())):
                headers = quoted(filter(None, table.header), limit=10) or "no headers"
                hint = did_you_mean(wanted, table.header) or f"It has {headers}."
                raise NoHeaderError(
                    f"{table.name} has no column '{wanted}', which {self._option} names. {hint}"
                )
        roles: Roles = {}
        doubted: list[tuple[str, Heading, str]] = []
        for field, headings in found.items():
            for heading in (replace(each, text=table.header[each.position]) for each in headings):
                cells = table.columns[heading.position]
                if self._kind == "peaks" and _holds_carbon_numbers(heading, cells):
                    roles.setdefault("carbon", []).append(replace(heading, rank=1000))
                elif field == "method" and not heading.alias and cell_kinds.are_formulas(cells):
                    roles.setdefault("molecular_formula", [heading])  # --map formula= means either.
                elif heading.alias and (cause := _contradiction(field, heading, cells)):
                    doubted.append((field, heading, cause))
                else:
                    roles.setdefault(field, []).append(heading)
        for field, heading, cause in doubted:
            if cause == _CODE_NUMBERS and field not in roles:
                roles[field] = [heading]  # PCB congeners and a lab's own codes are numbers.
            elif field not in roles and field in ("compound", "time", "temperature"):
                table.doubts[field] = f"{described(table, heading.position)} holds {cause}"
        roles = {field: _best(field, table, headings) for field, headings in roles.items()}
        return roles | _details(table, roles)


def _details(table: Table, roles: Roles) -> Roles:
    """One free column for each detail. A table can do without them, so several are no fault."""
    taken = taken_by(roles)
    found: Roles = {}
    for position, label in enumerate(table.labels):
        match = None if position in taken else field_of_label("details", label)
        if not match or match[0] not in DETAILS or match[0] in roles:
            continue
        # MF is also a match factor, and a formula may be that of the index.
        texts, read = cell_kinds.stated(table.columns[position]), STRUCTURES.get(match[0])
        if not read or not texts or any(map(read, texts)):
            heading = replace(match[1], position=position, text=table.header[position])
            found.setdefault(match[0], []).append(heading)
    return {
        field: [min(headings, key=lambda h: (not any(table.columns[h.position]), h.rank))]
        for field, headings in found.items()
    }


def _best(field: str, table: Table, headings: list[Heading]) -> list[Heading]:
    if field == "compound" and len(headings) > 1:
        headings = [h for h in headings if any(table.columns[h.position])] or headings
    return [each for each in headings if each.rank == min(h.rank for h in headings)]


def _holds_carbon_numbers(heading: Heading, cells: Sequence[str]) -> bool:
    """Under "Alkane", 1, 2, 3 count the rows; a ladder seldom starts with methane."""
    if heading.alias not in _ALKANE_HEADERS:
        return False
    texts = cell_kinds.stated(cells)
    whole = bool(texts) and all(re.fullmatch(r"\d\d?", text) for text in texts)
    return whole and texts[:2] != ["1", "2"]


def _contradiction(field: str, heading: Heading, cells: Sequence[str]) -> str | None:
    """What the cells hold, if that is not what their header suggests."""
    texts = cell_kinds.stated(cells)
    if not texts:
        return None
    if field == "compound":
        return _no_names(heading, cells)
    if field in _TEXT_FIELDS and cell_kinds.are_indices(cells):
        return "numbers"
    # "Temperature (100 °C)" heads the indices at that temperature.
    has_value = not heading.replicate and re.search(r"\d(?<!-1)", " ".join(heading.label))
    if field in ("temperature", "rate") and has_value and cell_kinds.are_indices(cells):
        return "indices"
    if field in ("time", "temperature"):
        return _no_retention(field, heading, texts)
    if field == "count" and heading.alias == "n":
        is_ordinal = re.search("[°º.]", heading.text) or heading.position == 0
        return "row numbers" if is_ordinal or texts[:3] == ["1", "2", "3"] else None
    if field == "method" and (cell_kinds.are_codes(cells) or cell_kinds.are_formulas(cells)):
        return "no formulas of an index"
    if heading.alias in ("formula", "type") and field in ("method", "index_type"):
        named = cell_kinds.share(cells, lambda cell: _INDEX_FORMULA.search(cell.lower()))
        return None if named > 0.5 else "no formulas of an index"
    if field == "source" and heading.alias != "source":
        is_code = cell_kinds.are_codes(cells) and not cell_kinds.are_numbers(cells)
        return "no sources" if is_code or cell_kinds.are_indices(cells) else None
    if field == "signal" and cell_kinds.share(cells, _SIGNAL.search) < 0.5:
        return "no names of detectors"
    if heading.alias == "rate" and not re.search(r"\d", "".join(texts)):
        return "words"
    return None


def is_number_only(name: str) -> bool:
    """Whether a name is just a number. "16:0" names a fatty acid."""
    return is_number(name) and ":" not in name


def are_numbers_only(cells: Sequence[str]) -> bool:
    return cell_kinds.share(cells, is_number_only) > 0.5


def _no_names(heading: Heading, cells: Sequence[str]) -> str | None:
    if are_numbers_only(cells):
        return (
            _CODE_NUMBERS if cell_kinds.share(cells, str.isdecimal) > 0.5 else "numbers, not names"
        )
    texts = cell_kinds.stated(cells)
    listed = any("," in text for text in texts) or heading.alias in _LOOSE_COMPOUND_HEADERS
    if listed and cell_kinds.are_codes(cells):
        return "codes, not names"
    return None


def _no_retention(field: str, heading: Heading, texts: list[str]) -> str | None:
    if len(texts) > 1 and not any(re.search(r"\d", text) for text in texts):
        return "words"
    if field == "temperature" and heading.alias == "t" and len(heading.label[-1]) == 1:
        # A bare T may as well stand for a treatment, over its percentages.
        plausible = cell_kinds.share(texts, re.compile(r"(?:[2-9]\d|\d{3})(?![.,][2-46-9])").match)
        return None if plausible > 0.8 else "no temperatures of a column"
    return None
