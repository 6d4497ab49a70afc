"""All retention models of the archive, and which of them serves a column."""

import numpy as np
import pandas as pd
from sqlalchemy import ColumnElement, func, select

from retdb import notices
from retdb.science.base.flags import Flag, bits
from retdb.science.conditions.flow import Geometry
from retdb.services.common import frames
from retdb.services.common.cache import Cache
from retdb.services.equipment.finding_phases import phases_like
from retdb.services.models.fit_retention import fitted, fitted_runs
from retdb.store.models import Column, Compound, OriginalFile, Phase, RetentionModel, Run, Source
from retdb.text import quoted

_STORED = {
    "compound": Compound.name,
    "phase": Phase.name,
    "column": Column.name,
    "form": RetentionModel.form,
    **{key: getattr(RetentionModel, key) for key in ("a", "b", "c", "t_low_c", "t_high_c")},
    "phase_ratio": RetentionModel.phase_ratio,
    "source": Source.citation,
    "file": OriginalFile.name,
    "id": RetentionModel.id,
    "compound_id": RetentionModel.compound_id,
}


def all_models(cache: Cache, *conditions: ColumnElement[bool]) -> pd.DataFrame:
    """The imported models that meet the conditions, oldest first, and then all fitted ones."""
    session = cache.session
    statement = (
        select(*_STORED.values())
        .select_from(RetentionModel)
        .join(Compound)
        .outerjoin(Column, Column.id == RetentionModel.column_id)
        .join(Phase, Phase.id == func.coalesce(RetentionModel.phase_id, Column.phase_id))
        .join(Source)
        .join(OriginalFile)
        .where(*conditions)
        .order_by(RetentionModel.id)
    )
    imported = frames.from_rows(_STORED, session.execute(statement).all())
    no_flags = pd.Series(frames.flag_lists([0] * len(imported)), dtype=object)
    parts = [imported.assign(origin="imported", flags=no_flags)]
    with_fit = Column.id.in_(select(Run.column_id).filter_by(in_fit=True))
    for column in session.scalars(select(Column).where(with_fit).order_by(Column.id)):
        runs = fitted_runs(session, column)
        with notices.held_back():
            models = fitted(cache, column, runs)
        source = f"fitted to {quoted((run.name for run in runs), limit=3)}"
        home = {"phase": column.phase.name, "column": column.name, "source": source}
        parts += [models.assign(origin="fitted", **home)] if len(models) else []
    frame = pd.concat(parts, ignore_index=True)
    ratios = {c.name: c.geometry.phase_ratio for c in session.scalars(select(Column))}
    frame["phase_ratio"] = frame["phase_ratio"].fillna(frame["column"].map(ratios).astype(float))
    return frame


def models_for(
    cache: Cache,
    phase: Phase,
    geometry: Geometry,
    column: Column | None,
    *,
    rescaled: bool = False,
) -> pd.DataFrame:
    """The best model of each compound, scaled to this phase ratio, with `bits` for its flags.

    The column's own come first, unless flagged; then those of its phase, and of a phase like it.
    Of equals, the nearest phase ratio wins, and then the latest. With `rescaled`, the geometry is
    not the column's, so a model without a phase ratio is of no use.
    """
    alike = [each.name for each in phases_like(cache.session, phase)]
    models = all_models(cache)
    own = (models["column"] == (column.name if column else "")).to_numpy()
    ratio = models["phase_ratio"].to_numpy()
    shift = np.log(ratio / (geometry.phase_ratio or np.nan))
    # Without the film of the column, only a model that was measured on it is of use.
    shift[own & np.isnan(shift) & (ratio != 1) & (not rescaled)] = 0
    other_phase = (models["phase"] != phase.name).to_numpy() & ~own
    moved = (ratio != 1) & ((np.abs(shift) > 0.01) | (models["column"].notna().to_numpy() & ~own))
    flagged = np.array([bits(" ".join(words)) for words in models["flags"]], dtype=np.int64)
    flagged &= ~Flag.OUTLIER.value
    models = models.assign(
        a=models["a"] + shift,
        bits=flagged | moved * Flag.OTHER_COLUMN.value | other_phase * Flag.OTHER_PHASE.value,
        own=own,
    )
    distance = np.where(ratio == 1, 0, np.abs(shift)).round(2)
    order = np.lexsort((-np.arange(len(models)), distance, ~own, flagged > 0, other_phase))
    usable = (models["phase"].isin(alike).to_numpy() | own) & ~np.isnan(shift)
    return models.iloc[order[usable[order]]].drop_duplicates("compound_id", ignore_index=True)
