"""Writing a result table as CSV, TSV, JSON or a workbook."""

from __future__ import annotations

import csv
import io
import json
import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import chain
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from retdb import notices
from retdb.errors import InputError
from retdb.formats.grids.exchange import pyarrow_parquet
from retdb.text import counted, listing

if TYPE_CHECKING:
    import pandas as pd

ENDINGS = (".csv", ".tsv", ".xlsx", ".json", ".parquet")
_FORMULA = re.compile(r"\s*(?:[=@]|[-+](?![\d.,]*(?:[eE][-+]?\d+)?\s*$))")
# A SQLite file, and the gzip of a dump.
_ARCHIVE_MARKS = (b"SQLite format 3", b"\x1f\x8b")
_CHUNK_ROWS = 50_000
_SHEET_ROWS, _SHEET_COLUMNS, _CELL_CHARACTERS = 1_048_575, 16_384, 32_767
_CUT = " [cut]"


def plain_columns(frame: pd.DataFrame) -> list[list[Any]]:
    """Each column as Python values, with None for what is missing."""
    columns: list[Any] = [frame.iloc[:, position] for position in range(frame.shape[1])]
    return [column.to_numpy(dtype=object, na_value=None).tolist() for column in columns]


def flat_columns(frame: pd.DataFrame) -> dict[str, list[Any]]:
    """As `plain_columns`, by key, with the flags joined by spaces."""
    return {
        key: list(map(" ".join, cells)) if cells and isinstance(cells[0], list) else cells
        for key, cells in zip(frame.columns, plain_columns(frame), strict=True)
    }


def flat_rows(frame: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    return zip(*flat_columns(frame).values(), strict=True)


def _texts(cells: Any) -> list[str]:
    if isinstance(cells, np.ndarray):
        texts = list(map(repr, cells.tolist()))
        for missing in np.flatnonzero(np.isnan(cells)).tolist():
            texts[missing] = ""
        return texts
    return cells if set(map(type, cells)) == {str} else ["" if c is None else str(c) for c in cells]


def write_delimited(columns: Mapping[str, Any], stream: TextIO, delimiter: str = ",") -> None:
    """Each column is a list of plain values, or an array of floats."""
    writer = csv.writer(stream, delimiter=delimiter, lineterminator="\n")
    writer.writerow(columns)
    for start in range(0, len(next(iter(columns.values()), ())), _CHUNK_ROWS):
        texts = [_texts(cells[start : start + _CHUNK_ROWS]) for cells in columns.values()]
        every_cell = "".join(map("".join, texts))
        if len(texts) < 2 or any(mark in every_cell for mark in f'{delimiter}"\n\r'):
            writer.writerows(zip(*texts, strict=True))
        else:  # Nothing needs quotes, and joining is three times as fast.
            stream.write("\n".join(map(delimiter.join, zip(*texts, strict=True))) + "\n")


def write_json(frame: pd.DataFrame, stream: TextIO) -> None:
    keys = list(frame.columns)
    encode = json.JSONEncoder(allow_nan=False).encode
    rows = (encode(dict(zip(keys, row, strict=True))) for row in zip(*plain_columns(frame)))  # noqa: B905
    stream.write("[" + ",\n ".join(rows) + "]\n")


def _fitted(text: str) -> str:
    """The text, cut to what a cell holds. A spreadsheet counts in UTF-16."""
    if len(text) <= _CELL_CHARACTERS // 2:
        return text
    units = text.encode("utf-16-le", "replace")
    if len(units) <= 2 * _CELL_CHARACTERS:
        return text
    return units[: 2 * (_CELL_CHARACTERS - len(_CUT))].decode("utf-16-le", "ignore") + _CUT


def _write_text_cell(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take it for its own markup, unless it comes in pieces.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)


def _write_workbook(frame: pd.DataFrame, path: Path) -> None:
    import xlsxwriter
    from xlsxwriter.utility import xl_rowcol_to_cell

    limits = (_SHEET_ROWS, _SHEET_COLUMNS)
    for size, most, what in zip(frame.shape, limits, ("rows", "columns"), strict=True):
        if size > most:
            raise InputError(f"A worksheet cannot hold {size:,} {what}. Write a .csv file.")
    as_text = {"strings_to_formulas": False, "strings_to_urls": False, "constant_memory": True}
    # Built in memory, because XlsxWriter would hide a full disk in an error of its own.
    content, cut = io.BytesIO(), []
    with xlsxwriter.Workbook(content, as_text) as workbook:
        sheet = workbook.add_worksheet()
        sheet.freeze_panes(1, 0)
        heading = workbook.add_format({"bold": True})
        for column, name in enumerate(frame.columns):
            sheet.set_column(column, column, min(max(12, len(name) + 2), 80))
        for row, cells in enumerate(chain([tuple(frame.columns)], flat_rows(frame))):
            for column, cell in enumerate(cells):
                # write() would still take "{=...}" for a formula, and a sheet knows no infinity.
                if cell and (isinstance(cell, str) or cell in (inf, -inf)):
                    text = _fitted(str(cell))
                    _write_text_cell(sheet, row, column, text, *([] if row else [heading]))
                    if text != str(cell):
                        cut.append(xl_rowcol_to_cell(row, column))
                else:
                    sheet.write(row, column, cell)
    path.write_bytes(content.getvalue())
    if cut:
        notices.warn(
            f"{path.name}: cut {counted(len(cut), 'cell')} ({listing(cut, limit=4)}) to the "
            f"{_CELL_CHARACTERS:,} characters that a workbook allows. A .csv file cuts nothing."
        )


def _formulas(cells: list[Any]) -> set[str]:
    """The cells that a spreadsheet would run when it opens a CSV file."""
    texts = cells if set(map(type, cells)) == {str} else [c for c in cells if isinstance(c, str)]
    joined = "\0" + "\0".join(texts)
    if not any(f"\0{start}" in joined for start in "-+=@ \t"):
        return set()
    return set(filter(_FORMULA.match, set(texts)))


def warn_of_formulas(columns: Mapping[str, list[Any]]) -> None:
    if cells := next(filter(None, map(_formulas, columns.values())), None):
        notices.warn(
            f"A spreadsheet would take '{min(cells)[:40]}' in this table for a formula. "
            "To open it there, use -o with the ending .xlsx."
        )


def _guarded(cells: list[Any]) -> list[Any]:
    """An apostrophe marks a cell as text. retdb takes it off again when it reads the file."""
    formulas = _formulas(cells)
    return [f"'{cell}" if cell in formulas else cell for cell in cells] if formulas else cells


def arrow_table(frame: pd.DataFrame) -> Any:
    pyarrow_parquet()
    import pyarrow

    flat = frame.assign(flags=frame["flags"].map(" ".join)) if "flags" in frame else frame
    return pyarrow.Table.from_pandas(flat, preserve_index=False)


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A temporary name to write to, which replaces `path` only if the writing succeeds."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".retdb-") as folder:
            draft = Path(folder, path.name)
            yield draft
            with draft.open("rb+") as written:  # Or a power cut could leave it empty.
                os.fsync(written.fileno())
            draft.replace(path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Close it, or choose another place."
        ) from None


def check_target(path: Path, inputs: list[Path], endings: tuple[str, ...] | None = ENDINGS) -> None:
    """Refuse a bad output file before any work is done."""
    if endings and path.suffix.lower() not in endings:
        raise InputError(f"The ending of {path} names no format. Use {', '.join(endings)}.")
    if not os.access(path.parent, os.W_OK) or path.is_dir():
        raise InputError(f"{path} cannot be written. Choose a file in an existing folder.")
    if path.is_file():
        with path.open("rb") as existing:
            is_database = existing.read(15).startswith(_ARCHIVE_MARKS)
        places = [path, *path.absolute().parents]
        if is_database or any(g.exists() and p.samefile(g) for g in inputs for p in places):
            kind = "an archive" if is_database else "an input of this command"
            raise InputError(f"{path} is {kind} and will not be replaced. Choose another name.")


@contextmanager
def text_file(path: Path) -> Iterator[TextIO]:
    with whole_file(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        yield stream


def write_text(path: Path, pieces: Iterable[str]) -> None:
    with text_file(path) as stream:
        stream.writelines(pieces)


def write_file(frame: pd.DataFrame, path: Path) -> None:
    ending = path.suffix.lower()
    if ending == ".parquet":
        with whole_file(path) as draft:
            pyarrow_parquet().write_table(arrow_table(frame), draft)
    elif ending == ".xlsx":
        with whole_file(path) as draft:
            _write_workbook(frame, draft)
    elif ending == ".json":
        with text_file(path) as stream:
            write_json(frame, stream)
    else:
        columns = {key: _guarded(cells) for key, cells in flat_columns(frame).items()}
        with text_file(path) as stream:
            write_delimited(columns, stream, "\t" if ending == ".tsv" else ",")
