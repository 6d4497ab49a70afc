"""Sending a result to standard output or to a file."""

import io
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from retdb import notices
from retdb.cli.view import View
from retdb.formats.writers import tables
from retdb.text import counted, printable

if TYPE_CHECKING:
    import pandas as pd


def emit(frame: "pd.DataFrame", view: View, form: str, file: Path | None) -> None:
    from retdb.cli.table import render

    if file:
        tables.write_file(frame, file)
        notices.note(f"Wrote {counted(len(frame), 'row')} to {file}.")
    elif form == "json":
        tables.write_json(frame, sys.stdout)
    elif form == "csv":
        columns = tables.flat_columns(frame)
        tables.warn_of_formulas(columns)
        print_csv(lambda stream: tables.write_delimited(columns, stream))
    elif frame.empty:
        notices.note("There are no rows to show.")
    else:
        sys.stdout.write(render(frame, view))


def print_csv(write: Callable[[TextIO], None]) -> None:
    if sys.stdout.isatty():
        write(text := io.StringIO())
        sys.stdout.write("\n".join(map(printable, text.getvalue().split("\n"))))
        return
    # What is piped into a file must not lose the letters that the console's code page lacks.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    write(sys.stdout)
