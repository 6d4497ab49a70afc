"""The commands for the archive as a whole."""

from typing import Annotated

import typer

from retdb.cli import options as o
from retdb.cli.twins import twin
from retdb.cli.view import view

commands = typer.Typer()


@twin(commands, "retdb init", "retdb init --db postgresql://user@server/retdb")
def init() -> None:
    """Create an archive. One that exists is left as it is."""


@twin(commands, "retdb info")
def info() -> None:
    """Where the archive is, and how much it holds."""


@twin(commands, "retdb upgrade")
def upgrade() -> None:
    """Bring an archive from an older release up to date."""


@twin(commands, "retdb log oil-1", shows=view("time_utc action kind name summary", shared="author"))
def log(
    name: Annotated[str | None, o.argument("[NAME]", "Only what has, or had, this name.")] = None,
    since: o.Since = None,
    limit: Annotated[int | None, o.option("N", "Only the latest entries.", "--limit")] = None,
) -> None:
    """Who changed what and when, with the values before."""
