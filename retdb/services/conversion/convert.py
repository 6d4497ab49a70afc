"""`convert`: each compound's index under the conditions asked for."""

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.science.base.flags import Flag
from retdb.science.conditions.units import Quantity
from retdb.science.ladders.homologue_names import recognise
from retdb.services.common import cache, frames
from retdb.services.compounds.enantiomers import kin_in_archive, kin_of
from retdb.services.conversion.batch_conversion import Result
from retdb.services.conversion.convert_request import ConvertRequest, names_target_phase, target_of
from retdb.services.conversion.enantiomer_pools import Pools, pools_of
from retdb.services.conversion.planning import Plan, Target, plan
from retdb.services.conversion.series_bridge import warn_of_no_bridge
from retdb.services.equipment.finding_phases import named_phase
from retdb.services.indexing import index_cache
from retdb.services.indexing.stored_values import IndexSource
from retdb.services.lookup import filters
from retdb.services.lookup.namesakes import warn_of_namesakes
from retdb.services.lookup.searched_compounds import Searched, searched
from retdb.store.database import Database
from retdb.store.models import Compound, Json
from retdb.text import listing

_KEYS = (
    *("compound", "phase", "retention_index", "uncertainty", "series", "route", "n", "flags"),
    *("source", "slope_per_k", "time_min", "derivative", "cas", "compound_id"),
)
_RECORD_KEYS = (
    *("compound", "phase", "series", "reported", "retention_index", "uncertainty", "conditions"),
    *("effective_c", "weight_percent", "step", "flags", "source", "run", "compound_id", "method"),
    "correction",
)


def convert(
    db: Database,
    compound: str | None = None,
    *,
    phase: str | None = None,
    exact_phase: bool = False,
    to: str | None = None,
    to_temperature: Quantity | None = None,
    to_column: str | None = None,
    to_program: str | None = None,
    to_series: str | None = None,
    fill: str = "auto",
    explain: bool = False,
) -> pd.DataFrame:
    """Each compound's index under other conditions; by default the built-in standard ones.

    Values stay on their own phase, unless `phase` or `to_column` names one, on which those of
    like phases are pooled. `explain` gives the records behind the results instead.
    """
    if sum(each is not None for each in (to, to_temperature, to_program)) > 1:
        raise InputError("--to, --to-temperature and --to-program each name the target. Give one.")
    request = ConvertRequest(
        compound=compound,
        phase=phase,
        exact_phase=exact_phase,
        to=to,
        to_temperature=None if to_temperature is None else str(to_temperature),
        to_column=to_column,
        to_program=to_program,
        to_series=to_series,
        fill=fill,
        explain=explain,
    )
    index_cache.update_outdated(db)
    with cache.reading(db) as cached:
        return requested(cached, asdict(request))


def requested(cached: cache.Cache, request: Json) -> pd.DataFrame:
    return cached.table(
        "convert", request, lambda: _gather(cached, ConvertRequest(**request)), _table
    )


def _shown(rows: pd.DataFrame, wanted: list[int] | None) -> pd.DataFrame:
    """The compounds that were asked for; by default all but the markers."""
    return rows[~rows["marker"] if wanted is None else rows["compound_id"].isin(wanted)]


@dataclass(frozen=True)
class _Inputs:
    """All that the table depends on. `wanted` holds the ids of the compounds that were named."""

    request: ConvertRequest
    plan: Plan
    wanted: list[int] | None


def _gather(cached: cache.Cache, request: ConvertRequest) -> _Inputs:
    session, wanted = cached.session, None
    target, named = target_of(session, request), filters.Filters()
    if request.compound is None:
        pools = pools_of(session, kin_in_archive(session))
    else:
        compounds = searched(session, request.compound, printed=False).compounds
        named = filters.by_search(request.compound, Searched(compounds, []))
        wanted = [each.id for each in compounds]
        pools = pools_of(session, kin_of(session, [each.name for each in compounds]))
    found = _needed(session, wanted, target, pools) if wanted else named
    on_phase = {}
    if request.phase and names_target_phase(session, request):
        phase = named_phase(session, request.phase)
        on_phase = filters.like_phase(session, phase, request.exact_phase)
    planned = plan(cached, target, found | on_phase, request.fill, pools)
    values = planned.evidence.values
    if _shown(values, wanted).empty and not values["shared"].any():
        like = filters.like_phase(session, target.phase, target.exact_phase) if target.phase else {}
        why = filters.why_empty(session, named | on_phase | like)
        by_phase = any(words in why for words in like)
        notices.warn(why + " Nothing converts across phase classes." * by_phase)
    return _Inputs(request, planned, wanted)


def _needed(session: Session, wanted: list[int], target: Target, pools: Pools) -> filters.Filters:
    """The values of the compounds that were named, and those that their results rest on."""
    ids, kin = list(wanted), pools.sharing_with(wanted)
    if target.series:  # The markers are needed to join the series.
        names = session.execute(select(Compound.id, Compound.name))
        ids += [each.id for each in names if recognise(each.name)]

    def condition(source: IndexSource) -> Any:
        if not kin:
            return source["compound_id"].in_(ids)
        usable = source["compound_id"].in_(ids) | source["phase"].in_(pools.phases)
        return source["compound_id"].in_([*ids, *kin]) & usable

    return {"the compound": condition}


def _table(inputs: _Inputs) -> pd.DataFrame:
    planned, wanted, explain = inputs.plan, inputs.wanted, inputs.request.explain
    parts, aside, of_a_run = [], [], False
    for compounds, results in planned.results():
        shown = _shown(compounds, wanted)
        if wanted is None:  # Unless it is asked for, an enantiomer is listed where it has values.
            shown = shown[shown["has_values"]]
        behind = _records(results, shown)
        aside += [
            f"{row.reported:g} for '{row.compound!s}' from {row.source!s}"
            for row in behind[behind["step"] == "set aside"].itertuples()
        ]
        of_a_run |= bool(((behind["step"] == "set aside") & behind["run_id"].notna()).any())
        parts.append(behind if explain else shown.sort_values(["series", "retention_index"]))
    keys = _RECORD_KEYS if explain else _KEYS
    if not parts:
        return frames.from_rows(keys, [])
    if aside:
        remedy = " `retdb peak edit --compound` confirms or corrects a peak's name." * of_a_run
        notices.warn(f"Set aside as gross outliers: {listing(aside)}.{remedy}")
    frame = pd.concat(parts, ignore_index=True)
    warn_of_namesakes(frame["compound"][frame["bits"] & Flag.REPEATED_NAME.value > 0])
    if not explain:
        _say_whose_times(planned, frame)
        warn_of_no_bridge(frame)
    if not explain and (frame["labs"] == 1).any() and not frame["own"].all():
        notices.note(
            "Where all values are from one lab, another lab may differ by more than the sd."
        )
    return frame.assign(flags=pd.Series(frames.flag_lists(frame["bits"]), dtype=object))[list(keys)]


def _say_whose_times(planned: Plan, frame: pd.DataFrame) -> None:
    for batch in planned.batches:
        if (ladder := batch.ladder) is None:
            continue
        rows = frame[frame["series"] == batch.series]
        if rows["time_min"].notna().any():
            notices.note(f"The times are those of the ladder '{ladder.run}'.")
        if ladder.is_suspect(rows["retention_index"].dropna().to_numpy()).any():
            notices.warn(
                f"The ladder '{ladder.run}' gives no times where it is out of line; "
                "`retdb ladder RUN` shows its markers."
            )


def _records(results: list[Result], shown: pd.DataFrame) -> pd.DataFrame:
    rows = pd.concat([result.records for result in results], ignore_index=True)
    rows = rows[rows["pool_id"].isin(shown["pool_id"])]
    of_kin = ~rows["compound_id"].isin(shown["compound_id"]).to_numpy(bool)
    rows = rows.assign(bits=rows["bits"] | of_kin * Flag.EITHER_ENANTIOMER.value)
    isothermal = rows["isothermal_c"].map("{:g} C".format).where(rows["isothermal_c"].notna())
    conditions = isothermal.astype("str").fillna(rows["oven"]).fillna("unknown")
    step = pd.Series("in I(T)", rows.index).case_when(
        [
            (rows["bits"] & Flag.OUTLIER.value > 0, "set aside"),
            (rows["weight_percent"] == 0, "not needed"),
            (rows["effective_c"].isna(), "as it is"),
            (rows["recomputed"], "recomputed, in I(T)"),
        ]
    )
    return rows.assign(conditions=conditions, step=step).sort_values(["pool_id", "effective_c"])
