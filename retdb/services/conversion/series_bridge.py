"""Converting from one series to another, through markers known on both."""

import numpy as np
import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session, aliased

from retdb.errors import InputError
from retdb.science.base.arrays import Floats
from retdb.science.base.flags import Flag
from retdb.science.conversion.response import Response
from retdb.science.indices.indexing import compute_indices
from retdb.science.ladders.series import SERIES
from retdb.services.conversion.batch_conversion import Batch, Result
from retdb.services.conversion.recomputing import StandardIndices
from retdb.store.models import Run

# Of the distance to the nearest marker, the share by which two series may part in between.
# A judgement.
_PARTING = 0.01


def paired_ladders(session: Session, values: pd.DataFrame, fill: str) -> pd.DataFrame:
    """Adds the markers' indices on the ladders of other series that were run alongside theirs."""
    other, standard, parts = aliased(Run), StandardIndices(session, fill), [values]
    same = (other.column_id == Run.column_id) & (other.program_id == Run.program_id)
    pairs = select(Run, other).join(other, same & (other.series != Run.series))
    found_pairs = session.execute(pairs.order_by(Run.id, other.id))
    latest = {(ours, theirs.series): theirs for ours, theirs in found_pairs}
    for (ours, series), theirs in latest.items():
        rows = values[values["marker"] & values["run_id"].eq(ours.id).fillna(False)]
        if rows.empty or series == "custom":
            continue
        peaks, job = standard.job(ours).peaks, standard.job(theirs)
        retention = peaks.retention.take(np.searchsorted(peaks.numbers, rows["peak"].to_numpy(int)))
        try:
            ladder, options = job.require_ladder(), standard.options(theirs)
            found = compute_indices(retention, ladder, options, job.conditions)
        except InputError:
            continue
        numbers = {"retention_index": found.index, "reported": found.index}
        rows = rows.assign(**numbers, uncertainty=found.uncertainty, series=series, marker=False)
        parts.append(rows[~np.isnan(found.index)])
    return pd.concat(parts, ignore_index=True)


def _z_sd(result: Result) -> Floats:
    index, sd = (result.compounds[key].to_numpy() for key in ("retention_index", "uncertainty"))
    return result.batch.markers.rough_z(index + sd) - result.batch.markers.rough_z(index)


def _shared_markers(result: Result | None, of: Batch) -> Floats:
    """For each marker of `of` in a result: its z on `of`'s scale, on the result's, and its sd."""
    if result is None:
        return np.empty((0, 3))
    compounds = result.compounds
    index = np.array(list(map(SERIES[of.series].value_of, compounds["compound"])), dtype=float)
    rows = np.column_stack([of.markers.rough_z(index), compounds["z"], _z_sd(result)])
    sole = compounds["derivative"].isna() & ~compounds["compound_id"].duplicated(keep=False)
    return np.asarray(rows[~np.isnan(rows).any(axis=1) & sole])


def _on_the_same_markers(result: Result, to: Batch) -> tuple[Floats, Floats]:
    """Fiehn's series and the FAME one share their compounds, and differ only in the values."""
    response, z = result.converted.response, result.compounds["z"].to_numpy()
    markers = np.interp(to.markers.marker_z, response.z, response.x, left=np.nan, right=np.nan)
    known = ~np.isnan(markers)
    if not known.any():
        return np.full(len(z), np.nan), z
    x = np.interp(z, response.z, response.x)
    return np.interp(x, markers[known], to.markers.marker_index[known], np.nan, np.nan), z


def bridged(result: Result, to: Batch, native: Result | None) -> pd.DataFrame:
    """The result's compounds on the series of `to`; NaN outside the markers that join the two."""
    start, compounds, sd = result.batch, result.compounds, _z_sd(result)
    if SERIES[start.series].family == SERIES[to.series].family:
        (index, new_z), how = _on_the_same_markers(result, to), "the same"
    else:
        either = _shared_markers(native, start), _shared_markers(result, to)[:, [1, 0, 2]]
        points = max(either, key=len)
        points, how = points[np.argsort(points[:, 0])].round(6), f"{len(points)} shared"
        z = compounds["z"].to_numpy().round(6)
        index = new_z = np.full(len(z), np.nan)
        if len(points) > 1 and (np.diff(points[:, :2], axis=0) > 0).all():
            new_z = np.interp(z, points[:, 0], points[:, 1], left=np.nan, right=np.nan)
            parting = _PARTING * np.abs(z[:, None] - points[:, 0]).min(axis=1)
            sd = np.sqrt(sd**2 + np.interp(z, points[:, 0], points[:, 2]) ** 2 + parting**2)
            response = Response.of(to.target, to.markers, to.markers.rough_index(points[:, 1]))
            index = response.index_of(new_z) if response else index
    uncertainty = to.markers.rough_index(new_z + sd) - to.markers.rough_index(new_z)
    return compounds.assign(
        retention_index=index,
        uncertainty=np.where(np.isnan(index), np.nan, uncertainty),
        series=to.series,
        route=(compounds["route"] + f", then from {start.series} through {how} markers").mask(
            np.isnan(index), f"none from {start.series}"
        ),
        bits=compounds["bits"] | np.isnan(index) * Flag.NO_BRIDGE.value,
        slope_per_k=np.nan,
        time_min=to.times_min(index, compounds["time_min"].to_numpy()),
    )
