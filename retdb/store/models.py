"""The tables. Missing is NULL, every constraint has a name, and a column names its unit.

Each `key` is its name as `retdb.text.name_key` folds it, since the databases fold differently.
"""

import datetime
from typing import Any, ClassVar

from sqlalchemy import (
    JSON,
    CheckConstraint,
    Double,
    ForeignKey,
    ForeignKeyConstraint,
    Index,
    MetaData,
    Text,
    UniqueConstraint,
)
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, relationship

Json = dict[str, Any]

# The change log refers to rows by id, so SQLite must never hand an id out twice.
_NO_ID_REUSE = {"sqlite_autoincrement": True}
_CLUSTERED = {"sqlite_with_rowid": False}
_SERIES = ("alkane", "fame", "fiehn", "lee", "custom")
PHASE_CLASSES = ("dimethyl", "5% phenyl", "35-50% phenyl", "cyanopropyl", "wax", "other")


def _positive(*columns: str) -> list[CheckConstraint]:
    """The upper bound shuts out infinity, and the NaN that PostgreSQL ranks above all numbers."""
    return [CheckConstraint(f"{name} > 0 AND {name} < 1e300", name=name) for name in columns]


def _temperature(*columns: str) -> list[CheckConstraint]:
    return [CheckConstraint(f"{name} > -273.15 AND {name} < 1000", name=name) for name in columns]


def _one_of(column: str, values: tuple[str, ...]) -> CheckConstraint:
    return CheckConstraint(f"{column} IN {values!r}", name=column)


def _reference(table: str, ondelete: str | None = None) -> Mapped[Any]:
    return mapped_column(ForeignKey(f"{table}.id", ondelete=ondelete), index=True)


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_N_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "ck": "ck_%(table_name)s_%(constraint_name)s",
        }
    )
    type_annotation_map: ClassVar = {str: Text, float: Double, Json: JSON(none_as_null=True)}


class Numbered(Base):
    __abstract__ = True

    id: Mapped[int] = mapped_column(primary_key=True, sort_order=-3)


class Named(Numbered):
    """What users refer to by name. `kind` is their word for it, and its command."""

    __abstract__ = True
    kind: ClassVar[str]

    name: Mapped[str] = mapped_column(sort_order=-2)
    key: Mapped[str] = mapped_column(unique=True, sort_order=-1)
    notes: Mapped[str | None] = mapped_column(sort_order=1)


class Phase(Named):
    __tablename__ = kind = "phase"
    __table_args__ = (_one_of("phase_class", PHASE_CLASSES), *_positive("polarity"), _NO_ID_REUSE)

    phase_class: Mapped[str | None]
    polarity: Mapped[float | None]
    aliases: Mapped[list["PhaseAlias"]] = relationship(
        cascade="all, delete-orphan", order_by="PhaseAlias.id"
    )


class PhaseAlias(Numbered):
    __tablename__ = "phase_alias"

    phase_id: Mapped[int] = _reference("phase", "CASCADE")
    name: Mapped[str]
    key: Mapped[str] = mapped_column(unique=True)


class Column(Named):
    __tablename__, kind = "gc_column", "column"
    __table_args__ = (*_positive("length_m", "diameter_mm", "film_um"), _NO_ID_REUSE)

    phase_id: Mapped[int] = _reference("phase")
    packed: Mapped[bool]
    length_m: Mapped[float | None]
    diameter_mm: Mapped[float | None]
    film_um: Mapped[float | None]
    serial: Mapped[str | None]
    phase: Mapped[Phase] = relationship()


class Program(Named):
    """`oven` and `inlet` hold their segments in retdb's own notation, which is exact."""

    __tablename__ = kind = "program"
    __table_args__ = (
        *_positive("flow_ml_min", "outlet_pa", "ambient_pa"),
        *_temperature("isothermal_c"),
        _one_of("gas", ("He", "H2", "N2", "Ar")),
        _one_of("outlet", ("ambient", "vacuum", "stated")),
        CheckConstraint("flow_ml_min IS NULL OR inlet IS NULL", name="flow_or_inlet"),
        CheckConstraint("(inlet IS NULL) = (gauge IS NULL)", name="gauge"),
        CheckConstraint("inlet IS NOT NULL OR NOT constant_flow", name="constant_flow"),
        CheckConstraint(
            "(coalesce(outlet, '') = 'stated') = (outlet_pa IS NOT NULL)", name="stated_outlet"
        ),
        _NO_ID_REUSE,
    )

    oven: Mapped[str]
    isothermal_c: Mapped[float | None]
    gas: Mapped[str | None]
    flow_ml_min: Mapped[float | None]
    inlet: Mapped[str | None]
    gauge: Mapped[bool | None]
    constant_flow: Mapped[bool]
    outlet: Mapped[str | None]
    outlet_pa: Mapped[float | None]
    ambient_pa: Mapped[float | None]

    def settings(self) -> dict[str, Any]:
        """The program as the options that would create it."""
        return {
            "oven": self.oven,
            "gas": self.gas,
            "flow": self.flow_ml_min,
            "inlet": self.inlet,
            "gauge": self.gauge,
            "constant_flow": self.constant_flow,
            "outlet": f"{self.outlet_pa} Pa" if self.outlet_pa else self.outlet,
            "ambient": f"{self.ambient_pa} Pa" if self.ambient_pa else None,
        }


class Compound(Named):
    """Isomers and derivatives may share a name, so only the whole `identity` is unique."""

    __tablename__ = kind = "compound"
    __table_args__ = (_NO_ID_REUSE,)

    key: Mapped[str] = mapped_column(index=True, sort_order=-1)
    cas: Mapped[str | None] = mapped_column(index=True)
    inchikey: Mapped[str | None] = mapped_column(index=True)
    derivative: Mapped[str | None]
    identity: Mapped[str] = mapped_column(unique=True)
    synonyms: Mapped[list["Synonym"]] = relationship(
        cascade="all, delete-orphan", order_by="Synonym.id"
    )


class Synonym(Numbered):
    __tablename__ = "compound_synonym"
    __table_args__ = (UniqueConstraint("key", "compound_id"),)

    compound_id: Mapped[int] = _reference("compound", "CASCADE")
    name: Mapped[str]
    key: Mapped[str]


class Source(Numbered):
    """A citation."""

    __tablename__ = "source"
    __table_args__ = (_NO_ID_REUSE,)

    citation: Mapped[str]
    key: Mapped[str] = mapped_column(unique=True)


class OriginalFile(Numbered):
    """An imported file. `content` is its bytes, compressed with zlib."""

    __tablename__ = "original_file"
    __table_args__ = (UniqueConstraint("sha256", "name"), _NO_ID_REUSE)

    name: Mapped[str]
    sha256: Mapped[str]
    size_bytes: Mapped[int]
    content: Mapped[bytes] = mapped_column(deferred=True)


class Run(Named):
    """One injection. It has a `series` exactly if it holds standards, and is then its own ladder.

    Runs of one `sample` on one column and program are replicates. `rounding` is the last
    decimal place of its retention values, in min or °C as `axis` says.
    """

    __tablename__ = kind = "run"
    __table_args__ = (
        *_positive("hold_up_min"),
        _one_of("series", _SERIES),
        _one_of("axis", ("time", "temperature")),
        CheckConstraint("rounding >= 0 AND rounding < 1e300", name="rounding"),
        CheckConstraint("series IS NULL OR ladder_id IS NULL", name="one_ladder"),
        CheckConstraint("ladder_id <> id", name="ladder_id"),
        CheckConstraint("time_of_day IS NULL OR date IS NOT NULL", name="time_of_day"),
        _NO_ID_REUSE,
    )

    column_id: Mapped[int] = _reference("gc_column")
    program_id: Mapped[int] = _reference("program")
    date: Mapped[datetime.date | None]
    time_of_day: Mapped[datetime.time | None]
    sample: Mapped[str | None]
    hold_up_min: Mapped[float | None]
    series: Mapped[str | None]
    ladder_id: Mapped[int | None] = _reference("run")
    axis: Mapped[str]
    rounding: Mapped[float]
    source_id: Mapped[int | None] = _reference("source")
    file_id: Mapped[int | None] = _reference("original_file")
    file_part: Mapped[str | None]
    read_options: Mapped[Json | None]

    column: Mapped[Column] = relationship()
    program: Mapped[Program] = relationship()
    ladder: Mapped["Run | None"] = relationship(remote_side="Run.id")
    source: Mapped[Source | None] = relationship()
    file: Mapped[OriginalFile | None] = relationship()


class Peak(Base):
    """`sd` is in the unit of the retention. A marker is a peak with a `marker_index`."""

    __tablename__ = "peak"
    __table_args__ = (
        *_positive("time_min", "sd", "area", "marker_index"),
        *_temperature("temperature_c"),
        CheckConstraint("(time_min IS NULL) <> (temperature_c IS NULL)", name="retention"),
        CheckConstraint("carbon BETWEEN 1 AND 100", name="carbon"),
        _CLUSTERED,
    )

    run_id: Mapped[int] = mapped_column(ForeignKey("run.id", ondelete="CASCADE"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    time_min: Mapped[float | None]
    temperature_c: Mapped[float | None]
    sd: Mapped[float | None]
    area: Mapped[float | None]
    compound_id: Mapped[int | None] = _reference("compound")
    carbon: Mapped[int | None]
    marker_index: Mapped[float | None]


class ReportedIndex(Numbered):
    """A literature value as printed, with its conditions as far as they are known."""

    __tablename__ = "reported_index"
    __table_args__ = (
        *_positive("retention_index", "deviation", "length_m", "diameter_mm", "film_um"),
        *_temperature("temperature_c"),
        _one_of("series", _SERIES),
        CheckConstraint("count > 0", name="count"),
        _NO_ID_REUSE,
    )

    compound_id: Mapped[int] = _reference("compound")
    retention_index: Mapped[float] = mapped_column(index=True)
    printed: Mapped[str]
    series: Mapped[str]
    method: Mapped[str | None]
    deviation: Mapped[float | None]
    count: Mapped[int | None]
    predicted: Mapped[bool]
    phase_id: Mapped[int | None] = _reference("phase")
    column_id: Mapped[int | None] = _reference("gc_column")
    length_m: Mapped[float | None]
    diameter_mm: Mapped[float | None]
    film_um: Mapped[float | None]
    temperature_c: Mapped[float | None]
    oven: Mapped[str | None]
    program_id: Mapped[int | None] = _reference("program")
    source_id: Mapped[int] = _reference("source")
    file_id: Mapped[int | None] = _reference("original_file")


class RetentionModel(Numbered):
    """ln k = a + b/T + c ln T - ln(phase ratio), with T in kelvin."""

    __tablename__ = "retention_model"
    __table_args__ = (
        *_positive("phase_ratio"),
        *_temperature("t_low_c", "t_high_c"),
        CheckConstraint("abs(a) + abs(b) + abs(c) < 1e300", name="finite"),
        CheckConstraint("t_low_c <= t_high_c", name="range"),
        _one_of("origin", ("imported", "fitted")),
        _NO_ID_REUSE,
    )

    compound_id: Mapped[int] = _reference("compound")
    phase_id: Mapped[int] = _reference("phase")
    column_id: Mapped[int | None] = _reference("gc_column")
    a: Mapped[float]
    b: Mapped[float]
    c: Mapped[float]
    phase_ratio: Mapped[float | None]
    t_low_c: Mapped[float | None]
    t_high_c: Mapped[float | None]
    covariance: Mapped[Json | None]
    origin: Mapped[str]
    source_id: Mapped[int | None] = _reference("source")
    file_id: Mapped[int | None] = _reference("original_file")


class StandardConditions(Named):
    """A name for a temperature, or for a program on a column geometry."""

    __tablename__, kind = "standard_conditions", "standard"
    __table_args__ = (
        *_positive("length_m", "diameter_mm", "film_um"),
        *_temperature("temperature_c"),
        CheckConstraint("(temperature_c IS NULL) <> (program_id IS NULL)", name="conditions"),
        _NO_ID_REUSE,
    )

    temperature_c: Mapped[float | None]
    program_id: Mapped[int | None] = _reference("program")
    length_m: Mapped[float | None]
    diameter_mm: Mapped[float | None]
    film_um: Mapped[float | None]


class Change(Numbered):
    """One write. `subject_id` has no foreign key, since the entry outlives its subject."""

    __tablename__ = "change_log"
    __table_args__ = (Index(None, "kind", "subject_id"), _NO_ID_REUSE)

    time_utc: Mapped[datetime.datetime]
    author: Mapped[str]
    action: Mapped[str]
    kind: Mapped[str]
    subject_id: Mapped[int | None]
    subject: Mapped[str]
    summary: Mapped[str]
    before: Mapped[Json | None]
    after: Mapped[Json | None]


class IndexSet(Base):
    """Derived: a run's indices under one choice of `options`, valid while `input_hash` holds."""

    __tablename__ = "index_set"

    run_id: Mapped[int] = mapped_column(ForeignKey("run.id", ondelete="CASCADE"), primary_key=True)
    options: Mapped[str] = mapped_column(primary_key=True)
    input_hash: Mapped[str]
    algorithm_version: Mapped[int] = mapped_column(index=True)
    series: Mapped[str | None]
    method: Mapped[str | None]
    details: Mapped[Json]


class PeakIndex(Base):
    """Derived: one peak's index in one set. `flags` are words joined by spaces."""

    __tablename__ = "peak_index"
    __table_args__ = (
        ForeignKeyConstraint(
            ["run_id", "options"], ["index_set.run_id", "index_set.options"], ondelete="CASCADE"
        ),
        *_positive("retention_index"),
        CheckConstraint("uncertainty >= 0 AND uncertainty < 1e300", name="uncertainty"),
        _CLUSTERED,
    )

    run_id: Mapped[int] = mapped_column(primary_key=True)
    options: Mapped[str] = mapped_column(primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    retention_index: Mapped[float | None] = mapped_column(index=True)
    uncertainty: Mapped[float | None]
    flags: Mapped[str | None]


class CachedResult(Base):
    """Derived: a fit or a simulation. A newer result for the same `slot` replaces the older."""

    __tablename__ = "cached_result"

    kind: Mapped[str] = mapped_column(primary_key=True)
    slot: Mapped[str] = mapped_column(primary_key=True)
    input_hash: Mapped[str]
    inputs: Mapped[Json]
    result: Mapped[Json]
