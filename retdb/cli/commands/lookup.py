"""retdb query and export."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from retdb.cli import options as o
from retdb.cli.twins import twin
from retdb.cli.view import View, view

if TYPE_CHECKING:
    import pandas as pd

commands = typer.Typer()

Phase = Annotated[str | None, o.option("NAME", "This phase and all of its class.", "--phase")]
ExactPhase = Annotated[bool, o.switch("--exact-phase", "Only the --phase itself.")]
Near = Annotated[float | None, o.option("I", "Indices near this one, nearest first.", "--near")]
Window = Annotated[
    float | None,
    o.option("W", "The distance from --near. Default: a tenth of a carbon, so 10.", "--window"),
]
Until = Annotated[str | None, o.option("DATE", "Up to this day.", "--until")]
Origin = Annotated[str | None, o.option("lab|literature", "Only one of the two.", "--origin")]
Source = Annotated[str | None, o.option("TEXT", "Only citations with this text.", "--source")]
Run = Annotated[str | None, o.option("RUN", "Only this run.", "--run")]
IndexType = Annotated[
    str | None,
    o.option(
        "M", "Only this index type: kovats, linear or 'normal alkane'.", "--method", "--index-type"
    ),
]
Summary = Annotated[bool, o.switch("--summary", "Median, spread and count of comparable values.")]


def found(frame: "pd.DataFrame") -> View:
    if "low" in frame:
        return view(
            "compound derivative retention_index uncertainty n low high phase isothermal_c flags",
            shared="series method",
            legend="compound phase run source",
        )
    printed = frame["printed_name"].fillna(frame["compound"]).fillna("").str.casefold()
    joined = printed != frame["compound"].fillna("").str.casefold()
    names = "compound printed_name derivative" if joined.any() else "compound derivative"
    if frame["run"].isna().any():
        return view(
            f"{names} retention_index uncertainty phase isothermal_c run source flags",
            shared="compound series method source via",
            legend="source via phase oven" if frame["isothermal_c"].isna().any() else "",
        )
    return view(
        f"{names} retention_index uncertainty phase run flags",
        shared="compound series method" if joined.any() else "series method",
        legend="run date column oven source",
    )


@twin(
    commands,
    "retdb query limonene --column gc1",
    "retdb query --near 1030 --phase DB-5",
    shows=found,
)
def query(
    compound: o.AnyCompound = None,
    column: o.Column = None,
    phase: Phase = None,
    exact_phase: ExactPhase = False,
    series: o.Series = None,
    near: Near = None,
    window: Window = None,
    since: o.Since = None,
    until: Until = None,
    origin: Origin = None,
    source: Source = None,
    run: Run = None,
    method: IndexType = None,
    summary: Summary = False,
    limit: o.Limit = None,
) -> None:
    """Look indices up, with their conditions and origin."""


@twin(
    commands,
    "retdb export indices.xlsx --phase DB-5",
    "retdb export alkanes.cal --ladder alkanes",
    writes=True,
)
def export(
    file: Annotated[
        Path, o.argument("FILE", ".csv, .tsv, .xlsx, .json or .msp; for a ladder .cal or .txt.")
    ],
    compound: o.AnyCompound = None,
    column: o.Column = None,
    phase: Phase = None,
    exact_phase: ExactPhase = False,
    series: o.Series = None,
    near: Near = None,
    window: Window = None,
    since: o.Since = None,
    until: Until = None,
    origin: Origin = None,
    source: Source = None,
    run: Run = None,
    method: IndexType = None,
    ladder: Annotated[
        str | None, o.option("RUN", "Write this run's ladder, for AMDIS or MS-DIAL.", "--ladder")
    ] = None,
    fill: o.Fill = "none",
) -> None:
    """Write indices with their conditions, or a ladder."""
