"""Making a command out of a signature.

A command is declared as a function with the name and the parameters of its Python twin, and the
help as its docstring. `twin` adds --db, --format and -o, calls the twin and prints its table.
Nothing heavy is imported before a command runs, which keeps --help quick.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

import retdb
from retdb.cli.console import progress_bar, reporting
from retdb.cli.view import RECORD, View

if TYPE_CHECKING:
    import pandas as pd

Declaration = Callable[..., None]
Options = dict[str, Any]
Shows = View | Callable[["pd.DataFrame"], View]
FurtherCalls = Callable[[Options, "pd.DataFrame"], list[Options]]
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


def call(name: str, db: str | None, options: Options) -> Any:
    """Run the twin: a function of the package if there is one, or else a method of `Archive`."""
    with progress_bar():
        if name in retdb.__all__:
            return getattr(retdb, name)(**options)
        with retdb.Archive(db) as archive:
            return getattr(archive, name)(**options)


def input_files(options: Options) -> list[Path]:
    values = (each for v in options.values() for each in (v if isinstance(v, list) else [v]))
    return [value for value in values if isinstance(value, Path)]


def _name_the_file(path: Path | None, form: str) -> None:
    """A script that asks for JSON or CSV gets a row; a person has the note."""
    if form != "table":
        import pandas as pd

        from retdb.cli.results import emit

        emit(pd.DataFrame({"file": [path and str(path)]}), RECORD, form, None)


@dataclass(frozen=True)
class _Command:
    """A declaration, and how its result is shown. `twin` says what the fields mean."""

    declared: Declaration
    shows: Shows
    also: FurtherCalls | None
    writes: bool
    shortcut: Callable[[Options], None] | None
    fails: Callable[["pd.DataFrame"], bool] | None

    @property
    def name(self) -> str:
        return self.declared.__name__

    def parameters(self) -> list[inspect.Parameter]:
        """The declared ones, and those that all commands have."""
        parameters = dict(inspect.signature(self.declared).parameters)
        common = [
            ("db", database_option(hidden=self.name in retdb.__all__), None),
            ("format", Format, "table"),
            *([] if self.writes else [("output", Output, None)]),
        ]
        for key, annotation, default in common:
            kind = inspect.Parameter.KEYWORD_ONLY
            parameter = inspect.Parameter(key, kind, annotation=annotation, default=default)
            parameters.setdefault(key, parameter)
        return list(parameters.values())

    def for_typer(self) -> Callable[..., None]:
        """Typer reads the options from a function's signature, and the help from its docstring."""

        def run(db: str | None, format: str, **options: Any) -> None:
            with reporting():
                failed = self._run(db, format, options)
            if failed:
                raise typer.Exit(1)

        parameters = self.parameters()
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        run.__name__, run.__doc__ = self.name, self.declared.__doc__
        return run

    def _run(self, db: str | None, form: str, options: Options) -> bool:
        """Whether the result reports a failure."""
        if self.shortcut and (options["output"] or form == "csv"):
            self.shortcut(options)
            return False
        if self.writes:
            call(self.name, db, options)
            _name_the_file(options.get("output") or options.get("file"), form)
            return False
        output = options.pop("output")
        frame = self._show(db, options, form, output)
        if self.also and form == "table" and not output:
            for further in self.also(options, frame):
                self._show(db, further, form, None, after_another=True)
        return bool(self.fails and self.fails(frame))

    def _show(
        self,
        db: str | None,
        options: Options,
        form: str,
        output: Path | None,
        *,
        after_another: bool = False,
    ) -> "pd.DataFrame":
        from retdb.cli.results import emit
        from retdb.formats.writers.tables import check_target

        if output:
            check_target(output, input_files(options))
        frame: pd.DataFrame = call(self.name, db, options)
        if after_another:
            print()
        emit(frame, self.shows if isinstance(self.shows, View) else self.shows(frame), form, output)
        return frame


def twin(
    app: typer.Typer,
    *examples: str,
    shows: Shows = RECORD,
    also: FurtherCalls | None = None,
    writes: bool = False,
    shortcut: Callable[[Options], None] | None = None,
    fails: Callable[["pd.DataFrame"], bool] | None = None,
) -> Callable[[Declaration], Declaration]:
    """Register `column_add` as the command `add` of `app`, and `query` as `query`.

    `also` gives the options of further calls, whose tables follow when a person is reading.
    A twin that `writes` its own file has no table printed. `shortcut` serves -o and CSV instead.
    `fails` tells a table that reports a failure.
    """

    def register(declared: Declaration) -> Declaration:
        command = _Command(declared, shows, also, writes, shortcut, fails)
        word = command.name.split("_", 1)[-1].replace("_", "-")
        app.command(word, epilog=example(*examples))(command.for_typer())
        return declared

    return register
