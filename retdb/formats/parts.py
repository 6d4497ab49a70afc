"""Recognising a file by its content, and finding the tables in it."""

from dataclasses import dataclass

from retdb.errors import InputError
from retdb.formats.grids import delimited, exchange, fixed_width, markup, workbook
from retdb.formats.grids.grid import Grid
from retdb.formats.grids.header_search import HeaderScore
from retdb.formats.grids.layout import tables_in
from retdb.formats.grids.shapes import has_number, is_keyed
from retdb.formats.grids.table import Table
from retdb.formats.source import ReadOptions, Source, with_plain_newlines
from retdb.formats.vendors import (
    amdis_cal,
    amdis_elu,
    andi,
    chemstation_csv,
    chemstation_report,
    gcalignr,
    massbank,
    masshunter_quant,
    msd_results,
    msp,
    named_columns,
    shimadzu,
    webbook,
)

# Each has `recognises(text)` and `read(name, text, options)`.
_TEXT_FORMATS = (
    shimadzu,
    msd_results,
    masshunter_quant,
    chemstation_report,
    amdis_elu,
    massbank,
    msp,
    amdis_cal,
    webbook,
)
# From this size on, text is worth testing for being a plain table, which is quicker to split.
_LARGE_CHARACTERS = 200_000


@dataclass(frozen=True)
class Part:
    """One table of a file, as its sections: pages, signals or injections under one header."""

    sections: list[Table]
    title: str = ""
    noun: str = "table"
    hidden: bool = False


def parts_of(source: Source, score: HeaderScore, options: ReadOptions) -> list[Part]:
    """`score` rates a row as the header that the caller needs. It never decides the cells."""
    if andi.recognises(source.content):
        return _known(andi.read(source))
    if source.content.startswith(exchange.PARQUET_MARK):
        return _known(exchange.parquet_table(source))
    if members := chemstation_csv.members(source):
        if chemstation_csv.is_complete(members):
            return _known(chemstation_csv.read(source.name, members, options))
        source = Source(source.name, next(iter(members.values())))
    elif workbook.recognises(source.content):
        return _of_grids(workbook.grids(source), score, "sheet")
    text, warning = source.decode(options.encoding)
    parts = _of_text(source.name, text, score, options)
    for part in parts if warning else ():
        part.sections[0].warnings.append(str(warning))
    return parts


def _known(table: Table) -> list[Part]:
    table.interpreted = True
    return [Part([table])]


def _of_text(name: str, text: str, score: HeaderScore, options: ReadOptions) -> list[Part]:
    text = with_plain_newlines(text)
    if not text or text.isspace():
        raise InputError(f"{name} is empty. Export the table again.")
    if known := next((each for each in _TEXT_FORMATS if each.recognises(text)), None):
        return _known(known.read(name, text, options))
    if exchange.is_json(text):
        return _known(exchange.read_json(name, text))
    if markup.recognises(text):
        return _of_grids(markup.grids(name, text), score, "table")
    if len(text) > _LARGE_CHARACTERS and (table := _plain(name, text)):
        named_columns.explain(table)
        return [Part([table])]
    return _of_grids([delimited.text_grid(name, text)], score, "table")


def _plain(name: str, text: str) -> Table | None:
    """A header in the first row, and values from the second on."""
    if (mark := delimited.separator_of(text)) is None:
        text, mark = fixed_width.with_tabs(text), "\t"
    first, second, *_ = (
        line.split(mark) for line in f"{text[:_LARGE_CHARACTERS]}\n".split("\n", 2)
    )
    if all(first[1:]) and not has_number(first) and not is_keyed(first) and has_number(second):
        return delimited.plain_table(name, text, mark)
    return None


def _of_grids(grids: list[Grid], score: HeaderScore, noun: str) -> list[Part]:
    """Each grid's first table keeps the grid's number; further tables come after all those."""
    firsts, further = [], []
    for grid in grids:
        first, *others = _tables(grid, score) or [[Table(grid.name, [], [], [])]]
        title = grid.title or (_title(first[0]) if others else "")
        firsts.append(Part(first, title, noun, grid.hidden))
        for sections in others:
            title = " ".join(filter(None, (grid.title, _title(sections[0]))))
            further.append(Part(sections, title, noun, grid.hidden))
    return firsts + further


def _title(table: Table) -> str:
    captions = [line[0] for line in table.above if line[0].lstrip().lower().startswith("tab")]
    return captions[-1][:60].strip() if captions else f"from row {(table.rows or [1])[0]}"


def _tables(grid: Grid, score: HeaderScore) -> list[list[Table]]:
    for vendor in (webbook, masshunter_quant, gcalignr):
        if table := vendor.of_rows(grid.name, grid.rows):
            table.interpreted = True
            return [[table]]
    tables = tables_in(grid, score)
    for section in (each for sections in tables for each in sections):
        named_columns.explain(section)
    return tables
