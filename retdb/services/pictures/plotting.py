"""`plot`: each function returns a matplotlib Figure, and writes it if `output` is given.

matplotlib is slow to import, so it loads when a figure is drawn.
"""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from sqlalchemy import select

from retdb import notices
from retdb.errors import InputError
from retdb.formats.writers.tables import check_target, whole_file
from retdb.science.conditions.flow import inlet_pressure_pa
from retdb.science.conditions.units import Quantity
from retdb.science.conversion.kovats_fit import MODELS, fit_index
from retdb.science.elution.flow_constant import lacks
from retdb.services.common import frames, records
from retdb.services.compounds.finding import find_compound
from retdb.services.conversion.fit_kovats import isothermal_values
from retdb.services.equipment.choice import Choice
from retdb.services.equipment.described_columns import find_column
from retdb.services.indexing import compare, index
from retdb.services.indexing.stored_runs import load_peaks
from retdb.services.indexing.stored_values import RUNS, frame_of
from retdb.services.lookup import filters
from retdb.services.simulation import simulate
from retdb.store.database import Database
from retdb.store.models import Column, Program, Run
from retdb.text import counted, one_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Output = str | os.PathLike[str] | None
_MOST_PANELS = 12


def _written(figure: "Figure", output: Output) -> "Figure":
    from retdb.plots.style import rendered

    if output is not None:
        path = Path(output).expanduser()
        check_target(path, [], (".png", ".svg", ".pdf"))
        with whole_file(path) as draft:
            draft.write_bytes(rendered(figure, path.suffix.lower()[1:]))
        notices.note(f"Wrote {path}.")
    return figure


def _limit_panels(count: int, narrower: str) -> None:
    if count > _MOST_PANELS:
        notices.warn(f"Only {_MOST_PANELS} of {count} panels are drawn. {narrower} chooses others.")


def plot_ladder(db: Database, run: str, *, fill: str = "none", output: Output = None) -> "Figure":
    """The calibration curve of a run with its solutes, and the markers' residuals below."""
    from retdb.plots.ladder import ladder_figure

    markers = index.ladder(db, run, fill=fill)
    with notices.held_back():
        peaks = index.index(db, run, fill=fill)
    name, ladder = next(iter(peaks["run"]), run), markers["run"].iloc[0]
    solutes = peaks[~peaks["marker"] & peaks["retention_index"].notna()]
    title = name if name == ladder else f"{name}, on the ladder {ladder}"
    return _written(ladder_figure(title, markers, solutes), output)


def plot_compare(
    db: Database,
    run: str,
    *,
    methods: str | Iterable[str] | None = None,
    use_markers: str | Iterable[str] | None = None,
    fill: str = "none",
    output: Output = None,
) -> "Figure":
    """Each method's difference from the standard one, for the solutes of a run."""
    from retdb.plots.ladder import compare_figure

    table = compare.compare(
        db, run, methods=methods, use_markers=use_markers, fill=fill, solutes=True
    )
    if table.iloc[:, 1].isna().all():
        raise InputError(f"No solute of run '{run}' lies inside its ladder. Name another run.")
    with notices.held_back():
        series = index.ladder(db, run)["series"].iloc[0]
    return _written(compare_figure(f"Index methods on {run}", table, series), output)


def plot_kovats(
    db: Database,
    compound: str,
    *,
    phase: str | None = None,
    exact_phase: bool = False,
    column: str | None = None,
    model: str = "kovats",
    output: Output = None,
) -> "Figure":
    """A compound's isothermal indices with their fit, its band and its minimum, by phase."""
    from retdb.plots.kovats import kovats_figure

    model = one_of(model, MODELS, "--model")
    with db.read() as session:
        found = find_compound(session, compound)
        title = " ".join(filter(None, (found.name, found.derivative)))
        wanted = filters.by_compound(session, f"id:{found.id}") | filters.by_column(session, column)
        values = isothermal_values(
            session, wanted | filters.by_phase_class(session, phase, exact_phase)
        )
    if values.empty:
        raise InputError(
            f"'{title}' has no isothermal index here. Add some with `retdb literature import`."
        )
    panels = []
    for (phase_name, series, namesake), rows in values.fillna({"phase": "unknown phase"}).groupby(
        ["phase", "series", "namesake"]
    ):
        name = f"{phase_name!s}, peak {namesake!s}" if namesake else str(phase_name)
        kelvin, measured = (rows[key].to_numpy() for key in ("temperature_k", "retention_index"))
        panels.append((name, str(series), measured, fit_index(kelvin, measured, model)))
    _limit_panels(len(panels), "--phase")
    return _written(kovats_figure(title, panels[:_MOST_PANELS]), output)


def plot_simulation(
    db: Database,
    run: str | None = None,
    *,
    column: str | None = None,
    program: str | None = None,
    anchor: str | None = None,
    hold_up: Quantity | Iterable[Quantity] | None = None,
    output: Output = None,
) -> "Figure":
    """The peaks of `simulate`, predicted against measured, under the oven and pressure programs."""
    from retdb.plots.simulation import simulation_figure

    peaks = simulate.simulate(
        db, run, column=column, program=program, anchor=anchor, hold_up=hold_up
    )
    if peaks["time_min"].isna().all():
        raise InputError("No peak has a predicted time. `retdb simulate` says why.")
    with db.read() as session:
        chosen = Choice.of(session, run, column, program)
        settings, geometry = chosen.program.parsed(), chosen.column.geometry
        title = f"column {chosen.column.name}, program {chosen.program.name}"
        title = f"{chosen.run.name}: {title}" if chosen.run else title
    times = np.linspace(0, 1.05 * peaks[["time_min", "measured_min"]].max().max(), 600)
    inlet = (
        None if lacks(settings, geometry) else inlet_pressure_pa(settings, geometry, times) / 1e3
    )
    return _written(simulation_figure(title, peaks, times, settings.oven.at(times), inlet), output)


def _marker_times(db: Database, column_id: int, program_id: int | None) -> pd.DataFrame:
    with db.read() as session:
        standards = select(Run).filter_by(column_id=column_id).where(Run.series.is_not(None))
        rows = []
        for run in session.scalars(standards.order_by(Run.id)):
            if program_id in (None, run.program_id):
                oven = run.program.parsed().oven
                ladder = load_peaks(session, run).ladder().measured().as_time(oven)
                marks = zip(ladder.index, ladder.labels, ladder.retention.values, strict=True)
                rows += [
                    (run.name, run.date, run.program.name, run.series, *each) for each in marks
                ]
    keys = ("run", "date", "program", "series", "retention_index", "compound", "value")
    times = frames.from_rows(keys, rows)
    chosen = []
    for _, part in times.groupby(["program", "series"]):
        # The first, the middle and the last of the markers that most runs have.
        counts = part["retention_index"].value_counts().sort_index()
        usual = counts.index[counts > counts.max() / 2]
        chosen.append(part[part["retention_index"].isin(usual[[0, len(usual) // 2, -1]])])
    return pd.concat(chosen) if chosen else times


def plot_drift(
    db: Database,
    compound: str | None = None,
    *,
    column: str | None = None,
    program: str | None = None,
    output: Output = None,
) -> "Figure":
    """A compound's index, or else the ladder's times, over the dates of a column's runs."""
    from retdb.plots.drift import drift_figure
    from retdb.plots.style import index_label

    with db.read() as session:
        columns = session.scalars(select(Column).limit(2)).all()
        if column is None and len(columns) != 1:
            raise InputError("Drift belongs to one column. Name it with --column.")
        on = find_column(session, column) if column else columns[0]
        column_id, title = on.id, f"Drift on column {on.name}"
        program_id = records.find(session, Program, program).id if program else None
        if compound is not None:
            keys = ("run", "date", "program", "series", "compound", "retention_index")
            statement = RUNS.select(keys).where(
                RUNS["compound_id"] == find_compound(session, compound).id,
                RUNS["column_id"] == column_id,
                RUNS["retention_index"].is_not(None),
                *([RUNS["program_id"] == program_id] if program_id else []),
            )
            values = frame_of(session, keys, statement.order_by(RUNS["run_id"], RUNS["peak"]))
            values = values.assign(value=values["retention_index"], retention_index=0)
    if compound is None:
        values = _marker_times(db, column_id, program_id)
    if undated := values["run"][values["date"].isna()].nunique():
        notices.warn(f"Left out {counted(undated, 'run')} without a date.")
    panels = [
        (
            f"{rows['compound'].iloc[0]}, program {name!s}",
            "Time (min)" if compound is None else index_label(str(series)),
            rows,
        )
        for (name, series, _), rows in values.dropna(subset="date").groupby(
            ["program", "series", "retention_index"]
        )
    ]
    if not panels:
        what = "standards run" if compound is None else f"run with an index of '{compound}'"
        raise InputError(
            f"The column has no dated {what}. `retdb run edit RUN --date` gives a date."
        )
    _limit_panels(len(panels), "--program")
    return _written(drift_figure(title, panels[:_MOST_PANELS]), output)
