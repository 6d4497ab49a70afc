"""What all tables share."""

from typing import Any, ClassVar

from sqlalchemy import (
    JSON,
    CheckConstraint,
    Double,
    ForeignKey,
    MetaData,
    Text,
)
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

Json = dict[str, Any]

# The change log refers to rows by id, so SQLite must never hand an id out twice.
NO_ID_REUSE = {"sqlite_autoincrement": True}
CLUSTERED = {"sqlite_with_rowid": False}
SERIES = ("alkane", "fame", "fiehn", "lee", "custom")
GASES = ("He", "H2", "N2", "Ar")
PHASE_CLASSES = ("dimethyl", "5% phenyl", "35-50% phenyl", "cyanopropyl", "wax", "other")


def positive(*columns: str) -> list[CheckConstraint]:
    """The upper bound shuts out infinity, and the NaN that PostgreSQL ranks above all numbers."""
    return [CheckConstraint(f"{name} > 0 AND {name} < 1e300", name=name) for name in columns]


def temperature(*columns: str) -> list[CheckConstraint]:
    return [CheckConstraint(f"{name} > -273.15 AND {name} < 1000", name=name) for name in columns]


def one_of(column: str, values: tuple[str, ...]) -> CheckConstraint:
    return CheckConstraint(f"{column} IN {values!r}", name=column)


def reference(table: str, ondelete: str | None = None) -> Mapped[Any]:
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
