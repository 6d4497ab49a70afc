"""Importing peak files as runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import PurePath

import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.files import Inputs, expanded
from retdb.formats.meaning.peaks.record import Peaks
from retdb.formats.source import HeaderMap, ReadOptions, Source, header_map
from retdb.science.conditions.units import Quantity
from retdb.science.ladders.marker_names import MAX_CARBON
from retdb.services.common import records
from retdb.services.common.dates import Date, parse_date
from retdb.services.files.reading import read_peaks
from retdb.services.files.time_units import say_minutes_assumed
from retdb.services.files.unnamed_ladders import Anchors, with_markers
from retdb.services.indexing.index import index_frame
from retdb.services.indexing.stored_runs import ESTIMATED_VALUES
from retdb.services.runs.editing import runs_frame
from retdb.services.runs.writer import RunDetails, RunWriter
from retdb.store import originals
from retdb.store.database import Database
from retdb.store.models import Json, OriginalFile, Run
from retdb.text import checked_name, name_key, quoted

_MEANING = ("first_value", "carbons")


def run_import(
    db: Database,
    files: Inputs,
    *,
    column: str,
    program: str,
    name: str | None = None,
    date: Date | None = None,
    hold_up: Quantity | None = None,
    standards: bool = False,
    markers: Anchors = None,
    ladder: str | None = None,
    series: str | None = None,
    sample: str | None = None,
    source: str | None = None,
    notes: str | None = None,
    time_unit: str | None = None,
    signal: str | int | None = None,
    sheet: str | int | None = None,
    map: HeaderMap = None,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
    again: bool = False,
    dry_run: bool = False,
) -> pd.DataFrame:
    """Store files or DataFrames as runs with their indices: all of them, or none.

    Returns a row for each run. With `dry_run` nothing is stored, and it returns a row for each
    peak, as `index` would. `skip_bad_rows` also leaves out a run that cannot be stored.
    """
    standards = standards or bool(markers)
    details = RunDetails(
        column, program, date, hold_up, standards, ladder, series, sample, source, notes
    )
    options = ReadOptions(header_map(map), time_unit, decimal, encoding, sheet=sheet, signal=signal)
    inputs = expanded(files)
    read, left_out = [], _LeftOut(allowed=skip_bad_rows)
    for done, given in enumerate(inputs, 1):
        file = Source.load(given)
        runs: list[Peaks] = []
        with left_out.if_refused(file.name):
            runs = read_peaks(file, options).runs
        for peaks in runs:
            with left_out.if_refused(file.name, peaks):
                read.append((file, with_markers(peaks, markers)))
        if len(inputs) > 1:
            notices.progress("Reading files", done, len(inputs))

    with db.write(dry_run=dry_run) as session:
        writer = RunWriter(session, details)
        outcomes, written = [], []
        digests, taken = (set(session.scalars(select(k))) for k in (OriginalFile.sha256, Run.key))
        for done, (file, peaks) in enumerate(read, 1):
            run = writer.new_run()
            run.file_part, run.read_options = peaks.part, _logged(options, peaks)
            seen = (digest := originals.sha256(file.content)) in digests
            if seen and not again and (earlier := _imported_before(session, run, file, details)):
                outcomes.append((earlier, "already imported"))
                continue
            _name_run(taken, run, name, file, peaks, several_files=len(inputs) > 1)
            run.file = (
                originals.keep_file(session, file.stored_name, file.content)
                if seen
                else originals.new_file(file.stored_name, file.content)
            )
            with left_out.if_refused(file.name, peaks):
                writer.write(run, peaks, skip_bad_rows=skip_bad_rows)
                digests.add(digest)
                outcomes.append((run, "imported"))
                written.append(peaks)
            notices.progress("Storing runs", done, len(read))
        left_out.report(any_kept=bool(outcomes))
        say_minutes_assumed(written)
        results = writer.finish()
        if dry_run:
            notices.warn("This was a dry run: nothing was stored.")
            if results:
                return pd.concat([index_frame(*result) for result in results], ignore_index=True)
        frame = runs_frame(session, [run for run, _ in outcomes])
        frame.insert(1, "status", [status for _, status in outcomes])
        return frame


@dataclass
class _LeftOut:
    """The runs that were refused while --skip-bad-rows lets the others through."""

    allowed: bool
    refusals: list[tuple[str, InputError]] = field(default_factory=list)

    @contextmanager
    def if_refused(self, file: str, peaks: Peaks | None = None) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if not self.allowed:
                raise
            what = f"run '{peaks.label}' of {file}" if peaks and peaks.label else file
            if peaks and not peaks.label and peaks.part.endswith(": "):
                what = f"the rows of {file} that name no run"
            self.refusals.append((what, error))

    def report(self, *, any_kept: bool) -> None:
        if self.refusals and not any_kept:
            raise self.refusals[0][1]
        notices.warn(*(f"Left out {what}. {error}" for what, error in self.refusals))


def _logged(options: ReadOptions, peaks: Peaks) -> Json:
    """The choices that decide what a file's numbers mean."""
    retention = peaks.usable().retention
    estimated = retention.values[retention.estimated].tolist()
    return {
        "map": dict(options.headers),
        "time_unit": options.time_unit,
        "decimal": options.decimal,
        "encoding": options.encoding,
        "carbons": [int(carbon) for carbon in peaks.carbon[peaks.carbon > 0][:MAX_CARBON]],
        "first_value": next(iter(retention.values.tolist()), None),
        **({ESTIMATED_VALUES: estimated} if estimated else {}),
    }


def _imported_before(session: Session, run: Run, file: Source, details: RunDetails) -> Run | None:
    """The run that the same bytes gave under the same conditions."""
    same_bytes = OriginalFile.sha256 == originals.sha256(file.content)
    statement = select(Run).join(Run.file).where(same_bytes, Run.file_part == run.file_part)
    earlier = session.scalars(statement.order_by(Run.id)).all()
    twins = [each for each in earlier if (each.column, each.program) == (run.column, run.program)]
    if not twins:
        if earlier:
            notices.warn(
                f"{file.name} is also stored as {quoted(each.name for each in earlier)}, on "
                "another column or program. Remove the run whose conditions are wrong."
            )
        return None
    assert run.read_options is not None
    for twin in twins:
        if (
            bool(twin.series) == details.standards
            and (not details.standards or details.series in (None, twin.series))
            and all((twin.read_options or {}).get(key) == run.read_options[key] for key in _MEANING)
        ):
            notices.warn(
                f"{file.name} is already imported as run '{twin.name}', which was left as it is. "
                "`retdb run edit` changes that run; --again stores a second one."
            )
            return twin
    raise InputError(
        f"{file.name} is already imported as run '{twins[0].name}', but with another time unit, "
        "--standards, --marker or --series. Remove that run first, or give --again to keep both."
    )


def _name_run(
    taken: set[str], run: Run, name: str | None, file: Source, peaks: Peaks, *, several_files: bool
) -> None:
    """Runs are named and dated as their files say. The user's name is never altered."""
    stem = (peaks.own_name or PurePath(file.name).stem) if name is None or several_files else None
    base = "-".join(filter(None, (name, None if peaks.label_is_name else stem)))
    wanted = "-".join(filter(None, (base, peaks.label)))
    if peaks.is_replicate and run.sample is None:
        run.sample = "-".join(filter(None, (base, peaks.sample)))
    run.sample = run.sample or peaks.sample
    if run.date is None:
        run.date, run.time_of_day = parse_date(peaks.acquired, "--date")
    free, copy = wanted, 1
    while stem and name_key(free) in taken:
        copy += 1
        free = f"{wanted}-{copy}"
    if copy > 1:
        notices.warn(f"A run '{wanted}' exists, so {file.name} is stored as '{free}'.")
    if name_key(free) in taken:
        raise records.name_taken(Run.kind, free)
    run.name, run.key = checked_name(free, Run.kind), name_key(free)
    taken.add(run.key)
