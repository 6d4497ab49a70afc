"""What all figures share: colours, text that stays text, and labels that do not overlap."""

import functools
import io
import warnings
from collections.abc import Callable, Sequence
from typing import Any, ParamSpec

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.optimize import isotonic_regression

from retdb.science.base.arrays import Floats

P = ParamSpec("P")

# Okabe and Ito's palette, which readers with any colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9"
BLACK, GREY = "#000000", "#777777"
COLOURS = (BLUE, ORANGE, GREEN, RED, "#CC79A7", SKY, BLACK, GREY)
WIDTH_IN = 7.0
_LABEL_PT = 7.0
_STYLE: Any = {
    "font.size": 8.5,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 8),
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 4.5,
    "text.parse_math": False,
    "text.usetex": False,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "retdb",
}


def styled(draw: Callable[P, Figure]) -> Callable[P, Figure]:
    """Draw in retdb's style, without changing that of the caller's own figures."""

    @functools.wraps(draw)
    def in_style(*args: P.args, **kwargs: P.kwargs) -> Figure:
        with mpl.rc_context(_STYLE):
            return draw(*args, **kwargs)

    return in_style


def rendered(figure: Figure, form: str) -> bytes:
    content = io.BytesIO()
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(content, format=form, dpi=200)
    return content.getvalue()


def shortened(text: str, letters: int = 30) -> str:
    return text if len(text) <= letters else text[: letters - 1] + "…"


def index_label(series: str) -> str:
    return "Retention index" + ("" if series == "alkane" else f" ({series})")


def label_points(axes: Axes, x: Floats, y: Floats, names: Sequence[str], *, above: bool) -> int:
    """Name points in the margin above or to the right, and return how many found no room.

    The axes must have their final place and limits.
    """
    along = (axes.transData + axes.transAxes.inverted()).transform(np.column_stack([x, y]))
    wanted = along[:, 0 if above else 1]
    box = axes.get_window_extent()
    gap = 1.3 * _LABEL_PT / 72 * axes.figure.dpi / (box.width if above else box.height)
    order = np.argsort(wanted, kind="stable")
    room = min(len(order), int(1 / gap))
    order = order[np.linspace(0, len(order) - 1, room).round().astype(int)]
    # The least movement that leaves a gap between neighbours.
    steps = gap * np.arange(room)
    places = np.clip(isotonic_regression(wanted[order] - steps).x, 0, 1 - gap * (room - 1)) + steps
    for point, place in zip(order.tolist(), places.tolist(), strict=True):
        end = (place, 1.06) if above else (1.03, place)
        line = np.array([along[point], end])
        axes.plot(
            *line.T,
            transform=axes.transAxes,
            clip_on=False,
            color="#BBBBBB",
            lw=0.5,
            zorder=0,
            scalex=False,
            scaley=False,
        )
        alignment = {"rotation": 90, "ha": "center", "va": "bottom"} if above else {"va": "center"}
        style: dict[str, Any] = {"transform": axes.transAxes, "size": _LABEL_PT, **alignment}
        axes.text(end[0], end[1], " " + shortened(names[point]), **style)
    return len(names) - room


def legend_below(figure: Figure) -> None:
    """One legend for all panels."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=4)


def say_unlabelled(figure: Figure, count: int) -> None:
    if count:
        figure.text(
            0.99,
            0.005,
            f"{count:,} more peaks are not labelled",
            ha="right",
            size=_LABEL_PT,
            color=GREY,
        )
