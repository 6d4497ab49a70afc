"""Runs and their peaks."""

import datetime

from sqlalchemy import (
    CheckConstraint,
    ForeignKey,
)
from sqlalchemy.orm import Mapped, mapped_column, relationship

from retdb.store.models.base import (
    CLUSTERED,
    NO_ID_REUSE,
    SERIES,
    Base,
    Json,
    Named,
    one_of,
    positive,
    reference,
    temperature,
)
from retdb.store.models.equipment import Column, Program
from retdb.store.models.provenance import OriginalFile, Source


class Run(Named):
    """One injection. It has a `series` exactly if it holds standards, and is then its own ladder.

    Runs of one `sample` on one column and program are replicates. `rounding` is the last
    decimal place of its retention values, in min or °C as `axis` says. The column's retention
    models are fitted to the runs that are `in_fit`.
    """

    __tablename__ = kind = "run"
    __table_args__ = (
        *positive("hold_up_min"),
        one_of("series", SERIES),
        one_of("axis", ("time", "temperature")),
        CheckConstraint("rounding >= 0 AND rounding < 1e300", name="rounding"),
        CheckConstraint("series IS NULL OR ladder_id IS NULL", name="one_ladder"),
        CheckConstraint("ladder_id <> id", name="ladder_id"),
        CheckConstraint("time_of_day IS NULL OR date IS NOT NULL", name="time_of_day"),
        NO_ID_REUSE,
    )

    column_id: Mapped[int] = reference("gc_column")
    program_id: Mapped[int] = reference("program")
    date: Mapped[datetime.date | None]
    time_of_day: Mapped[datetime.time | None]
    sample: Mapped[str | None]
    hold_up_min: Mapped[float | None]
    series: Mapped[str | None]
    ladder_id: Mapped[int | None] = reference("run")
    axis: Mapped[str]
    rounding: Mapped[float]
    source_id: Mapped[int | None] = reference("source")
    file_id: Mapped[int | None] = reference("original_file")
    file_part: Mapped[str | None]
    read_options: Mapped[Json | None]
    in_fit: Mapped[bool] = mapped_column(default=False)

    column: Mapped[Column] = relationship()
    program: Mapped[Program] = relationship()
    ladder: Mapped["Run | None"] = relationship(remote_side="Run.id")
    source: Mapped[Source | None] = relationship()
    file: Mapped[OriginalFile | None] = relationship()


class Peak(Base):
    """`sd` is in the unit of the retention. A marker is a peak with a `marker_index`."""

    __tablename__ = "peak"
    __table_args__ = (
        *positive("time_min", "sd", "area", "marker_index"),
        *temperature("temperature_c"),
        CheckConstraint("(time_min IS NULL) <> (temperature_c IS NULL)", name="retention"),
        CheckConstraint("carbon BETWEEN 1 AND 100", name="carbon"),
        CLUSTERED,
    )

    run_id: Mapped[int] = mapped_column(ForeignKey("run.id", ondelete="CASCADE"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    time_min: Mapped[float | None]
    temperature_c: Mapped[float | None]
    sd: Mapped[float | None]
    area: Mapped[float | None]
    compound_id: Mapped[int | None] = reference("compound")
    carbon: Mapped[int | None]
    marker_index: Mapped[float | None]
    # True if `identify` gave the name, False if the user did, and NULL if a file did.
    named_by_index: Mapped[bool | None]
    printed_name: Mapped[str | None]
    # Of a peak without a compound: what its spectrum suggests.
    stated_formula: Mapped[str | None]
