"""`fit retention`: the models that a column's own runs give.

Only the choice of runs is stored. The models are derived, so they follow every later edit.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError, NotWritableError
from retdb.science.base.arrays import Floats, Ints
from retdb.science.base.flags import Flag
from retdb.science.conditions.units import ZERO_CELSIUS_K
from retdb.science.elution.course import Course
from retdb.science.elution.retention_fit import Fits, Observations, fit_models
from retdb.science.elution.retention_model import GAS_CONSTANT, characteristic
from retdb.science.ladders.hold_up import is_unretained
from retdb.services.common import cache, frames, records
from retdb.services.equipment.described_columns import find_column
from retdb.services.indexing.stored_runs import load_peaks, may_be_evidence
from retdb.services.models.column_flow import ColumnFlow
from retdb.store import changes
from retdb.store.database import Database
from retdb.store.models import Column, Json, Run
from retdb.text import as_list, listing, quoted


@dataclass(frozen=True)
class _Measured:
    """One run's named peaks."""

    run: str
    course: Course
    names: list[str]
    compound_ids: Ints
    time_min: Floats


def _gather(session: Session, column: Column, runs: list[Run]) -> list[_Measured]:
    flow, measured, origins = ColumnFlow(session, column), [], dict[str, None]()
    for run in runs:
        try:
            course, origin = flow.course(run.program, run)
        except InputError as error:
            notices.warn(f"Left out the run '{run.name}'. {error}")
            continue
        origins[origin] = None
        peaks = load_peaks(session, run)
        times = peaks.retention.times_min(course.program.oven)
        named = np.array([bool(n) and not is_unretained(str(n)) for n in peaks.names], dtype=bool)
        named &= may_be_evidence(peaks)
        usable = named & (peaks.sole_compounds > 0) & (times > course.unretained_min())
        if left := dict.fromkeys(str(peaks.names[at]) for at in np.flatnonzero(named & ~usable)):
            notices.warn(
                f"Run '{run.name}': left out {quoted(left)}, for naming several peaks or for "
                "eluting before the hold-up time."
            )
        rows = np.flatnonzero(usable)
        names = [str(peaks.names[at]) for at in rows]
        if names:
            measured.append(
                _Measured(run.name, course, names, peaks.compound_ids[rows], times[rows])
            )
    if origins:
        notices.note(f"Hold-up times are from {listing(origins, limit=3)}.")
    return measured


def parameter_columns(models: Floats) -> dict[str, Floats]:
    tchar_k, theta = characteristic(models)
    named = {"tchar_c": tchar_k - ZERO_CELSIUS_K, "thetachar": theta}
    return (
        named | {"delta_cp": models[:, 2] * GAS_CONSTANT} | dict(zip("abc", models.T, strict=True))
    )


def _models_frame(fits: Fits, peaks: pd.DataFrame, compound: Ints) -> pd.DataFrame:
    worst = peaks.loc[peaks["error_percent"].abs().groupby(compound).idxmax()]
    has_outlier = np.bincount(compound, fits.outlier) > 0
    bits = (
        (fits.parameters == 1) * Flag.ASSUMED_SLOPE.value
        | fits.poor * Flag.POOR_FIT.value
        | has_outlier * Flag.OUTLIER.value
    )
    for flag, text in (
        (Flag.ASSUMED_SLOPE, "Too few different programs to fit {}, so a slope was assumed."),
        (Flag.POOR_FIT, "The fit is poor for {}. Check the names of those peaks."),
    ):
        if len(concerned := worst["compound"][bits & flag > 0]):
            notices.warn(text.format(quoted(concerned)))
    for peak in peaks[fits.outlier].itertuples():
        notices.warn(
            f"Set aside '{peak.compound!s}' in run '{peak.run!s}': the other runs put it at "
            f"{peak.time_min!s:.6} min, not {peak.measured_min!s:.6}. It may be mislabelled."
        )
    errors = np.sqrt(np.abs(np.diagonal(fits.covariance, axis1=1, axis2=2)))
    errors[(fits.parameters[:, None] <= [0, 1, 2])] = np.nan
    frame = frames.from_columns(
        {"compound": worst["compound"].tolist(), "n": fits.n, "parameters": fits.parameters}
        | parameter_columns(fits.models)
        | {f"{key}_se": column for key, column in zip("abc", errors.T, strict=True)}
        | {
            f"cov_{'abc'[i]}{'abc'[j]}": fits.covariance[:, i, j]
            for i, j in ((0, 1), (0, 2), (1, 2))
        }
        | {
            "t_low_c": fits.low_k - ZERO_CELSIUS_K,
            "t_high_c": fits.high_k - ZERO_CELSIUS_K,
            "rms_percent": 100 * fits.rms,
            "worst_percent": worst["error_percent"].to_numpy(),
            "worst_run": worst["run"].tolist(),
            "flags": frames.flag_lists(bits),
            "compound_id": worst["compound_id"].tolist(),
        }
    )
    return frame.sort_values("tchar_c", kind="stable", ignore_index=True)


def _compute(runs: list[_Measured], residuals: bool) -> pd.DataFrame:
    if not runs:
        return pd.DataFrame()
    ids = np.concatenate([run.compound_ids for run in runs])
    known, compound = np.unique(ids, return_inverse=True)
    fits = fit_models(
        Observations.of(
            [(run.course, np.searchsorted(known, run.compound_ids), run.time_min) for run in runs]
        )
    )
    measured = np.concatenate([run.time_min for run in runs])
    peaks = frames.from_columns(
        {
            "compound": [name for run in runs for name in run.names],
            "run": [run.run for run in runs for _ in run.names],
            "measured_min": measured,
            "time_min": measured * (1 + fits.residual),
            "error_percent": 100 * fits.residual,
            "flags": frames.flag_lists(fits.outlier * Flag.OUTLIER.value),
            "compound_id": ids,
        }
    )
    models = _models_frame(fits, peaks, compound)
    return (
        peaks.sort_values("compound_id", kind="stable", ignore_index=True) if residuals else models
    )


def fitted_runs(session: Session, column: Column) -> list[Run]:
    statement = select(Run).filter_by(column_id=column.id, in_fit=True).order_by(Run.id)
    return list(session.scalars(statement))


def fitted(
    cached: cache.Cache, column: Column, runs: list[Run], *, residuals: bool = False
) -> pd.DataFrame:
    """Empty if the runs have no usable peak."""
    return cached.table(
        "fit retention",
        {"column": column.id, "runs": [run.id for run in runs], "residuals": residuals},
        lambda: _gather(cached.session, column, runs),
        lambda measured: _compute(measured, residuals),
    )


def requested(cached: cache.Cache, request: Json) -> pd.DataFrame:
    column = records.by_id(cached.session, Column, request["column"])
    runs = [records.by_id(cached.session, Run, each) for each in request["runs"]]
    return fitted(cached, column, runs, residuals=request["residuals"])


def _chosen_runs(session: Session, column: Column, names: list[str]) -> list[Run]:
    for run in (runs := [records.find(session, Run, name) for name in names]):
        if run.column is not column:
            raise InputError(
                f"Run '{run.name}' is on the column '{run.column.name}', not '{column.name}'. "
                "Leave it out."
            )
    everything = select(Run).filter_by(column_id=column.id)
    return sorted(set(runs or session.scalars(everything)), key=lambda run: run.id)


def fit_retention(
    db: Database, *, column: str, runs: str | Iterable[str] | None = None, residuals: bool = False
) -> pd.DataFrame:
    """Fit ln k = a + b/T + c ln T for each named compound, from `runs` or all on the column.

    `simulate` then uses these models. `residuals` gives a row for each peak instead.
    """
    with cache.reading(db) as cached:
        row = find_column(cached.session, column)
        chosen = _chosen_runs(cached.session, row, as_list(runs))
        frame = fitted(cached, row, chosen, residuals=residuals)
        if frame.empty:
            for run in chosen:  # A run whose flow is unknown is refused here, with the remedy.
                ColumnFlow(cached.session, row).course(run.program, run)
            raise InputError(f"Column '{row.name}' has no run with named peaks. Import some first.")
        column_id, run_ids = row.id, [run.id for run in chosen]
        if chosen == fitted_runs(cached.session, row):
            return frame
    with suppress(NotWritableError), db.write() as session:
        _remember_runs(session, column_id, run_ids)
        return frame
    notices.warn("The archive is read-only, so `retdb simulate` will not use these models.")
    return frame


def _remember_runs(session: Session, column_id: int, run_ids: list[int]) -> None:
    if (column := session.get(Column, column_id)) is None:
        return
    before = [run.name for run in fitted_runs(session, column)]
    for run in session.scalars(select(Run).filter_by(column_id=column_id)):
        run.in_fit = run.id in run_ids
    after = [run.name for run in fitted_runs(session, column)]
    summary = f"retention models from {quoted(after)}"
    changes.record(session, "fit", column, summary, before={"runs": before}, after={"runs": after})
    if dropped := [name for name in before if name not in after]:
        notices.warn(f"This replaces the column's earlier fit, which also used {quoted(dropped)}.")
