"""Converting from one series to another, through markers known on both, or built in."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session, aliased

from retdb import notices
from retdb.errors import InputError
from retdb.science.base.arrays import Floats, Ints
from retdb.science.base.flags import Flag
from retdb.science.conversion.ester_bridge import EsterBridge
from retdb.science.conversion.response import Response
from retdb.science.indices.indexing import compute_indices
from retdb.science.ladders.ester_indices import HEAVIEST, LIGHTEST, LINES, Line
from retdb.science.ladders.series import SERIES
from retdb.services.conversion import shared_markers
from retdb.services.conversion.batch_conversion import Batch, Result
from retdb.services.conversion.recomputing import StandardIndices
from retdb.store.models import Run
from retdb.text import counted, listing, quoted

# Of the distance to the nearest marker, the share by which two series may part in between.
# A judgement.
_PARTING = 0.01
# Fiehn's scale starts at C8, and libraries continue it along its first segment, which depends on
# the oven. Judgements: how many carbons that is followed for, and the share of them in doubt.
_CONTINUED_CARBONS, _CONTINUED_DOUBT = 2.0, 0.15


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


@dataclass(frozen=True)
class _Crossing:
    """For each compound: its z on the new scale, and the sd, words and flags that this adds."""

    z: Floats
    sd: Floats
    through: list[str]
    bits: Ints

    @classmethod
    def plain(cls, z: Floats, sd: Floats, through: str) -> "_Crossing":
        return cls(z, sd, [through] * len(z), np.zeros(len(z), dtype=np.int64))


def _on_the_same_markers(result: Result, to: Batch) -> tuple[Floats, Floats]:
    """Fiehn's series and the FAME one share their compounds, and differ only in the values."""
    response, z = result.converted.response, result.compounds["z"].to_numpy()
    markers = np.interp(to.markers.marker_z, response.z, response.x, left=np.nan, right=np.nan)
    known = ~np.isnan(markers)
    if not known.any():
        return np.full(len(z), np.nan), z
    x = np.interp(z, response.z, response.x)
    return np.interp(x, markers[known], to.markers.marker_index[known], np.nan, np.nan), z


def _parting(at: Floats, markers: Floats) -> Floats:
    return np.asarray(_PARTING * np.abs(at[:, None] - markers).min(axis=1))


def _through_shared_markers(result: Result, to: Batch, native: Result | None) -> _Crossing:
    either = (
        shared_markers.markers_in(native, result.batch)[["own_z", "z", "sd"]],
        shared_markers.markers_in(result, to)[["z", "own_z", "sd"]],
    )
    points = max(either, key=len).to_numpy(float)
    points = points[np.argsort(points[:, 0])].round(6)
    z, through = result.compounds["z"].to_numpy().round(6), f"{len(points)} shared markers"
    if len(points) < 2 or not (np.diff(points[:, :2], axis=0) > 0).all():
        return _Crossing.plain(z * np.nan, z * np.nan, through)
    new_z = np.interp(z, points[:, 0], points[:, 1], left=np.nan, right=np.nan)
    sd = np.hypot(np.interp(z, points[:, 0], points[:, 2]), _parting(z, points[:, 0]))
    return _Crossing.plain(new_z, sd, through)


def _through_esters(result: Result, to: Batch, native: Result | None, line: Line) -> _Crossing:
    """Between the n-alkanes and a scale of esters, either way."""
    start, z = result.batch, result.compounds["z"].to_numpy().round(6)
    esters, alkanes = (start, to) if to.series == "alkane" else (to, start)
    shared = shared_markers.shared_by(esters, alkanes, {start.series: result, to.series: native})
    bridge = EsterBridge.of(line, shared)
    if bridge.at_odds:
        notices.warn(
            f"The markers known on both {esters.series} and alkane are far from where esters elute "
            f"on {to.phase}, but were followed. Check the numbering of the ladders, and the phase."
        )
    if esters is start:
        carbon = shared_markers.carbon_of(z, esters.markers).round(8)
        new_z = bridge.z_of(carbon)
    else:
        carbon = bridge.carbon_of(z)
        new_z = shared_markers.z_of(carbon, esters.markers)
    ladder = shared.carbon[bridge.in_ladder]
    within = (carbon >= ladder.min(initial=np.inf)) & (carbon <= ladder.max(initial=-np.inf))
    parting = _parting(100 * carbon, 100 * ladder) * within if len(ladder) else 0.0
    first = shared_markers.carbon_of(esters.markers.marker_z, esters.markers)[0]
    early = np.maximum(first - carbon, 0).round(6) * ~within
    sd = np.sqrt(bridge.sd_at(carbon) ** 2 + parting**2 + (100 * _CONTINUED_DOUBT * early) ** 2)
    built_in = "the built-in indices of methyl esters"
    if used := int(np.sum(bridge.in_ladder | bridge.in_line)):
        built_in += f" and {counted(used, 'shared marker')}"
    return _Crossing(
        np.where(early > _CONTINUED_CARBONS, np.nan, new_z),
        sd,
        np.where(within, f"{len(ladder)} shared markers", built_in).tolist(),
        ~within * Flag.BUILT_IN_ESTERS.value | (early > 0) * Flag.EXTRAPOLATED.value,
    )


def _index_of(z: Floats, to: Batch) -> Floats:
    known = z[~np.isnan(z)]
    if not len(known):
        return z
    response = Response.of(to.target, to.markers, to.markers.rough_index(known))
    return response.index_of(z) if response else z * np.nan


def bridged(result: Result, to: Batch, native: Result | None) -> pd.DataFrame:
    """The result's compounds on the series of `to`; NaN where no markers join the two.

    `native` has the compounds whose values are on that series already.
    """
    start, compounds = result.batch, result.compounds
    families = {SERIES[start.series].family, SERIES[to.series].family}
    line = LINES.get(to.phase_class or "") if families == {"alkane", "fame"} else None
    if len(families) == 1:
        index, z = _on_the_same_markers(result, to)
        crossing = _Crossing.plain(z, np.zeros(len(z)), "the same markers")
        early = z < start.markers.marker_z[0]
        crossing = replace(crossing, bits=early * Flag.EXTRAPOLATED.value)
    else:
        crossing = (
            _through_esters(result, to, native, line)
            if line
            else _through_shared_markers(result, to, native)
        )
        index = _index_of(crossing.z, to)
    sd = np.hypot(shared_markers.z_sd(result), crossing.sd)
    uncertainty = to.markers.rough_index(crossing.z + sd) - to.markers.rough_index(crossing.z)
    lost = np.isnan(index)
    steps = [f", then from {start.series} through {each}" for each in crossing.through]
    rows = compounds.assign(
        retention_index=index,
        uncertainty=np.where(lost, np.nan, uncertainty),
        series=to.series,
        route=(compounds["route"] + steps).mask(lost, f"none from {start.series}"),
        bits=compounds["bits"] | np.where(lost, Flag.NO_BRIDGE.value, crossing.bits),
        slope_per_k=np.nan,
    )
    if line:
        rows = _with_markers_as_defined(rows, to.series, native)
    index = rows["retention_index"].to_numpy()
    return rows.assign(time_min=to.times_min(index, compounds["time_min"].to_numpy()))


def _with_markers_as_defined(
    rows: pd.DataFrame, series: str, native: Result | None
) -> pd.DataFrame:
    """The built-in line does not pass through every marker, but its index is exact all the same."""
    defined = shared_markers.defined_indices(rows, series)
    if native is not None:  # A marker of one of the archive's ladders has a row there.
        listed = native.compounds["compound_id"][native.compounds["marker"]]
        defined[rows["compound_id"].isin(listed)] = np.nan
    keys = ["retention_index", "uncertainty", "route", "bits"]
    exact = zip(keys, (defined, 0.0, "a marker, by definition", 0), strict=True)
    return rows.assign(**{key: rows[key].where(np.isnan(defined), value) for key, value in exact})


def warn_of_no_bridge(compounds: pd.DataFrame) -> None:
    if len(lost := compounds[compounds["bits"] & Flag.NO_BRIDGE.value > 0]):
        notices.warn(
            f"No {lost['series'].iloc[0]} index for {quoted(lost['compound'].unique(), limit=3)}. "
            f"Built-in indices join alkane to fame (C{LIGHTEST} to C{HEAVIEST}) and to fiehn, on a "
            f"phase of the class {listing(sorted(LINES), last='or')}. Elsewhere, run both ladders "
            "on one column and program, or import one series' markers with indices on the other."
        )
