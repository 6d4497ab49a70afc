"""Recognising a file by its content, and reading it into a table."""

from retdb.errors import InputError
from retdb.formats.choice import chosen
from retdb.formats.grids import exchange, workbook
from retdb.formats.grids.delimited import read_delimited
from retdb.formats.grids.table import HeaderScore, NoHeaderError, Table, from_grid
from retdb.formats.source import ReadOptions, Source
from retdb.formats.vendors import (
    amdis_cal,
    amdis_elu,
    andi,
    chemstation_csv,
    chemstation_report,
    massbank,
    masshunter_quant,
    msd_results,
    msp,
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


def read_table(source: Source, score: HeaderScore, options: ReadOptions) -> Table:
    """`score` rates a row as the header that the caller needs; 0 is no such header."""
    if andi.recognises(source.content):
        table = andi.read(source)
    elif source.content.startswith(exchange.PARQUET_MARK):
        table = exchange.parquet_table(source)
    elif members := chemstation_csv.members(source):
        table = _of_folder(source, members, score, options)
    elif workbook.recognises(source.content):
        table = _of_workbook(source, score, options)
    else:
        table = _of_text(source, score, options)
    if not score(table.header):
        raise NoHeaderError(source.name, table.header)
    return table


def _of_folder(
    source: Source, members: dict[str, bytes], score: HeaderScore, options: ReadOptions
) -> Table:
    if chemstation_csv.is_complete(members):
        return chemstation_csv.read(source.name, members, options)
    return _of_text(Source(source.name, next(iter(members.values()))), score, options)


def _of_text(source: Source, score: HeaderScore, options: ReadOptions) -> Table:
    text, warning = source.decode(options.encoding)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise InputError(f"{source.name} is empty. Export the table again.")
    if known := next((each for each in _TEXT_FORMATS if each.recognises(text)), None):
        table: Table = known.read(source.name, text, options)
    elif exchange.is_json(text):
        table = exchange.read_json(source.name, text)
    elif exchange.is_html(text):
        table = from_grid(source.name, exchange.html_rows(text), score)
    else:
        table = read_delimited(source.name, text, score)
    table.warnings += [warning] if warning else []
    return table


def _of_workbook(source: Source, score: HeaderScore, options: ReadOptions) -> Table:
    grids = workbook.sheets(source)
    names, kind = dict(enumerate(grids, 1)), options.map_option[2:].replace("map", "sheet")
    if options.sheet is not None:
        number = chosen(source.name, names, options.sheet, kind)
        names = {number: names[number]}
    tables, failures = {}, []
    for number, name in names.items():
        try:
            tables[number] = webbook.of_rows(source.name, grids[name]) or from_grid(
                source.name, grids[name], score
            )
        except NoHeaderError as error:
            failures.append(error)
    if not tables:
        raise failures[0] if failures else NoHeaderError(source.name, [])
    number = chosen(source.name, {each: names[each] for each in tables}, None, kind)
    table = tables[number]
    table.part = names[number]
    if len(grids) > 1:
        table.notes.append(f"{source.name}: read the sheet '{table.part}'.")
    return table
