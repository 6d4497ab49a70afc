"""retdb simulate."""

from typing import TYPE_CHECKING, Annotated

import typer

from retdb.cli import options as o
from retdb.cli.twins import twin
from retdb.cli.view import View, view

if TYPE_CHECKING:
    import pandas as pd

commands = typer.Typer()


def simulated(frame: "pd.DataFrame") -> View:
    if "ratio" in frame:
        return view(
            "first second spacing_min versus_spacing_min ratio flags",
            shared="mean_ratio sd_ratio rule_of_thumb hold_up_from",
        )
    indexed = bool(frame["retention_index"].notna().any())
    return view(
        f"compound time_min measured_min error_percent temperature_c {'retention_index' * indexed} "
        "flags",
        shared="hold_up_min hold_up_from" + " series" * indexed,
    )


@twin(
    commands,
    "retdb simulate oil-1 --anchor alkanes",
    "retdb simulate --column gc1 --program fast --versus slow",
    shows=simulated,
)
def simulate(
    run: o.AnyRun = None,
    column: o.Column = None,
    program: o.Program = None,
    anchor: o.Anchor = None,
    versus: Annotated[
        str | None, o.option("PROGRAM", "Compare peak spacings with this program.", "--versus")
    ] = None,
    series: o.Series = None,
    hold_up: o.HoldUps = None,
    dead_volume: Annotated[
        str | None, o.option("V", "The gas volume of the column, in mL.", "--dead-volume")
    ] = None,
    measured_flow: Annotated[
        str | None,
        o.option("F", "With --dead-volume: mL/min at the start, at 25 °C.", "--measured-flow"),
    ] = None,
) -> None:
    """Predict retention under any column and program."""
