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
from retdb.science.conversion.matching import (
    AGREEING_SCORE,
    CLOSE_SCORE,
    Expected,
    Matches,
    Measured,
    match,
)
from retdb.science.conversion.source_priors import scales_of
from retdb.science.ladders.series import SERIES
from retdb.services.common import cache, frames, records
from retdb.services.conversion.identifying import candidates
from retdb.services.conversion.identifying.peak_clues import with_clues
from retdb.services.conversion.planning import on_run_conditions
from retdb.services.conversion.recomputing import StandardIndices
from retdb.services.conversion.sources.corrections import FRAME_KEYS
from retdb.services.indexing import index_cache
from retdb.store import changes
from retdb.store.database import Database
from retdb.store.models import Json, Peak, Run
from retdb.text import counted, listing

_FLAGS_NOT_SHOWN = (
    Flag.OUTSIDE_RANGE
    | Flag.AFTER_PROGRAM
    | Flag.ESTIMATED_MARKER
    | Flag.ASSUMED_CONDITIONS
    | Flag.CALIBRATED
)
# In a library nearly every candidate has these, and they would hide the flags that matter.
_CALIBRATION_COVERS = (
    Flag.UNKNOWN_CONDITIONS | Flag.OTHER_PHASE | Flag.OUTLIER | Flag.ESTIMATED_SLOPE
)
# A run's shift, in n-alkane units.
_WORTH_SAYING = 2.0
# `--accept` takes nothing less probable.
_VERY_PROBABLE = 0.9
# A compound that the column has had counts as reported by this share of the commonest's sources.
_OWN_SHARE = 0.5
_UNCLEAR = {Flag.AMBIGUOUS.word, Flag.ENANTIOMER_UNPROVEN.word, Flag.OFF_SCALE.word}


@dataclass(frozen=True)
class _Inputs:
    """`peaks` has the index as `index` shows it, and the `standard` one that is compared."""

    run: str
    peaks: pd.DataFrame
    expected: pd.DataFrame
    series: str
    phase_class: str | None
    window: float | None
    limit: int


def identify(
    db: Database, run: str, *, window: float | None = None, limit: int = 3, accept: bool = False
) -> pd.DataFrame:
    """The `limit` likeliest candidates for each peak, within `window` or else three sd.

    `probability` is for the run as a whole, and what a peak's candidates leave of 1 is "none of
    these". `expected` includes the run's fitted `shift`, and `score` is |delta| over the combined
    uncertainty. A name that a peak has is checked. With `accept`, an unnamed peak gets the name of
    a very probable candidate.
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
    peaks, expected = with_clues(session, run, peaks.reset_index(drop=True), expected)
    return _Inputs(
        run.name, peaks, expected, series, run.column.phase.phase_class, window, int(limit)
    )


def _matches(inputs: _Inputs) -> Matches:
    peaks, expected, unit = inputs.peaks, inputs.expected, SERIES[inputs.series].unit

    def known(key: str) -> Floats:
        return expected[key].to_numpy(float) if len(expected) else np.empty(0)

    as_common = _OWN_SHARE * known("labs").max(initial=0)
    names = _numbered(peaks["identity"], expected["identity"])
    formulas = _numbered(peaks["formula"], expected["formula"], expected["parent_formula"])
    # The run's own effects are fitted along, so the candidates' sd must go without them.
    variance = known("uncertainty") ** 2 + unit**2 * (
        known("unseen_sd") ** 2 - known("frame_sd") ** 2
    )
    return match(
        Measured(
            index=peaks["standard"].to_numpy(),
            sd=peaks["sd"].to_numpy(),
            common_sd=peaks["common_sd"].to_numpy(),
            compound=names[0],
            formula=formulas[0],
        ),
        Expected(
            index=known("retention_index"),
            sd=np.sqrt(np.maximum(variance, 0)),
            factors=unit * np.nan_to_num(np.column_stack([known(key) for key in FRAME_KEYS])),
            alike=known("alike"),
            reports=np.where(known("marker"), 1, known("labs") + known("proven") * as_common),
            compound=names[1],
            formulas=np.column_stack(formulas[1:]),
        ),
        inputs.window,
        inputs.limit,
        unit,
    )


def _numbered(*columns: pd.Series) -> list[Ints]:
    """Equal texts get equal numbers, and a missing one `NONE`."""
    numbers = pd.factorize(np.concatenate([each.to_numpy(object) for each in columns]))[0]
    return np.split(numbers.astype(np.int64), np.cumsum([len(each) for each in columns[:-1]]))


def _verdicts(peaks: pd.DataFrame, found: Matches) -> Ints:
    """For each row, the flag that says whether a peak's index bears its name out.

    It stands beside the compound of that name, or without one in the peak's first row.
    """
    count = len(peaks)
    checked = np.bincount(found.peak, found.named, count) > 0
    agrees = np.bincount(found.peak, found.named & (found.score <= AGREEING_SCORE), count) > 0
    has_name = (peaks["identity"].notna() & peaks["standard"].notna()).to_numpy()
    kinds = (Flag.NAME_AGREES, Flag.NAME_DISAGREES, Flag.NAME_UNCHECKED)
    if len(refuted := peaks[checked & ~agrees]):
        named = (f"{row.compound!s} (peak {row.peak!s})" for row in refuted.itertuples())
        notices.warn(f"The index does not fit the name of {listing(named, limit=10)}.")
    verdicts = np.select([agrees, checked, has_name], [each.value for each in kinds])[found.peak]
    return np.asarray(verdicts * np.where(checked[found.peak], found.named, found.rank <= 1))


def _is_off_scale(inputs: _Inputs, found: Matches) -> bool:
    """Says how far the run as a whole was found to lie from its candidates."""
    shifts = found.shift[(found.rank == 1) & (found.shift != 0)]
    if not len(shifts):
        return False
    shift, unit = float(np.median(shifts)), SERIES[inputs.series].unit
    derivatised = bool(inputs.expected["derivative"].notna().mean() > 0.5)
    said = f"The run lies {shift:+.1f} from its candidates, which `delta` leaves out."
    if off := abs(shift) > scales_of(inputs.phase_class, derivatised=derivatised).off_scale * unit:
        notices.warn(
            f"{said} That is off the scale: check the ladder's carbon numbers and the phase."
        )
    elif abs(shift) >= _WORTH_SAYING * unit:
        notices.note(said)
    return off


def _table(inputs: _Inputs) -> pd.DataFrame:
    notices.progress("Matching peaks", 0, 1)
    peaks, expected, found = inputs.peaks, inputs.expected, _matches(inputs)
    if lacking := int(np.sum(found.candidate < 0)):
        notices.note(f"No candidate for {counted(lacking, 'peak')}; --window widens the search.")
    rows = peaks.iloc[found.peak].reset_index(drop=True)

    def of_candidate(key: str) -> list[object]:
        chosen = found.candidate[found.candidate >= 0]
        values = iter(plain_columns(expected[[key]].iloc[chosen])[0] if len(chosen) else [])
        return [None if candidate < 0 else next(values) for candidate in found.candidate.tolist()]

    bits: Ints = np.array([each or 0 for each in of_candidate("bits")], dtype=np.int64)
    calibrated = bits & Flag.CALIBRATED.value > 0
    bits &= ~(_FLAGS_NOT_SHOWN.value | calibrated * _CALIBRATION_COVERS.value)
    bits |= rows["bits"].to_numpy() | found.ambiguous * Flag.AMBIGUOUS.value
    bits |= _verdicts(peaks, found) | _is_off_scale(inputs, found) * Flag.OFF_SCALE.value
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
            "run": inputs.run,
            "probability": found.probability,
            "shift": found.shift,
        }
    )


def _accept(session: Session, run: Run, frame: pd.DataFrame) -> pd.DataFrame:
    best = frame[(frame["probability"] >= _VERY_PROBABLE) & (frame["score"] <= CLOSE_SCORE)]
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
