"""The two places that stored indices come from, under the same keys: runs, and literature."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from sqlalchemy import Select, case, false, func, literal, null, select, true
from sqlalchemy.orm import Session, aliased

from retdb.science.base.flags import Flag
from retdb.services.common import frames
from retdb.services.indexing.index_inputs import DEFAULT
from retdb.store.models import (
    Column,
    Compound,
    IndexSet,
    OriginalFile,
    Peak,
    PeakIndex,
    Phase,
    Program,
    ReportedIndex,
    Run,
    Source,
)

_Ladder = aliased(Run)


@dataclass(frozen=True)
class IndexSource:
    """`joined` adds the tables that the `fields` are in. A key that is absent is NULL."""

    fields: Mapping[str, Any]
    joined: Callable[[Select[Any]], Select[Any]]
    _built: dict[tuple[str, ...], Select[Any]] = field(default_factory=dict)

    def __getitem__(self, key: str) -> Any:
        return self.fields.get(key, null())

    def select(self, keys: Iterable[str]) -> Select[Any]:
        """Built once for each set of keys, since that takes longer than a small query."""
        if (names := tuple(keys)) not in self._built:
            self._built[names] = self.joined(select(*(self[k].label(f"_{k}") for k in names)))
        return self._built[names]

    def count(self, session: Session, *conditions: Any) -> int:
        return session.scalar(self.joined(select(func.count())).where(*conditions)) or 0


def frame_of(session: Session, keys: Iterable[str], *statements: Select[Any]) -> pd.DataFrame:
    connection = session.connection()
    return frames.from_rows(keys, [row for each in statements for row in connection.execute(each)])


def _of_runs(statement: Select[Any]) -> Select[Any]:
    same_peak = (Peak.run_id == PeakIndex.run_id) & (Peak.number == PeakIndex.number)
    return (
        statement.select_from(PeakIndex)
        .join(IndexSet)
        .join(Peak, same_peak)
        .join(Run, Run.id == Peak.run_id)
        .join(Run.column)
        .join(Column.phase)
        .join(Run.program)
        .outerjoin(Compound, Compound.id == Peak.compound_id)
        .outerjoin(_Ladder, _Ladder.id == Run.ladder_id)
        .outerjoin(Run.source)
        .outerjoin(Run.file)
        .where(PeakIndex.options == DEFAULT)
    )


def _of_literature(statement: Select[Any]) -> Select[Any]:
    return (
        statement.select_from(ReportedIndex)
        .join(Compound)
        .join(Source)
        .outerjoin(Column, Column.id == ReportedIndex.column_id)
        .outerjoin(Phase, Phase.id == func.coalesce(ReportedIndex.phase_id, Column.phase_id))
        .outerjoin(Program, Program.id == ReportedIndex.program_id)
        .outerjoin(_Ladder, _Ladder.id == ReportedIndex.ladder_id)
    )


_SHARED: dict[str, Any] = {
    "compound": Compound.name,
    **{key: getattr(Compound, key) for key in ("cas", "inchikey", "derivative")},
    "molecular_formula": Compound.stated_formula,
    "smiles": Compound.stated_smiles,
    "inchi": Compound.stated_inchi,
    "phase": Phase.name,
    "phase_id": Phase.id,
    "phase_class": Phase.phase_class,
    "column": Column.name,
    "program": Program.name,
    **{
        key: getattr(Program, key)
        for key in ("inlet", "gauge", "constant_flow", "outlet", "outlet_pa", "ambient_pa")
    },
    "citation": Source.citation,
}
_SIZES = ("packed", "length_m", "diameter_mm", "film_um")
_GAS = ("gas", "flow_ml_min")

RUNS = IndexSource(
    _SHARED
    | {key: getattr(Column, key) for key in _SIZES}
    | {key: getattr(Program, key) for key in (*_GAS, "oven", "isothermal_c")}
    | {key: getattr(Run, key) for key in ("column_id", "program_id", "date")}
    | {key: getattr(Peak, key) for key in ("compound_id", "run_id", "named_by_index")}
    | {"printed_name": Peak.printed_name}
    | {key: getattr(PeakIndex, key) for key in ("retention_index", "uncertainty", "flags")}
    | {
        "series": IndexSet.series,
        "method": IndexSet.method,
        "run": Run.name,
        "source": func.coalesce(Source.citation, OriginalFile.name, "entered by hand"),
        "origin": case((Run.source_id.is_(None), "lab"), else_="literature"),
        "ladder": func.coalesce(_Ladder.name, Run.name),
        "peak": Peak.number,
        "marker": Peak.marker_index.is_not(None),
        "predicted": false(),
        # A name that the user typed, and no file gave.
        "confirmed": Run.file_id.is_(None) | Peak.named_by_index.is_(False),
    },
    _of_runs,
)

_no_oven = ReportedIndex.oven.is_(None) & ReportedIndex.temperature_c.is_(None)
LITERATURE = IndexSource(
    _SHARED
    | {key: func.coalesce(getattr(ReportedIndex, key), getattr(Column, key)) for key in _SIZES}
    | {key: func.coalesce(getattr(Program, key), getattr(ReportedIndex, key)) for key in _GAS}
    | {
        key: getattr(ReportedIndex, key)
        for key in (
            *("retention_index", "series", "method", "printed", "count", "predicted", "id"),
            *("compound_id", "column_id", "program_id", "ladder_id", "use_markers", "file_id"),
            "printed_name",
        )
    }
    | {
        "uncertainty": ReportedIndex.deviation,
        "source": func.coalesce(ReportedIndex.cited, Source.citation),
        "via": case((ReportedIndex.cited != Source.citation, Source.citation)),
        "origin": literal("literature"),
        "oven": func.coalesce(Program.oven, ReportedIndex.oven, ReportedIndex.oven_text),
        "isothermal_c": func.coalesce(Program.isothermal_c, ReportedIndex.temperature_c),
        "flags": case((_no_oven & ReportedIndex.oven_text.is_not(None), Flag.UNREAD_OVEN.word)),
        "ladder": _Ladder.name,
        "marker": false(),
        "confirmed": true(),
    },
    _of_literature,
)
BOTH = (RUNS, LITERATURE)
