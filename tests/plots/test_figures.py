import itertools
from pathlib import Path

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from retdb import InputError
from retdb.examples import FOLDER
from tests.support import RAMP

pytestmark = pytest.mark.parametrize("backend", ["sqlite"])


def points(axes, label):
    [line] = (line for line in axes.lines if line.get_label() == label)
    return list(line.get_ydata())


def assert_legible(figure):
    """No two labels overlap, and none leaves the figure."""
    FigureCanvasAgg(figure).draw()
    texts = [*figure.texts, *figure.legends]
    for axes in figure.axes:
        texts += [*axes.texts, axes.xaxis.label, axes.yaxis.label, axes.title]
    boxes = [box for each in texts if (box := each.get_window_extent()).width * box.height]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_a_crowded_ladder_with_a_suspect_and_an_estimated_marker(lab):
    markers = {f"C{n}": 2 * n - 14 + 1.7 * (n == 12) for n in range(9, 20) if n != 16}
    solutes = {f"$\\solute^{n}$ with a name that goes on and on": 5 + n / 200 for n in range(80)}
    lab.run_add("crowd", peaks=markers | solutes, standards=True, **RAMP)
    figure = lab.plot_ladder("crowd", fill="spline")
    assert points(figure.axes[0], "out of line") == [1200]
    assert points(figure.axes[0], "estimated marker") == [1600]
    assert len(points(figure.axes[0], "solute")) == 80
    assert figure.texts[0].get_text().endswith("more peaks are not labelled")
    assert_legible(figure)


def test_compare_shows_the_difference_from_linear(lab):
    lab.peak_edit("alkanes", "C11", time=8.3)
    figure = lab.plot_compare("oil", methods="bezier")
    difference = (
        lab.index("oil", method="bezier")["retention_index"] - lab.index("oil")["retention_index"]
    )
    assert points(figure.axes[0], "bezier") == pytest.approx(list(difference.dropna()))
    assert_legible(figure)


def test_kovats_has_a_panel_for_each_phase(archive):
    archive.literature_import(FOLDER / "kovats_indices.csv", source="paper 4")
    figure = archive.plot_kovats("butanal")
    titles = ["DB-1\nminimum at 56 °C", "DB-5\nminimum at 67 °C", "DB-Wax"]
    assert [axes.get_title() for axes in figure.axes] == titles
    assert_legible(figure)


def test_drift_marks_the_runs_of_an_ageing_column(lab):
    for month, time in enumerate([6.60, 6.61, 6.60, 6.61, 6.60, 6.61, 6.66, 6.70], 4):
        lab.run_add(f"m{month}", peaks={"limonene": time}, date=f"2024-{month}-1", **RAMP)
    figure = lab.plot_drift("limonene", column="gc1")
    assert points(figure.axes[0], "out of control") == pytest.approx([1033, 1035])
    assert_legible(figure)
    assert [points(axes, "run") for axes in lab.plot_drift().axes] == [[4], [8], [12]]
    with pytest.raises(InputError, match="no isothermal index"):
        lab.plot_kovats("limonene")


def test_a_simulation_in_each_file_format(full, location, cli):
    assert_legible(full.plot_simulation("oil"))
    for ending, start in (("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")):
        cli("plot", "simulation", "oil", "-o", f"f.{ending}", "--db", location)
        assert Path(f"f.{ending}").read_bytes().startswith(start)
    assert ".png" in cli("plot", "ladder", "oil", "-o", "f.doc", "--db", location, code=1).stderr
