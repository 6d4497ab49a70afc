"""Control charts: an index, or a marker's time, over the dates of a column's runs."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.figure import Figure

from retdb.plots import style
from retdb.science.base.control_chart import control_limits


@style.styled
def drift_figure(title: str, panels: Sequence[tuple[str, str, pd.DataFrame]]) -> Figure:
    """Each panel has its name, the label of its axis, and a table of `date` and `value`."""
    figure = Figure((style.WIDTH_IN, 1.1 + 1.7 * len(panels)), layout="constrained")
    all_axes = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (name, quantity, runs) in zip(all_axes, panels, strict=True):
        runs = runs.sort_values("date", kind="stable")
        days, values = runs["date"].to_numpy("datetime64[D]"), runs["value"].to_numpy(float)
        axes.plot(days, values, "o-", color=style.BLUE, lw=0.6, ms=3.5, label="run")
        if limits := control_limits(values):
            centre, reach = limits
            axes.axhline(centre, color=style.GREY, lw=0.8, label="mean of the first runs")
            for limit in (centre - reach, centre + reach):
                axes.axhline(limit, color=style.GREY, lw=0.8, ls="--", label="± 3 sd")
            if (beyond := np.abs(values - centre) > reach).any():
                axes.plot(
                    days[beyond], values[beyond], "X", color=style.RED, ms=7, label="out of control"
                )
        axes.set_title(
            style.shortened(name, 60) + ("" if limits else " (too few runs for limits)"), loc="left"
        )
        axes.set(ylabel=quantity)
    last = all_axes[-1]
    first_day, last_day = min(a.dataLim.x0 for a in all_axes), max(a.dataLim.x1 for a in all_axes)
    margin = max(0.03 * (last_day - first_day), 2)
    last.set(xlabel="Date of injection", xlim=(first_day - margin, last_day + margin))
    last.xaxis.set_major_locator(dates.AutoDateLocator(minticks=3, maxticks=7))  # type: ignore[no-untyped-call]
    last.xaxis.set_major_formatter(dates.DateFormatter("%Y-%m-%d"))  # type: ignore[no-untyped-call]
    figure.suptitle(style.shortened(title, 80))
    style.legend_below(figure)
    return figure
