"""Phases, columns, programs and standard conditions."""

from sqlalchemy import (
    CheckConstraint,
)
from sqlalchemy.orm import Mapped, mapped_column, relationship

from retdb.science.conditions import program as science
from retdb.science.conditions.flow import Geometry
from retdb.science.conditions.program import ProgramOptions
from retdb.store.models.base import (
    GASES,
    NO_ID_REUSE,
    PHASE_CLASSES,
    Named,
    Numbered,
    one_of,
    positive,
    reference,
    temperature,
)


class Phase(Named):
    __tablename__ = kind = "phase"
    __table_args__ = (one_of("phase_class", PHASE_CLASSES), *positive("polarity"), NO_ID_REUSE)

    phase_class: Mapped[str | None]
    polarity: Mapped[float | None]
    aliases: Mapped[list["PhaseAlias"]] = relationship(
        cascade="all, delete-orphan", order_by="PhaseAlias.id"
    )


class PhaseAlias(Numbered):
    __tablename__ = "phase_alias"

    phase_id: Mapped[int] = reference("phase", "CASCADE")
    name: Mapped[str]
    key: Mapped[str] = mapped_column(unique=True)


class Column(Named):
    __tablename__, kind = "gc_column", "column"
    __table_args__ = (*positive("length_m", "diameter_mm", "film_um"), NO_ID_REUSE)

    phase_id: Mapped[int] = reference("phase")
    packed: Mapped[bool]
    length_m: Mapped[float | None]
    diameter_mm: Mapped[float | None]
    film_um: Mapped[float | None]
    serial: Mapped[str | None]
    phase: Mapped[Phase] = relationship()

    @property
    def geometry(self) -> Geometry:
        return Geometry(self.length_m, self.diameter_mm, self.film_um, self.packed)


class Program(Named):
    """`oven` and `inlet` hold their segments in retdb's own notation, which is exact."""

    __tablename__ = kind = "program"
    __table_args__ = (
        *positive("flow_ml_min", "outlet_pa", "ambient_pa"),
        *temperature("isothermal_c"),
        one_of("gas", GASES),
        one_of("outlet", ("ambient", "vacuum", "stated")),
        CheckConstraint("flow_ml_min IS NULL OR inlet IS NULL", name="flow_or_inlet"),
        CheckConstraint("(inlet IS NULL) = (gauge IS NULL)", name="gauge"),
        CheckConstraint("inlet IS NOT NULL OR NOT constant_flow", name="constant_flow"),
        CheckConstraint(
            "(coalesce(outlet, '') = 'stated') = (outlet_pa IS NOT NULL)", name="stated_outlet"
        ),
        NO_ID_REUSE,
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

    def options(self) -> ProgramOptions:
        """The program as the options that would create it."""
        return ProgramOptions(
            oven=self.oven,
            gas=self.gas,
            flow=self.flow_ml_min,
            inlet=self.inlet,
            gauge=self.gauge,
            constant_flow=self.constant_flow,
            outlet=f"{self.outlet_pa} Pa" if self.outlet_pa else self.outlet,
            ambient=f"{self.ambient_pa} Pa" if self.ambient_pa else None,
        )

    def parsed(self) -> science.Program:
        return self.options().parsed()


class StandardConditions(Named):
    """A name for a temperature, or for a program on a column geometry."""

    __tablename__, kind = "standard_conditions", "standard"
    __table_args__ = (
        *positive("length_m", "diameter_mm", "film_um"),
        *temperature("temperature_c"),
        CheckConstraint("(temperature_c IS NULL) <> (program_id IS NULL)", name="conditions"),
        NO_ID_REUSE,
    )

    temperature_c: Mapped[float | None]
    program_id: Mapped[int | None] = reference("program")
    length_m: Mapped[float | None]
    diameter_mm: Mapped[float | None]
    film_um: Mapped[float | None]
