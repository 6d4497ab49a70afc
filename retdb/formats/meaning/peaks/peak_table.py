"""Reading peaks out of a table: which columns to take, and what each cell means."""

import re
from dataclasses import dataclass, replace

import numpy as np

from retdb.errors import InputError
from retdb.formats.grids.table import NoHeaderError, Table
from retdb.formats.meaning.cells import SAMPLE_ROWS, Cells, split_unit
from retdb.formats.meaning.headers import Heading, Vocabulary, unit_in
from retdb.formats.meaning.identity import Identity
from retdb.formats.meaning.peaks.record import Peaks
from retdb.formats.reader import read_table
from retdb.formats.source import ReadOptions, Source
from retdb.formats.text import numbers
from retdb.formats.text.dates import possible_moments
from retdb.science.arrays import Floats
from retdb.science.marker_names import MAX_CARBON, METHANE
from retdb.science.retention import Axis, Retention
from retdb.science.units import TEMPERATURE, TIME, ZERO_CELSIUS_K, Unit
from retdb.text import clean, clean_optional

# "555, 0.832" is neither a decimal comma nor a thousands mark.
_TWO_DIMENSIONS = re.compile(r"\s*(\d+(?:[.,]\d+)?)\s*(?:,\s+\d[\d.,]*|,\d\d?\.\d+)\s*")
# Beside the results of a library search, an index was computed by the instrument.
_LIBRARY_SEARCH = re.compile(r"lib(\.|rary) ?RI|similarity|match factor|quant mass", re.IGNORECASE)


class NoRetentionError(InputError):
    """The file has no column of retention values."""


@dataclass(frozen=True)
class PeakTable:
    """The table as typed, and the runs in it. Notes and warnings gather on the table."""

    table: Table
    runs: list[Peaks]


def read_peak_table(
    source: Source, options: ReadOptions, *, retention_only: bool = False
) -> PeakTable:
    """With `retention_only`, columns that an index does not need cannot make a row bad."""
    vocabulary = Vocabulary("peaks", options)
    mapped = vocabulary.mapped

    def header_score(cells: list[str]) -> int:
        found = vocabulary.find(cells)
        return len(found) if found.keys() & {"time", "temperature"} else 0

    try:
        table = read_table(source, header_score, options)
    except NoHeaderError as error:
        wanted = mapped.get("time") or mapped.get("temperature")
        column = f"column '{wanted}'" if wanted else "column of retention times or temperatures"
        raise NoRetentionError(
            f"{source.name} has no {column}; its headers seem to be {error.found}. "
            f"Name the column with {options.map_option} rt=HEADER."
        ) from None
    headings = vocabulary.require(table.name, table.header)
    if retention_only:
        needed: tuple[str, ...] = ("time", "temperature", "sd", "run", "replicate", "sample")
        if len(headings.get("compound", ())) == 1:
            needed += ("compound",)
        headings = {field: found for field, found in headings.items() if field in needed}
    by_temperature = "time" not in headings or ("temperature" in mapped and "time" not in mapped)
    axis: Axis = "temperature" if by_temperature else "time"
    headings.pop("time" if by_temperature else "temperature", None)
    return PeakTable(table, _Reader(table, headings, axis, options).runs())


class _Reader(Cells):
    def __init__(
        self, table: Table, headings: dict[str, list[Heading]], axis: Axis, options: ReadOptions
    ) -> None:
        self.axis, found = axis, headings.pop(axis)
        super().__init__(table, headings, options)
        self.values = self._retention_headings(found)
        self._take_unit_row()
        self.require_rows("peaks")

    def _retention_headings(self, found: list[Heading]) -> list[Heading]:
        labels = [heading.replicate for heading in found]
        # RT1 and RT2 alone may be the two dimensions of GCxGC.
        if all(labels) and len(set(labels)) == len(labels) and labels != ["1", "2"]:
            return found
        units = {heading.unit for heading in found}
        if not any(labels) and None not in units and len(units) == len(found):
            return found[:1]  # The same retention in several units.
        return [self.only(self.axis, found)]

    def _take_unit_row(self) -> None:
        first = self.values[0]
        unit = unit_in(self.of(first)[0]) if self.table.rows else None
        if unit in (TIME if self.axis == "time" else TEMPERATURE).units:
            self.problems.pop(self.table.rows[0], None)
            self.table.drop_first_row()
            self.values = [replace(each, unit=unit) for each in self.values]

    def runs(self) -> list[Peaks]:
        self.report_columns(self.axis)
        identities = self.identities()
        area, assigned = self.positive("area"), self.positive("retention_index")
        unstated = np.full(len(self), np.nan)
        searched = self.table.measured or any(map(_LIBRARY_SEARCH.match, self.table.header))
        assigned, measured = (unstated, assigned) if searched else (assigned, unstated)
        carbon, sd = self._carbon(), self.positive("sd", small=True)
        for position in np.flatnonzero(carbon == 1):
            if identities[position].name is None:
                identities[position] = Identity(METHANE.name)
        shared_problems, runs = self.problems, []
        for heading in self.values:
            self.problems = dict(shared_problems)
            retention, stated = self._retention(heading, sd)
            replicate = heading.replicate if len(self.values) > 1 else None
            peaks = Peaks(
                self.table.name,
                np.array(self.table.rows),
                np.arange(len(self)),
                retention,
                stated,
                identities,
                area,
                carbon,
                assigned,
                measured,
                part=" ".join(filter(None, (self.table.part, clean(heading.text)))),
                label=replicate,
                own_name=clean_optional(self.table.sample or self.table.run),
                is_replicate=replicate is not None,
                problems=self.problems,
            )
            runs += self._split(peaks)
        return runs

    def _carbon(self) -> Floats:
        if (heading := self.headings.get("carbon")) is None:
            return np.full(len(self.table.rows), np.nan)
        cells = [cell.strip().lstrip("nN-").lstrip("cC") or cell for cell in self.of(heading)]
        cells = [
            "" if numbers.is_absent(typed) or typed.strip() == "-1" else cell.replace(",", ".")
            for typed, cell in zip(self.of(heading), cells, strict=True)
        ]
        parsed = numbers.parse_numbers(cells, ".")
        bad = parsed.bad | (np.nan_to_num(parsed.values) % 1 != 0) | (parsed.values > MAX_CARBON)
        self.refuse(heading, bad, f"is not a carbon number from 1 to {MAX_CARBON}")
        return np.where(bad, np.nan, self.above_zero(heading, parsed.values))

    def _retention(self, heading: Heading, sd: Floats) -> tuple[Retention, bool]:
        cells, unit = self._without_units(heading)
        if any(map(_TWO_DIMENSIONS.fullmatch, cells[:20])):
            self.warn("its times have two dimensions, of which the first was taken.")
            cells = [match[1] if (match := _TWO_DIMENSIONS.fullmatch(c)) else c for c in cells]
        if self.axis == "time":
            unit = self._time_unit(heading, unit)
        elif unit is None:
            self.table.warnings.append(f"{self.table.name}: temperatures were taken as °C.")
        factor, offset = (unit.factor, unit.offset) if unit else (1, 0)
        mark = self.decimal_mark(heading, cells, small=factor >= 1)
        parsed = numbers.parse_numbers(cells, mark, grouping=factor < 1)
        self.refuse(heading, parsed.bad, "is not a number")
        if self.axis == "time":
            values = self.above_zero(heading, parsed.values) * factor
        else:
            values = np.where(np.isin(parsed.values, (0, -1)), np.nan, parsed.values + offset)
            values = values.round(10)
            self.refuse(heading, values <= -ZERO_CELSIUS_K, "is below absolute zero")
        values[np.isin(self.table.rows, list(self.problems))] = np.nan
        sd_unit = self.headings["sd"].unit if "sd" in self.headings else None
        if sd_unit and (sd_unit in TIME.units) != (self.axis == "time"):
            sd = np.full_like(sd, np.nan)  # It belongs to a column that is not in use.
        sd = sd * (sd_unit.factor if sd_unit else factor)
        return Retention(self.axis, values, sd, parsed.step * factor), unit is not None

    def _without_units(self, heading: Heading) -> tuple[list[str], Unit | None]:
        """Cells such as "620.4 sec" state the unit of their column."""
        cells = self.of(heading)
        dimension = TIME if self.axis == "time" else TEMPERATURE
        sample = cells[:SAMPLE_ROWS] if re.search(r"[^\d.,]", "".join(cells[:SAMPLE_ROWS])) else []
        suffixes = (split_unit(cell)[1] for cell in sample)
        typed = [unit for suffix in suffixes if suffix and (unit := dimension.unit(suffix))]
        unit = heading.unit or (max(typed, key=typed.count) if typed else None)
        if not typed:
            return cells, unit
        # A bare number among cells with units has no known unit, unless the header gives it.
        stripped = []
        for cell in cells:
            bare, suffix = split_unit(cell)
            if dimension.unit(suffix) == unit:
                stripped.append(bare)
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

    def _dated(self, peaks: Peaks, typed: str | None) -> Peaks:
        moments = possible_moments(typed) if typed else []
        if typed and len(moments) != 1:
            cause = "could have its day and month swapped" if moments else "cannot be read"
            self.warn(f"the date '{clean(typed)[:40]}' {cause}, so it was not used. Give --date.")
        return replace(peaks, acquired=moments[0] if len(moments) == 1 else None)

    def _split(self, peaks: Peaks) -> list[Peaks]:
        """One run for each value in the `run`, or else the `sample`, and `replicate` columns."""
        groups: dict[tuple[str | None, str | None], list[int]] = {(None, None): [0]}
        if self.headings.keys() & {"run", "sample", "replicate"}:
            names, groups = self.texts("run" if "run" in self else "sample", clean), {}
            for position, key in enumerate(zip(names, self.texts("replicate", clean), strict=True)):
                groups.setdefault(key, []).append(position)

        def cell(field: str, position: int) -> str | None:
            return (
                clean_optional(self.of(self.headings[field])[position]) if field in self else None
            )

        if len(groups) == 1:
            whole = replace(peaks, sample=clean_optional(self.table.sample) or cell("sample", 0))
            return [self._dated(whole, self.table.acquired or cell("date", 0))]
        runs = []
        for (run, replicate), positions in groups.items():
            label = "-".join(filter(None, (run, replicate, peaks.label)))
            part = peaks.take(np.array(positions))
            if not label:
                for row in part.usable().rows.tolist():
                    part.problems[row] = "does not say which run or replicate it belongs to"
            repeated = peaks.is_replicate or replicate is not None
            part = replace(
                part,
                part=f"{peaks.part}: {label}",
                label=label or None,
                sample=cell("sample", positions[0]) or (run or None if repeated else None),
                is_replicate=repeated,
            )
            runs.append(self._dated(part, cell("date", positions[0])))
        return runs
