"""retdb plot and report."""

from pathlib import Path
from typing import Annotated

import typer

from retdb.cli import options as o
from retdb.cli.commands.lookup import ExactPhase, Phase
from retdb.cli.twins import group, twin

commands = typer.Typer()
plots = group("Figures fit for a paper, as PNG, SVG or PDF.")

Picture = Annotated[Path, o.option("FILE", "A .png, .svg or .pdf file.", "--output", "-o")]


@twin(plots, "retdb plot ladder oil-1 -o ladder.png", writes=True)
def plot_ladder(run: o.RunName, output: Picture, fill: o.Fill = "none") -> None:
    """The calibration curve, its solutes and its residuals."""


@twin(plots, "retdb plot compare oil-1 -o methods.svg", writes=True)
def plot_compare(
    run: o.RunName,
    output: Picture,
    methods: o.Methods = None,
    use_markers: o.Subsets = None,
    fill: o.Fill = "none",
) -> None:
    """Each method's difference from linear."""


@twin(plots, "retdb plot kovats toluene -o toluene.pdf", writes=True)
def plot_kovats(
    compound: o.CompoundName,
    output: Picture,
    phase: Phase = None,
    exact_phase: ExactPhase = False,
    column: o.Column = None,
    model: o.Model = "kovats",
) -> None:
    """The index against temperature, a panel for each phase."""


@twin(plots, "retdb plot simulation oil-1 -o predicted.png", writes=True)
def plot_simulation(
    output: Picture,
    run: o.AnyRun = None,
    column: o.Column = None,
    program: o.Program = None,
    anchor: o.Anchor = None,
    hold_up: o.HoldUps = None,
) -> None:
    """Predicted against measured peaks, under the programs."""


@twin(plots, "retdb plot drift limonene --column gc1 -o drift.png", writes=True)
def plot_drift(
    output: Picture,
    compound: Annotated[
        str | None, o.argument("[COMPOUND]", "Its index is shown. Default: the ladder's times.")
    ] = None,
    column: o.Column = None,
    program: o.Program = None,
) -> None:
    """A control chart over the dates of a column's runs."""


@twin(commands, "retdb report -o lab.html", "retdb report --run oil-1 -o oil.html", writes=True)
def report(
    output: Annotated[Path, o.option("FILE", "An .html file.", "--output", "-o")],
    run: Annotated[str | None, o.option("RUN", "Only this run.", "--run")] = None,
    column: Annotated[str | None, o.option("NAME", "Only this column.", "--column")] = None,
    compound: Annotated[str | None, o.option("NAME", "Only this compound.", "--compound")] = None,
) -> None:
    """Write one web page to hand round. It works offline."""
