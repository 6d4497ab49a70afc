"""A compound's index against temperature, with a panel for each phase."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from retdb.plots import style
from retdb.science.base.arrays import Floats
from retdb.science.conditions.units import ZERO_CELSIUS_K
from retdb.science.conversion.kovats_fit import IndexFit


@style.styled
def kovats_figure(title: str, panels: Sequence[tuple[str, str, Floats, IndexFit]]) -> Figure:
    """Each panel has its name, its series, the measured indices and their fit."""
    across = min(len(panels), 3)
    down = math.ceil(len(panels) / across)
    figure = Figure((style.WIDTH_IN if across > 1 else 4.8, 0.8 + 2.4 * down), layout="constrained")
    for number, (name, series, index, fit) in enumerate(panels, 1):
        axes, celsius = figure.add_subplot(down, across, number), fit.temperature_k - ZERO_CELSIUS_K
        axes.plot(celsius, index, "o", color=style.BLACK, ms=3.5, label="measured", zorder=3)
        if fit.model != "constant":
            grid = np.linspace(celsius.min(), celsius.max(), 100)
            curve, sd = fit.predict(grid + ZERO_CELSIUS_K)
            axes.plot(grid, curve, color=style.BLUE, label="fit")
            if not np.isnan(fit.s):
                band = (curve - 2 * sd, curve + 2 * sd)
                axes.fill_between(
                    grid, *band, color=style.SKY, alpha=0.3, lw=0, label="± 2 sd of a value"
                )
        name = style.shortened(name, 24)
        if fit.has_minimum:
            lowest = fit.predict(np.array([fit.t_min_k]))[0]
            axes.plot(
                fit.t_min_k - ZERO_CELSIUS_K,
                lowest,
                "v",
                color=style.RED,
                ms=7,
                label="minimum",
                zorder=4,
            )
            name += f"\nminimum at {fit.t_min_k - ZERO_CELSIUS_K:.0f} °C"
        axes.set(xlabel="Temperature (°C)", ylabel=style.index_label(series), title=name)
    figure.suptitle(style.shortened(title, 55))
    style.legend_below(figure)
    return figure
