"""The runs in the files of one import: reading them, naming them, and knowing them again."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import PurePath

from sqlalchemy import select

from retdb import notices
from retdb.errors import InputError
from retdb.formats.files import Inputs, expanded
from retdb.formats.meaning.peaks.record import Peaks
from retdb.formats.source import ReadOptions, Source
from retdb.science.ladders.homologue_names import MAX_CARBON
from retdb.services.common import records
from retdb.services.common.dates import parse_date
from retdb.services.files.reading import read_peaks
from retdb.services.files.time_units import say_minutes_assumed
from retdb.services.files.unnamed_ladders import Anchors, with_markers
from retdb.services.indexing.stored_runs import ESTIMATED_VALUES
from retdb.services.runs.writer import RunWriter
from retdb.store import originals
from retdb.store.models import Json, OriginalFile, Run
from retdb.text import checked_name, name_key, quoted

_MEANING = ("first_value", "carbons")


@dataclass(frozen=True, kw_only=True)
class ImportPolicy:
    """What to call the runs, which peaks are markers, and what to do with bad rows and repeats."""

    name: str | None
    markers: Anchors
    series: str | None
    skip_bad_rows: bool
    again: bool


class FileBatch:
    """Reads all files at once, so that the archive is locked only while they are stored."""

    def __init__(self, files: Inputs, reading: ReadOptions, policy: ImportPolicy) -> None:
        self._reading, self._policy = reading, policy
        self._left_out = _LeftOut(allowed=policy.skip_bad_rows)
        self._runs: list[tuple[Source, Peaks]] = []
        inputs = expanded(files)
        self._several_files = len(inputs) > 1
        for done, given in enumerate(inputs, 1):
            self._read(Source.load(given))
            if self._several_files:
                notices.progress("Reading files", done, len(inputs))

    def _read(self, file: Source) -> None:
        with self._left_out.if_refused(file.name):
            for peaks in read_peaks(file, self._reading).runs:
                with self._left_out.if_refused(file.name, peaks):
                    marked = with_markers(peaks, self._policy.markers, self._policy.series)
                    self._runs.append((file, marked))

    def store(self, writer: RunWriter) -> list[tuple[Run, str]]:
        """Each run, and whether it is "imported" or was "already imported"."""
        session, policy, outcomes, written = writer.session, self._policy, [], []
        digests = set(session.scalars(select(OriginalFile.sha256)))
        taken = set(session.scalars(select(Run.key)))
        for done, (file, peaks) in enumerate(self._runs, 1):
            run = writer.new_run()
            run.file_part, run.read_options = peaks.part, _logged(self._reading, peaks)
            seen = (digest := originals.sha256(file.content)) in digests
            if seen and not policy.again and (earlier := _imported_before(writer, run, file)):
                outcomes.append((earlier, "already imported"))
                continue
            _name_run(taken, run, policy.name, file, peaks, several_files=self._several_files)
            run.file = (
                originals.keep_file(session, file.stored_name, file.content)
                if seen
                else originals.new_file(file.stored_name, file.content)
            )
            with self._left_out.if_refused(file.name, peaks):
                writer.write(run, peaks, skip_bad_rows=policy.skip_bad_rows)
                digests.add(digest)
                outcomes.append((run, "imported"))
                written.append(peaks)
            notices.progress("Storing runs", done, len(self._runs))
        self._left_out.report(any_kept=bool(outcomes))
        say_minutes_assumed(written)
        return outcomes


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


def _imported_before(writer: RunWriter, run: Run, file: Source) -> Run | None:
    """The run that the same bytes gave under the same conditions."""
    session, details = writer.session, writer.details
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
