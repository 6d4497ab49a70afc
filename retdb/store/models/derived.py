"""Results that can be thrown away and recomputed."""

from sqlalchemy import (
    CheckConstraint,
    ForeignKey,
    ForeignKeyConstraint,
)
from sqlalchemy.orm import Mapped, mapped_column

from retdb.store.models.base import CLUSTERED, Base, Json, Numbered, positive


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
        *positive("retention_index"),
        CheckConstraint("uncertainty >= 0 AND uncertainty < 1e300", name="uncertainty"),
        CLUSTERED,
    )

    run_id: Mapped[int] = mapped_column(primary_key=True)
    options: Mapped[str] = mapped_column(primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    retention_index: Mapped[float | None] = mapped_column(index=True)
    uncertainty: Mapped[float | None]
    flags: Mapped[str | None]


class CachedResult(Numbered):
    """Derived: a fit, simulation or conversion. A newer result replaces that of its `slot`.

    `change_id` is the last entry of the change log at which `input_hash` was seen to hold.
    """

    __tablename__ = "cached_result"

    slot: Mapped[str] = mapped_column(unique=True)
    kind: Mapped[str]
    request: Mapped[Json]
    input_hash: Mapped[str]
    change_id: Mapped[int]
    remarks: Mapped[Json]
    result: Mapped[Json]
