"""Finding the spectrum of a stored value in the original files. A wrong one is worse than none."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import RetdbError
from retdb.formats.reader import read_peak_table
from retdb.formats.source import ReadOptions, Source
from retdb.formats.vendors.spectra import BORROWED, Spectrum, may_hold_spectra, spectra_in
from retdb.services.indexing.stored_values import LITERATURE
from retdb.store import originals
from retdb.store.bulk import chunks
from retdb.store.models import OriginalFile, Peak, ReportedIndex, Run
from retdb.text import listing

# What must be known of a value: where it is stored, and what a lender has to agree with.
KEYS = ("id", "run_id", "peak", "compound_id", "retention_index", "series", "phase_class")
# Of the index. Labs agree within this on one class of phase, and most derivatives differ by more.
_SAME_PEAK = 0.03
_TMS_IONS = (73, 147)


def spectra_of(session: Session, values: Sequence[Any]) -> list[Spectrum | None]:
    """Each value's own spectrum, or else one that a library has for the same compound."""
    of_peaks = _of_runs(session, {value.run_id for value in values} - {None})
    published = _published(session, {value.compound_id for value in values} - {None})
    own = {each.id: spectrum for each, spectrum in published}
    lenders = defaultdict(list)
    for each, spectrum in published:
        if not spectrum.is_borrowed:
            lenders[each.compound_id].append((each, spectrum))
    return [
        own.get(value.id)
        or of_peaks.get((value.run_id, value.peak))
        or _borrowed(value, lenders.get(value.compound_id, []))
        for value in values
    ]


def _borrowed(value: Any, lenders: list[tuple[Any, Spectrum]]) -> Spectrum | None:
    """Libraries list isomers and derivatives under one name, so the index must agree too."""
    lenders = [pair for pair in lenders if pair[0].series == value.series]
    distances = [
        (abs(each.retention_index - value.retention_index), at)
        for at, (each, _) in enumerate(lenders)
        if not (each.phase_class and value.phase_class) or each.phase_class == value.phase_class
    ]
    if distances:
        distance, nearest = min(distances)
        if distance > _SAME_PEAK * value.retention_index:
            return None
        lender, spectrum = lenders[nearest]
    elif len({(each.file_id, each.file_row) for each, _ in lenders}) == 1:
        lender, spectrum = lenders[0]  # On another phase no index can tell, but there is no choice.
        if _may_be_silylated(spectrum):
            return None
    else:
        return None
    where = f"{lender.file_name}, line {lender.file_row}"
    return replace(spectrum, comment=f"{BORROWED} {where}; it was not measured with this index")


def _may_be_silylated(spectrum: Spectrum) -> bool:
    """Metabolomics libraries list a TMS derivative under the name of its parent."""
    base = max(intensity for _, intensity in spectrum.ions)
    return any(round(mz) in _TMS_IONS and intensity > base / 4 for mz, intensity in spectrum.ions)


def _published(session: Session, compound_ids: Collection[int]) -> list[tuple[Any, Spectrum]]:
    """The literature values of these compounds that have a spectrum."""
    statement = LITERATURE.joined(
        select(
            *(LITERATURE[key].label(key) for key in KEYS),
            *(ReportedIndex.file_id, ReportedIndex.file_row, OriginalFile.name.label("file_name")),
        )
    ).join(OriginalFile, OriginalFile.id == ReportedIndex.file_id)
    by_file = defaultdict(list)
    for ids in chunks(sorted(compound_ids), 10_000):
        wanted = statement.where(ReportedIndex.compound_id.in_(ids)).order_by(ReportedIndex.id)
        for value in session.execute(wanted):
            by_file[value.file_id].append(value)
    found = []
    for file_id, values in sorted(by_file.items()):
        with _unless_unreadable():
            if source := _library(session, file_id):
                spectra = _readable(source, {value.file_row for value in values})
                found += [(v, spectra[v.file_row]) for v in values if v.file_row in spectra]
    return found


def _of_runs(session: Session, run_ids: Collection[int]) -> dict[tuple[int, int], Spectrum]:
    by_file = defaultdict(list)
    for ids in chunks(sorted(run_ids), 10_000):
        for run in session.scalars(select(Run).where(Run.id.in_(ids)).order_by(Run.id)):
            by_file[run.file_id].append(run)
    found: dict[tuple[int, int], Spectrum] = {}
    for file_id, runs in by_file.items():
        with _unless_unreadable():
            if file_id and (source := _library(session, file_id)):
                for run in runs:
                    found |= _of_run(session, run, source)
    return found


def _of_run(session: Session, run: Run, source: Source) -> dict[tuple[int, int], Spectrum]:
    """A peak does not know its row, so the file is read again as it was imported. A peak has the
    spectrum of the row that gave it its number, as long as it has that row's time."""
    chosen = run.read_options or {}
    options = ReadOptions(
        chosen.get("map") or {},
        chosen.get("time_unit"),
        chosen.get("decimal"),
        chosen.get("encoding"),
    )
    with notices.held_back():
        read = read_peak_table(source, options).runs
    parts = read if len(read) == 1 else [each for each in read if each.part == run.file_part]
    if len(parts) != 1:
        return {}
    peaks = parts[0].usable()
    times = dict(session.execute(select(Peak.number, Peak.time_min).filter_by(run_id=run.id)).all())
    imported = zip(peaks.rows.tolist(), peaks.retention.values.tolist(), strict=True)
    numbers = {
        row: number
        for number, (row, time_min) in enumerate(imported, 1)
        if math.isclose(times.get(number) or 0, time_min, rel_tol=1e-12)
    }
    spectra = _readable(source, numbers, options.encoding)
    return {(run.id, numbers[row]): spectrum for row, spectrum in spectra.items()}


def _library(session: Session, file_id: int) -> Source | None:
    file = session.get_one(OriginalFile, file_id)
    content = originals.content_of(file)
    return Source(file.name, content) if may_hold_spectra(content) else None


def _readable(
    source: Source, rows: Collection[int], encoding: str | None = None
) -> dict[int, Spectrum]:
    spectra = spectra_in(source, rows, encoding)
    if broken := [row for row, spectrum in spectra.items() if spectrum is None]:
        notices.warn(
            f"{source.name}: left out the spectra that do not list as many ions as they declare "
            f"(line {listing(broken, limit=4)})."
        )
    return {row: spectrum for row, spectrum in spectra.items() if spectrum}


@contextmanager
def _unless_unreadable() -> Iterator[None]:
    """The indices are still worth exporting."""
    try:
        yield
    except RetdbError as error:
        notices.warn(f"{error} No spectra were taken from that file.")
