"""Predicted and measured peaks, under the oven and pressure programs."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from retdb.plots import style
from retdb.science.base.arrays import Floats


@style.styled
def simulation_figure(
    title: str, peaks: pd.DataFrame, time_min: Floats, oven_c: Floats, inlet_kpa: Floats | None
) -> Figure:
    """From the table of `simulate`, and the programs at `time_min`."""
    figure = Figure((style.WIDTH_IN, 5.8))
    oven = figure.add_axes((0.12, 0.79, 0.85, 0.14))
    inlet = figure.add_axes((0.12, 0.62, 0.85, 0.14), sharex=oven)
    sticks = figure.add_axes((0.12, 0.09, 0.85, 0.22), sharex=oven)
    oven.plot(time_min, oven_c, color=style.RED)
    oven.set(ylabel="Oven (°C)", xlim=(0, time_min[-1]))
    oven.set_title(style.shortened(title, 80), loc="left")
    oven.tick_params(labelbottom=False)
    if inlet_kpa is None:
        inlet.remove()
    else:
        inlet.plot(time_min, inlet_kpa.round(6), color=style.GREEN)
        inlet.set(ylabel="Inlet (kPa,\nabsolute)")
        inlet.tick_params(labelbottom=False)

    predicted, measured = (peaks[key].to_numpy(float) for key in ("time_min", "measured_min"))
    sticks.vlines(predicted, 0.15, 1, color=style.BLUE)
    compared = not np.isnan(measured).all()
    if compared:
        sticks.vlines(measured, -1, -0.15, color=style.ORANGE)
        sticks.plot([predicted, measured], [0.15, -0.15], color=style.GREY, lw=0.6)
    sticks.set_yticks([0.57, -0.57][: 1 + compared], ["predicted", "measured"][: 1 + compared])
    sticks.set(xlabel="Time (min)", ylim=(-1.1 if compared else 0.15, 1.15))
    sticks.tick_params(left=False)
    sticks.spines["left"].set_visible(False)
    shown = ~np.isnan(predicted)
    names = peaks["compound"][shown].tolist()
    tops = np.ones(len(names))
    style.say_unlabelled(
        figure, style.label_points(sticks, predicted[shown], tops, names, above=True)
    )
    return figure
