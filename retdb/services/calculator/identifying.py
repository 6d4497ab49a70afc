"""`calc --identify`: the candidates of `identify` from the reference library, beside each row."""

from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from typing import TextIO

import numpy as np
import pandas as pd

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.identity import Identity
from retdb.formats.meaning.peaks.record import Peaks
from retdb.formats.writers import tables
from retdb.science.base import flags
from retdb.science.base.arrays import Ints, Mask
from retdb.science.base.flags import Flag
from retdb.science.conditions.schedule import Schedule
from retdb.science.conversion.setting import STANDARD_PROGRAM
from retdb.science.ladders.ladder import Ladder
from retdb.science.ladders.subsets import chosen_markers
from retdb.services.calculator import assumed_oven
from retdb.services.calculator.scratch_archive import ScratchArchive, scratch_archive
from retdb.services.common import frames
from retdb.services.files.calc_output import RESULTS, Calculated, free_keys
from retdb.services.files.file_indices import Calculation, ladder_for
from retdb.text import counted


@dataclass(frozen=True)
class Identified:
    """`candidates` has a row or more for each row of `calculated`, whose position is its index."""

    calculated: Calculated
    candidates: pd.DataFrame

    def frame(self, *, with_numbers: bool = False) -> pd.DataFrame:
        typed = self.calculated.frame(with_numbers=with_numbers).drop(columns=list(RESULTS))
        typed = typed.iloc[self.candidates.index].reset_index(drop=True)
        found = self.candidates.reset_index(drop=True)
        if "compound" in typed and typed["compound"].equals(found["compound"]):
            found = found.drop(columns="compound")
        typed.columns = pd.Index(free_keys(typed.columns, found.columns))
        return pd.concat([typed, found], axis=1)

    def write_delimited(self, stream: TextIO) -> None:
        columns = tables.flat_columns(self.frame())
        tables.warn_of_formulas(columns)
        tables.write_delimited(columns, stream)

    def write(self, path: Path) -> None:
        frame = self.frame(with_numbers=path.suffix.lower() in (".xlsx", ".parquet"))
        tables.write_file(frame, path)
        peaks = counted(len(self.calculated.rows), "peak")
        notices.note(f"Wrote {counted(len(frame), 'row')} for {peaks} to {path}.")


@dataclass(frozen=True)
class Identification:
    """All that `calc --identify` was told."""

    how: Calculation
    phase: str
    window: float | None
    limit: int

    def of(self, calculated: Calculated, runs: list[Peaks], ladders: list[Peaks]) -> Identified:
        if not _within_ladder(calculated).any():
            raise InputError("No peak lies within the ladder, so --identify has nothing to do.")
        markers = [self._ladder(ladder_for(run, ladders)) for run in runs]
        with (
            notices.held_back() as remarks,
            scratch_archive(self.phase, self.how.conditions) as archive,
        ):
            found = [
                self._candidates(archive, run, ladder, calculated)
                for run, ladder in zip(runs, markers, strict=True)
            ]
        notices.replay(dict.fromkeys(remarks))
        _say_what_was_assumed(self.how.conditions.oven, calculated, runs)
        return Identified(calculated, pd.concat(found).sort_index(kind="stable"))

    def _ladder(self, standards: Peaks) -> Ladder:
        ladder, _ = standards.usable().ladder(self.how.series)
        if not ladder.is_homologous:
            raise InputError(
                f"The ladder is on the {ladder.series} series, and the reference library on the "
                "n-alkanes. Give a ladder of n-alkanes or methyl esters, or leave out --identify."
            )
        return chosen_markers(ladder, self.how.options.use_markers).measured()

    def _candidates(
        self, archive: ScratchArchive, run: Peaks, ladder: Ladder, calculated: Calculated
    ) -> pd.DataFrame:
        """Indexed by the peaks' positions in their table."""
        oven, usable = self.how.conditions.oven, _within_ladder(calculated)[run.positions]
        bits: Ints = np.zeros(len(run), dtype=np.int64)
        if oven:
            times, ladder = run.retention.as_time(oven), ladder.as_time(oven)
        else:
            times, ladder, bits = assumed_oven.under(
                archive.setting, archive.phase_class, run.retention, ladder, self.how.options.method
            )
            bits = bits & Flag.ESTIMATED_MARKER.value | Flag.ASSUMED_OVEN.value
        peaks = _with_stand_ins(replace(run, retention=times), usable, ladder)
        found = archive.identify(peaks, ladder, window=self.window, limit=self.limit)
        at = found["peak"].to_numpy(np.int64) - 1
        rows = run.positions[at]
        theirs = np.array([flags.bits(" ".join(each)) for each in found["flags"]], dtype=np.int64)
        own = {
            "run": run.label or run.own_name or PurePath(run.origin).stem,
            "compound": np.array(run.names, dtype=object)[at],
            "time_min": np.where(run.bad, np.nan, run.retention.times_min(oven))[at],
            "retention_index": calculated.index[rows],
            "expected": calculated.index[rows] - found["delta"].to_numpy(),
            "flags": frames.flag_lists((theirs | bits[at]) * usable[at] | calculated.bits[rows]),
        }
        found[list(own)] = frames.from_columns(own)
        # The ids of an archive that is thrown away would only mislead.
        return found.drop(columns="compound_id").set_axis(pd.Index(rows))


def _within_ladder(calculated: Calculated) -> Mask:
    return np.asarray(~np.isnan(calculated.index) & (calculated.bits & Flag.OUTSIDE_LADDER == 0))


def _with_stand_ins(peaks: Peaks, usable: Mask, ladder: Ladder) -> Peaks:
    """A blank peak before the ladder for each that is not `usable`, so that no number shifts."""
    times, early = peaks.retention, ladder.retention.values[0] / 2
    values, sd = np.where(usable, times.values, early), np.where(usable, times.sd, np.nan)
    pairs = zip(peaks.identities, usable, strict=True)
    return replace(
        peaks,
        retention=replace(times, values=values, sd=sd),
        identities=[identity if kept else Identity() for identity, kept in pairs],
        area=np.where(usable, peaks.area, np.nan),
        problems={},
    )


def _say_what_was_assumed(oven: Schedule | None, calculated: Calculated, runs: list[Peaks]) -> None:
    if oven is None:
        notices.warn(
            f"Assumed the standard program, {STANDARD_PROGRAM.oven}, for the library's values. "
            "--oven converts them to yours."
        )
    elif any((run.retention.times_min(oven) > oven.duration_min).any() for run in runs):
        notices.warn(
            f"Peaks elute after the oven program ends at {oven.duration_min:.4g} min. Its last "
            "temperature was assumed to be held."
        )
    if extrapolated := int(np.count_nonzero(calculated.bits & Flag.EXTRAPOLATED)):
        notices.warn(f"No candidates for {counted(extrapolated, 'extrapolated peak')}.")
