"""Making a command out of a signature.

A command is declared as a function with the name and the parameters of its Python twin, and the
help as its docstring. `twin` adds --db, --format and -o, calls the twin and prints its table.
Nothing heavy is imported before a command runs, which keeps --help quick.
"""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

import retdb
from retdb.cli.console import progress_bar, reporting
from retdb.cli.view import RECORD, View

if TYPE_CHECKING:
    import pandas as pd

Declaration = Callable[..., None]
_DB_HELP = "The archive: a file, or a PostgreSQL address. Default: RETDB_DB, or else retdb.db."

Format = Annotated[
    Literal["table", "csv", "json"],
    typer.Option("--format", help="csv and json hold every key, at full precision."),
]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write a .csv, .tsv, .xlsx or .json file."),
]


def group(description: str) -> typer.Typer:
    return typer.Typer(help=description, no_args_is_help=True, rich_markup_mode=None)


def database_option(*, hidden: bool) -> Any:
    option = typer.Option("--db", metavar="PATH|URL", help=_DB_HELP, hidden=hidden)
    return Annotated[str | None, option]


def example(*commands: str) -> str:
    """An epilog whose lines are not rewrapped."""
    return "\b\nExample:\n" + "\n".join(f"  {command}" for command in commands)


def call(name: str, db: str | None, options: dict[str, Any]) -> Any:
    """Run the twin: a function of the package if there is one, or else a method of `Archive`."""
    with progress_bar():
        if name in retdb.__all__:
            return getattr(retdb, name)(**options)
        with retdb.Archive(db) as archive:
            return getattr(archive, name)(**options)


def input_files(options: dict[str, Any]) -> list[Path]:
    values = (each for v in options.values() for each in (v if isinstance(v, list) else [v]))
    return [value for value in values if isinstance(value, Path)]


def _name_the_file(path: Path | None, form: str) -> None:
    """A script that asks for JSON or CSV gets a row; a person has the note."""
    if form != "table":
        import pandas as pd

        from retdb.cli.results import emit

        emit(pd.DataFrame({"file": [path and str(path)]}), RECORD, form, None)


def twin(
    app: typer.Typer,
    *examples: str,
    shows: View | Callable[["pd.DataFrame"], View] = RECORD,
    also: Callable[[dict[str, Any], "pd.DataFrame"], list[dict[str, Any]]] | None = None,
    writes: bool = False,
    shortcut: Callable[[dict[str, Any]], None] | None = None,
    fails: Callable[["pd.DataFrame"], bool] | None = None,
) -> Callable[[Declaration], Declaration]:
    """Register `column_add` as the command `add` of `app`, and `query` as `query`.

    `also` gives the options of further calls, whose tables follow when a person is reading.
    A twin that `writes` its own file has no table printed. `shortcut` serves -o and CSV instead.
    `fails` tells a table that reports a failure.
    """

    def view_of(frame: "pd.DataFrame") -> View:
        return shows if isinstance(shows, View) else shows(frame)

    def register(declared: Declaration) -> Declaration:
        name = declared.__name__

        own = inspect.signature(declared).parameters

        def run(db: str | None, format: str, output: Path | None = None, **options: Any) -> None:
            with reporting():
                from retdb.cli.results import emit
                from retdb.formats.writers.tables import check_target

                if shortcut and (output or format == "csv"):
                    shortcut(options | {"output": output})
                    return
                if writes:
                    call(name, db, options | {"output": output} if "output" in own else options)
                    _name_the_file(output or options.get("file"), format)
                    return
                if output:
                    check_target(output, input_files(options))
                frame = call(name, db, options)
                emit(frame, view_of(frame), format, output)
                for other in (
                    also(options, frame) if also and format == "table" and not output else ()
                ):
                    further = call(name, db, other)
                    print()
                    emit(further, view_of(further), format, None)
            if fails and fails(frame):
                raise typer.Exit(1)

        common = (
            ("db", database_option(hidden=name in retdb.__all__), None),
            ("format", Format, "table"),
            ("output", Output, None),
        )
        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters = [
            *own.values(),
            *(
                inspect.Parameter(key, keyword, annotation=kind, default=default)
                for key, kind, default in common
                if key not in own and not (writes and key == "output")
            ),
        ]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        run.__name__, run.__doc__ = name, declared.__doc__
        app.command(name.rpartition("_")[2], epilog=example(*examples))(run)
        return declared

    return register
