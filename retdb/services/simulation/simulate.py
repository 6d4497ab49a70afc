"""`simulate`: predicted retention for a stored run, or for any column and program."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.science.base.arrays import Floats, Ints, Mask
from retdb.science.base.flags import Flag
from retdb.science.conditions.units import Quantity
from retdb.science.elution.course import Course
from retdb.science.ladders.series import SERIES, series_named
from retdb.services.common import cache, records
from retdb.services.conversion.planning import on_run_conditions
from retdb.services.equipment.choice import Choice
from retdb.services.indexing import index_cache
from retdb.services.indexing.stored_runs import (
    ladder_run,
    load_peaks,
    may_be_evidence,
)
from retdb.services.models.column_flow import ColumnFlow, GivenFlow
from retdb.services.models.model_choice import models_for
from retdb.services.simulation import predictions
from retdb.services.simulation.predictions import Anchor, Job
from retdb.store.database import Database
from retdb.store.models import Column, Json, Program, Run
from retdb.text import as_list, counted, listing


@dataclass(frozen=True)
class _Request:
    run: str | None
    column: str | None
    program: str | None
    anchor: str | None
    versus: str | None
    series: str | None
    hold_ups: list[str]
    dead_volume: Quantity | None
    measured_flow: Quantity | None


def simulate(
    db: Database,
    run: str | None = None,
    *,
    column: str | None = None,
    program: str | None = None,
    anchor: str | None = None,
    versus: str | None = None,
    series: str | None = None,
    hold_up: Quantity | Iterable[Quantity] | None = None,
    dead_volume: Quantity | None = None,
    measured_flow: Quantity | None = None,
) -> pd.DataFrame:
    """Predict the named peaks of `run`, or all compounds with a model on `column`.

    `column` and `program` default to the run's. With `versus` the rows are pairs of peaks, and
    `ratio` is their spacing under `program` over that under `versus`.
    """
    if run is None and (column is None or program is None):
        raise InputError("Name a stored run to simulate, or give both --column and --program.")
    hold_ups = [str(each) for each in as_list(hold_up)]
    request = _Request(
        run, column, program, anchor, versus, series, hold_ups, dead_volume, measured_flow
    )
    index_cache.update_outdated(db)
    with cache.reading(db) as cached:
        return requested(cached, asdict(request))


def requested(cached: cache.Cache, request: Json) -> pd.DataFrame:
    table = predictions.pairs if request["versus"] else predictions.peaks
    return cached.table("simulate", request, lambda: _job(cached, _Request(**request)), table)


def _job(cached: cache.Cache, request: _Request) -> Job:
    session = cached.session
    chosen = Choice.of(session, request.run, request.column, request.program)
    run, column, program, as_run = chosen.run, chosen.column, chosen.program, chosen.as_run
    flow = ColumnFlow(session, column)
    given = GivenFlow(request.hold_ups, request.dead_volume, request.measured_flow)
    course, origin = flow.course(program, as_run, given)
    models = _models(cached, column)
    place = {each: at for at, each in enumerate(models["compound_id"].tolist())}

    names, compound_ids, measured = _rows(session, run, models)
    shown = np.array([place.get(each, -1) for each in compound_ids.tolist()], dtype=np.int64)
    standards = run and ladder_run(run)
    series = series_named(request.series or (standards and standards.series) or "alkane").name
    used = models.iloc[shown[shown >= 0]]
    if len(used):
        notices.note(f"The models are {listing(_origins(used), limit=3)}.")
    if as_run and as_run.in_fit and (used["origin"] == "fitted").any():
        notices.note("This run is among those that they were fitted to.")
    anchor = versus = None
    if request.anchor:
        on = records.find(session, Run, request.anchor)
        under = (
            flow.course(on.program, on)[0]
            if given == GivenFlow([])
            else course
            if on.program is program
            else flow.same_constant(course, program, on.program)
        )
        anchor = _anchor(session, on, column, place, under)
    if request.versus:
        versus = flow.same_constant(course, program, records.find(session, Program, request.versus))
    return Job(
        course,
        origin,
        models[["a", "b", "c"]].to_numpy(float),
        models[["t_low_c", "t_high_c"]].to_numpy(float),
        models["bits"].to_numpy(),
        models["source"].tolist(),
        series,
        _marker_values(session, models, series, standards),
        names,
        shown,
        measured if as_run else np.full(len(names), np.nan),
        *_converted(cached, chosen, series, compound_ids, shown < 0),
        anchor,
        versus,
    )


def _origins(models: pd.DataFrame) -> list[str]:
    prefixes = models["origin"].map({"fitted": "", "imported": "imported from "})
    return list((prefixes + models["source"]).unique())


def _models(cached: cache.Cache, column: Column) -> pd.DataFrame:
    geometry = column.geometry
    models = models_for(cached, column.phase, geometry, column)
    if models.empty:
        film = "" if geometry.phase_ratio else "; those of other columns need its --film"
        raise InputError(
            f"Column '{column.name}' ({column.phase.name}{film}) has no retention models. "
            "Learn them with `retdb fit retention`, or use `retdb model import`."
        )
    return models


def _converted(
    cached: cache.Cache, choice: Choice, series: str, compound_ids: Ints, lacking: Mask
) -> tuple[Floats, Ints]:
    """For compounds without a model, the index that other runs and the literature give them, and
    its flags."""
    index, bits = np.full(len(lacking), np.nan), np.zeros(len(lacking), dtype=np.int64)
    if lacking.any() and series != "custom":
        with notices.held_back():
            expected = on_run_conditions(cached, choice.column, choice.program, series, choice.run)
        if len(expected):
            unsure = Flag.NOT_CONVERTED | Flag.ESTIMATED_SLOPE | Flag.REPEATED_NAME
            expected = expected[expected["bits"] & unsure.value == 0]
            by_id, ids = expected.set_index("compound_id"), compound_ids[lacking]
            index[lacking] = by_id["retention_index"].reindex(ids)
            shown = Flag.EITHER_ENANTIOMER | Flag.BUILT_IN_ESTERS
            bits[lacking] = by_id["bits"].reindex(ids, fill_value=0) & shown.value
    return index, bits


def _rows(
    session: Session, run: Run | None, models: pd.DataFrame
) -> tuple[list[str], Ints, Floats]:
    """The compounds to show, with their ids and their measured times."""
    if run is None:
        borrowed = (models["bits"].to_numpy() & Flag.OTHER_PHASE) > 0
        rows = models[borrowed.all() | ~borrowed]
        ids = rows["compound_id"].to_numpy(np.int64)
        return rows["compound"].tolist(), ids, np.full(len(ids), np.nan)
    peaks = load_peaks(session, run)
    named = np.flatnonzero(peaks.compound_ids > 0)
    if unnamed := len(peaks.numbers) - len(named):
        notices.note(f"Left out {counted(unnamed, 'unnamed peak')}.")
    times = peaks.retention.times_min(run.program.parsed().oven)
    times = np.where(peaks.retention.estimated, np.nan, times)
    return [str(peaks.names[at]) for at in named], peaks.compound_ids[named], times[named]


def _marker_values(
    session: Session, models: pd.DataFrame, series: str, standards: Run | None
) -> Floats:
    """For each model, the index that its compound has as a marker of the series, or NaN."""
    scale = SERIES[series]
    if scale.family is None:
        peaks = load_peaks(session, standards) if standards and standards.series == series else None
        assigned = dict(zip(peaks.compound_ids, peaks.marker_index, strict=True)) if peaks else {}
        return np.array([assigned.get(each, np.nan) for each in models["compound_id"]])
    return np.array([scale.value_of(name) for name in models["compound"]], dtype=float)


def _anchor(
    session: Session, run: Run, column: Column, place: dict[int, int], course: Course
) -> Anchor:
    """The markers of a standards run, or the named peaks of any other."""
    if run.column is not column:
        raise InputError(
            f"The --anchor '{run.name}' was run on column '{run.column.name}'. "
            f"Name a run on '{column.name}'."
        )
    peaks = load_peaks(session, run)
    times = peaks.retention.times_min(course.program.oven)
    usable = np.isin(peaks.sole_compounds, list(place)) & (times > course.unretained_min())
    usable &= may_be_evidence(peaks)
    markers = usable & ~np.isnan(peaks.marker_index)
    rows = np.flatnonzero(markers if markers.any() else usable)
    if not len(rows):
        raise InputError(
            f"No peak of the --anchor '{run.name}' has a retention model. Name another run, or "
            "import models of its markers."
        )
    notices.note(f"Anchored on {counted(len(rows), 'peak')} of run '{run.name}'.")
    return Anchor(course, np.array([place[each] for each in peaks.compound_ids[rows]]), times[rows])
