"""Which standards run a sample is referred to."""

import datetime
from functools import partial

from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.services.common import records
from retdb.services.indexing.stored_runs import runs_under
from retdb.store import changes
from retdb.store.models import Run
from retdb.text import counted, quoted


def _moment(run: Run) -> datetime.datetime | None:
    if run.date is None:
        return None
    return datetime.datetime.combine(run.date, run.time_of_day or datetime.time(12))


def _distance(run: Run, other: Run) -> datetime.timedelta:
    ours, theirs = _moment(run), _moment(other)
    return abs(ours - theirs) if ours and theirs else datetime.timedelta.max


def _same_conditions(session: Session, run: Run) -> list[Run]:
    return list(session.scalars(runs_under(run.column, run.program).order_by(Run.id)))


def mismatch(run: Run, ladder: Run) -> str | None:
    """Why a ladder says nothing about a run, if it does not."""
    if ladder.column is not run.column:
        return f"on the column '{ladder.column.name}', not '{run.column.name}'"
    if ladder.program is not run.program and ladder.program.parsed() != run.program.parsed():
        return f"with the program '{ladder.program.name}', not '{run.program.name}'"
    return None


def named_ladder(session: Session, run: Run, name: str, series: str | None = None) -> Run:
    ladder = records.find(session, Run, name)
    if ladder.series is None:
        raise InputError(
            f"Run '{ladder.name}' holds no standards, so it cannot be a --ladder. "
            "Name a run that was imported with --standards."
        )
    if reason := mismatch(run, ladder):
        raise InputError(
            f"The ladder '{ladder.name}' was run {reason}. An index needs standards that were "
            "run under the same conditions."
        )
    if series not in (None, ladder.series):
        raise InputError(
            f"The ladder '{ladder.name}' is on the {ladder.series} series, not {series}. "
            "Leave out --series, or name another --ladder."
        )
    return ladder


def nearest_ladder(session: Session, run: Run, series: str | None = None) -> Run | None:
    """The standards run nearest in date. Of equals: n-alkanes, then the last one imported."""
    wanted = Run.series.is_not(None) if series is None else Run.series == series
    ladders = session.scalars(runs_under(run.column, run.program).where(wanted)).all()
    if not ladders:
        return None
    best = min(ladders, key=lambda each: (_distance(run, each), each.series != "alkane", -each.id))
    distance = _distance(run, best)
    rivals = [
        each.name for each in ladders if _distance(run, each) == distance and each is not best
    ]
    undated = [each.name for each in ladders if each.date is None]
    tied = f"Tied to the standards run '{best.name}' ({best.series})"
    if len(ladders) == 1:
        reason = "the only one on this column and program"
    elif distance == datetime.timedelta.max:
        reason = f"the last one imported, as there are no dates to compare with {quoted(rivals)}"
    elif rivals:
        reason = f"although it is no nearer in date than {quoted(rivals)}"
    else:
        reason = "the nearest in date" + (f" (undated: {quoted(undated)})" if undated else "")
    if run.date and best.date:
        reason += f"; it is from {best.date}, {counted(abs(run.date - best.date).days, 'day')} away"
    notices.warn(f"{tied}, {reason}. --ladder chooses another.")
    return best


def warn_of_nearer_ladders(session: Session, dated: Run) -> None:
    """A run's new date unties nothing, but another ladder may now suit it, or its samples."""
    runs = _same_conditions(session, dated)
    ladders = [run for run in runs if run.series]
    better: dict[Run, list[str]] = {}
    for run in runs:
        if own := run.ladder:
            alike = (each for each in ladders if each.series == own.series)
            best = min([own, *alike], key=partial(_distance, run))
            if best is not own and dated in (run, own, best):
                better.setdefault(best, []).append(run.name)
    for ladder, names in better.items():
        _warn_nearer(ladder, names)


def _warn_nearer(ladder: Run, samples: list[str]) -> None:
    own = "their own ladder" if len(samples) > 1 else "its own ladder"
    notices.warn(
        f"'{ladder.name}' is nearer in date to {quoted(samples)} than {own}, which stays in "
        "use. `retdb run edit RUN --ladder STANDARDS` changes that."
    )


def offer_ladder(session: Session, ladder: Run) -> list[Run]:
    """Tie the runs that had no ladder to a new one. A run that has one keeps it."""
    samples = [run for run in _same_conditions(session, ladder) if run.series is None]
    nearer = [
        run.name
        for run in samples
        if run.ladder
        and run.ladder.series == ladder.series
        and _distance(run, ladder) < _distance(run, run.ladder)
    ]
    if nearer:
        _warn_nearer(ladder, nearer)
    orphans = [run for run in samples if run.ladder is None]
    for run in orphans:
        with changes.editing(session, run):
            run.ladder = nearest_ladder(session, run)
    if orphans:
        notices.warn(f"Now indexed for the first time: {quoted(run.name for run in orphans)}.")
    return orphans
