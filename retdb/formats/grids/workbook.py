"""Spreadsheets: xlsx, xls and ods."""

import io
import re
import zipfile
import zlib
from typing import Any

from retdb.errors import InputError
from retdb.formats import limits
from retdb.formats.grids.grid import Grid, Place
from retdb.formats.source import Source

_OLE, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_REFERENCE = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')
_REPEATS = re.compile(rb'number-(?:rows|columns)-repeated="(\d{4,12})"[^>/]*>\s*<[^>]*value-type')
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_CHUNK_BYTES = 1 << 22


def recognises(content: bytes) -> bool:
    return content.startswith((_OLE, _ZIP))


def _damaged(name: str) -> InputError:
    return InputError(
        f"{name} is damaged, protected by a password, or no workbook. Save it again as xlsx or CSV."
    )


def _require_bounded(source: Source) -> None:
    """A small file can unpack to gigabytes, or span a whole sheet with two far-apart cells."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as packed:
            size = sum(member.file_size for member in packed.infolist())
            limits.require(source.name, size, limits.UNPACKED_BYTES, "bytes when unpacked")
            for member in packed.infolist():
                width = height = 1
                with packed.open(member) as stream:
                    while chunk := stream.read(_CHUNK_BYTES):
                        if cells := _REFERENCE.findall(chunk):
                            letters = max(
                                {column for column, _ in cells}, key=lambda c: (len(c), c)
                            )
                            width = max(
                                width, sum((c - 64) * 26**n for n, c in enumerate(letters[::-1]))
                            )
                            height = max(height, *(int(row) for _, row in cells))
                        for repeats in _REPEATS.findall(chunk)[:4]:
                            height *= int(repeats)
                        limits.require(
                            source.name, width * height, limits.CELLS // 4, "cells in a sheet"
                        )
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise (error if isinstance(error, InputError) else _damaged(source.name)) from None


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        # A spreadsheet shows 15 digits, and hides the binary rounding beyond them.
        short = f"{cell:.15g}"
        return short if len(short) < 14 else repr(cell)
    return str(cell)


def _member(source: Source, name: str, needle: bytes) -> Any:
    """A part of the workbook as XML, if it holds these bytes."""
    if not source.content.startswith(_ZIP):
        return None
    with zipfile.ZipFile(io.BytesIO(source.content)) as packed:
        content = packed.read(name) if name in packed.namelist() else b""
    if needle not in content:
        return None
    from lxml import etree

    return etree.fromstring(content, etree.XMLParser(resolve_entities=False))


def _superscripts(source: Source) -> dict[str, str]:
    """The texts of an xlsx file that are partly raised: calamine gives 801¹ as 8011."""
    strings = _member(source, "xl/sharedStrings.xml", b"superscript")
    found = {}
    for item in () if strings is None else strings:
        runs = [
            (run.findtext("{*}t") or "", run.find(".//{*}vertAlign[@val='superscript']"))
            for run in item.findall("{*}r")
        ]
        if any(raised is not None for _, raised in runs):
            marked = (text if raised is None else f"^{{{text.strip()}}}" for text, raised in runs)
            found["".join(text for text, _ in runs)] = "".join(marked)
    return found


def _ods_spans(source: Source) -> dict[str, list[tuple[Place, Place]]]:
    """The merged cells of an ods file by sheet, which calamine does not give."""

    def count(element: Any, what: str) -> int:
        return int(element.get(f"{_ODS}number-{what}", 1))

    content = _member(source, "content.xml", b"-spanned=")
    spans: dict[str, list[tuple[Place, Place]]] = {}
    for sheet in () if content is None else content.iter(f"{_ODS}table"):
        found, top = spans.setdefault(sheet.get(f"{_ODS}name"), []), 0
        for row in sheet.iter(f"{_ODS}table-row"):
            left = 0
            for cell in row:
                down, across = count(cell, "rows-spanned"), count(cell, "columns-spanned")
                if down * across > 1:
                    found.append(((top, left), (top + down - 1, left + across - 1)))
                left += count(cell, "columns-repeated")
            top += count(row, "rows-repeated")
    return spans


def grids(source: Source) -> list[Grid]:
    """Each sheet's cells as text, from its first row and column."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if source.content.startswith(_ZIP):
        _require_bounded(source)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        marked, ods_spans = _superscripts(source), _ods_spans(source)
        sheets = [
            (about, sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges)
            for about in book.sheets_metadata
            for sheet in [book.get_sheet_by_name(about.name)]
        ]
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException:  # A panic of the Rust reader is no Exception.
        raise _damaged(source.name) from None
    found = []
    for about, cells, spans in sheets:
        rows = [[marked.get(cell) or _text(cell) for cell in row] for row in cells]  # type: ignore[arg-type]
        grid = Grid(source.name, rows, title=about.name, placed=True, superscripts=bool(marked))
        grid.hidden = about.visible != SheetVisibleEnum.Visible
        for first, last in spans or ods_spans.get(about.name) or []:
            grid.span(first, last)
        found.append(grid)
    return found
