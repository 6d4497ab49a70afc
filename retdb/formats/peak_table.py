"""Reading peaks out of a table: which columns to take, and what each cell means."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from retdb.errors import InputError
from retdb.formats import numbers
from retdb.formats.headers import Heading, find_headings, mapped_fields, require_mapped, unit_in
from retdb.formats.identity import (
    Identity,
    name_or_none,
    states_no_number,
    valid_cas,
    valid_inchikey,
)
from retdb.formats.peaks import Peaks
from retdb.formats.source import ReadOptions, Source
from retdb.formats.table import NoHeaderError, Table, read_table
from retdb.science.arrays import Floats, Mask
from retdb.science.marker_names import MAX_CARBON, METHANE
from retdb.science.retention import Axis, Retention
from retdb.science.units import TEMPERATURE, TIME, ZERO_CELSIUS_K, Unit
from retdb.text import MAX_NAME_LENGTH, clean, counted, listing, one_of, quoted

_NUMERIC_FIELDS = ("time", "temperature", "sd", "area", "retention_index")
_SAMPLE_ROWS = 2000
_CELL_WITH_UNIT = re.compile(r"(.*\d)\s*([^\d\s,]{1,8})\s*")


@dataclass(frozen=True)
class PeakTable:
    """The table as typed, and the runs in it. Notes and warnings gather on the table."""

    table: Table
    runs: list[Peaks]


def read_peak_table(
    source: Source, options: ReadOptions, *, retention_only: bool = False
) -> PeakTable:
    """With `retention_only`, columns that an index does not need cannot make a row bad."""
    mapped = mapped_fields(options.headers, options.map_option)

    def header_score(cells: list[str]) -> int:
        found = find_headings(cells, mapped)
        return len(found) if found.keys() & {"time", "temperature"} else 0

    try:
        table = read_table(source, header_score, options.encoding)
    except NoHeaderError as error:
        wanted = mapped.get("time") or mapped.get("temperature")
        column = f"column '{wanted}'" if wanted else "column of retention times or temperatures"
        raise InputError(
            f"{source.name} has no {column}; its headers seem to be {error.found}. "
            f"Name the column with {options.map_option} rt=HEADER."
        ) from None
    require_mapped(table.name, table.header, mapped, options.map_option)
    headings = find_headings(table.header, mapped)
    if retention_only:
        needed: tuple[str, ...] = ("time", "temperature", "sd", "run", "replicate")
        if len(headings.get("compound", ())) == 1:
            needed += ("compound",)
        headings = {field: found for field, found in headings.items() if field in needed}
    by_temperature = "time" not in headings or ("temperature" in mapped and "time" not in mapped)
    axis: Axis = "temperature" if by_temperature else "time"
    headings.pop("time" if by_temperature else "temperature", None)
    return PeakTable(table, _Reader(table, headings, axis, options).runs())


class _Reader:
    def __init__(
        self, table: Table, headings: dict[str, list[Heading]], axis: Axis, options: ReadOptions
    ) -> None:
        self.table, self.axis, self.options = table, axis, options
        self.problems: dict[int, str] = {}
        self.retention_headings = self._retention_headings(headings.pop(axis))
        self.headings = {field: self._only(field, found) for field, found in headings.items()}
        self._take_unit_row()
        if not table.rows:
            raise InputError(f"{table.name} has a header but no peaks. Export the table again.")
        for position in table.overlong:
            self.problems[table.rows[position]] = (
                "has more cells than the header; put quotes round a cell that holds "
                + ("a space" if table.delimiter.isspace() else f"'{table.delimiter}'")
            )

    def _only(self, field: str, found: list[Heading]) -> Heading:
        if len(found) > 1 and field in ("area", "sd"):
            self.table.warnings.append(f"{self.table.name}: {field} is the first of its columns.")
        elif len(found) > 1:
            raise InputError(
                f"{self.table.name} has several columns for {field}: "
                f"{quoted(heading.text for heading in found)}. Choose one with "
                f"{self.options.map_option} {field}=HEADER, or rename the others."
            )
        return found[0]

    def _retention_headings(self, found: list[Heading]) -> list[Heading]:
        labels = [heading.replicate for heading in found]
        # RT1 and RT2 alone may be the two dimensions of GCxGC.
        if all(labels) and len(set(labels)) == len(labels) and labels != ["1", "2"]:
            return found
        units = {heading.unit for heading in found}
        if not any(labels) and None not in units and len(units) == len(found):
            return found[:1]  # The same retention in several units.
        return [self._only(self.axis, found)]

    def _take_unit_row(self) -> None:
        first = self.retention_headings[0]
        unit = unit_in(self._cells(first)[0]) if self.table.rows else None
        if unit in (TIME if self.axis == "time" else TEMPERATURE).units:
            self.table.drop_first_row()
            self.retention_headings = [replace(each, unit=unit) for each in self.retention_headings]

    def _cells(self, heading: Heading) -> list[str]:
        return self.table.columns[heading.position]

    def _refuse_cells(self, heading: Heading, bad: Mask, cause: str) -> None:
        cells = self._cells(heading)
        for position in np.flatnonzero(bad).tolist():
            problem = f"column '{heading.text}': '{cells[position][:40]}' {cause}"
            self.problems.setdefault(self.table.rows[position], problem)

    def runs(self) -> list[Peaks]:
        self._report_columns()
        identities = self._identities()
        area, assigned = self._optional("area"), self._optional("retention_index")
        carbon, sd = self._carbon(), self._optional("sd")
        for position in np.flatnonzero(carbon == 1):
            if identities[position].name is None:
                identities[position] = Identity(METHANE.name)
        shared_problems, runs = self.problems, []
        for heading in self.retention_headings:
            self.problems = dict(shared_problems)
            retention, stated = self._retention(heading, sd)
            replicate = heading.replicate if len(self.retention_headings) > 1 else None
            peaks = Peaks(
                self.table.name,
                np.array(self.table.rows),
                retention,
                stated,
                identities,
                area,
                carbon,
                assigned,
                part=clean(heading.text),
                label=replicate,
                is_replicate=replicate is not None,
                problems=self.problems,
            )
            runs += self._split(peaks)
        return runs

    def _report_columns(self) -> None:
        used = [(self.axis, heading) for heading in self.retention_headings]
        positions = {heading.position for _, heading in [*used, *self.headings.items()]}
        read = [f"{field} from '{each.text}'" for field, each in [*used, *self.headings.items()]]
        unused = [text for at, text in enumerate(self.table.header) if text and at not in positions]
        self.table.notes.append(
            f"{self.table.name}: read {listing(read, limit=12)}"
            + (f"; did not use {quoted(unused)}." if unused else ".")
        )

    def _decimal_mark(self, heading: Heading, cells: list[str], *, small: bool) -> numbers.Mark:
        """`small` values are below 1000, so a mark in them cannot group thousands."""
        if self.options.decimal:
            chosen = one_of(self.options.decimal, ("point", "comma"), "--decimal")
            return "." if chosen == "point" else ","
        sample = cells[:_SAMPLE_ROWS]
        joined = "".join(sample)
        if mark := numbers.proven_mark(sample):
            return mark
        if small and ("," in joined) != ("." in joined):
            return "," if "," in joined else "."
        others = [each for field, each in self.headings.items() if field in _NUMERIC_FIELDS]
        mark = numbers.proven_mark(
            cell
            for each in [*self.retention_headings, *others]
            for cell in self._cells(each)[:_SAMPLE_ROWS]
        )
        if mark or "," not in joined:
            return mark or "."
        if self.table.delimiter in ";,":
            return "," if self.table.delimiter == ";" else "."
        example = next(cell for cell in sample if "," in cell)
        raise InputError(
            f"{self.table.name}, column '{heading.text}': the comma in '{example}' may mark "
            "decimals or thousands. Give --decimal comma or --decimal point."
        )

    def _optional(self, field: str) -> Floats:
        if (heading := self.headings.get(field)) is None:
            return np.full(len(self.table.rows), np.nan)
        cells = self._cells(heading)
        parsed = numbers.parse_numbers(
            cells, self._decimal_mark(heading, cells, small=field == "sd")
        )
        self._refuse_cells(heading, parsed.bad, "is not a number")
        return self._above_zero(heading, parsed.values)

    def _above_zero(self, heading: Heading, values: Floats) -> Floats:
        """Other tools write 0 or -1 for a missing value."""
        self._refuse_cells(heading, (values < 0) & (values != -1), "is below zero")
        return np.where(values > 0, values, np.nan)

    def _carbon(self) -> Floats:
        if (heading := self.headings.get("carbon")) is None:
            return np.full(len(self.table.rows), np.nan)
        cells = [cell.strip().lstrip("nN-").lstrip("cC") or cell for cell in self._cells(heading)]
        cells = [
            "" if numbers.is_absent(typed) or typed.strip() == "-1" else cell.replace(",", ".")
            for typed, cell in zip(self._cells(heading), cells, strict=True)
        ]
        parsed = numbers.parse_numbers(cells, ".")
        bad = parsed.bad | (np.nan_to_num(parsed.values) % 1 != 0) | (parsed.values > MAX_CARBON)
        self._refuse_cells(heading, bad, f"is not a carbon number from 1 to {MAX_CARBON}")
        return np.where(bad, np.nan, self._above_zero(heading, parsed.values))

    def _retention(self, heading: Heading, sd: Floats) -> tuple[Retention, bool]:
        cells, unit = self._without_units(heading)
        if self.axis == "time":
            unit = self._time_unit(heading, unit)
        elif unit is None:
            self.table.warnings.append(f"{self.table.name}: temperatures were taken as °C.")
        factor, offset = (unit.factor, unit.offset) if unit else (1, 0)
        mark = self._decimal_mark(heading, cells, small=factor >= 1)
        parsed = numbers.parse_numbers(cells, mark, grouping=factor < 1)
        self._refuse_cells(heading, parsed.bad, "is not a number")
        if self.axis == "time":
            values = self._above_zero(heading, parsed.values) * factor
        else:
            values = np.where(np.isin(parsed.values, (0, -1)), np.nan, parsed.values + offset)
            values = values.round(10)
            self._refuse_cells(heading, values <= -ZERO_CELSIUS_K, "is below absolute zero")
        values[np.isin(self.table.rows, list(self.problems))] = np.nan
        sd_unit = self.headings["sd"].unit if "sd" in self.headings else None
        if sd_unit and (sd_unit in TIME.units) != (self.axis == "time"):
            sd = np.full_like(sd, np.nan)  # It belongs to a column that is not in use.
        sd = sd * (sd_unit.factor if sd_unit else factor)
        return Retention(self.axis, values, sd, parsed.step * factor), unit is not None

    def _without_units(self, heading: Heading) -> tuple[list[str], Unit | None]:
        """Cells such as "620.4 sec" state the unit of their column."""
        cells = self._cells(heading)
        dimension = TIME if self.axis == "time" else TEMPERATURE
        matches = filter(None, map(_CELL_WITH_UNIT.fullmatch, cells[:_SAMPLE_ROWS]))
        typed = [unit for match in matches if (unit := dimension.unit(match[2]))]
        unit = heading.unit or (max(typed, key=typed.count) if typed else None)
        if not typed:
            return cells, unit
        # A bare number among cells with units has no known unit, unless the header gives it.
        stripped = []
        for cell in cells:
            match = _CELL_WITH_UNIT.fullmatch(cell)
            if match and dimension.unit(match[2]) == unit:
                stripped.append(match[1])
            else:
                trusted = heading.unit or unit == dimension.units[0] or numbers.is_absent(cell)
                stripped.append(cell if trusted else "no unit")
        return stripped, unit

    def _time_unit(self, heading: Heading, stated: Unit | None) -> Unit | None:
        if self.options.time_unit is None:
            return stated
        option = self.options.unit_option
        asked = TIME.unit(self.options.time_unit)
        if asked is None:
            raise InputError(f"{option} cannot be '{self.options.time_unit}'. Use min or s.")
        if stated and stated != asked:
            self.table.warnings.append(
                f"{self.table.name} states its times in {stated.symbol} ('{heading.text}'), "
                f"so {option} {asked.symbol} was not applied."
            )
        return stated or asked

    def _texts(self, field: str, read: Callable[[str], str | None]) -> list[str | None]:
        if field not in self.headings:
            return [None] * len(self.table.rows)
        cells = self._cells(self.headings[field])
        distinct = {cell: read(cell) for cell in set(cells)}
        if any(len(text) > MAX_NAME_LENGTH for text in distinct.values() if text):
            long = np.array([len(distinct[cell] or "") > MAX_NAME_LENGTH for cell in cells])
            self._refuse_cells(self.headings[field], long, f"has over {MAX_NAME_LENGTH} characters")
        return [distinct[cell] for cell in cells]

    def _identifiers(self, field: str, read: Callable[[str], str | None]) -> list[str | None]:
        values = self._texts(field, read)
        if field in self.headings:
            cells = zip(self.table.rows, self._cells(self.headings[field]), values, strict=True)
            dropped = [
                f"'{cell[:30]}' in row {row}"
                for row, cell, value in cells
                if cell and not value and not states_no_number(cell)
            ]
            if dropped:
                kind = "CAS number" if field == "cas" else "InChIKey"
                self.table.warnings.append(
                    f"{self.table.name}: kept the rows but dropped "
                    f"{counted(len(dropped), f'invalid {kind}')}: {listing(dropped, limit=3)}."
                )
        return values

    def _identities(self) -> list[Identity]:
        return list(
            map(
                Identity,
                self._texts("compound", name_or_none),
                self._identifiers("cas", valid_cas),
                self._identifiers("inchikey", valid_inchikey),
                self._texts("derivative", name_or_none),
            )
        )

    def _split(self, peaks: Peaks) -> list[Peaks]:
        """One run for each value in the `run` and `replicate` columns."""
        if not self.headings.keys() & {"run", "replicate"}:
            return [peaks]
        groups: dict[tuple[str | None, str | None], list[int]] = {}
        labels = zip(self._texts("run", clean), self._texts("replicate", clean), strict=True)
        for position, label in enumerate(labels):
            groups.setdefault(label, []).append(position)
        if len(groups) == 1:
            return [peaks]
        runs = []
        for (run, replicate), positions in groups.items():
            label_text = "-".join(filter(None, (run, replicate, peaks.label)))
            part = peaks.take(np.array(positions))
            if not label_text:
                for row in part.usable().rows.tolist():
                    part.problems[row] = "does not say which run or replicate it belongs to"
            runs.append(
                replace(
                    part,
                    part=f"{peaks.part}: {label_text}",
                    label=label_text or None,
                    sample=run or None,
                    is_replicate=peaks.is_replicate or replicate is not None,
                )
            )
        return runs
