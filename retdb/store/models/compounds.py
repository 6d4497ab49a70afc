"""Compounds and their synonyms."""

from sqlalchemy import (
    UniqueConstraint,
)
from sqlalchemy.orm import Mapped, mapped_column, relationship

from retdb.store.models.base import NO_ID_REUSE, Named, Numbered, reference


class Compound(Named):
    """Isomers and derivatives may share a name, so only the whole `identity` is unique."""

    __tablename__ = kind = "compound"
    __table_args__ = (NO_ID_REUSE,)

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

    compound_id: Mapped[int] = reference("compound", "CASCADE")
    name: Mapped[str]
    key: Mapped[str]
