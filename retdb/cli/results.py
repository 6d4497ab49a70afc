"""Sending a result to standard output or to a file."""

import io
import sys
from pathlib import Path

import pandas as pd

from retdb import notices
from retdb.cli.table import render
from retdb.cli.view import View
from retdb.formats import output
from retdb.text import counted, printable


def emit(frame: pd.DataFrame, view: View, form: str, file: Path | None) -> None:
    if file:
        output.write_file(frame, file)
        notices.note(f"Wrote {counted(len(frame), 'row')} to {file}.")
    elif form == "json":
        output.write_json(frame, sys.stdout)
    elif form == "csv":
        output.warn_of_formulas(frame)
        _print_csv(frame)
    elif frame.empty:
        notices.note("There are no rows to show.")
    else:
        sys.stdout.write(render(frame, view))


def _print_csv(frame: pd.DataFrame) -> None:
    if sys.stdout.isatty():
        text = io.StringIO()
        output.write_delimited(frame, text)
        sys.stdout.write("\n".join(map(printable, text.getvalue().split("\n"))))
        return
    # What is piped into a file must not lose the letters that the console's code page lacks.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    output.write_delimited(frame, sys.stdout)
