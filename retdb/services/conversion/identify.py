"""`identify`: candidates for a run's peaks, from all that the archive knows on its phase."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.writers.tables import plain_columns
from retdb.science.base.arrays import Floats, Ints
from retdb.science.base.flags import Flag
from retdb.science.conversion.matching import CLOSE_SCORE, Common, match
from retdb.science.conversion.typical import typical_of
from retdb.science.ladders.series import SERIES
from retdb.services.common import cache, frames, records
from retdb.services.conversion import candidates
from retdb.services.conversion.planning import on_run_conditions
from retdb.services.conversion.recomputing import StandardIndices
from retdb.services.indexing import index_cache
from retdb.store import changes
from retdb.store.database import Database
from retdb.store.models import Json, Peak, Run
from retdb.text import counted

_FLAGS_NOT_SHOWN = (
    Flag.OUTSIDE_RANGE | Flag.AFTER_PROGRAM | Flag.ESTIMATED_MARKER | Flag.ASSUMED_CONDITIONS
)
_UNCLEAR = {Flag.AMBIGUOUS.word, Flag.ENANTIOMER_UNPROVEN.word}


@dataclass(frozen=True)
class _Inputs:
    """`peaks` has the index as `index` shows it, and the `standard` one that is compared."""

    peaks: pd.DataFrame
    expected: pd.DataFrame
    series: str
    lab_sd: float
    window: float | None
    limit: int


def identify(
    db: Database, run: str, *, window: float | None = None, limit: int = 3, accept: bool = False
) -> pd.DataFrame:
    """The `limit` best candidates for each peak, within `window` or else three sd.

    `score` is |delta| over the combined uncertainty, so the lowest is the best. With `accept`,
    an unnamed peak gets the name of a close candidate that has no rival.
    """
    if window is not None and not 0 <= window < 1e15:
        raise InputError(f"--window must be a distance in index units, not {window}.")
    if not 0 < limit < 1e6:
        raise InputError(f"--limit must be a number above zero, not {limit}.")
    request = {"name": run, "window": window and float(window), "limit": int(limit)}

    index_cache.update_outdated(db)
    if not accept:
        with cache.reading(db) as cached:
            return requested(cached, request)
    with db.write() as session:
        ranked = requested(cache.Cache(session), request)
        return _accept(session, records.find(session, Run, run), ranked)


def requested(cached: cache.Cache, request: Json) -> pd.DataFrame:
    return cached.table("identify", request, lambda: _gather(cached, **request), _table)


def _gather(cached: cache.Cache, name: str, window: float | None, limit: int) -> _Inputs:
    session = cached.session
    run, standard = records.find(session, Run, name), StandardIndices(session, "auto")
    job = standard.job(run)
    plain = index_cache.cached(session, job) or job.compute()
    filled, series = standard.of_run(run), job.require_ladder().series
    if series == "custom":
        raise InputError(
            f"Run '{run.name}' has a custom ladder, whose scale no other value shares."
        )
    indices, estimating = filled[1] if filled else plain, standard.with_estimates(run)
    peaks = frames.from_columns(
        {
            "peak": job.peaks.numbers,
            "compound": job.peaks.names,
            "time_min": job.peaks.retention.times_min(run.program.parsed().oven),
            "retention_index": plain.index,
            "standard": indices.index,
            "sd": indices.uncertainty,
            "common_sd": estimating.sd_from_estimates(indices.index) if estimating else 0.0,
            "bits": plain.flags | job.peaks.bits,
        }
    )[np.isnan(job.peaks.marker_index)]
    expected = on_run_conditions(cached, run.column, run.program, series, run)
    expected = candidates.on_phase(session, run.column.phase, expected)
    if expected.empty:
        notices.warn(
            f"The archive has no other {series} indices on a phase like {run.column.phase.name}. "
            "Add some with `retdb literature import`, or `retdb library load` for volatiles."
        )
    lab_sd = typical_of(run.column.phase.phase_class).lab * SERIES[series].unit
    return _Inputs(peaks.reset_index(drop=True), expected, series, lab_sd, window, int(limit))


def _table(inputs: _Inputs) -> pd.DataFrame:
    peaks, expected = inputs.peaks, inputs.expected

    def known(key: str) -> Floats:
        return expected[key].to_numpy(float) if len(expected) else np.empty(0)

    # One lab's values do not show how far labs differ.
    foreign = (known("labs") == 1) & (known("own") == 0) & (known("marker") == 0)
    notices.progress("Matching peaks", 0, 1)
    found = match(
        peaks["standard"].to_numpy(),
        peaks["sd"].to_numpy(),
        known("retention_index"),
        np.hypot(known("uncertainty"), foreign * inputs.lab_sd),
        inputs.window,
        inputs.limit,
        SERIES[inputs.series].unit,
        Common(peaks["common_sd"].to_numpy(), known("alike")),
    )
    if lacking := int(np.sum(found.candidate < 0)):
        notices.note(f"No candidate for {counted(lacking, 'peak')}; --window widens the search.")
    rows = peaks.iloc[found.peak].reset_index(drop=True)

    def of_candidate(key: str) -> list[object]:
        chosen = found.candidate[found.candidate >= 0]
        values = iter(plain_columns(expected[[key]].iloc[chosen])[0] if len(chosen) else [])
        return [None if candidate < 0 else next(values) for candidate in found.candidate.tolist()]

    bits: Ints = np.array([each or 0 for each in of_candidate("bits")], dtype=np.int64)
    bits &= ~_FLAGS_NOT_SHOWN.value
    bits |= rows["bits"].to_numpy() | found.ambiguous * Flag.AMBIGUOUS.value
    return frames.from_columns(
        {key: plain_columns(rows[[key]])[0] for key in ("peak", "compound")}
        | {
            "time_min": rows["time_min"].to_numpy(),
            "retention_index": rows["retention_index"].to_numpy(),
            "rank": [rank or None for rank in found.rank.tolist()],
            "candidate": of_candidate("compound"),
            "expected": rows["retention_index"].to_numpy() - found.delta,
            "delta": found.delta,
            "uncertainty": found.sd,
            "score": found.score,
            "source": of_candidate("source"),
            "flags": frames.flag_lists(bits),
            "series": inputs.series,
            **{key: of_candidate(key) for key in ("route", "derivative", "cas", "compound_id")},
        }
    )


def _accept(session: Session, run: Run, frame: pd.DataFrame) -> pd.DataFrame:
    best = frame[frame["rank"].eq(1).fillna(False) & (frame["score"] <= CLOSE_SCORE)]
    best = best[~best.duplicated(["compound_id", "candidate", "derivative"], keep=False)]
    clear = np.array([_UNCLEAR.isdisjoint(flags) for flags in best["flags"]], bool)
    chosen = best[clear & best["compound"].isna() & ~candidates.in_run(session, run, best)]
    chosen = chosen.assign(compound_id=candidates.stored_ids(session, chosen))
    # A plain name may turn out to be the synonym of a compound that the run has.
    chosen = chosen[~candidates.in_run(session, run, chosen)]
    frame.loc[chosen.index, "compound_id"] = chosen["compound_id"]
    for number, compound_id, name in chosen[["peak", "compound_id", "candidate"]].to_numpy(object):
        peak = session.get_one(Peak, (run.id, int(number)))
        before = changes.values_of(peak)
        peak.compound_id, peak.named_by_index = int(compound_id), True
        summary = f"peak {number}, named {name} by its index"
        changes.record(
            session, "edit peak", run, summary, before=before, after=changes.values_of(peak)
        )
    index_cache.refresh(session, [run])
    notices.note(f"Named {counted(len(chosen), 'peak')}; the others are named already, or unclear.")
    return frame.assign(accepted=frame.index.isin(chosen.index))
