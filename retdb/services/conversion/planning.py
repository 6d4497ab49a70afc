"""Planning a conversion: the evidence for a target, in a batch for each phase and series."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from retdb import notices
from retdb.science.base.flags import Flag
from retdb.science.conversion.setting import STANDARD_GEOMETRY, Setting
from retdb.science.ladders.homologue_names import Family, recognise
from retdb.science.ladders.marker_model import MarkerModel
from retdb.science.ladders.series import SERIES
from retdb.services.common import records
from retdb.services.common.cache import Cache
from retdb.services.compounds.enantiomers import kin_in_archive
from retdb.services.conversion import evidence as gathering
from retdb.services.conversion.batch_conversion import Batch, Result, convert_batch
from retdb.services.conversion.enantiomer_pools import Pools, pools_of
from retdb.services.conversion.evidence import Evidence
from retdb.services.conversion.ladder_times import LadderTimes
from retdb.services.conversion.series_bridge import bridged, paired_ladders
from retdb.services.conversion.sharing import for_each_member, in_pools
from retdb.services.conversion.sources.calibration import calibration
from retdb.services.conversion.sources.corrections import own_shift_if_off_scale, with_sources
from retdb.services.conversion.stored_settings import Settings
from retdb.services.equipment.achiral_phases import is_achiral
from retdb.services.equipment.finding_phases import find_phase
from retdb.services.lookup.filters import Filters, like_phase
from retdb.services.models.model_choice import models_for
from retdb.store.models import Column, Json, Phase, Program, Run


@dataclass(frozen=True)
class Target:
    """Without a `phase`, each value stays on its own. `program` is a stored one on `column`."""

    setting: Setting | None
    phase: Phase | None = None
    column: Column | None = None
    program: Program | None = None
    series: str | None = None
    exact_phase: bool = False


@dataclass(frozen=True)
class Plan:
    evidence: Evidence
    batches: list[Batch]
    pooled: bool
    to_series: str | None
    pools: Pools

    def results(self) -> Iterator[tuple[pd.DataFrame, list[Result]]]:
        """For each phase its compounds, and the results by series that they come from.

        Among them are enantiomers that have no values of their own there, but share another's.
        """
        values = self.evidence.values
        phases = dict.fromkeys(batch.phase for batch in self.batches)
        for done, phase in enumerate(phases):
            notices.progress("Converting", done, len(phases))
            on_phase = (
                values if self.pooled else values[values["phase"].fillna("") == (phase or "")]
            )
            batches = {batch.series: batch for batch in self.batches if batch.phase == phase}
            results = {
                str(series): convert_batch(batches[str(series)], self.evidence, rows)
                for series, rows in on_phase.groupby("series")
            }
            parts = [
                result.compounds
                if self.to_series in (None, series)
                else bridged(result, batches[str(self.to_series)], results.get(str(self.to_series)))
                for series, result in results.items()
            ]
            compounds = _surest(parts) if self.to_series else pd.concat(parts, ignore_index=True)
            compounds = for_each_member(compounds, self.pools)
            compounds["has_values"] = compounds["compound_id"].isin(on_phase["compound_id"])
            yield compounds, list(results.values())


def _surest(routes: list[pd.DataFrame]) -> pd.DataFrame:
    """For each compound, its rows from the one of several routes to a series with the least sd."""
    numbered = [rows.assign(route_number=number) for number, rows in enumerate(routes)]
    rows = pd.concat(numbered, ignore_index=True).sort_values("uncertainty", kind="stable")
    best = rows.groupby("compound_id")["route_number"].transform("first")
    return rows[rows["route_number"] == best].drop(columns="route_number")


def _measured_markers(
    cache: Cache, phase: Phase | None, column: Column | None
) -> dict[Family, dict[int, np.ndarray]]:
    """By family and carbon number, the sound models that the archive has of homologues."""
    found: dict[Family, dict[int, np.ndarray]] = {"alkane": {}, "fame": {}, "aromatic": {}}
    if phase is None:
        return found
    models = models_for(cache, phase, STANDARD_GEOMETRY, column, rescaled=True)
    models = models[models["bits"] & (Flag.ASSUMED_SLOPE | Flag.POOR_FIT).value == 0]
    by_source: dict[tuple[Family, str], dict[int, np.ndarray]] = {}
    rows = zip(
        models["compound"], models["source"], models[list("abc")].to_numpy(float), strict=True
    )
    for name, source, model in rows:
        if homologue := recognise(name):
            by_source.setdefault((homologue.family, source), {})[homologue.number] = model
    # Models from several sources would give the ladder steps, so the largest set stands alone.
    for (family, _), homologues in by_source.items():
        found[family] = max(found[family], homologues, key=len)
    return found


def plan(
    cache: Cache,
    target: Target,
    filters: Filters,
    fill: str,
    pools: Pools,
    without: Run | None = None,
) -> Plan:
    session = cache.session
    if target.phase is not None:
        filters = filters | like_phase(session, target.phase, target.exact_phase)
    sources = calibration(cache, without)
    evidence = gathering.gather(session, filters, fill, without)
    if target.series and evidence.values["series"].nunique() > 1:
        evidence = replace(evidence, values=paired_ladders(session, evidence.values, fill))
    evidence = with_sources(evidence, sources)
    if target.phase is not None and not is_achiral(target.phase):
        pools = Pools()
    values = in_pools(evidence.values, pools, onto_one_phase=target.phase is not None)
    evidence, batches = replace(evidence, values=values), []
    by_phase = values["phase"].fillna("") if target.phase is None else np.zeros(len(values))
    for name, present in values["series"].groupby(by_phase):
        phase = target.phase or (find_phase(session, str(name)) if name else None)
        measured = _measured_markers(cache, phase, target.column)
        for series in sorted({*present.unique(), *filter(None, [target.series])}):
            setting, ladder = target.setting, None
            if target.column and target.program:
                setting = Settings(session).on_column(target.column, target.program, series)
                ladder = LadderTimes.latest(session, target.column, target.program, series, fill)
            assert setting is not None
            family: Family = "fame" if SERIES[series].family == "fame" else "alkane"
            phase_class = phase.phase_class if phase else None
            markers = MarkerModel.of(series, phase_class, measured[family])
            column_id = target.column.id if target.column else None
            if shift := own_shift_if_off_scale(sources, series, column_id):
                notices.warn(
                    f"The named peaks on this column lie {shift:+.0f} n-alkane units from the "
                    "other sources, and all results follow them. Check their ladders' carbon "
                    "numbers, and the column's phase."
                )
            on = phase.name if phase else None
            batches.append(Batch(on, phase_class, column_id, series, setting, markers, ladder))
    return Plan(evidence, batches, target.phase is not None, target.series, pools)


def on_run_conditions(
    cache: Cache, column: Column, program: Program, series: str, without: Run | None
) -> pd.DataFrame:
    """Every compound that the archive can place on a column under a program."""
    ids = {"column": column.id, "program": program.id, "without": without and without.id}
    return requested(cache, ids | {"series": series})


def requested(cache: Cache, request: Json) -> pd.DataFrame:
    column = records.by_id(cache.session, Column, request["column"])
    program = records.by_id(cache.session, Program, request["program"])
    without = request["without"] and records.by_id(cache.session, Run, request["without"])
    target = Target(None, column.phase, column, program, request["series"])

    def gather() -> Plan:
        pools = pools_of(cache.session, kin_in_archive(cache.session))
        return plan(cache, target, {}, "auto", pools, without)

    def compute(planned: Plan) -> pd.DataFrame:
        for compounds, _ in planned.results():
            return compounds[compounds["retention_index"].notna()]
        return pd.DataFrame()

    return cache.table("expected", request, gather, compute)
