"""What others have published: indices and retention models."""

from sqlalchemy import (
    CheckConstraint,
)
from sqlalchemy.orm import Mapped, mapped_column

from retdb.store.models.base import (
    GASES,
    NO_ID_REUSE,
    SERIES,
    Numbered,
    one_of,
    positive,
    reference,
    temperature,
)


class ReportedIndex(Numbered):
    """A literature value as printed, with its conditions as far as they are known.

    `oven_text` is the program as printed, and `oven` the same in retdb's notation if it could be
    read. `ladder_id` and `use_markers` say which markers the value was computed on.
    """

    __tablename__ = "reported_index"
    __table_args__ = (
        *positive("retention_index", "deviation", "length_m", "diameter_mm", "film_um"),
        *positive("flow_ml_min"),
        *temperature("temperature_c"),
        one_of("series", SERIES),
        one_of("gas", GASES),
        CheckConstraint("count > 0", name="count"),
        CheckConstraint("temperature_c IS NULL OR oven IS NULL", name="one_oven"),
        NO_ID_REUSE,
    )

    compound_id: Mapped[int] = reference("compound")
    retention_index: Mapped[float] = mapped_column(index=True)
    printed: Mapped[str]
    series: Mapped[str] = mapped_column(index=True)
    method: Mapped[str | None]
    deviation: Mapped[float | None]
    count: Mapped[int | None]
    predicted: Mapped[bool]
    phase_id: Mapped[int | None] = reference("phase")
    column_id: Mapped[int | None] = reference("gc_column")
    packed: Mapped[bool | None]
    length_m: Mapped[float | None]
    diameter_mm: Mapped[float | None]
    film_um: Mapped[float | None]
    temperature_c: Mapped[float | None]
    oven: Mapped[str | None]
    oven_text: Mapped[str | None]
    gas: Mapped[str | None]
    flow_ml_min: Mapped[float | None]
    program_id: Mapped[int | None] = reference("program")
    ladder_id: Mapped[int | None] = reference("run")
    use_markers: Mapped[str | None]
    cited: Mapped[str | None]
    source_id: Mapped[int] = reference("source")
    file_id: Mapped[int] = reference("original_file")
    file_row: Mapped[int]
    printed_name: Mapped[str | None]


class RetentionModel(Numbered):
    """An imported model: ln k = a + b/T + c ln T, with T in kelvin, at `phase_ratio`.

    Where the phase or the phase ratio is NULL, it is that of the column.
    """

    __tablename__ = "retention_model"
    __table_args__ = (
        *positive("phase_ratio"),
        *temperature("t_low_c", "t_high_c"),
        CheckConstraint("abs(a) + abs(b) + abs(c) < 1e300", name="finite"),
        CheckConstraint("t_low_c <= t_high_c", name="range"),
        CheckConstraint("column_id IS NOT NULL OR phase_id + phase_ratio IS NOT NULL", name="home"),
        NO_ID_REUSE,
    )

    compound_id: Mapped[int] = reference("compound")
    phase_id: Mapped[int | None] = reference("phase")
    column_id: Mapped[int | None] = reference("gc_column")
    form: Mapped[str]
    a: Mapped[float]
    b: Mapped[float]
    c: Mapped[float]
    phase_ratio: Mapped[float | None]
    t_low_c: Mapped[float | None]
    t_high_c: Mapped[float | None]
    source_id: Mapped[int] = reference("source")
    file_id: Mapped[int] = reference("original_file")
    printed_name: Mapped[str | None]
