"""Compounds and their synonyms."""

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from retdb.store.models.base import NO_ID_REUSE, Json, Named, Numbered, reference


class Spelt:
    """Derived: the key that all names of one compound and of its enantiomers share. It holds while
    `spelling_version` is that of the installed rules and dictionary."""

    spelling_key: Mapped[str | None] = mapped_column(index=True, sort_order=2)
    spelling_version: Mapped[int | None] = mapped_column(index=True, sort_order=2)


class Compound(Spelt, Named):
    """Isomers and derivatives may share a name, so only the whole `identity` is unique.

    The structure is stored as a file or the user stated it, and never decides identity.
    """

    __tablename__ = kind = "compound"
    __table_args__ = (NO_ID_REUSE,)

    key: Mapped[str] = mapped_column(index=True, sort_order=-1)
    cas: Mapped[str | None] = mapped_column(index=True)
    inchikey: Mapped[str | None] = mapped_column(index=True)
    derivative: Mapped[str | None]
    identity: Mapped[str] = mapped_column(unique=True)
    stated_formula: Mapped[str | None]
    stated_smiles: Mapped[str | None]
    stated_inchi: Mapped[str | None]
    synonyms: Mapped[list["Synonym"]] = relationship(
        cascade="all, delete-orphan", order_by="Synonym.id"
    )


class Synonym(Spelt, Numbered):
    """`joined_by` is "spelling", "dictionary" or "merge", or NULL for a name that the user gave.

    `brought` has the identifiers and structure that the compound first got under this name.
    """

    __tablename__ = "compound_synonym"
    __table_args__ = (UniqueConstraint("key", "compound_id"),)

    compound_id: Mapped[int] = reference("compound", "CASCADE")
    name: Mapped[str]
    key: Mapped[str]
    joined_by: Mapped[str | None]
    brought: Mapped[Json | None]
