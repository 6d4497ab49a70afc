"""Converting gathered evidence to target conditions, phase by phase and series by series."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from retdb.science.base.arrays import Floats, Ints, Mask
from retdb.science.base.flags import Flag
from retdb.science.base.groups import Groups
from retdb.science.conditions.units import ZERO_CELSIUS_K
from retdb.science.conversion.converted_index import Converted, Values, convert_values
from retdb.science.conversion.pooled_fit import OWN_COLUMN, SAME_PHASE
from retdb.science.conversion.setting import Setting
from retdb.science.conversion.slope_prior import LEAST_SD, prior_slopes
from retdb.science.conversion.typical import typical_of
from retdb.science.ladders.marker_model import MarkerModel
from retdb.services.common import frames
from retdb.services.conversion import compound_shapes
from retdb.services.conversion.evidence import Evidence
from retdb.services.conversion.ladder_times import LadderTimes
from retdb.services.conversion.sources.corrections import (
    Place,
    corrections,
    for_a_run,
    own_shift_if_off_scale,
)
from retdb.services.lookup.namesakes import namesake_numbers
from retdb.text import counted, listing


@dataclass(frozen=True)
class Batch:
    """The values of one series that are converted to one phase, and perhaps to one column."""

    phase: str | None
    phase_class: str | None
    column_id: int | None
    series: str
    target: Setting
    markers: MarkerModel
    ladder: LadderTimes | None = None

    @property
    def is_timed(self) -> bool:
        """Whether simulated times rest on something that was measured on the column."""
        has_flow = self.target.constant is not None
        return self.target.ladder is not None or (self.markers.measured and has_flow)

    def times_min(self, index: Floats, otherwise: Floats) -> Floats:
        """On the ladder that was measured under the target conditions, as far as it reaches."""
        measured = self.ladder.at(index) if self.ladder else otherwise
        return np.where(np.isnan(measured), otherwise, measured)


@dataclass(frozen=True)
class Result:
    """`compounds` has a row for each compound, or for each of the peaks that share its name.

    Enantiomers that share their values have one row. `records` has one for each value.
    """

    batch: Batch
    converted: Converted
    compounds: pd.DataFrame
    records: pd.DataFrame


def _best_kind(values: pd.DataFrame) -> pd.DataFrame:
    """A marker has its index by definition. Predictions count only where nothing is measured."""
    rank = np.where(values["marker"], 0, np.where(values["predicted"], 2, 1))
    groups = Groups.by(values["pool_id"].to_numpy(np.int64))
    return values.iloc[np.flatnonzero(rank == groups.min(rank)[groups.of])]


def _distinct(groups: Groups, keys: Any, rows: Mask) -> Floats:
    """For each compound, the number of different keys in these rows."""
    pairs = Groups.by(groups.of, pd.factorize(keys, use_na_sentinel=False)[0].astype(np.int64))
    return Groups(groups.of[pairs.first]).sum(pairs.any(rows))


def _route(
    batch: Batch, flags: int, temperatures: int, programs: int, as_measured: bool, slope: str
) -> str:
    if as_measured:
        return "as measured under these conditions"
    if flags & Flag.NOT_CONVERTED:
        return "carried over unchanged"
    estimated = flags & Flag.ESTIMATED_SLOPE
    simulated = programs or batch.target.isothermal_k is None
    if not simulated and not estimated:
        return f"{'Kováts fit' if temperatures > 2 else 'line'} over {temperatures} temperatures"
    parts = [
        counted(n, kind) for n, kind in ((temperatures, "temperature"), (programs, "program")) if n
    ]
    markers = "measured" if batch.markers.measured else "built-in"
    curve = f"I(T) from {listing([*parts, slope] if estimated else parts)}"
    return f"{curve}, simulated with {markers} marker models" if simulated else curve


def _sources(groups: Groups, sources: pd.Series, used: Mask) -> list[str]:
    names: list[dict[str, None]] = [{} for _ in range(len(groups))]
    for compound, source in zip(groups.of[used].tolist(), sources[used].tolist(), strict=True):
        names[compound][source] = None
    return [listing(each, limit=2) for each in names]


def _used_ids(values: pd.DataFrame, groups: Groups, used: Mask) -> pd.Series:
    """For each pool of enantiomers, the members whose values were used; else an empty set."""
    ids = [frozenset[int]()] * len(groups)
    rows = used & values["shared"].to_numpy()
    for at, member in zip(groups.of[rows], values["compound_id"][rows].tolist(), strict=True):
        ids[at] |= {member}
    return pd.Series(ids, dtype=object)


def convert_batch(batch: Batch, evidence: Evidence, values: pd.DataFrame) -> Result:
    values, groups = _by_peak(_best_kind(values))
    shapes = compound_shapes.of_groups(evidence.shapes, values, groups)
    arrays, factors = _as_arrays(batch, evidence, values, groups, shapes)
    done = _converted(batch, evidence, arrays)
    # Looking a structure up takes seconds, so it waits until a result is seen to need one.
    estimated = done.bits & Flag.ESTIMATED_SLOPE.value > 0
    if (more := compound_shapes.with_looked_up(shapes, estimated)) is not None:
        arrays, factors = _as_arrays(batch, evidence, values, groups, shapes := more)
        done = _converted(batch, evidence, arrays)
    records = values.assign(
        effective_c=done.value_k - ZERO_CELSIUS_K,
        correction=np.where(values["source_row"] < 0, np.nan, done.correction),
        weight_percent=100 * done.weight / groups.sum(done.weight)[groups.of],
        bits=values["bits"] | ~done.used * Flag.OUTLIER.value,
    )
    compounds = _compounds(batch, values, groups, done, shapes)
    if own_shift_if_off_scale(evidence.sources, batch.series, batch.column_id):
        compounds["bits"] |= ~compounds["marker"].to_numpy(bool) * Flag.OFF_SCALE.value
    return Result(batch, done, for_a_run(compounds, batch.phase_class, factors, done), records)


def _converted(batch: Batch, evidence: Evidence, values: Values) -> Converted:
    typical = typical_of(batch.phase_class)
    return convert_values(values, evidence.settings, batch.target, batch.markers, typical)


def _by_peak(values: pd.DataFrame) -> tuple[pd.DataFrame, Groups]:
    """A group for each compound, or for each of the (flagged) peaks that share its name."""
    compound_ids = values["pool_id"].to_numpy(np.int64)
    namesake = namesake_numbers(values, compound_ids)
    flagged = values.assign(bits=values["bits"] | (namesake > 0) * Flag.REPEATED_NAME.value)
    return flagged, Groups.by(compound_ids, namesake)


def _on_own_column(batch: Batch, values: pd.DataFrame) -> Mask:
    return np.asarray(
        values["column_id"].to_numpy(float, na_value=np.nan) == (batch.column_id or 0)
    )


def _as_arrays(
    batch: Batch, evidence: Evidence, values: pd.DataFrame, groups: Groups, shapes: pd.DataFrame
) -> tuple[Values, Floats]:
    """Also what one scale of each of the target's unknown effects adds to each compound."""
    other_make = (values["phase"].fillna("") != (batch.phase or "")).to_numpy()
    kinship = np.where(_on_own_column(batch, values), OWN_COLUMN, SAME_PHASE + other_make)
    keys = ("retention_index", "uncertainty", "setting", "lab")
    index, sd, setting, lab = (values[key].to_numpy() for key in keys)
    z, skeletons = batch.markers.rough_z(groups.median(index)), compound_shapes.skeletons(shapes)
    slope, slope_sd = prior_slopes(skeletons, z, batch.phase_class, batch.series, batch.markers)
    member = compound_shapes.are_members(shapes, batch.series)
    prior = np.where(member, 0, slope), np.where(member, LEAST_SD, slope_sd)
    derivatised = values["derivative"].notna().to_numpy()
    target = Place(batch.series, batch.phase, batch.phase_class, batch.column_id)
    found, factors = corrections(evidence.sources, target, values, groups, z, prior[0])
    return Values(groups, index, sd, setting, lab, kinship, *prior, derivatised, found), factors


def _flags(values: pd.DataFrame, groups: Groups, done: Converted) -> Ints:
    """Those of the conversion, and those of the values that have a weight in it."""
    bits, counts = done.bits.copy(), done.weight > 0
    np.bitwise_or.at(bits, groups.of[counts], values["bits"].to_numpy()[counts])
    return (
        bits
        | (groups.mean(values["off_scale"].to_numpy(float), done.weight) > 0.5)
        * Flag.OFF_SCALE.value
    )


def _routes(
    batch: Batch,
    values: pd.DataFrame,
    groups: Groups,
    done: Converted,
    bits: Ints,
    shapes: pd.DataFrame,
) -> list[str]:
    """For each compound, in words, how its index came about."""
    known, setting = done.used & ~np.isnan(done.value_k), values["setting"].to_numpy()
    temperatures = _distinct(groups, done.value_k.round(), known & done.isothermal).astype(int)
    programs = _distinct(groups, setting, known & ~done.isothermal).astype(int)
    recomputed = groups.any((done.weight > 0) & values["recomputed"].to_numpy())
    kinds = zip(
        bits.tolist(),
        temperatures.tolist(),
        programs.tolist(),
        done.as_measured,
        compound_shapes.slopes_in_words(shapes),
        strict=True,
    )
    return [
        "recomputed on a contiguous ladder, then " * bool(again)
        + "sources calibrated, then " * bool(kind[0] & Flag.CALIBRATED)
        + _route(batch, *kind)
        for kind, again in zip(kinds, recomputed, strict=True)
    ]


def _compounds(
    batch: Batch, values: pd.DataFrame, groups: Groups, done: Converted, shapes: pd.DataFrame
) -> pd.DataFrame:
    first, bits = values.iloc[groups.first], _flags(values, groups, done)
    marker = first["marker"].to_numpy()
    index = np.where(marker, first["reported"], done.index)
    routes = np.array(_routes(batch, values, groups, done, bits, shapes), dtype=object)
    sources = values["source"].mask(values["marker"], "a marker")
    own = done.used & _on_own_column(batch, values)
    compounds = frames.from_columns(
        {
            "compound": first["compound"].tolist(),
            "phase": batch.phase,
            "retention_index": index,
            "uncertainty": np.where(marker, 0, done.uncertainty),
            "series": batch.series,
            "route": np.where(marker, "a marker, by definition", routes).tolist(),
            "n": groups.sum(done.used),
            "bits": np.where(marker, 0, bits),
            "source": _sources(groups, sources, done.used),
            "slope_per_k": np.where(marker, 0, done.slope_per_k),
            "time_min": batch.times_min(index, np.where(batch.is_timed, done.time_min, np.nan)),
            "compound_id": first["pool_id"].to_numpy(np.int64),
            "marker": marker,
            "z": done.response.z_of(index),
            "own": groups.any(own),
            "confirmed": groups.any(own & values["confirmed"].to_numpy()),
            "alike": groups.mean(values["alike"].to_numpy(float), done.weight),
            "labs": _distinct(groups, values["lab"].to_numpy(), done.used),
        }
    )
    return compounds.assign(
        derivative=first["derivative"].array,
        cas=first["cas"].array,
        used_ids=_used_ids(values, groups, done.used),
    )
