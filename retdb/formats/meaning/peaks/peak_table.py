"""Reading peaks out of a table: which columns to take, and which rows make each run."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath

import numpy as np

from retdb.formats.choice import chosen
from retdb.formats.grids.shapes import carried_down
from retdb.formats.grids.table import Label, NoHeaderError, Table, headers_of
from retdb.formats.meaning.cells import BESIDE_THE_NAME, Cells
from retdb.formats.meaning.headers import Heading
from retdb.formats.meaning.identity import Identity
from retdb.formats.meaning.own_columns import flag_columns, flagged, named_by_index
from retdb.formats.meaning.peaks.estimates import estimated_column, without_derived
from retdb.formats.meaning.peaks.record import Peaks
from retdb.formats.meaning.peaks.retention_cells import retention_in
from retdb.formats.meaning.peaks.run_columns import hidden_runs, run_names
from retdb.formats.meaning.peaks.run_matrix import as_peak_list
from retdb.formats.meaning.peaks.sections import combined
from retdb.formats.meaning.roles import Roles, Vocabulary
from retdb.formats.source import ReadOptions
from retdb.formats.text import numbers
from retdb.formats.text.dates import possible_moments
from retdb.science.base.arrays import Floats
from retdb.science.base.flags import Flag
from retdb.science.ladders.homologue_names import MAX_CARBON, METHANE
from retdb.science.ladders.measured_retention import Axis
from retdb.text import clean, clean_optional

# Beside the results of a library search, an index was computed by the instrument.
_LIBRARY_SEARCH = re.compile(r"lib(\.|rary) ?RI|similarity|match factor|quant mass", re.IGNORECASE)
_TRACE = re.compile(r"\s*(?:t|tr\.?|traces?|<.*)\s*")
# A share's sign, a deviation, or ChemStation's mark of a manual integration
_AFTER_AN_AREA = re.compile(r"(?<=\d) ?(?:[%m]|±.*)$")
_OF_AN_OVEN = re.compile(r"\b(?:rate|ramp|hold)\b", re.IGNORECASE)
_PATH = re.compile(r"(?:[A-Za-z]:|\\|~)?[\\/].*\.\w+|.*\\.*\.\w+")


@dataclass(frozen=True)
class PeakTable:
    """The table as typed, and the runs in it. Notes and warnings gather on the table."""

    table: Table
    runs: list[Peaks]


def header_score(vocabulary: Vocabulary, labels: Sequence[Label]) -> int:
    found = vocabulary.candidates(labels)
    if _is_an_oven_program(found, labels):
        return 0
    return len(found) if found.keys() & {"time", "temperature"} else 0


def _is_an_oven_program(roles: Roles, labels: Sequence[Label]) -> bool:
    """A report may print its method above its peaks."""
    only_settings = "temperature" in roles and roles.keys() <= {"time", "temperature"}
    return only_settings and any(_OF_AN_OVEN.search(text) for label in labels for text in label)


def peaks_in(
    sections: Sequence[Table], vocabulary: Vocabulary, options: ReadOptions, *, retention_only: bool
) -> PeakTable:
    """With `retention_only`, columns that an index does not need cannot make a row bad."""
    mapped = vocabulary.mapped
    if not mapped and (listed := as_peak_list(Table.stacked(sections), vocabulary)):
        sections = [listed]
    roles = vocabulary.roles(sections[0])
    by_temperature = "time" not in roles or ("temperature" in mapped and "time" not in mapped)
    axis: Axis = "temperature" if by_temperature else "time"
    if axis not in roles or (not mapped and _is_an_oven_program(roles, sections[0].labels)):
        raise _no_retention(sections[0], options)
    table = combined(sections, roles, axis, options)
    roles = vocabulary.roles(table)
    table = _of_one_signal(table, roles, options)
    roles |= hidden_runs(table, roles, axis)
    table.warnings += table.remarks_on_totals()
    if "compound" in table.doubts:
        table.warn(
            f"{table.doubts['compound']}, so the peaks have no names. "
            f"{options.map_option} compound=HEADER takes a column as it is."
        )
    if retention_only:
        needed: tuple[str, ...] = (axis, "sd", "run", "replicate", "sample")
        needed += ("compound",) * (len(roles.get("compound", ())) == 1)
        if options.with_identifiers:
            needed += tuple(each for each in BESIDE_THE_NAME if len(roles.get(each, ())) == 1)
        roles = {field: found for field, found in roles.items() if field in needed}
    roles.pop("time" if by_temperature else "temperature", None)
    return PeakTable(table, _Reader(table, roles, axis, options).runs())


def _no_retention(table: Table, options: ReadOptions) -> NoHeaderError:
    cause = table.doubts.get("time") or f"its headers are {headers_of(table)}"
    return NoHeaderError(
        f"{table.name} has no column of retention times or temperatures; {cause}. "
        f"Name the column with {options.map_option} rt=HEADER, or by its position."
    )


def _of_one_signal(table: Table, roles: Roles, options: ReadOptions) -> Table:
    """The rows of the signal that was asked for, where a column shows several in one run."""
    if not (headings := roles.pop("signal", None)):
        return table
    signals = list(map(clean, table.columns[headings[0].position]))
    of_run = roles.get("run") or roles.get("sample")
    runs = table.columns[of_run[0].position] if of_run else [""] * len(signals)
    pairs = {(run, signal) for run, signal in zip(runs, signals, strict=True) if signal}
    if len({signal for _, signal in pairs}) < 2 or (
        options.signal is None and len(pairs) == len({run for run, _ in pairs})
    ):
        return table
    names = dict(enumerate(dict.fromkeys(filter(None, signals)), 1))
    wanted = names[chosen(table.name, names, options.signal, "signal")]
    # A signal may be named in its first row alone.
    of_rows = carried_down(signals, lambda signal: not signal)
    rows = [at for at, signal in enumerate(of_rows) if signal == wanted]
    return replace(table.take(rows), part=" ".join(filter(None, (table.part, wanted))))


class _Reader(Cells):
    def __init__(self, table: Table, headings: Roles, axis: Axis, options: ReadOptions) -> None:
        self.axis, found = axis, headings.pop(axis)
        super().__init__(table, headings, options)
        self.values = self._retention_headings(found)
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

    def runs(self) -> list[Peaks]:
        column = estimated_column(self.table)
        guessed, marked = named_by_index(self.table), flagged(self.table, Flag.ESTIMATED)
        further = [("estimated", column[0])] if column else []
        if (guessed | marked).any():
            further += [("flags", heading) for heading in flag_columns(self.table)]
        self.report_columns(self.axis, further)
        identities, estimated = without_derived(self.identities())
        estimated |= marked | (column[1] if column else False)
        area, assigned = self._area(), self.positive("retention_index")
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
            retention, stated = retention_in(self, heading, self.axis, sd)
            replicate = heading.replicate if len(self.values) > 1 else None
            peaks = Peaks(
                self.table.name,
                np.array(self.table.rows),
                np.arange(len(self)),
                replace(retention, estimated=estimated),
                stated,
                identities,
                area,
                carbon,
                assigned,
                measured,
                guessed,
                part=" ".join(filter(None, (self.table.part, clean(heading.text)))),
                label=replicate,
                own_name=clean_optional(self.table.sample or self.table.run),
                is_replicate=replicate is not None,
                problems=self.problems,
            )
            runs += self._split(peaks)
        return runs

    def _area(self) -> Floats:
        if (heading := self.headings.get("area")) is None:
            return np.full(len(self), np.nan)
        cells = self.of(heading)
        if re.search(r"[%m<±t]", "".join(cells)):
            cells = [
                "" if _TRACE.fullmatch(cell) else _AFTER_AN_AREA.sub("", cell) for cell in cells
            ]
        if "%" not in " ".join(heading.label) or not heading.alias:
            return self.above_zero(heading, self.parsed(heading, cells))
        # A share only stands in for the area, and must not make a row bad.
        shares = numbers.parse_numbers(cells, self.decimal_mark(heading, cells, small=True)).values
        return np.where(shares > 0, shares, np.nan)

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
            typed = self.texts("run" if "run" in self else "sample", clean)
            names, groups = run_names(self.table, typed, peaks.retention.values), {}
            for position, key in enumerate(zip(names, self.texts("replicate", clean), strict=True)):
                groups.setdefault(key, []).append(position)

        def cell(field: str, position: int) -> str | None:
            return (
                clean_optional(self.of(self.headings[field])[position]) if field in self else None
            )

        if len(groups) == 1:
            whole = replace(peaks, sample=clean_optional(self.table.sample) or cell("sample", 0))
            return [self._dated(whole, self.table.acquired or cell("date", 0))]
        runs, stems = [], Counter(PureWindowsPath(run or "").stem for run, _ in groups)
        for (run, replicate), positions in groups.items():
            label = "-".join(filter(None, (run, replicate, peaks.label)))
            part = peaks.take(np.array(positions))
            if not label:
                for row in part.usable().rows.tolist():
                    part.problems[row] = "does not say which run or replicate it belongs to"
            is_path = bool(_PATH.fullmatch(label[:300])) and max(stems.values()) == 1
            repeated = peaks.is_replicate or replicate is not None
            part = replace(
                part,
                part=f"{peaks.part}: {label}",
                label=PureWindowsPath(label).stem if is_path else label or None,
                label_is_name=is_path or self.table.named_runs,
                sample=cell("sample", positions[0]) or (run or None if repeated else None),
                is_replicate=repeated,
            )
            runs.append(self._dated(part, cell("date", positions[0])))
        return runs
