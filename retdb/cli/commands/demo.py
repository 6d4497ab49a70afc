"""retdb demo."""

from pathlib import Path
from typing import Annotated

import typer

import retdb
from retdb.cli import options as o
from retdb.cli.console import reporting
from retdb.cli.twins import Format, Output, example

commands = typer.Typer()


@commands.command(epilog=example("retdb demo"))
def demo(
    folder: Annotated[Path, o.argument("[DIR]", "Where to put it. Default: retdb-demo.")] = Path(
        "retdb-demo"
    ),
    db: Annotated[str | None, typer.Option("--db", hidden=True)] = None,
    format: Format = "table",
    output: Output = None,
) -> None:
    """Build an archive of published data, and tour it."""
    from retdb import notices
    from retdb.cli.commands.lookup import found
    from retdb.cli.results import emit
    from retdb.cli.tour import tour
    from retdb.formats.writers.tables import check_target

    with reporting():
        if output:
            check_target(output, [])
        if db:
            notices.warn("The demo builds its own archive, so --db was not used.")
        with retdb.Archive.demo(folder) as archive:
            page = Path(archive.info()["archive"][0]).with_suffix(".html")
            if not page.exists():
                with notices.held_back():
                    archive.report(page)
            if output or format != "table":
                indices = archive.query()
                emit(indices, found(indices), format, output)
            else:
                with notices.held_back():
                    print("\n".join(tour(archive, folder)), end="")
