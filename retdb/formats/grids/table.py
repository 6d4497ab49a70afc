"""The table that every format is read into. Cells stay exactly as they were typed."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from retdb.errors import InputError
from retdb.formats import limits
from retdb.text import quoted

# What stands over one column, from the top down: ("Retention index", "calc").
Label = tuple[str, ...]


@dataclass
class Table:
    """Cells by column. `rows` numbers them as a spreadsheet or an editor would.

    `levels` are the headers row by row, and `readings` the ways they may lie if spans were lost.
    `overlong` and `underfull` hold the positions of rows with too many or too few cells, whose
    columns cannot be trusted. `unfilled` counts the last headers, if spaces part the cells and
    no row reaches them. `totals` are the rows that were passed over as such.
    `above` and `below` are the lines round the table, and `marks` the
    footnote marks that were taken off its cells, by row and column, and `originals` the cells that
    were changed, as they were. `doubts` says, for a field without a column, why the one with its
    header was not taken.

    `part` names the sheet or signal. `run` to `acquired` hold for the whole file. `named_runs`
    says that the runs in it have names of their own. In an instrument's report an index is
    `measured`, and does not make its peak a marker. An `interpreted` table was put together by
    a reader that knew its format, and has no layout left to find.
    """

    name: str
    header: list[str]
    columns: list[list[str]]
    rows: list[int]
    delimiter: str = ","
    levels: list[Label] | None = None
    readings: tuple[list[Label], ...] = ()
    overlong: list[int] = field(default_factory=list)
    underfull: list[int] = field(default_factory=list)
    unfilled: int = 0
    totals: list[int] = field(default_factory=list)
    above: list[list[str]] = field(default_factory=list)
    below: list[list[str]] = field(default_factory=list)
    marks: dict[tuple[int, int], list[str]] = field(default_factory=dict)
    originals: dict[tuple[int, int], str] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    part: str = ""
    run: str | None = None
    sample: str | None = None
    acquired: str | None = None
    named_runs: bool = False
    interpreted: bool = False
    measured: bool = False
    library: bool = False
    printed: bool = False
    ruled: bool = False

    @property
    def labels(self) -> list[Label]:
        return self.levels or [(text,) if text.strip() else () for text in self.header]

    def warn(self, message: str) -> None:
        self.warnings.append(f"{self.name}: {message}")

    def note(self, message: str) -> None:
        self.notes.append(f"{self.name}: {message}")

    def remarks_on_totals(self) -> list[str]:
        return [f"{self.name}: passed over row {row}, a total or a mean." for row in self.totals]

    def warn_if_short(self, declared: str | None) -> None:
        """A file that was cut off still looks like a table."""
        count = int(declared) if declared and declared.isdecimal() and len(declared) < 9 else 0
        if count > len(self.rows):
            self.warn(
                f"it declares {count:,} peaks but lists {len(self.rows):,}. It may be cut short; "
                "export it again."
            )

    def records(self) -> Iterator[tuple[int, dict[str, str]]]:
        for row, cells in zip(self.rows, zip(*self.columns, strict=True), strict=True):
            yield row, dict(zip(self.header, cells, strict=True))

    def as_printed(self, position: int) -> list[str]:
        """A column before any marks were taken off it."""
        cells = self.columns[position]
        changed = {row: text for (row, at), text in self.originals.items() if at == position}
        return list(map(changed.get, self.rows, cells)) if changed else cells

    def keep_originals(self, position: int, printed: Sequence[str]) -> None:
        """Note how a column was printed, once it has been tidied."""
        kept = {place: text for place, text in self.originals.items() if place[1] != position}
        cells = zip(self.rows, printed, self.columns[position], strict=True)
        self.originals = kept | {(row, position): was for row, was, now in cells if was != now}

    def add_column(self, header: str, cells: list[str]) -> None:
        self.levels = [*self.labels, (header,)]
        self.header, self.columns = [*self.header, header], [*self.columns, cells]

    def relabel(self, position: int, label: str) -> None:
        """Say what a column holds, and keep its header as it was typed."""
        self.levels = [*self.labels[:position], (label,), *self.labels[position + 1 :]]

    def take(self, positions: Sequence[int]) -> Self:
        """These rows alone."""
        overlong, underfull = set(self.overlong), set(self.underfull)
        return replace(
            self,
            columns=[[column[at] for at in positions] for column in self.columns],
            rows=[self.rows[at] for at in positions],
            overlong=[new for new, at in enumerate(positions) if at in overlong],
            underfull=[new for new, at in enumerate(positions) if at in underfull],
        )

    def take_columns(self, start: int, stop: int) -> Self:
        """These columns alone. Notes and warnings still gather on the whole table."""
        return replace(
            self,
            header=self.header[start:stop],
            levels=self.labels[start:stop],
            columns=self.columns[start:stop],
            marks={(row, at - start): each for (row, at), each in self.marks.items()},
            originals={(row, at - start): each for (row, at), each in self.originals.items()},
        )

    @classmethod
    def of_records(
        cls, name: str, records: Iterable[tuple[int, Mapping[str, str]]], *first: str
    ) -> Self:
        """From numbered records, with a column for each key in use and for the `first` ones."""
        numbered = list(records)
        header = list(dict.fromkeys([*first, *(key for _, each in numbered for key in each)]))
        limits.require(name, len(header) * len(numbered), limits.CELLS, "cells")
        columns = [[each.get(key, "") for _, each in numbered] for key in header]
        return cls(name, header, columns, [row for row, _ in numbered], "\t")

    @classmethod
    def stacked(cls, sections: Sequence["Table"]) -> "Table":
        """Sections that have one header, as one table."""
        if len(sections) == 1:
            return sections[0]
        whole = replace(sections[0].take([]), below=sections[-1].below, notes=[], warnings=[])
        whole.totals = [row for section in sections for row in section.totals]
        for section in sections:
            whole.overlong += [at + len(whole.rows) for at in section.overlong]
            whole.underfull += [at + len(whole.rows) for at in section.underfull]
            for column, cells in zip(whole.columns, section.columns, strict=False):
                column += cells
            whole.rows += section.rows
            whole.marks = whole.marks | section.marks
            whole.originals = whole.originals | section.originals
            whole.notes += section.notes
            whole.warnings += section.warnings
        return whole

    @classmethod
    def joined(cls, injections: Sequence["Table"]) -> "Table":
        """The injections of one file as one table, with columns that tell them apart."""
        first = injections[0]
        if all(each.labels == first.labels for each in injections):
            whole = cls.stacked(injections)
        else:
            whole = cls.of_records(first.name, (r for each in injections for r in each.records()))
            whole.warnings = [text for each in injections for text in each.warnings]
        runs = [each.run for each in injections]
        named = [
            run if run and runs.count(run) == 1 else str(number)
            for number, run in enumerate(runs, 1)
        ]
        about = {
            "run": named,
            "sample name": [each.sample or "" for each in injections],
            "injection date": [each.acquired or "" for each in injections],
        }
        for header, texts in ((key, each) for key, each in about.items() if any(each)):
            pairs = zip(texts, injections, strict=True)
            whole.add_column(header, [text for text, each in pairs for _ in each.rows])
        return replace(
            whole, part=first.part, measured=first.measured, run=None, sample=None, acquired=None
        )


class NoHeaderError(InputError):
    """A table lacks the column that its reader needs, so it is some other kind of table."""


def headers_of(table: Table) -> str:
    """For a message."""
    return quoted((text[:40] for text in table.header if text.strip()), limit=10) or "missing"
