"""The text of `retdb demo`."""

import os
import re
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from retdb import Archive
from retdb.cli.commands.conversion import converted
from retdb.cli.commands.lookup import found
from retdb.cli.table import paragraph, render
from retdb.cli.view import view
from retdb.examples import STUDIES
from retdb.text import printable


def _typed(path: Path | str) -> str:
    text = printable(str(path))
    return text if re.fullmatch(r"[\w./\\:-]+", text) else f'"{text}"'


def _launcher() -> str:
    """How to call retdb from the user's shell, in which its environment may not be active."""
    script = Path(sys.argv[0])
    if shutil.which("retdb") or script.stem != "retdb":
        return "retdb"
    nearby = script.absolute().is_relative_to(Path.cwd())
    return _typed(os.path.relpath(script) if nearby else script)


def tour(archive: Archive, folder: Path) -> Iterator[str]:
    held = archive.info().iloc[0]
    db = folder / Path(held["archive"]).name
    yield paragraph(
        f"The archive {db} holds {held['runs']} runs on {held['columns']} columns, "
        "from published tables."
    )

    study = STUDIES[0]
    yield paragraph("1. Indices of a run, beside those that its authors printed")
    yield f"   $ retdb index {study.name}\n"
    printed = pd.read_csv(study.table("indices")).query(
        "ladder == 'complete' and method == 'linear'"
    )
    indices = archive.index(study.name)
    indices["published"] = indices["compound"].map(printed.set_index("compound")["retention_index"])
    yield render(indices, view("compound temperature_c retention_index uncertainty published"))

    yield paragraph("2. One compound, on every column: an index means little without its phase")
    yield '   $ retdb query "dimethyl phthalate"\n'
    matches = archive.query("dimethyl phthalate")
    yield render(matches, found(matches))

    yield paragraph("3. A run under temperature and pressure ramps, predicted from isothermal data")
    yield "   $ retdb simulate hydrocarbons\n"
    shown = view("compound time_min measured_min error_percent flags")
    yield render(archive.simulate("hydrocarbons"), shown)

    yield paragraph("4. Isothermal literature values, converted to the standard program")
    yield "   $ retdb convert toluene\n"
    results = archive.convert("toluene")
    yield render(results, converted(results))

    yield paragraph(
        f"5. A report with figures, to open in a web browser: {db.with_suffix('.html')}"
    )

    yield paragraph("Try next:")
    peaks, ladder = (_typed(folder / study.table(kind).name) for kind in ("peaks", "ladder"))
    steps = (
        f"run list --db {_typed(db)}",
        f"query --near 1900 --window 50 --db {_typed(db)}",
        f"calc {peaks} \\\n      --ladder {ladder}",
        "--help",
    )
    yield "".join(f"  {_launcher()} {step}\n" for step in steps)
