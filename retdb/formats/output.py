"""Writing a result table as CSV, TSV, JSON or a workbook."""

import csv
import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

import pandas as pd

from retdb.errors import InputError

ENDINGS = (".csv", ".tsv", ".xlsx", ".json")
_SHEET_ROWS = 1_048_575


def plain_columns(frame: pd.DataFrame) -> list[list[Any]]:
    """Each column as Python values, with None for what is missing."""
    columns: list[Any] = [frame.iloc[:, position] for position in range(frame.shape[1])]
    return [column.to_numpy(dtype=object, na_value=None).tolist() for column in columns]


def _flat_rows(frame: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    columns = [
        [" ".join(cell) for cell in cells] if cells and isinstance(cells[0], list) else cells
        for cells in plain_columns(frame)
    ]
    return zip(*columns, strict=True)


def write_delimited(frame: pd.DataFrame, stream: TextIO, delimiter: str = ",") -> None:
    writer = csv.writer(stream, delimiter=delimiter, lineterminator="\n")
    writer.writerow(frame.columns)
    writer.writerows(_flat_rows(frame))


def write_json(frame: pd.DataFrame, stream: TextIO) -> None:
    keys = list(frame.columns)
    encode = json.JSONEncoder(allow_nan=False).encode
    rows = (encode(dict(zip(keys, row, strict=True))) for row in zip(*plain_columns(frame)))  # noqa: B905
    stream.write("[" + ",\n ".join(rows) + "]\n")


def _write_workbook(frame: pd.DataFrame, path: Path) -> None:
    import xlsxwriter

    if len(frame) > _SHEET_ROWS:
        raise InputError(f"A worksheet cannot hold {len(frame):,} rows. Write a .csv file.")
    as_text = {"strings_to_formulas": False, "strings_to_urls": False, "constant_memory": True}
    with xlsxwriter.Workbook(str(path), as_text) as workbook:
        sheet = workbook.add_worksheet()
        sheet.freeze_panes(1, 0)
        heading = workbook.add_format({"bold": True})
        for column, name in enumerate(frame.columns):
            sheet.set_column(column, column, max(12, len(name) + 2))
            sheet.write_string(0, column, name, heading)
        for row, cells in enumerate(_flat_rows(frame), 1):
            for column, cell in enumerate(cells):
                # write() would still take "{=...}" for a formula.
                write = sheet.write_string if cell and isinstance(cell, str) else sheet.write
                write(row, column, cell)


def formula_like(frame: pd.DataFrame) -> str | None:
    """A cell that a spreadsheet would run when it opens a CSV file."""
    for position in range(frame.shape[1]):
        column = frame.iloc[:, position]
        if isinstance(column.dtype, pd.StringDtype):
            for cell in column.dropna().unique():
                if cell[:1] in ("=", "@") or (cell[:1] in ("+", "-") and cell[1:2].isalpha()):
                    return str(cell)
    return None


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A temporary name to write to, which replaces `path` only if the writing succeeds."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".retdb-") as folder:
            draft = Path(folder, path.name)
            yield draft
            draft.replace(path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Close it, or choose another place."
        ) from None


def check_target(path: Path, inputs: list[Path], endings: tuple[str, ...] = ENDINGS) -> None:
    """Refuse a bad output file before any work is done."""
    if path.suffix.lower() not in endings:
        raise InputError(f"The ending of {path} names no format. Use {', '.join(endings)}.")
    if not os.access(path.parent, os.W_OK) or path.is_dir():
        raise InputError(f"{path} cannot be written. Choose a file in an existing folder.")
    if path.is_file():
        with path.open("rb") as existing:
            is_database = existing.read(15) == b"SQLite format 3"
        if is_database or any(given.exists() and path.samefile(given) for given in inputs):
            kind = "a database" if is_database else "an input of this command"
            raise InputError(f"{path} is {kind} and will not be replaced. Choose another name.")


def write_file(frame: pd.DataFrame, path: Path) -> None:
    ending = path.suffix.lower()
    with whole_file(path) as draft:
        if ending == ".xlsx":
            _write_workbook(frame, draft)
            return
        with draft.open("w", encoding="utf-8", newline="") as stream:
            if ending == ".json":
                write_json(frame, stream)
            else:
                write_delimited(frame, stream, "\t" if ending == ".tsv" else ",")
