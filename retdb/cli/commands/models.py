"""retdb model, and fit retention."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from retdb.cli import options as o
from retdb.cli.twins import group, twin
from retdb.cli.view import View, view

if TYPE_CHECKING:
    import pandas as pd

models = group("Retention models, k(T), for the simulator.")
fits = group("Fit retention models, or indices against temperature.")
_PARAMETERS = "tchar_c thetachar delta_cp"
MODELS = view(f"compound {_PARAMETERS} flags", shared="phase column phase_ratio origin source")
OnePhase = Annotated[str | None, o.option("NAME", "A phase.", "--phase")]


@twin(models, "retdb model import models.csv --column gc1", shows=MODELS)
def model_import(
    file: Annotated[Path, o.argument("FILE", "Model parameters, or ln k by temperature.")],
    column: Annotated[
        str | None,
        o.option("NAME", "Their column, unless the file gives phase and phase ratio.", "--column"),
    ] = None,
    phase: OnePhase = None,
    phase_ratio: Annotated[
        float | None, o.option("B", "Diameter / (4 x film), with --phase.", "--phase-ratio")
    ] = None,
    source: o.Citation = None,
    sheet: o.Sheet = None,
    map: o.Map = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
) -> None:
    """Store a table of retention models."""


@twin(models, "retdb model list --column gc1", shows=MODELS)
def model_list(
    compound: o.AnyCompound = None, column: o.Column = None, phase: OnePhase = None
) -> None:
    """List the imported and the fitted models."""


@twin(models, "retdb model show limonene")
def model_show(compound: o.CompoundName, column: o.Column = None, phase: OnePhase = None) -> None:
    """Show a compound's models, with errors, range and origin."""


@twin(models, "retdb model remove models.csv", shows=View())
def model_remove(source: o.SourceName) -> None:
    """Remove the imported models of one source or file."""


def _fitted(frame: "pd.DataFrame") -> View:
    if "run" in frame:
        return view("compound run measured_min time_min error_percent flags")
    return view(f"compound n {_PARAMETERS} rms_percent flags", shared="parameters")


@twin(fits, "retdb fit retention --column gc1 --run slow --run fast", shows=_fitted)
def fit_retention(
    column: o.NeededColumn,
    runs: Annotated[
        list[str] | None, o.option("RUN", "Use this run; may be repeated. Default: all.", "--run")
    ] = None,
    residuals: Annotated[bool, o.switch("--residuals", "Show each peak's residual.")] = False,
) -> None:
    """Learn each compound's k(T) from a column's own runs."""
