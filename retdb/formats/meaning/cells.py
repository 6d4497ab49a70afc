"""A table's cells by field: as numbers, texts and compounds, noting each one that is bad."""

import re
from collections.abc import Callable, Iterable
from functools import cache

import numpy as np

from retdb.errors import InputError
from retdb.formats.grids.shapes import is_number
from retdb.formats.grids.table import NoHeaderError, Table
from retdb.formats.meaning.headers import Heading
from retdb.formats.meaning.identity import (
    Identity,
    derivative_or_none,
    first_cas,
    identity_of,
    name_or_none,
    printed_or_none,
    states_no_number,
    valid_inchikey,
)
from retdb.formats.meaning.roles import DETAILS, are_numbers_only, several_columns
from retdb.formats.meaning.structures import STRUCTURES
from retdb.formats.source import ReadOptions
from retdb.formats.text import numbers
from retdb.science.base.arrays import Floats, Mask
from retdb.science.conditions.units import TEMPERATURE, ZERO_CELSIUS_K, Dimension
from retdb.text import MAX_NAME_LENGTH, counted, listing, one_of, quoted

SAMPLE_ROWS = 2000
BESIDE_THE_NAME = ("cas", "inchikey", "derivative", *DETAILS)
_NOUNS = {
    "cas": "CAS number",
    "inchikey": "InChIKey",
    "molecular_formula": "formula",
    "smiles": "SMILES string",
    "inchi": "InChI",
}
_NOT_NUMBERS = (
    "compound",
    *BESIDE_THE_NAME,
    "run",
    "replicate",
    "source",
    "phase",
    "sample",
    "date",
    "signal",
    "column",
    "oven",
    "program",
)
_CELL_WITH_UNIT = re.compile(r"(.*\d\.?)\s*([^\d\s,.][^\d\s,]{0,7})\s*")


def first_problem(origin: str, problems: dict[int, str]) -> str:
    row = min(problems)
    others = f" ({len(problems):,} bad rows in all)" if len(problems) > 1 else ""
    return f"{origin}, row {row}, {problems[row]}{others}."


def skipped_rows(origin: str, problems: dict[int, str]) -> str:
    rows = f" (rows {listing(sorted(problems), limit=20)})" if len(problems) > 1 else ""
    first = {min(problems): problems[min(problems)]}
    return f"Skipped {counted(len(problems), 'bad row')}{rows}: {first_problem(origin, first)}"


def split_unit(cell: str) -> tuple[str, str]:
    """
    >>> split_unit("620.4 sec"), split_unit("620.4")
    (('620.4', 'sec'), ('620.4', ''))
    """
    match = _CELL_WITH_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match else (cell, "")


def temperature_scale(table: Table, header: str, values: Floats) -> str:
    """The unit of temperatures that state none. No column is run above 420 °C."""
    if np.isnan(values).all():
        return "C"
    if np.nanmin(values) > ZERO_CELSIUS_K:
        if np.nanmax(values) <= 420 and not np.isclose(np.nanmin(values) % 1, 0.15):
            raise InputError(
                f"{table.name}: the temperatures under '{header}' may be °C or K. "
                f"Write the unit in the header, as in '{header} (K)'."
            )
        table.warn(f"'{header}' was taken as K. If it is °C, write that in the header.")
        return "K"
    table.warn(f"'{header}' was taken as °C.")
    return "C"


def _only_numbers(table: Table) -> bool:
    return all(is_number(cell) for column in table.columns for cell in column[:50] if cell)


def _whole_identity(
    name: str | None,
    cell: str,
    printed_cell: str,
    cas: str | None,
    inchikey: str | None,
    derivative: str | None,
    *structure: str | None,
) -> Identity:
    """A column of its own beats what the name's cell says."""
    own = identity_of(name, cell)
    stated = printed_cell and not numbers.is_absent(printed_cell)
    printed = printed_or_none(printed_cell, own.name) if stated else own.printed
    return Identity(own.name, cas, inchikey, derivative or own.derivative, printed, *structure)


class Cells:
    """`problems` holds what is wrong, by row number. `values` are further numeric columns."""

    def __init__(
        self,
        table: Table,
        headings: dict[str, list[Heading]],
        options: ReadOptions,
        values: Iterable[Heading] = (),
    ) -> None:
        self.table, self.options, self.values = table, options, list(values)
        self.headings = {field: self.only(field, found) for field, found in headings.items()}
        remedy = f"put quotes round a cell that holds '{table.delimiter[:1]}'"
        if table.delimiter == "\t":
            remedy = "give each column a header"
        self.problems = {
            table.rows[position]: f"has more cells than the header; {remedy}"
            for position in table.overlong
        } | {
            table.rows[
                position
            ]: "does not have one cell for each header, so its columns are unclear"
            for position in table.underfull
        }

    def __len__(self) -> int:
        return len(self.table.rows)

    def __contains__(self, field: str) -> bool:
        return field in self.headings

    def of(self, heading: Heading) -> list[str]:
        return self.table.columns[heading.position]

    def warn(self, message: str) -> None:
        self.table.warn(message)

    def only(self, field: str, found: list[Heading]) -> Heading:
        if len(found) > 1 and field in ("area", "sd", "date"):
            self.warn(f"{field} is the first of its columns.")
        elif len(found) > 1:
            places = (heading.position for heading in found)
            raise several_columns(self.table, field, places, self.options.map_option)
        return found[0]

    def require_rows(self, kind: str) -> None:
        if not len(self):
            raise NoHeaderError(f"{self.table.name} has a header but no {kind}. Export it again.")
        lacking = range(len(self.table.header) - self.table.unfilled, len(self.table.header))
        texts = {h.position for f, h in self.headings.items() if f in ("compound", "cas")}
        if not set(lacking) <= texts or (lacking and not _only_numbers(self.table)):
            raise InputError(
                f"{self.table.name} has more headers than cells, and only spaces part them, so it "
                "is unclear which header is whose. Save it with tabs or commas between the cells."
            )

    def report_columns(self, values_are: str, further: Iterable[tuple[str, Heading]] = ()) -> None:
        fields = [*self.headings.items(), *further]
        positions = {each.position for each in [*self.values, *(h for _, h in fields)]}
        unused = [text for at, text in enumerate(self.table.header) if text and at not in positions]
        sources = [f"{values_are} from {quoted((each.text for each in self.values), limit=3)}"]
        sources += [f"{field} from '{each.text}'" for field, each in fields]
        read = listing(sources[not self.values :], limit=12)
        ending = f"; did not use {quoted(unused)}." if unused else "."
        self.table.notes.append(f"{self.table.name}: read {read}{ending}")

    def refuse(self, heading: Heading, bad: Mask, cause: str) -> None:
        cells = self.of(heading)
        for position in np.flatnonzero(bad).tolist():
            problem = f"column '{heading.text}': '{cells[position][:40]}' {cause}"
            self.problems.setdefault(self.table.rows[position], problem)

    def decimal_mark(self, heading: Heading, cells: list[str], *, small: bool) -> numbers.Mark:
        """`small` values are below 1000, so a mark in them cannot group thousands."""
        if self.options.decimal:
            chosen = one_of(self.options.decimal, ("point", "comma"), "--decimal")
            return "." if chosen == "point" else ","
        sample = cells[:SAMPLE_ROWS]
        joined = "".join(sample)
        if small and "." in joined and "," not in joined:
            return "."
        if mark := numbers.proven_mark(sample):
            return mark
        if small and ("," in joined) != ("." in joined):
            return "," if "," in joined else "."
        others = [each for field, each in self.headings.items() if field not in _NOT_NUMBERS]
        mark = numbers.proven_mark(
            cell for each in [*self.values, *others] for cell in self.of(each)[:SAMPLE_ROWS]
        )
        if mark or "," not in joined:
            return mark or "."
        if self.table.delimiter in (";", ","):
            return "," if self.table.delimiter == ";" else "."
        example = next(cell for cell in sample if "," in cell)
        raise InputError(
            f"{self.table.name}, column '{heading.text}': the comma in '{example}' may mark "
            "decimals or thousands. Give --decimal comma or --decimal point."
        )

    def parsed(
        self, heading: Heading, cells: list[str] | None = None, *, small: bool = False
    ) -> Floats:
        cells = self.of(heading) if cells is None else cells
        parsed = numbers.parse_numbers(cells, self.decimal_mark(heading, cells, small=small))
        self.refuse(heading, parsed.bad, "is not a number")
        return parsed.values

    def numbers(self, field: str, *, small: bool = False) -> Floats:
        if field not in self:
            return np.full(len(self), np.nan)
        return self.parsed(self.headings[field], small=small)

    def above_zero(self, heading: Heading, values: Floats) -> Floats:
        """Other tools write 0 or -1 for a missing value."""
        self.refuse(heading, (values < 0) & (values != -1), "is below zero")
        return np.where(values > 0, values, np.nan)

    def positive(self, field: str, *, small: bool = False) -> Floats:
        values = self.numbers(field, small=small)
        return self.above_zero(self.headings[field], values) if field in self else values

    def quantities(self, field: str, dimension: Dimension) -> Floats:
        """In the unit that retdb stores. A cell's own unit beats its header's."""
        if (heading := self.headings.get(field)) is None:
            return np.full(len(self), np.nan)
        bare, typed = zip(*map(split_unit, self.of(heading)), strict=True)
        values = self.parsed(heading, list(bare), small=True)
        stated = heading.unit_of(dimension)
        if stated is None and dimension is TEMPERATURE and not all(typed):
            stated = dimension.unit(temperature_scale(self.table, heading.text, values))
        default = stated or dimension.unit(dimension.lab_unit)
        units = {text: dimension.unit(text) if text else default for text in set(typed)}
        self.refuse(heading, np.array([not units[text] for text in typed]), "has an unknown unit")
        factor, offset = np.array(
            [(unit.factor, unit.offset) if (unit := units[t]) else (np.nan, 0) for t in typed]
        ).T
        if dimension is TEMPERATURE:
            values = np.where(np.isin(values, (0, -1)), np.nan, values + offset).round(10)
            impossible = (values <= -ZERO_CELSIUS_K) | (values > 700)
            self.refuse(heading, impossible, "is no temperature of a column")
            return np.where(impossible, np.nan, values)
        return np.asarray((self.above_zero(heading, values) * factor).round(12))

    def texts(
        self, field: str, read: Callable[[str], str | None], longest: int = MAX_NAME_LENGTH
    ) -> list[str | None]:
        if field not in self:
            return [None] * len(self)
        cells = self.of(self.headings[field])
        distinct = {cell: read(cell) for cell in set(cells)}
        if any(len(text) > longest for text in distinct.values() if text):
            long = np.array([len(distinct[cell] or "") > longest for cell in cells])
            self.refuse(self.headings[field], long, f"has over {longest} characters")
        return list(map(distinct.__getitem__, cells))

    def _as_printed(self, field: str) -> list[str]:
        if field not in self:
            return [""] * len(self)
        return self.table.as_printed(self.headings[field].position)

    def _identifiers(self, field: str, read: Callable[[str], str | None]) -> list[str | None]:
        """A cell that holds none gives a warning, and never a bad row."""
        if field not in self:
            return [None] * len(self)
        # Where the superscripts are gone, C5^{13}CH12 has 514 carbons.
        cells = self._as_printed(field) if field in STRUCTURES else self.of(self.headings[field])
        distinct = {cell: read(cell) for cell in set(cells)}
        invalid = {cell for cell, v in distinct.items() if not v and not states_no_number(cell)}
        if invalid:
            rows = zip(self.table.rows, cells, strict=True)
            dropped = [f"'{cell[:30]}' in row {row}" for row, cell in rows if cell in invalid]
            self.warn(
                f"kept the rows but dropped {counted(len(dropped), f'invalid {_NOUNS[field]}')}: "
                f"{listing(dropped, limit=3)}."
            )
        return list(map(distinct.__getitem__, cells))

    def identities(self) -> list[Identity]:
        if (
            (named := self.headings.get("compound"))
            and named.alias
            and are_numbers_only(self.of(named))
        ):
            self.warn(
                f"the names under '{named.text}' are numbers. Check that they are no row numbers."
            )
        if not self.headings.keys() & {"compound", *BESIDE_THE_NAME}:
            return [Identity()] * len(self)
        names, cells = self.texts("compound", name_or_none), self._as_printed("compound")
        if not self.table.originals and not self.headings.keys() & BESIDE_THE_NAME:
            read = dict(zip(cells, names, strict=True))
            distinct = dict(zip(read, map(identity_of, read.values(), read), strict=True))
            return list(map(distinct.__getitem__, cells))
        columns = (
            self._as_printed("printed_name"),
            self._identifiers("cas", first_cas),
            self._identifiers("inchikey", valid_inchikey),
            self.texts("derivative", derivative_or_none),
            *(self._identifiers(field, read) for field, read in STRUCTURES.items()),
        )
        return list(map(cache(_whole_identity), names, cells, *columns))
