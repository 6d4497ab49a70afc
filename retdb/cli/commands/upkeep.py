"""The commands for the archive as a whole."""

from pathlib import Path
from typing import Annotated

import typer

from retdb.cli import options as o
from retdb.cli.twins import group, twin
from retdb.cli.view import View, view

commands = typer.Typer()
cache = group("The cache of fits, simulations and conversions.")


@twin(commands, "retdb init", "retdb init --db postgresql://user@server/retdb")
def init(
    wal: Annotated[
        bool, o.switch("--wal", "Let others read during an import. Not on a network drive.")
    ] = False,
) -> None:
    """Create an archive. One that exists keeps its data."""


@twin(commands, "retdb info")
def info() -> None:
    """Where the archive is, and how much it holds."""


@twin(commands, "retdb upgrade")
def upgrade() -> None:
    """Bring an archive from an older release up to date."""


@twin(
    commands,
    "retdb check --repair",
    shows=View(),
    fails=lambda frame: bool((frame["status"] == "damaged").any()),
)
def check(
    repair: Annotated[bool, o.switch("--repair", "Recompute what is wrong and derived.")] = False,
) -> None:
    """Verify the archive, its files and its cached values."""


@twin(cache, "retdb cache clear")
def cache_clear() -> None:
    """Drop cached results. No answer changes."""


@twin(commands, "retdb backup monday.db")
def backup(file: Annotated[Path, o.argument("FILE", "A new file.")]) -> None:
    """Copy the archive, even while in use, to a SQLite file."""


@twin(commands, "retdb dump lab.retdb")
def dump(file: Annotated[Path, o.argument("FILE", "A new file.")]) -> None:
    """Write the archive as one file for either database."""


@twin(commands, "retdb restore lab.retdb --db postgresql://user@server/retdb")
def restore(file: Annotated[Path, o.argument("FILE", "A dump or a backup.")]) -> None:
    """Load a dump or a backup into a new archive."""


@twin(commands, "retdb original oil-1 -o oil-1.csv", writes=True)
def original(
    name: Annotated[str, o.argument("NAME", "A run, or the name or hash of an imported file.")],
    output: Annotated[
        Path | None, o.option("FILE", "Default: the file's own name.", "--output", "-o")
    ] = None,
) -> None:
    """Write an imported file out again, byte for byte."""


@twin(commands, "retdb log oil-1", shows=view("time_utc action kind name summary", shared="author"))
def log(
    name: Annotated[str | None, o.argument("[NAME]", "Only what has, or had, this name.")] = None,
    since: o.Since = None,
    limit: Annotated[int | None, o.option("N", "Only the latest entries.", "--limit")] = None,
) -> None:
    """Who changed what and when, with the values before."""
