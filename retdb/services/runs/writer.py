"""Storing runs that have been read: the part that `run import` and `run add` share."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.cells import skipped_rows
from retdb.formats.meaning.identity import Identity
from retdb.formats.meaning.peaks.record import Peaks
from retdb.science.base.flags import Flag
from retdb.science.conditions.schedule import Schedule
from retdb.science.conditions.units import TIME, Quantity, parse_positive
from retdb.science.indices.indexing import Indices
from retdb.science.ladders.homologue_names import Homologue, alkane_of_formula, bare_carbon
from retdb.science.ladders.named_markers import Markers
from retdb.science.ladders.overlap import require_overlap
from retdb.science.ladders.series import SERIES, series_named
from retdb.services.common import records
from retdb.services.common.dates import Date, parse_date, warn_if_in_the_future
from retdb.services.compounds.joins import warn_of_joined_peaks
from retdb.services.compounds.resolving import resolve_compounds
from retdb.services.equipment.described_columns import find_column
from retdb.services.files import time_units
from retdb.services.indexing import index_cache
from retdb.services.indexing.index_inputs import IndexJob
from retdb.services.indexing.stored_runs import load_peaks
from retdb.services.runs import ladder_ties
from retdb.store import changes
from retdb.store.bulk import insert_columns
from retdb.store.models import Peak, Program, Run
from retdb.store.originals import keep_citation
from retdb.text import clean_optional, counted, listing


@dataclass(frozen=True, kw_only=True)
class RunDetails:
    """What the user says about the runs of one command."""

    column: str
    program: str
    date: Date | None
    hold_up: Quantity | None
    standards: bool
    ladder: str | None
    series: str | None
    sample: str | None
    source: str | None
    notes: str | None

    def __post_init__(self) -> None:
        if self.standards and self.ladder:
            raise InputError("A run with --standards is its own ladder. Leave out --ladder.")
        object.__setattr__(self, "series", self.series and series_named(self.series).name)


def marker_identity(identity: Identity, series: str, carbon: float) -> Identity:
    """Name an unnamed marker, and keep an ester labelled C12 apart from dodecane."""
    family = SERIES[series].family
    if family is None or np.isnan(carbon):
        return identity
    if identity.name is None or alkane_of_formula(identity.name):
        return identity._replace(name=Homologue(family, int(carbon)).name)
    if family == "fame" and bare_carbon(identity.name):
        return identity._replace(name=f"C{carbon:g}:0")
    return identity


class RunWriter:
    """Writes runs within one transaction; `finish` indexes them."""

    def __init__(self, session: Session, details: RunDetails) -> None:
        self.session, self.details = session, details
        self.column = find_column(session, details.column)
        self.program = records.find(session, Program, details.program)
        date, time_of_day = parse_date(details.date, "--date")
        self._shared = {
            "column": self.column,
            "program": self.program,
            "date": date,
            "time_of_day": time_of_day,
            "hold_up_min": parse_positive(details.hold_up, TIME, "--hold-up"),
            "sample": clean_optional(details.sample),
            "source": keep_citation(session, details.source),
            "notes": clean_optional(details.notes),
        }
        self._oven = self.program.parsed().oven
        self._written: list[Run] = []
        self._nearest: dict[object, Run | None] = {}
        self._compound_ids: dict[Identity, int | None] = {}
        self._marker_times: dict[int, np.ndarray] = {}

    def new_run(self) -> Run:
        return Run(axis="time", rounding=0.0, **self._shared)

    def write(self, run: Run, peaks: Peaks | None, *, skip_bad_rows: bool = False) -> None:
        """Store a named run and its peaks."""
        if not self.details.standards:
            run.ladder = self._ladder_for(run)
        markers = None
        if peaks is not None:
            peaks = self._usable(run, peaks, skip_bad_rows)
            run.axis, run.rounding = peaks.retention.axis, peaks.retention.rounding
            if self.details.standards:
                markers = peaks.ladder(self.details.series)[1]
                notices.warn(*markers.warnings)
                run.series = markers.series
        origin = f" from {run.file.name}" if run.file else ""
        summary = counted(len(peaks) if peaks else 0, "peak") + origin
        changes.add(self.session, run, "import" if run.file else "add", summary)
        if peaks is not None:
            self._insert_peaks(run, peaks, markers)
        self._written.append(run)

    def finish(self) -> list[tuple[IndexJob, Indices]]:
        """The indices of the runs that were written, in that order."""
        for run in self._written:
            if run.series:
                ladder_ties.offer_ladder(self.session, run)
        results = index_cache.refresh(self.session, self._written)[: len(self._written)]
        for day in dict.fromkeys(run.date for run in self._written):
            warn_if_in_the_future(day)
        if self.details.ladder and results:
            peaks = [job.peaks.retention for job, _ in results]
            require_overlap(peaks, results[0][0].require_ladder(), self._oven)
        outside = {
            job.peaks.run.name: count
            for job, indices in results
            if (count := np.count_nonzero(indices.flags & Flag.OUTSIDE_LADDER))
        }
        if outside:
            counts = listing(f"{count:,} in '{name}'" for name, count in outside.items())
            notices.warn(f"Peaks outside the ladder are stored without an index: {counts}.")
        return results

    def _ladder_for(self, run: Run) -> Run | None:
        if self.details.ladder:
            return ladder_ties.named_ladder(
                self.session, run, self.details.ladder, self.details.series
            )
        if (moment := (run.date, run.time_of_day)) not in self._nearest:
            self._nearest[moment] = ladder_ties.nearest_ladder(
                self.session, run, self.details.series
            )
        return self._nearest[moment]

    def _usable(self, run: Run, peaks: Peaks, skip_bad_rows: bool) -> Peaks:
        if peaks.retention.axis == "temperature":
            peaks = _with_unreachable_temperatures(peaks, self._oven)
        if peaks.problems and not skip_bad_rows:
            leave_out = ", or leave such rows out with --skip-bad-rows" if run.file else ""
            raise InputError(f"{peaks.first_problem()} Nothing was stored: correct it{leave_out}.")
        if peaks.problems:
            notices.warn(skipped_rows(peaks.origin, peaks.problems))
        peaks = peaks.usable()
        if not len(peaks):
            raise InputError(f"{peaks.origin} has no row with a retention value. Check the file.")
        if run.ladder and run.ladder.id not in self._marker_times:
            ladder = load_peaks(self.session, run.ladder).ladder()
            self._marker_times[run.ladder.id] = ladder.retention.times_min(self._oven)
        marker_times = self._marker_times[run.ladder.id] if run.ladder else None
        time_units.refuse_seconds(peaks, self._oven, marker_times)
        if peaks.retention.times_min(self._oven).max() > self._oven.duration_min:
            notices.warn(
                f"Peaks elute after the program '{self.program.name}' ends at "
                f"{self._oven.duration_min:.4g} min. Its last temperature was assumed to be held."
            )
        return peaks

    def _insert_peaks(self, run: Run, peaks: Peaks, markers: Markers | None) -> None:
        identities = list(peaks.identities)
        columns: dict[str, Any] = {"printed_name": [each.printed_name for each in identities]}
        if markers is not None:
            for row in np.flatnonzero(~np.isnan(markers.index)):
                identities[row] = marker_identity(
                    identities[row], markers.series, markers.carbon[row]
                )
            carbons = [None if np.isnan(carbon) else int(carbon) for carbon in markers.carbon]
            columns |= {"carbon": carbons, "marker_index": markers.index}
        elif (stated := int(np.sum(peaks.carbon > 0))) > len(peaks) / 2:
            notices.warn(
                f"{peaks.origin} has {counted(stated, 'carbon number')}, which were not used. "
                "If it is a ladder, remove the run and import it with --standards."
            )
        compound_ids, distinct = self._compound_ids, dict.fromkeys(identities)
        if new := [each for each in distinct if each not in compound_ids]:
            compound_ids |= dict.fromkeys(new) | resolve_compounds(self.session, new)
            named = ((each.name, compound_ids[each]) for each in distinct)
            warn_of_joined_peaks(f"Run '{run.name}'", named)
        columns |= {
            "run_id": np.full(len(peaks), run.id),
            "number": np.arange(1, len(peaks) + 1),
            "time_min" if run.axis == "time" else "temperature_c": peaks.retention.values,
            "sd": peaks.retention.sd,
            "area": peaks.area,
            "compound_id": list(map(compound_ids.get, identities)),
        }
        if any(each.formula and not compound_ids[each] for each in distinct):
            columns["stated_formula"] = [
                None if compound_ids[each] else each.formula for each in identities
            ]
        if peaks.guessed.any():
            columns["named_by_index"] = [guessed or None for guessed in peaks.guessed.tolist()]
        insert_columns(self.session, Peak, columns, "Storing peaks")


def _with_unreachable_temperatures(peaks: Peaks, oven: Schedule) -> Peaks:
    values = peaks.retention.values
    unreachable = ~np.isnan(values) & np.isnan(oven.time_of(values))
    problems = {
        int(row): f"has {value:g} °C, which is not passed at one single time in the oven '{oven}'"
        for row, value in zip(peaks.rows[unreachable], values[unreachable], strict=True)
    }
    return replace(peaks, problems=problems | peaks.problems)
