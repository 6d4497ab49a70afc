"""What speaks against two compounds being one: their names, identifiers and stored values."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from statistics import median
from typing import Any, NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb.formats.meaning.phase_names import INTERCHANGEABLE_CLASSES
from retdb.formats.names.conflicts import names_conflict
from retdb.formats.names.derivative_formulas import Formulas, agree
from retdb.formats.names.meaning import meaning_of
from retdb.science.indices.namesakes import BETWEEN_SOURCES_GAP, REPLICATE_GAP
from retdb.science.ladders.series import SERIES
from retdb.services.compounds.identity import derivative_of, same_derivative
from retdb.services.compounds.structures import structure_of
from retdb.services.indexing.stored_values import BOTH
from retdb.store.bulk import chunks
from retdb.store.models import Compound, Peak, Run

# In n-alkane units. Papers that mean one compound agree within these, with any oven program.
_BETWEEN_LABS, _BETWEEN_LABS_ON_WAX = 25.0, 60.0
_KEYS = (
    *("compound_id", "retention_index", "series", "phase", "phase_class", "isothermal_c"),
    *("column_id", "program_id", "run_id", "file_id", "source", "oven", "method"),
    *("predicted", "named_by_index"),
)


class _Setting(NamedTuple):
    """What values must share to be compared, and how far apart those of one compound may be."""

    tolerance: float
    series: str
    where: str | None
    shared: tuple[Any, ...]


class Indices(NamedTuple):
    """Two compounds' medians in one setting. A `misfit` above 1 is a disagreement."""

    misfit: float
    one: float
    other: float
    where: str | None


class Comparison:
    """Holds the values of some compounds, to compare any two of them."""

    def __init__(self, session: Session, compounds: Iterable[Compound]) -> None:
        self._session = session
        self._runs: defaultdict[int | None, set[int]] = defaultdict(set)
        self._values: defaultdict[int, defaultdict[_Setting, list[float]]]
        self._values = defaultdict(lambda: defaultdict(list))
        for ids in chunks({each.id for each in compounds}, 10_000):
            peaks = select(Peak.compound_id, Peak.run_id).where(Peak.compound_id.in_(ids))
            for compound_id, run_id in session.execute(peaks):
                self._runs[compound_id].add(run_id)
            for source in BOTH:
                statement = source.select(_KEYS).where(source["compound_id"].in_(ids))
                for row in session.connection().execute(statement):
                    self._add(dict(zip(_KEYS, row, strict=True)))

    def _add(self, value: dict[str, Any]) -> None:
        if value["retention_index"] and not (value["predicted"] or value["named_by_index"]):
            for setting in _settings(value):
                self._values[value["compound_id"]][setting].append(value["retention_index"])

    def indices(self, one: Compound, other: Compound) -> Indices | None:
        """Where they agree least. None if no values are comparable."""
        ours, theirs, found = self._values[one.id], self._values[other.id], []
        for setting in (each for each in ours if each in theirs):
            medians = median(ours[setting]), median(theirs[setting])
            gap = abs(medians[0] - medians[1]) / SERIES[setting.series].unit
            found.append(Indices(gap / setting.tolerance, *medians, setting.where))
        return max(found, key=lambda each: each.misfit, default=None)

    def doubts(self, one: Compound, other: Compound) -> list[str]:
        """Each is a clause about the pair."""
        doubts = []
        if runs := self._runs[one.id] & self._runs[other.id]:
            doubts.append(f"both are peaks of run '{self._session.get_one(Run, min(runs)).name}'")
        if (found := self.indices(one, other)) and found.misfit > 1:
            where = f" on {found.where}" if found.where else ""
            doubts.append(f"their indices disagree ({found.one:.0f} and {found.other:.0f}{where})")
        ours, theirs = meaning_of(one.name), meaning_of(other.name)
        if names_conflict(ours, theirs):
            doubts.append("their names mean different compounds")
        elif ours.family == theirs.family and bool(ours.hand) != bool(theirs.hand):
            doubts.append("only one is named as an enantiomer")
        if not same_derivative(derivative_of(one), derivative_of(other)):
            doubts.append("their names give different derivatives")
        elif not agree(*(Formulas(*structure_of(each)[:2]) for each in (one, other))):
            doubts.append("their formulas differ")
        return doubts


def _settings(value: dict[str, Any]) -> Iterator[_Setting]:
    series, phase, phase_class = value["series"], value["phase"], value["phase_class"]
    if phase:
        tolerance = _BETWEEN_LABS_ON_WAX if phase_class == "wax" else _BETWEEN_LABS
        where = phase_class if phase_class in INTERCHANGEABLE_CLASSES else phase
        yield _Setting(tolerance, series, where, (value["isothermal_c"],))
    equipment = value["column_id"], value["program_id"]
    if value["run_id"]:
        yield _Setting(BETWEEN_SOURCES_GAP, series, phase, equipment)
    else:  # One table has no reason to list a compound twice, but for replicates.
        table = (value[key] for key in ("file_id", "source", "isothermal_c", "oven", "method"))
        yield _Setting(REPLICATE_GAP, series, phase, (*equipment, *table))


def different_identifiers(one: Compound, other: Compound) -> str | None:
    """What forbids a merge, in the plural."""
    for what, field in (("CAS numbers", "cas"), ("InChIKeys", "inchikey")):
        if len({getattr(one, field), getattr(other, field)} - {None}) > 1:
            return what
    stored, named = (one.derivative, other.derivative), (derivative_of(one), derivative_of(other))
    return None if same_derivative(*stored) or same_derivative(*named) else "derivatives"
