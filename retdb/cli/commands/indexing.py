"""retdb index, ladder and compare."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from retdb.cli import options as o
from retdb.cli.twins import twin
from retdb.cli.view import View, view

if TYPE_CHECKING:
    import pandas as pd

commands = typer.Typer()

INDICES = view(
    "peak compound time_min temperature_c retention_index uncertainty flags",
    shared="run series method",
)


@twin(commands, "retdb index oil-1 --extrapolate", shows=INDICES)
def index(
    run: o.RunName,
    method: o.Method = "auto",
    fill: o.Fill = "none",
    use_markers: o.UseMarkers = None,
    extrapolate: o.Extrapolate = False,
    series: o.Series = None,
    hold_up: o.HoldUp = None,
) -> None:
    """The retention index of each peak of a run."""


@twin(
    commands,
    "retdb ladder alkanes --fill auto",
    shows=view(
        "compound time_min temperature_c retention_index residual flags", shared="run series"
    ),
)
def ladder(
    run: o.RunName,
    fill: o.Fill = "none",
    use_markers: o.UseMarkers = None,
    series: o.Series = None,
    hold_up: o.HoldUp = None,
) -> None:
    """Check each marker of a run's ladder against the others."""


def _compared(frame: "pd.DataFrame") -> View:
    if "smoothness" in frame:
        numbers = "smoothness intercept intercept_se slope slope_se s f p_paired"
        return view(f"method use_markers {numbers} outliers", shared="reference n")
    return View(decimals=1) if "compound" in frame and "sd" not in frame else View()


def _other_tables(options: dict[str, Any], frame: "pd.DataFrame") -> list[dict[str, Any]]:
    if "smoothness" not in frame:
        return []
    two_lines = len(frame) == 2 and frame["s"].gt(0).all()
    return [options | {"solutes": True}, *[options | {"pairs": True}] * bool(two_lines)]


@twin(
    commands,
    "retdb compare oil-1 --method bspline:2 --method bezier",
    "retdb compare oil-1 --method bezier --use-markers C9-C16 --use-markers even",
    shows=_compared,
    also=_other_tables,
)
def compare(
    run: o.RunName,
    methods: o.Methods = None,
    use_markers: o.Subsets = None,
    fill: o.Fill = "none",
    solutes: Annotated[bool, o.switch("--solutes", "Only the indices, side by side.")] = False,
    pairs: Annotated[
        bool, o.switch("--pairs", "Only the tests of equal slope, level and variance.")
    ] = False,
    replicates: Annotated[
        bool, o.switch("--replicates", "Mean and sd by method, over the sample's runs.")
    ] = False,
) -> None:
    """Compare index methods, and subsets of the markers."""
