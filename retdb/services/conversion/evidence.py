"""Gathering the indices that a fit, a conversion or an identification rests on."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.science.base import flags
from retdb.science.base.flags import Flag
from retdb.science.conversion.setting import Setting
from retdb.science.indices.index_types import INDEX_TYPES, NORMAL_ALKANE
from retdb.science.indices.indexing import IndexOptions, Indices
from retdb.services.common import frames
from retdb.services.conversion.compound_shapes import shapes_of
from retdb.services.conversion.recomputing import StandardIndices
from retdb.services.conversion.stored_settings import Settings
from retdb.services.indexing.stored_values import BOTH, frame_of
from retdb.services.lookup.filters import Filters, applied
from retdb.store.models import Run
from retdb.text import quoted

_CONDITIONS = (
    *("column_id", "program_id", "series", "method", "isothermal_c", "oven", "gas", "flow_ml_min"),
    *("length_m", "diameter_mm", "film_um", "packed"),
)
_KEYS = (
    *("compound_id", "compound", "derivative", "cas", "phase", "phase_class", "retention_index"),
    *("uncertainty", "source", "run", "run_id", "peak", "id", "marker", "predicted", "flags"),
    *("named_by_index", "ladder_id", "use_markers", "file_id", "confirmed", *_CONDITIONS),
)
# What a smoothing method typically differs by from the standard index, in n-alkane units.
_OTHER_METHOD_SD = 5.0
_FLAGS_OF_LADDERS = Flag.ESTIMATED_MARKER | Flag.SUSPECT_MARKER | Flag.HOLD_UP_ESTIMATED


@dataclass(frozen=True)
class Evidence:
    """`values` has the standard index as `retention_index`, and the stored one as `reported`.

    Its `setting` is a place in `settings`, or -1. Values of one `lab` share their offset.
    Those that are `alike` rest on the same estimated markers as the run that was left out, and
    their uncertainty is that against this run. `shapes` is what their compounds' slopes are
    estimated from, and `sources` is the table of `calibration`.
    """

    values: pd.DataFrame
    settings: list[Setting]
    shapes: pd.DataFrame
    sources: pd.DataFrame = field(default_factory=pd.DataFrame)


def named_values(session: Session, filters: Filters, without: Run | None = None) -> pd.DataFrame:
    """The named values that may count as evidence, in a fixed order."""
    statements = [
        source.select(_KEYS).where(
            source["retention_index"].is_not(None),
            source["compound_id"].is_not(None),
            *applied(filters, source),
        )
        for source in BOTH
    ]
    values = frame_of(session, _KEYS, *statements).sort_values(["run_id", "peak", "id"])
    if without is not None:
        copies = select(Run.id).filter_by(file_id=without.file_id, file_part=without.file_part)
        same = list(session.scalars(copies)) if without.file_id else [without.id]
        values = values[~values["run_id"].isin(same)]
    for key in ("marker", "predicted", "named_by_index", "confirmed"):
        values[key] = values[key].to_numpy(bool, na_value=False)
    repeated = values.duplicated(["run_id", "compound_id"], keep=False) & values["run_id"].notna()
    if repeated.any():
        names = quoted(values["compound"][repeated].unique())
        notices.warn(
            f"Left out peaks that share their name within a run: {names}. `retdb peak edit` tells "
            "them apart."
        )
    values = values[~repeated & ~values["named_by_index"]].drop(columns="named_by_index")
    return values.reset_index(drop=True)


def gather(session: Session, filters: Filters, fill: str, without: Run | None = None) -> Evidence:
    notices.progress("Reading values", 0, 1)
    values = named_values(session, filters, without)
    if (custom := values["series"] == "custom").any():
        notices.warn("Left out the values on custom ladders, each of which is a scale of its own.")
        values = values[~custom].reset_index(drop=True)
    texts = values["flags"].fillna("").tolist()
    values = values.drop(columns="flags").assign(
        bits=np.array([flags.bits(text) for text in texts], dtype=np.int64)
        & _FLAGS_OF_LADDERS.value,
        reported=values["retention_index"],
        recomputed=False,
        alike=False,
    )
    standard = StandardIndices(session, fill)
    _standardise(session, values, standard)
    if without is not None:
        _discount_common_estimates(session, values, standard, without)
    other = values["method"].notna() & ~values["method"].isin(INDEX_TYPES)
    values.loc[other, "bits"] |= Flag.OTHER_METHOD.value
    of_method = _OTHER_METHOD_SD * frames.units_of(values["series"])
    values.loc[other, "uncertainty"] = np.hypot(values["uncertainty"].fillna(0), of_method)
    values.loc[values["predicted"], "bits"] |= Flag.PREDICTED.value

    group, distinct = frames.distinct_rows(values[list(_CONDITIONS)])
    maker, settings, places = Settings(session), list[Setting](), []
    for done, conditions in enumerate(distinct):
        notices.progress("Reading conditions", done, len(distinct))
        setting = maker.of(conditions)
        places.append(len(settings) if setting else -1)
        settings += [setting] if setting else []
    labs = values[["column_id", "phase"]].assign(
        source=values["source"].where(values["column_id"].isna())
    )
    values["setting"] = np.array(places, dtype=np.int64)[group]
    values["lab"] = frames.group_numbers(labs)
    return Evidence(values, settings, shapes_of(session, values))


def _discount_common_estimates(
    session: Session, values: pd.DataFrame, standard: StandardIndices, run: Run
) -> None:
    if (ours := standard.with_estimates(run)) is None:
        return
    beside = values[values["column_id"].eq(run.column_id) & values["program_id"].eq(run.program_id)]
    for run_id, rows in beside.groupby("run_id"):
        theirs = standard.with_estimates(session.get_one(Run, int(str(run_id))))
        if theirs and theirs.estimates_like(ours):
            common = theirs.sd_from_estimates(rows["retention_index"].to_numpy())
            rest = np.maximum(rows["uncertainty"] ** 2 - common**2, 0)
            values.loc[rows.index, "uncertainty"] = np.sqrt(rest)
            values.loc[rows.index, "alike"] = True


def _standardise(session: Session, values: pd.DataFrame, standard: StandardIndices) -> None:
    columns = {key: values[key].to_numpy(copy=True) for key in ("retention_index", "uncertainty")}
    bits, done = values["bits"].to_numpy(copy=True), np.zeros(len(values), dtype=bool)

    def take(rows: Any, indices: Indices, places: Any) -> None:
        found = ~np.isnan(indices.index[places])
        rows, places = rows[found], places[found]
        columns["retention_index"][rows] = indices.index[places]
        columns["uncertainty"][rows] = indices.uncertainty[places]
        bits[rows], done[rows] = indices.flags[places] & _FLAGS_OF_LADDERS.value, True

    by_run = values.groupby("run_id").indices
    for position, (run_id, rows) in enumerate(by_run.items()):
        notices.progress("Reading runs", position, len(by_run))
        if computed := standard.of_run(session.get_one(Run, int(str(run_id)))):
            numbers = values["peak"].iloc[rows].to_numpy(np.int64)
            take(rows, computed[1], np.searchsorted(computed[0].peaks.numbers, numbers))
    on_ladders = values[values["ladder_id"].notna()].fillna({"method": "auto", "use_markers": ""})
    on_ladders = on_ladders.replace({"method": {NORMAL_ALKANE: "auto"}})
    for (ladder_id, method, subset), part in on_ladders.groupby(
        ["ladder_id", "method", "use_markers"]
    ):
        ladder = session.get_one(Run, int(str(ladder_id)))
        try:
            options = IndexOptions(str(method), use_markers=str(subset) or None)
            indices = standard.of_reported(ladder, part["reported"].to_numpy(), options)
        except InputError as error:
            notices.warn(f"The values on the ladder '{ladder.name}' were used as printed. {error}")
        else:
            take(part.index.to_numpy(), indices, np.arange(len(part)))
    values["retention_index"], values["uncertainty"] = columns.values()
    values["bits"], values["recomputed"] = bits, done
    values["method"] = values["method"].mask(done)
