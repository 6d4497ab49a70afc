"""retdb convert, identify, standard and fit kovats."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from retdb.cli import options as o
from retdb.cli.commands.lookup import ExactPhase, Phase
from retdb.cli.commands.models import fits
from retdb.cli.twins import group, twin
from retdb.cli.view import View, view

if TYPE_CHECKING:
    import pandas as pd
from retdb.cli.commands.literature import Temperature

commands = typer.Typer()
_MOST_SOURCES_SHOWN = 8
standards = group("Named conditions to convert to.")
SizeOf = Annotated[
    str | None, o.option("NAME", "Take the size of this stored or described column.", "--column")
]


@twin(
    standards,
    "retdb standard add hot --temperature 150",
    "retdb standard add ours --program ramp --column gc1",
)
def standard_add(
    name: o.Name,
    temperature: Temperature = None,
    program: o.Program = None,
    column: SizeOf = None,
    length: o.Length = None,
    diameter: o.Diameter = None,
    film: o.Film = None,
    notes: o.Notes = None,
) -> None:
    """Name a temperature, or a program and a column size."""


@twin(
    standards,
    "retdb standard list",
    shows=view("name temperature_c oven length_m diameter_mm film_um"),
)
def standard_list() -> None:
    """List the standard conditions."""


@twin(standards, "retdb standard show default")
def standard_show(name: o.Name) -> None:
    """Show one set of standard conditions."""


@twin(standards, "retdb standard edit hot --temperature 160")
def standard_edit(
    standard: o.Name,
    name: o.NewName = None,
    temperature: Temperature = None,
    program: o.Program = None,
    column: SizeOf = None,
    length: o.Length = None,
    diameter: o.Diameter = None,
    film: o.Film = None,
    notes: o.Notes = None,
    unset: o.Unset = None,
) -> None:
    """Change standard conditions."""


@twin(standards, "retdb standard remove hot")
def standard_remove(name: o.Name) -> None:
    """Remove standard conditions."""


def _fitted(frame: "pd.DataFrame") -> View:
    if frame["at_k"].notna().any():
        return view(
            "compound phase retention_index uncertainty n flags", shared="at_k series model"
        )
    return view(
        "compound phase a b b_se c c_se n r f s t_min_k delta_h_j_mol delta_mu_j_mol flags",
        shared="series model",
    )


@twin(fits, "retdb fit kovats toluene --at 120", shows=_fitted)
def fit_kovats(
    compound: o.AnyCompound = None,
    phase: Phase = None,
    exact_phase: ExactPhase = False,
    column: o.Column = None,
    model: o.Model = "kovats",
    at: Annotated[
        str | None, o.option("T", "Predict the index at this temperature.", "--at")
    ] = None,
) -> None:
    """Fit isothermal indices as I = a + b/T + c ln T."""


def converted(frame: "pd.DataFrame") -> View:
    if "step" in frame:
        columns = (
            "compound reported retention_index correction conditions effective_c weight_percent "
            "step source"
        )
        return view(columns, shared="compound phase series source")
    return view(
        "compound derivative phase retention_index uncertainty time_min n flags route",
        shared="phase series route",
    )


def _results_too(options: dict[str, Any], _: "pd.DataFrame") -> list[dict[str, Any]]:
    return [options | {"explain": False}] if options["explain"] else []


@twin(
    commands,
    "retdb convert limonene --to-temperature 120",
    "retdb convert --to-column gc1 --to-program ramp",
    shows=converted,
    also=_results_too,
)
def convert(
    compound: o.AnyCompound = None,
    phase: Annotated[
        str | None, o.option("NAME", "Pool the values of like phases on this one.", "--phase")
    ] = None,
    exact_phase: ExactPhase = False,
    to: Annotated[
        str | None, o.option("STANDARD", "Named conditions; see `retdb standard list`.", "--to")
    ] = None,
    to_temperature: Annotated[
        str | None, o.option("T", "An isothermal temperature.", "--to-temperature")
    ] = None,
    to_column: Annotated[
        str | None, o.option("NAME", "A column's name or description.", "--to-column")
    ] = None,
    to_program: Annotated[str | None, o.option("NAME", "A stored program.", "--to-program")] = None,
    to_series: Annotated[
        str | None, o.option("S", "alkane, fame, fiehn or lee.", "--to-series")
    ] = None,
    fill: o.Fill = "auto",
    explain: Annotated[bool, o.switch("--explain", "List the records behind each result.")] = False,
) -> None:
    """Give indices under other conditions, or the standard ones."""


def candidates(frame: "pd.DataFrame") -> View:
    """A library's citations would push the candidates off the screen."""
    few_sources = frame["source"].nunique() <= _MOST_SOURCES_SHOWN
    # Two names and an index do not fit in one line.
    peak = "compound" if frame["compound"].notna().any() else "retention_index"
    return view(
        f"peak {peak} candidate derivative probability delta accepted flags",
        shared="series",
        legend="candidate derivative source" if few_sources else "",
    )


@twin(commands, "retdb identify oil-1 --window 15", shows=candidates)
def identify(
    run: o.RunName,
    window: Annotated[
        float | None, o.option("W", "The largest difference. Default: three sd.", "--window")
    ] = None,
    limit: Annotated[int, o.option("N", "Candidates for each peak. Default: 3.", "--limit")] = 3,
    accept: Annotated[
        bool, o.switch("--accept", "Name the unnamed peaks that have a very probable candidate.")
    ] = False,
) -> None:
    """Give each peak of a run its likeliest candidates, and check its name."""
