"""`fit kovats`: each compound's isothermal index against temperature."""

from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from retdb import notices
from retdb.science.base.flags import Flag
from retdb.science.conditions.notation import parse_oven_temperature
from retdb.science.conditions.units import ZERO_CELSIUS_K, Quantity
from retdb.science.conversion.kovats_fit import ASSUMED_SD, MODELS, SAME_K, IndexFit, fit_index
from retdb.science.indices.index_types import NORMAL_ALKANE
from retdb.science.ladders.series import SERIES
from retdb.services.common import cache, frames
from retdb.services.conversion.evidence import named_values
from retdb.services.indexing import index_cache
from retdb.services.lookup import filters
from retdb.services.lookup.namesakes import namesake_numbers, warn_of_namesakes
from retdb.store.database import Database
from retdb.store.models import Json
from retdb.text import listing, one_of, quoted

_STATISTICS = ("r", "f", "s", "t_min_k", "has_minimum", "delta_h_j_mol", "delta_mu_j_mol")
_KEYS = (
    *("compound", "phase", "series", "model", "a", "b", "c", "a_se", "b_se", "c_se", "n"),
    *(*_STATISTICS, "t_low_k", "t_high_k", "at_k", "retention_index", "uncertainty", "flags"),
    *("derivative", "compound_id"),
)


def isothermal_values(session: Session, found: filters.Filters) -> pd.DataFrame:
    """The measured Kováts indices of solutes, with `temperature_k` and `namesake`."""
    found = found | {"an isothermal run": lambda source: source["isothermal_c"].is_not(None)}
    values = named_values(session, found)
    kovats = values["method"].fillna("kovats").isin(["kovats", NORMAL_ALKANE])
    values = values[
        kovats & ~values["marker"] & ~values["predicted"] & (values["series"] != "custom")
    ]
    if values.empty:
        notices.warn(filters.why_empty(session, found))
    comparable = frames.group_numbers(values[["phase", "series", "compound_id"]])
    namesake = namesake_numbers(values, comparable)
    warn_of_namesakes(values["compound"][namesake > 0])
    return values.assign(temperature_k=values["isothermal_c"] + ZERO_CELSIUS_K, namesake=namesake)


def _row(fit: IndexFit, asked: str, at_k: float | None, *, shares_name: bool) -> tuple[Any, ...]:
    low, high = float(fit.temperature_k.min()), float(fit.temperature_k.max())
    index, sd = np.nan, np.nan
    bits = Flag.SIMPLER_MODEL.value * (fit.model != asked)
    bits |= Flag.REPEATED_NAME.value * shares_name
    bits |= Flag.NO_MINIMUM.value * (fit.model == "kovats" and not fit.has_minimum)
    if at_k is not None:
        outside = not low - SAME_K <= at_k <= high + SAME_K
        bits |= Flag.OUTSIDE_RANGE.value * outside
        if not (outside and fit.model == "constant"):
            index, sd = (float(each[0]) for each in fit.predict(np.array([at_k])))
    return (
        *(fit.model, *fit.coefficients, *fit.errors, len(fit.temperature_k)),
        *(getattr(fit, key) for key in _STATISTICS),
        *(low, high, at_k, index, sd, frames.flag_lists([bits])[0]),
    )


def _table(values: pd.DataFrame, model: str, at_k: float | None) -> pd.DataFrame:
    kelvin, index = (values[key].to_numpy() for key in ("temperature_k", "retention_index"))
    keys = ["compound", "phase", "series", "derivative", "compound_id"]
    heads = values[keys].astype(object).where(values[keys].notna(), None).to_numpy()
    curves = values.fillna({"phase": ""}).groupby(["phase", "series", "compound_id", "namesake"])
    shares_name = values["namesake"].to_numpy() > 0
    rows = []
    for _, places in sorted(curves.indices.items(), key=lambda item: item[1][0]):
        head = heads[places[0]]
        fit = fit_index(kelvin[places], index[places], model, SERIES[head[2]].unit)
        numbers = _row(fit, model, at_k, shares_name=shares_name[places[0]])
        rows.append((*head[:3], *numbers, *head[3:]))
    frame = frames.from_rows(_KEYS, rows)
    if len(simpler := frame["compound"][frame["model"] != model].unique()):
        notices.warn(f"Too few temperatures for {quoted(simpler)}, so a simpler model was fitted.")
    if at_k is not None and (frame["s"].isna() & frame["retention_index"].notna()).any():
        assumed = listing(
            f"{ASSUMED_SD * SERIES[each].unit:g}" for each in frame["series"].unique()
        )
        notices.warn(f"Where a fit passes through all its values, their sd is taken as {assumed}.")
    return frame


def fit_kovats(
    db: Database,
    compound: str | None = None,
    *,
    phase: str | None = None,
    exact_phase: bool = False,
    column: str | None = None,
    model: str = "kovats",
    at: Quantity | None = None,
) -> pd.DataFrame:
    """Fit I = a + b/T + c ln T for each compound and phase, from literature and isothermal runs.

    `model` may also be "antoine", a + b/(T + c), or "linear", a + b T. `at` predicts an index.
    """
    model = one_of(model, MODELS, "--model")
    at_k = None if at is None else parse_oven_temperature(at, "--at") + ZERO_CELSIUS_K
    request = {"compound": compound, "phase": phase, "exact": exact_phase, "column": column}
    index_cache.update_outdated(db)
    with cache.reading(db) as cached:
        return requested(cached, {**request, "model": model, "at_k": at_k})


def requested(cached: cache.Cache, request: Json) -> pd.DataFrame:
    def gather() -> pd.DataFrame:
        found = filters.by_compound(cached.session, request["compound"])
        found |= filters.by_column(cached.session, request["column"])
        found |= filters.by_phase_class(cached.session, request["phase"], request["exact"])
        return isothermal_values(cached.session, found)

    def compute(values: pd.DataFrame) -> pd.DataFrame:
        return _table(values, request["model"], request["at_k"])

    return cached.table("fit kovats", request, gather, compute)
