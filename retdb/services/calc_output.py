"""Writing the result of `calc`, in the form of its input where that is asked for."""

from pathlib import Path

import numpy as np
import pandas as pd

from retdb import notices
from retdb.errors import InputError
from retdb.formats import exchange, output
from retdb.formats.source import Source, marked_encoding
from retdb.formats.vendors import msp
from retdb.text import counted

LIBRARY_ENDINGS = (".msp", ".msl")


def write_result(frame: pd.DataFrame, added: int, source: Source, path: Path) -> None:
    """The last `added` columns of `frame` are the results, and the others are as typed."""
    ending = path.suffix.lower()
    if ending in LIBRARY_ENDINGS:
        _write_library(frame, source, path)
    elif ending == ".parquet" and source.content.startswith(exchange.PARQUET_MARK):
        arrow = exchange.read_parquet(source).rename_columns(list(frame.columns[:-added]))
        results = output.arrow_table(frame.iloc[:, -added:])
        for key in results.column_names:
            arrow = arrow.append_column(key, results[key])
        with output.whole_file(path) as draft:
            exchange.pyarrow_parquet().write_table(arrow.replace_schema_metadata(), draft)
    elif ending in (".xlsx", ".parquet"):
        output.write_file(_with_numbers(frame, added), path)
    else:
        output.write_file(frame, path, guarded=False)
        output.warn_of_formulas(frame)
    notices.note(f"Wrote {counted(len(frame), 'row')} to {path}.")


def _with_numbers(frame: pd.DataFrame, added: int) -> pd.DataFrame:
    """Columns of plain numbers become numbers. Codes such as 007 stay text."""
    frame = frame.copy()
    for key in frame.columns[:-added]:
        cells = frame[key].dropna()
        if (
            len(cells)
            and cells.str.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d+)?([eE][-+]?\d\d?)?").all()
        ):
            frame[key] = frame[key].astype(float)
    return frame


def _write_library(frame: pd.DataFrame, source: Source, path: Path) -> None:
    # Latin-1 carries any bytes through unchanged.
    encoding = marked_encoding(source.content) or ""
    encoding = encoding if encoding.startswith(("utf-16", "utf-32")) else "latin-1"
    if source.content[:2] == b"PK" or not msp.recognises(source.decode()[0].replace("\r", "\n")):
        raise InputError(
            f"{source.name} is no MSP library, so {path.name} cannot be one. Use .csv."
        )
    indices = frame["retention_index"].to_numpy()
    values = ("" if np.isnan(index) else f"{index:.4f}" for index in indices)
    text = msp.with_indices(
        source.content.decode(encoding), zip(values, map(" ".join, frame["flags"]), strict=True)
    )
    with output.whole_file(path) as draft:
        draft.write_bytes(text.encode(encoding))
    if unchanged := int(np.isnan(indices).sum()):
        notices.warn(
            f"{counted(unchanged, 'record')} got no index, and any old one was left there."
        )
