"""Bringing the values of calibrated sources onto the scale of the column that is asked for."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from retdb.science.base.arrays import Floats
from retdb.science.base.flags import Flag
from retdb.science.base.groups import Groups
from retdb.science.conversion.calibrated_labs import Corrections
from retdb.science.conversion.converted_index import Converted
from retdb.science.conversion.source_effects import SD_PER_SCALE, factors
from retdb.science.conversion.source_priors import of_a_new_column, scales_of
from retdb.science.conversion.typical import typical_of
from retdb.services.conversion.evidence import Evidence
from retdb.services.conversion.sources.calibration import (
    EFFECT_SDS,
    EFFECTS,
    SOURCE_KEYS,
    source_keys,
)
from retdb.services.conversion.sources.ties import STANDARD

# What one prior scale of each of a run's effects adds to a compound, in n-alkane units.
FRAME_KEYS = ["per_offset", "per_trend", "per_shift"]


class Place(NamedTuple):
    """Where a conversion leads."""

    series: str
    phase: str | None
    phase_class: str | None
    column_id: int | None


def with_sources(evidence: Evidence, sources: pd.DataFrame) -> Evidence:
    """Each value gains its source's row in `sources`, or -1, as `source_row`.

    A calibrated source without conditions counts as under the standard program, but for its shift.
    """
    values, rows = evidence.values, np.full(len(evidence.values), -1)
    if len(sources) and len(values):
        keys = [
            pd.MultiIndex.from_frame(each) for each in (sources[SOURCE_KEYS], source_keys(values))
        ]
        rows = np.where(values["marker"] | values["predicted"], -1, keys[0].get_indexer(keys[1]))
    placed = np.r_[sources["placed"].to_numpy(bool), False][rows] & (values["setting"] < 0)
    values = values.assign(
        source_row=rows,
        off_scale=np.r_[sources["off_scale"].to_numpy(bool), False][rows],
        setting=values["setting"].mask(placed, len(evidence.settings)),
        bits=values["bits"] | placed * Flag.UNKNOWN_CONDITIONS.value,
    )
    return replace(
        evidence, values=values, settings=[*evidence.settings, STANDARD], sources=sources
    )


def _effects_of(
    sources: pd.DataFrame, target: Place, *, derivatised: bool
) -> tuple[Floats, Floats]:
    """The target's effects, and the scales of what is unknown of them.

    They are its column's, if that is calibrated; else what the sources on its make have in common.
    """
    on_phase = sources[(sources["series"] == target.series) & (sources["phase"] == target.phase)]
    if len(own := on_phase[on_phase["column_id"] == (target.column_id or -1)]):
        return own[EFFECTS].to_numpy(float)[0], own[EFFECT_SDS].to_numpy(float)[0]
    alike = ~on_phase["off_scale"].to_numpy(bool) & (
        on_phase["derivatised"].to_numpy(bool) == derivatised
    )
    scales = scales_of(target.phase_class, derivatised=derivatised)
    return of_a_new_column(scales, on_phase.loc[alike, EFFECTS].to_numpy(float))


def own_shift_if_off_scale(
    sources: pd.DataFrame, series: str, column_id: int | None
) -> float | None:
    """How far the column's named peaks lie from the other sources, if that is suspiciously far."""
    own = sources[(sources["series"] == series) & (sources["column_id"] == (column_id or -1))]
    return next(iter(own["shift"][own["off_scale"].to_numpy(bool)]), None)


def corrections(
    sources: pd.DataFrame,
    target: Place,
    values: pd.DataFrame,
    compound: Groups,
    z: Floats,
    slope: Floats,
) -> tuple[Corrections | None, Floats]:
    """Also the `FRAME_KEYS`. `z` and `slope` have a row for each compound."""
    source_rows, derivatised = (
        values["source_row"].to_numpy(),
        values["derivative"].notna().to_numpy(),
    )
    kinds = [_effects_of(sources, target, derivatised=each) for each in (False, True)]
    effects, scales = np.array(kinds)[compound.any(derivatised).astype(int)].transpose(1, 0, 2)
    design, rows = factors(z, slope), np.flatnonzero(source_rows >= 0)
    if not len(rows):
        return None, design * scales
    own, of = sources.iloc[source_rows[rows]], compound.of[rows]
    added, sd = np.zeros(len(source_rows)), np.full(len(source_rows), np.nan)
    added[rows] = np.sum(design[of] * (effects[of] - own[EFFECTS].to_numpy(float)), axis=1)
    # The three effects make up for each other, so their sds do not add up in full.
    unknown = np.max(np.abs(design[of]) * own[EFFECT_SDS].to_numpy(float), axis=1)
    sd[rows] = SD_PER_SCALE * np.hypot(own["scatter"].to_numpy(float), unknown)
    target_sd = SD_PER_SCALE * np.linalg.norm(design * scales, axis=1)
    return Corrections(added, sd, values["confirmed"].to_numpy(bool), target_sd), design * scales


def for_a_run(
    compounds: pd.DataFrame, phase_class: str | None, per_effect: Floats, done: Converted
) -> pd.DataFrame:
    """Adds what `identify` needs, in n-alkane units: the `FRAME_KEYS`, the `frame_sd` that they put
    into the uncertainty, and the `unseen_sd` that one lab's values cannot show."""
    foreign = ~(compounds["own"] | compounds["marker"]).to_numpy(bool)
    alone = foreign & (compounds["labs"] == 1).to_numpy() & (done.target_sd == 0)
    # A source that is not calibrated has effects and noise of its own, besides the run's.
    per_effect = per_effect * (foreign * np.where(alone, np.sqrt(2), 1))[:, None]
    # A library search may have named the column's peak wrongly, and would do so again.
    unproven = compounds["own"] & ~compounds["confirmed"] & done.calibrated
    return compounds.assign(
        proven=compounds["own"] & ~unproven,
        **dict(zip(FRAME_KEYS, per_effect.T, strict=True)),
        frame_sd=done.target_sd * foreign,
        unseen_sd=(alone * np.sqrt(2) + unproven) * typical_of(phase_class).noise,
    )
