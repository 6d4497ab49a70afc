"""retdb run and retdb peak."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from retdb.cli import options as o
from retdb.cli.commands.indexing import INDICES
from retdb.cli.twins import group, twin
from retdb.cli.view import View, view

if TYPE_CHECKING:
    import pandas as pd

runs = group("Standards runs and samples: import them here.")
peaks = group("Name, correct, add or drop single peaks.")

Date = Annotated[str | None, o.option("DATE", "The day of injection, as 2024-03-01.", "--date")]
Standards = Annotated[
    bool, o.switch("--standards", "The run holds markers, with or without solutes.")
]
Ladder = Annotated[
    str | None, o.option("RUN", "Its standards run. Default: the nearest in date.", "--ladder")
]
Sample = Annotated[
    str | None, o.option("NAME", "Runs of one sample count as replicates.", "--sample")
]

PeakName = Annotated[str, o.argument("PEAK", "Its number in `retdb peak list`, or its name.")]
Compound = Annotated[str | None, o.option("NAME", "What the peak is.", "--compound", "--name")]
Time = Annotated[str | None, o.option("T", "The retention time, as 5.2 or 312s.", "--time", "--rt")]
Temperature = Annotated[str | None, o.option("T", "The retention temperature.", "--temperature")]
Area = Annotated[float | None, o.option("A", "The peak area.", "--area")]
Sd = Annotated[float | None, o.option("X", "The sd of its retention, in min or °C.", "--sd")]
Carbon = Annotated[
    int | None, o.option("N", "Make it the marker of this carbon number.", "--carbon")
]
Index = Annotated[float | None, o.option("I", "Make it a marker with this index.", "--index")]


def _imported(frame: "pd.DataFrame") -> View:
    if "status" not in frame:
        return INDICES
    return view(
        "name status date ladder peaks markers indexed", shared="column program series method"
    )


@twin(
    runs,
    "retdb run import alkanes.csv --column gc1 --program ramp --standards",
    "retdb run import oil-*.csv --column gc1 --program ramp --date 2024-03-01",
    shows=_imported,
)
def run_import(
    files: Annotated[list[Path], o.argument("FILE...", "Peak tables, or folders of them.")],
    column: o.NeededColumn,
    program: o.NeededProgram,
    name: Annotated[str | None, o.option("NAME", "Default: the file's name.", "--name")] = None,
    date: Date = None,
    hold_up: o.HoldUp = None,
    standards: Standards = False,
    markers: o.Markers = None,
    ladder: Ladder = None,
    series: o.Series = None,
    sample: Sample = None,
    source: o.Citation = None,
    notes: o.Notes = None,
    time_unit: o.TimeUnit = None,
    signal: o.Signal = None,
    sheet: o.Sheet = None,
    map: o.Map = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
    skip_bad_rows: o.SkipBadRows = False,
    again: o.Again = False,
    dry_run: o.DryRun = False,
) -> None:
    """Store files as runs with their indices: all, or none."""


@twin(runs, "retdb run add check --column gc1 --program ramp --peak limonene=7.91")
def run_add(
    name: o.Name,
    column: o.NeededColumn,
    program: o.NeededProgram,
    peaks: Annotated[
        list[str] | None, o.option("NAME=TIME", "A peak; may be repeated.", "--peak")
    ] = None,
    date: Date = None,
    hold_up: o.HoldUp = None,
    standards: Standards = False,
    ladder: Ladder = None,
    series: o.Series = None,
    sample: Sample = None,
    source: o.Citation = None,
    notes: o.Notes = None,
) -> None:
    """Add a run without a file."""


@twin(
    runs, "retdb run list --column gc1", shows=view("name date column program ladder peaks indexed")
)
def run_list(column: o.Column = None, program: o.Program = None) -> None:
    """List the runs."""


@twin(runs, "retdb run show oil-1")
def run_show(run: o.RunName) -> None:
    """Show a run's conditions, ladder and origin."""


@twin(runs, "retdb run edit oil-1 --ladder alkanes")
def run_edit(
    run: o.RunName,
    name: o.NewName = None,
    column: o.Column = None,
    program: o.Program = None,
    date: Date = None,
    hold_up: o.HoldUp = None,
    ladder: Annotated[str | None, o.option("RUN", "Its standards run.", "--ladder")] = None,
    sample: Sample = None,
    source: o.Citation = None,
    notes: o.Notes = None,
    unset: o.Unset = None,
) -> None:
    """Correct a run. For a single peak see `retdb peak`."""


@twin(runs, "retdb run remove oil-1")
def run_remove(run: o.RunName) -> None:
    """Remove a run that is no other run's ladder."""


@twin(runs, "retdb run restore oil-1")
def run_restore(
    run: Annotated[str, o.argument("RUN", "The name of a removed run.")],
    name: o.NewName = None,
    column: o.Column = None,
    program: o.Program = None,
) -> None:
    """Bring a removed run back."""


@twin(peaks, "retdb peak list oil-1", shows=View())
def peak_list(run: o.RunName) -> None:
    """List a run's peaks with their numbers."""


@twin(peaks, "retdb peak add oil-1 --time 9.42 --compound linalool")
def peak_add(
    run: o.RunName,
    compound: Compound = None,
    time: Time = None,
    temperature: Temperature = None,
    area: Area = None,
    sd: Sd = None,
    carbon: Carbon = None,
    index: Index = None,
) -> None:
    """Add a peak to a run."""


@twin(
    peaks, "retdb peak edit oil-1 3 --compound limonene", "retdb peak edit alkanes C12 --time 10.31"
)
def peak_edit(
    run: o.RunName,
    peak: PeakName,
    compound: Compound = None,
    time: Time = None,
    temperature: Temperature = None,
    area: Area = None,
    sd: Sd = None,
    carbon: Carbon = None,
    index: Index = None,
    formula: Annotated[
        str | None, o.option("TEXT", "Its formula, for `identify`.", "--formula")
    ] = None,
    unset: o.Unset = None,
) -> None:
    """Name or correct a peak. All dependent indices follow."""


@twin(peaks, "retdb peak remove oil-1 3")
def peak_remove(run: o.RunName, peak: PeakName) -> None:
    """Drop a peak. The log keeps its values."""
