"""The compounds that define one series, and have a value on another."""

import numpy as np
import pandas as pd

from retdb.science.base.arrays import Floats
from retdb.science.conversion.ester_bridge import RUNS, SEVERAL, Shared
from retdb.science.ladders.marker_model import MarkerModel
from retdb.science.ladders.series import SERIES
from retdb.services.conversion.batch_conversion import Batch, Result


def z_sd(result: Result) -> Floats:
    index, sd = (result.compounds[key].to_numpy() for key in ("retention_index", "uncertainty"))
    return result.batch.markers.rough_z(index + sd) - result.batch.markers.rough_z(index)


def defined_indices(compounds: pd.DataFrame, series: str) -> Floats:
    """The index of each compound that is a marker of the series, and else NaN."""
    index = np.array(list(map(SERIES[series].value_of, compounds["compound"])), dtype=float)
    sole = compounds["derivative"].isna() & ~compounds["compound_id"].duplicated(keep=False)
    return np.where(sole, index, np.nan)


def markers_in(result: Result | None, of: Batch) -> pd.DataFrame:
    """For each marker of `of` in a result: its `own_z` on `of`'s scale, its `z` on the result's,
    that one's `sd`, and its `compound_id`."""
    if result is None:
        return pd.DataFrame(columns=["own_z", "z", "sd", "compound_id"], dtype=float)
    own_z = of.markers.rough_z(defined_indices(result.compounds, of.series))
    rows = result.compounds[["z", "compound_id"]].assign(own_z=own_z, sd=z_sd(result))
    return rows.dropna()


def carbon_of(z: Floats, esters: MarkerModel) -> Floats:
    """A z on a scale of esters as the acid's carbon number. The model's first is that of C1."""
    return np.asarray((z - esters.z[0]) / 100 + 1)


def z_of(carbon: Floats, esters: MarkerModel) -> Floats:
    return np.asarray(100 * (carbon - 1) + esters.z[0])


def _origins(result: Result | None, markers: pd.DataFrame) -> pd.Series:
    """For each marker its paper's name, or else `RUNS` or `SEVERAL`."""
    origins = {}
    if result is not None:
        records = result.records[result.records["pool_id"].isin(markers["compound_id"])]
        for pool_id, rows in records[records["weight_percent"] > 0].groupby("pool_id"):
            sources = rows["source"].unique()
            paper = sources[0] if len(sources) == 1 else SEVERAL
            origins[pool_id] = RUNS if rows["run_id"].notna().any() else paper
    return pd.Series([origins.get(each, SEVERAL) for each in markers["compound_id"]], dtype=object)


def shared_by(esters: Batch, alkanes: Batch, results: dict[str, Result | None]) -> Shared:
    """The esters that have an n-alkane index, and the n-alkanes that have one on the esters."""
    on_alkanes, on_esters = results[alkanes.series], results[esters.series]
    ours, theirs = markers_in(on_alkanes, esters), markers_in(on_esters, alkanes)
    carbon = carbon_of(np.r_[ours["own_z"], theirs["z"]], esters.markers).round(8)
    z, sd = np.r_[ours["z"], theirs["own_z"]].round(6), np.r_[ours["sd"], theirs["sd"]]
    names = [*_origins(on_alkanes, ours), *_origins(on_esters, theirs)]
    origin = np.array([each if each in (RUNS, SEVERAL) else names.index(each) for each in names])
    order = np.argsort(carbon, kind="stable")
    return Shared(carbon[order], z[order], sd[order], origin[order], order < len(ours))
