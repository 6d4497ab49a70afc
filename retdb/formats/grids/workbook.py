"""Spreadsheets: xlsx, xls and ods."""

import io
import re
import zipfile
import zlib
from typing import Any

from retdb.errors import InputError
from retdb.formats import limits
from retdb.formats.source import Source

_OLE, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_REFERENCE = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')
_REPEATS = re.compile(rb'number-(?:rows|columns)-repeated="(\d{4,12})"[^>/]*>\s*<[^>]*value-type')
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


def sheets(source: Source) -> dict[str, list[list[str]]]:
    """Each sheet's cells as text, from its first row and column."""
    from python_calamine import CalamineWorkbook

    if source.content.startswith(_ZIP):
        _require_bounded(source)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        grids = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException:  # A panic of the Rust reader is no Exception.
        raise _damaged(source.name) from None
    return {name: [list(map(_text, row)) for row in grid] for name, grid in grids.items()}
