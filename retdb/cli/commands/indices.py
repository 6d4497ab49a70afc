"""retdb calc, inspect and index."""

from pathlib import Path
from typing import Annotated

import typer

from retdb.cli import options as o
from retdb.cli.twins import twin
from retdb.cli.view import View, view

commands = typer.Typer()

INDICES = view(
    "peak compound time_min temperature_c retention_index uncertainty flags",
    shared="run series method",
)


@twin(
    commands, "retdb calc peaks.csv --ladder alkanes.csv -o indexed.csv", shows=View(as_typed=True)
)
def calc(
    peaks: Annotated[Path, o.argument("PEAKS", "A peak table.")],
    ladder: Annotated[
        Path, o.option("FILE", "The markers, run under the same conditions.", "--ladder")
    ],
    method: o.Method = "auto",
    extrapolate: o.Extrapolate = False,
    series: o.Series = None,
    hold_up: o.HoldUp = None,
    oven: o.Oven = None,
    time_unit: o.TimeUnit = None,
    ladder_time_unit: Annotated[
        str | None, o.option("min|s", "As --time-unit, for the ladder.", "--ladder-time-unit")
    ] = None,
    map: o.Map = None,
    ladder_map: Annotated[
        list[str] | None, o.option("FIELD=HEADER", "As --map, for the ladder.", "--ladder-map")
    ] = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
) -> None:
    """Add indices to a peak table. Needs no archive."""


@twin(
    commands,
    "retdb inspect peaks.csv",
    shows=view(
        "row compound derivative cas time_min temperature_c area carbon retention_index flags",
        shared="run series",
    ),
)
def inspect(
    file: Annotated[Path, o.argument("FILE", "A peak table or a ladder.")],
    time_unit: o.TimeUnit = None,
    series: o.Series = None,
    map: o.Map = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
) -> None:
    """Show what an import would read from a file."""


@twin(commands, "retdb index oil-1 --extrapolate", shows=INDICES)
def index(
    run: o.RunName,
    method: o.Method = "auto",
    extrapolate: o.Extrapolate = False,
    series: o.Series = None,
    hold_up: o.HoldUp = None,
) -> None:
    """The retention index of each peak of a run."""
