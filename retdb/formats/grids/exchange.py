"""Tables that other programs write for programs: JSON, Parquet and HTML."""

import io
import json
import re
from contextlib import suppress
from html.parser import HTMLParser
from typing import Any

from retdb.errors import InputError
from retdb.formats import limits
from retdb.formats.grids.table import Table
from retdb.formats.source import Source

PARQUET_MARK = b"PAR1"


def _text(value: Any) -> str:
    if isinstance(value, list):
        return " ".join(map(str, value))
    return "" if value is None or value != value else str(value)


def is_json(text: str) -> bool:
    return bool(re.match(r"\s*\[\s*(\{|\]\s*$)", text))


def read_json(name: str, text: str) -> Table:
    try:
        records = [{key: _text(value) for key, value in each.items()} for each in json.loads(text)]
    except (ValueError, AttributeError, RecursionError):
        raise InputError(
            f"{name} is no JSON list of rows, or is cut short. Export it again."
        ) from None
    return Table.of_records(name, enumerate(records, 1))


def pyarrow_parquet() -> Any:
    try:
        from pyarrow import parquet
    except ImportError:
        raise InputError(
            'Parquet needs the parquet extra: run pip install ".[parquet]" in the folder that '
            "retdb was installed from."
        ) from None
    return parquet


def read_parquet(source: Source) -> Any:
    """The file as an Arrow table."""
    parquet = pyarrow_parquet()
    try:
        file = parquet.ParquetFile(io.BytesIO(source.content))
        about = file.metadata
        size = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        limits.require(source.name, about.num_rows, limits.ROWS, "rows")
        limits.require(source.name, about.num_rows * about.num_columns, limits.CELLS, "cells")
        limits.require(source.name, size, limits.UNPACKED_BYTES, "bytes when unpacked")
        return file.read()
    except (OSError, ValueError, TypeError, NotImplementedError) as error:
        damaged = InputError(f"{source.name} is a damaged Parquet file. Export it again.")
        raise (error if isinstance(error, InputError) else damaged) from None


def parquet_table(source: Source) -> Table:
    arrow = read_parquet(source)
    columns = [list(map(_text, column.to_pylist())) for column in arrow.columns]
    return Table(source.name, arrow.column_names, columns, list(range(1, arrow.num_rows + 1)), "\t")


def is_html(text: str) -> bool:
    return text.lstrip()[:1] == "<" and bool(re.search("<table", text, re.IGNORECASE))


class _Rows(HTMLParser):
    _LINES = frozenset({"h1", "h2", "h3", "h4", "caption", "li", "p"})

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self._open = self._in_cell = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th") and self.rows:
            self.rows[-1].append("")
            self._open = self._in_cell = True
        elif tag in self._LINES and not self._in_cell:
            self.rows.append(["# " if tag == "h1" else ""])
            self._open = True

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table") or (tag in self._LINES and not self._in_cell):
            self._open = self._in_cell = False

    def handle_data(self, data: str) -> None:
        if self._open and self.rows[-1]:
            self.rows[-1][-1] += data


def html_rows(text: str) -> list[list[str]]:
    """The rows of all tables. A heading or paragraph is a row of one cell; h1 starts with #."""
    parser = _Rows()
    with suppress(AssertionError):  # How the parser reports a declaration that it does not know.
        parser.feed(text)
    return [[" ".join(cell.split()) for cell in row] for row in parser.rows]
