"""retdb calc and inspect."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from retdb.cli import options as o
from retdb.cli.console import progress_bar
from retdb.cli.twins import twin
from retdb.cli.view import View, view

if TYPE_CHECKING:
    import pandas as pd

commands = typer.Typer()


def _without_a_frame(options: dict[str, Any]) -> None:
    """Importing pandas would take longer than all the rest of a small `calc`."""
    from retdb.cli.results import print_csv
    from retdb.services.calculator.calc import calculated

    with progress_bar():
        result = calculated(**options)
    if options["output"] is None:
        print_csv(result.write_delimited)


def _view(frame: "pd.DataFrame") -> View:
    """Without --identify, the last column is the uncertainty."""
    if frame.columns[-1] == "uncertainty":
        return View(as_typed=True)
    named = "compound" in frame and frame["compound"].notna().any()
    peak = "compound" if named else "time_min retention_index"
    return view(f"run peak {peak} candidate probability delta flags", shared="run")


@twin(
    commands,
    "retdb calc peaks.csv --ladder alkanes.csv -o indexed.csv",
    "retdb calc peaks.csv --ladder alkanes.csv --identify --phase DB-5",
    shows=_view,
    shortcut=_without_a_frame,
)
def calc(
    peaks: Annotated[Path, o.argument("PEAKS", "A peak table.")],
    ladder: Annotated[
        Path, o.option("FILE", "The markers, run under the same conditions.", "--ladder")
    ],
    identify: Annotated[
        bool, o.switch("--identify", "Add candidates from the reference library.")
    ] = False,
    phase: Annotated[
        str | None, o.option("NAME", "For --identify: the phase; may hold sizes.", "--phase")
    ] = None,
    window: o.CandidateWindow = None,
    limit: o.CandidateLimit = 3,
    method: o.Method = "auto",
    fill: o.Fill = "none",
    use_markers: o.UseMarkers = None,
    markers: o.Markers = None,
    extrapolate: o.Extrapolate = False,
    series: o.Series = None,
    hold_up: o.HoldUp = None,
    oven: o.Oven = None,
    gas: o.Gas = None,
    flow: o.Flow = None,
    inlet: o.Inlet = None,
    gauge: o.Gauge = False,
    absolute: o.Absolute = False,
    constant_flow: o.ConstantFlow = False,
    outlet: o.Outlet = None,
    ambient: o.Ambient = None,
    length: o.Length = None,
    diameter: o.Diameter = None,
    time_unit: o.TimeUnit = None,
    ladder_time_unit: Annotated[
        str | None, o.option("min|s", "As --time-unit, for the ladder.", "--ladder-time-unit")
    ] = None,
    signal: o.Signal = None,
    sheet: o.Sheet = None,
    ladder_sheet: Annotated[
        str | None, o.option("NAME", "As --sheet, for the ladder.", "--ladder-sheet")
    ] = None,
    map: o.Map = None,
    ladder_map: Annotated[
        list[str] | None, o.option("FIELD=HEADER", "As --map, for the ladder.", "--ladder-map")
    ] = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
    output: Annotated[
        Path | None,
        o.option("FILE", "Write .csv, .tsv, .xlsx, .json, .parquet or .msp.", "--output", "-o"),
    ] = None,
) -> None:
    """Add indices, or candidates, to a peak table. Needs no archive."""


@twin(
    commands,
    "retdb inspect peaks.csv",
    shows=view(
        "row compound derivative cas time_min temperature_c area carbon retention_index phase "
        "flags",
        shared="run sample date series phase",
    ),
)
def inspect(
    file: Annotated[Path, o.argument("FILE", "A peak table, ladder, library or .D folder.")],
    time_unit: o.TimeUnit = None,
    series: o.Series = None,
    markers: o.Markers = None,
    signal: o.Signal = None,
    sheet: o.Sheet = None,
    map: o.Map = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
) -> None:
    """Show what an import would read from a file."""
