"""A run's calibration curve, and how the index methods differ on it."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from retdb.plots import style
from retdb.science.base.flags import Flag


@style.styled
def ladder_figure(title: str, markers: pd.DataFrame, solutes: pd.DataFrame) -> Figure:
    """From the tables of `ladder` and `index`."""
    figure = Figure((style.WIDTH_IN, 5.4))
    named = solutes[solutes["compound"].notna()]
    margins = {"left": 0.125, "right": 0.69 if len(named) else 0.97, "top": 0.93, "bottom": 0.09}
    curve, residuals = figure.subplots(
        2, sharex=True, height_ratios=(3, 1), gridspec_kw=margins | {"hspace": 0.1}
    )
    time, index, residual = (
        markers[key].to_numpy(float) for key in ("time_min", "retention_index", "residual")
    )
    estimated = markers["estimated"].to_numpy(bool)
    suspect = np.array([Flag.OUT_OF_LINE.word in flags for flags in markers["flags"]])
    curve.plot(time, index, color=style.BLUE, lw=0.8)
    residuals.axhline(0, color=style.GREY, lw=0.6)
    for rows, label, look in (
        (~estimated & ~suspect, "marker", {"marker": "o", "color": style.BLUE}),
        (estimated, "estimated marker", {"marker": "o", "color": style.BLUE, "mfc": "white"}),
        (suspect, "out of line", {"marker": "X", "color": style.RED, "ms": 8}),
    ):
        if rows.any():
            curve.plot(time[rows], index[rows], ls="", label=label, **look)
            residuals.plot(time[rows], residual[rows], ls="", **look)
    if len(solutes):
        points = solutes["time_min"], solutes["retention_index"]
        curve.plot(
            *points, "D", color=style.ORANGE, ms=3.5, label="solute", rasterized=len(solutes) > 2000
        )
    curve.legend(loc="upper left")
    curve.set(ylabel=style.index_label(markers["series"].iloc[0]))
    curve.set_title(style.shortened(title, 70), loc="left")
    reach = 1.25 * max(np.abs(np.nan_to_num(residual)).max(), 1)
    residuals.set(
        xlabel="Retention time (min)", ylabel="Residual\n(index units)", ylim=(-reach, reach)
    )
    if len(named):
        curve.set(xlim=curve.get_xlim(), ylim=curve.get_ylim())
        x, y = (named[key].to_numpy(float) for key in ("time_min", "retention_index"))
        style.say_unlabelled(
            figure, style.label_points(curve, x, y, named["compound"].tolist(), above=False)
        )
    return figure


@style.styled
def compare_figure(title: str, solutes: pd.DataFrame, series: str) -> Figure:
    """From the table of `compare --solutes`, whose second column is the standard method."""
    figure = Figure((style.WIDTH_IN, 3.8), layout="constrained")
    axes, standard = figure.subplots(), str(solutes.columns[1])
    solutes = solutes.dropna(subset=standard).sort_values(standard)
    axes.axhline(0, color=style.GREY, lw=0.6)
    looks = zip(cycle(style.COLOURS), cycle("os^vDP<>X"))
    for method, (colour, marker) in zip(solutes.columns[2:], looks, strict=False):
        difference = solutes[method] - solutes[standard]
        axes.plot(
            solutes[standard],
            difference,
            color=colour,
            marker=marker * (len(solutes) < 100),
            ms=3.5,
            lw=0.8,
            label=method,
        )
    axes.set(xlabel=f"{style.index_label(series)} by the {standard} method")
    axes.set(ylabel=f"Difference from {standard} (index units)")
    axes.set_title(style.shortened(title, 70), loc="left")
    if len(solutes.columns) > 2:
        figure.legend(loc="outside right center")
    return figure
