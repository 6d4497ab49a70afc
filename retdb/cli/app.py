"""The `retdb` command."""

import codecs
import gc
import io
import itertools
import re
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import retdb
from retdb.cli.commands import (
    compounds,
    conversion,
    demo,
    equipment,
    files,
    indexing,
    library,
    literature,
    lookup,
    models,
    pictures,
    runs,
    simulation,
    upkeep,
)
from retdb.cli.console import say, spelled_out
from retdb.cli.twins import example

TASKS = {
    "Start here": "demo calc inspect",
    "Archive measurements": "init column program run peak compound phase",
    "Get indices": "index ladder compare query export",
    "Use the literature": "library literature convert identify standard",
    "Fit and simulate": "fit model simulate",
    "Show": "plot report",
    "Look after the archive": "info log original check backup dump restore upgrade cache",
}


class _ByTask(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for task, names in TASKS.items():
            rows = [(f"{n:10}", self.commands[n].get_short_help_str(64)) for n in names.split()]
            with formatter.section(task):
                formatter.write_dl(rows)


app = typer.Typer(
    name="retdb",
    cls=_ByTask,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
    epilog=example("retdb demo", "retdb run import --help"),
)
for module in (conversion, demo, files, indexing, lookup, pictures, simulation, upkeep):
    app.add_typer(module.commands)
for name, commands in {
    "phase": equipment.phases,
    "column": equipment.columns,
    "program": equipment.programs,
    "compound": compounds.compounds,
    "run": runs.runs,
    "peak": runs.peaks,
    "library": library.library,
    "literature": literature.literature,
    "standard": conversion.standards,
    "model": models.models,
    "fit": models.fits,
    "plot": pictures.plots,
    "cache": upkeep.cache,
}.items():
    app.add_typer(commands, name=name)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"retdb {retdb.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """An archive and calculator for gas-chromatographic retention data."""


def _has_stray_address(arguments: list[str]) -> bool:
    """Anywhere else, its password could be echoed in a message or stored as a name."""
    return any(
        re.search(r"(?i)postgres\S*:/.*(:.*@|password=)|^(\w+ *=.*\s)?password *=", argument)
        and not (before == "--db" or argument.startswith("--db="))
        for before, argument in itertools.pairwise(["", *arguments])
    )


def main() -> None:
    gc.disable()  # A command is short, and the collector would take a sixth of its start.
    # A console whose code page lacks a Greek letter must not end the command.
    codecs.register_error("retdb", spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="retdb")
    if _has_stray_address(sys.argv[1:]):
        say("Error", "A database address goes after --db, as in --db postgresql://user@host/name.")
        sys.exit(2)
    try:
        app(prog_name="retdb")
    finally:
        gc.freeze()  # Python's last collection would only delay the exit.
