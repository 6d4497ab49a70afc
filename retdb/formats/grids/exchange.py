"""Tables that other programs write for programs: JSON and Parquet."""

import io
import json
import re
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
