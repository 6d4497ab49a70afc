"""Naming, correcting, adding and dropping single peaks."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.identity import Identity
from retdb.science.conditions.units import (
    TEMPERATURE,
    TIME,
    Quantity,
    parse_positive,
    parse_quantity,
)
from retdb.science.ladders.homologue_names import MAX_CARBON, recognise
from retdb.science.ladders.named_markers import find_markers
from retdb.science.ladders.series import SERIES
from retdb.services.common import frames, records
from retdb.services.compounds.finding import called, find_compound, is_id, matching_compounds
from retdb.services.compounds.resolving import resolve_compounds
from retdb.services.compounds.structures import typed_formula
from retdb.services.indexing import index_cache
from retdb.services.indexing.stored_runs import load_peaks
from retdb.services.runs.writer import marker_identity
from retdb.store import changes
from retdb.store.database import Database
from retdb.store.models import Compound, Peak, Run
from retdb.text import checked_name, clean, counted, listing


def _peaks_frame(session: Session, run: Run, number: int | None = None) -> pd.DataFrame:
    peaks = load_peaks(session, run)
    stored = {"sd": peaks.retention.sd, "area": peaks.area, "carbon": peaks.carbon}
    marks = {"marker_index": peaks.marker_index, "flags": frames.flag_lists(peaks.bits)}
    frame = frames.from_columns(peaks.as_columns() | stored | marks)
    return frame if number is None else frame[frame["peak"] == number].reset_index(drop=True)


def _find_peak(session: Session, run: Run, peak: int | str) -> Peak:
    text, statement = str(peak).strip(), select(Peak).filter_by(run_id=run.id)
    if text.isdecimal() and len(text) < 10:
        statement = statement.filter_by(number=int(text))
    else:
        wanted: ColumnElement[bool] = Peak.compound_id.in_(
            [each.id for each in matching_compounds(session, text)]
        )
        if (homologue := recognise(text)) and run.series:
            wanted |= Peak.carbon == homologue.number
        statement = statement.where(wanted)
    found = session.scalars(statement.order_by(Peak.number)).all()
    if len(found) > 1:
        raise InputError(
            f"Peaks {listing(each.number for each in found)} of run '{run.name}' all answer to "
            f"'{text}'. Give the number of one."
        )
    if not found:
        raise InputError(
            f"Run '{run.name}' has no peak '{text}'. `retdb peak list RUN` shows their numbers "
            "and names."
        )
    return found[0]


def _set_retention(
    run: Run, peak: Peak, time: Quantity | None, temperature: Quantity | None
) -> None:
    """Stored on the run's own axis, so that all its peaks have one."""
    if time is not None and temperature is not None:
        raise InputError("--time and --temperature each fix the other. Give one.")
    oven = run.program.parsed().oven
    time_min, celsius = parse_positive(time, TIME, "--time"), None
    if time_min is not None:
        celsius = float(oven.at(time_min))
    elif temperature is not None:
        celsius = parse_quantity(temperature, TEMPERATURE, "--temperature")
    else:
        return
    if time_min is None or run.axis == "temperature":
        time_min = float(oven.time_of(celsius))
        if np.isnan(time_min):
            raise InputError(f"The oven '{oven}' does not pass {celsius:g} °C at one single time.")
    peak.time_min, peak.temperature_c = (time_min, None) if run.axis == "time" else (None, celsius)


def _compound_id(session: Session, identity: Identity) -> int | None:
    if identity.name is None:
        return None
    known = matching_compounds(session, identity.name)
    if len(known) > 1 or called(session, identity.name):
        return find_compound(session, identity.name).id
    if not known:
        notices.note(f"'{identity.name}' is a new compound.")
    identity = Identity(checked_name(identity.name, "compound"))
    return resolve_compounds(session, [identity])[identity]


def _set_identity(
    session: Session,
    run: Run,
    peak: Peak,
    name: str | None,
    carbon: int | None,
    index: float | None,
) -> None:
    """In a standards run, a new name can make a marker, renumber one, or unmake it."""
    if run.series is None and (carbon, index) != (None, None):
        raise InputError(f"Run '{run.name}' holds no standards, so its peaks cannot be markers.")
    if carbon is not None and not 1 < carbon <= MAX_CARBON:
        raise InputError(f"--carbon must be from 2 to {MAX_CARBON}, not {carbon}.")
    identity = Identity(name)
    if run.series and (name, carbon, index) != (None, None, None):
        if index is None and SERIES[run.series].family is None:
            index = peak.marker_index
        stated = (np.array([value], dtype=float) for value in (carbon, index))
        marker = find_markers([name], next(stated), next(stated), run.series)
        was_marker = peak.marker_index is not None
        peak.marker_index = None if np.isnan(marker.index[0]) else float(marker.index[0])
        peak.carbon = None if np.isnan(marker.carbon[0]) else int(marker.carbon[0])
        identity = marker_identity(identity, run.series, marker.carbon[0])
        if was_marker != (peak.marker_index is not None):
            notices.warn(f"Peak {peak.number} is {'no longer' if was_marker else 'now'} a marker.")
    if identity.name is not None:
        peak.compound_id, peak.named_by_index = _compound_id(session, identity), False
        if run.file_id is None and name and not is_id(name):
            peak.printed_name = clean(name)  # What a file printed stays, whatever it is now called.


def _logged(session: Session, peak: Peak) -> dict[str, object]:
    compound = session.get(Compound, peak.compound_id) if peak.compound_id else None
    return changes.values_of(peak) | {"compound": compound and compound.name}


def _finish(session: Session, run: Run) -> None:
    session.flush()
    if others := [
        job for job, _ in index_cache.refresh(session, [run]) if job.peaks.run is not run
    ]:
        notices.note(f"The indices of {counted(len(others), 'run')} on this ladder followed.")


def _measures(area: float | None, sd: float | None) -> dict[str, tuple[str, object]]:
    for option, value in (("--area", area), ("--sd", sd)):
        if value is not None and not 0 < value < 1e300:
            raise InputError(f"{option} must be above zero, not {value}. --unset clears it.")
    return {"area": ("area", area and float(area)), "sd": ("sd", sd and float(sd))}


def peak_list(db: Database, run: str) -> pd.DataFrame:
    """A run's peaks as they are stored, with the numbers that `peak_edit` takes."""
    with db.read() as session:
        return _peaks_frame(session, records.find(session, Run, run))


def peak_add(
    db: Database,
    run: str,
    *,
    compound: str | None = None,
    time: Quantity | None = None,
    temperature: Quantity | None = None,
    area: float | None = None,
    sd: float | None = None,
    carbon: int | None = None,
    index: float | None = None,
) -> pd.DataFrame:
    """Add a peak to a run. In a standards run, `carbon` or `index` makes it a marker."""
    if time is None and temperature is None:
        raise InputError("A peak needs its retention. Give --time or --temperature.")
    with db.write() as session:
        row = records.find(session, Run, run)
        last = session.scalar(select(func.max(Peak.number)).filter_by(run_id=row.id))
        peak = Peak(run_id=row.id, number=(last or 0) + 1)
        _set_retention(row, peak, time, temperature)
        _set_identity(session, row, peak, compound, carbon, index)
        records.assign(peak, _measures(area, sd))
        session.add(peak)
        changes.record(
            session, "add peak", row, f"peak {peak.number}", after=_logged(session, peak)
        )
        _finish(session, row)
        return _peaks_frame(session, row, peak.number)


def peak_edit(
    db: Database,
    run: str,
    peak: int | str,
    *,
    compound: str | None = None,
    time: Quantity | None = None,
    temperature: Quantity | None = None,
    area: float | None = None,
    sd: float | None = None,
    carbon: int | None = None,
    index: float | None = None,
    formula: str | None = None,
    unset: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """Name or correct a peak, given by its number or its name. All dependent indices follow.

    A `formula` restricts the candidates of `identify`.
    """
    with db.write() as session:
        row = records.find(session, Run, run)
        found = _find_peak(session, row, peak)
        before = _logged(session, found)
        _set_retention(row, found, time, temperature)
        _set_identity(session, row, found, compound, carbon, index)
        fields = _measures(area, sd) | {"formula": ("stated_formula", typed_formula(formula))}
        cleared = records.assign(found, fields, unset, ["compound", "marker"])
        if "compound" in cleared:
            found.compound_id = found.named_by_index = None
            found.printed_name = found.printed_name if row.file_id else None
        if "marker" in cleared:
            found.carbon = found.marker_index = None
        after = _logged(session, found)
        if after != before:
            shown = {key: value for key, value in after.items() if key != "compound_id"}
            summary = f"peak {found.number}, {changes.differences(before, shown)}"
            changes.record(session, "edit peak", row, summary, before=before, after=after)
            _finish(session, row)
        return _peaks_frame(session, row, found.number)


def peak_remove(db: Database, run: str, peak: int | str) -> pd.DataFrame:
    """Drop a peak, given by its number or its name. The log keeps its values."""
    with db.write() as session:
        row = records.find(session, Run, run)
        found = _find_peak(session, row, peak)
        removed = _peaks_frame(session, row, found.number)
        before = _logged(session, found)
        changes.record(session, "remove peak", row, f"peak {found.number}", before=before)
        records.delete(session, found, f"peak {found.number} of run '{row.name}'")
        _finish(session, row)
        notices.note(f"Removed peak {before['number']} of run '{row.name}'.")
        return removed
