"""Citations, original files and the change log."""

import datetime

from sqlalchemy import (
    Index,
    UniqueConstraint,
)
from sqlalchemy.orm import Mapped, mapped_column

from retdb.store.models.base import (
    NO_ID_REUSE,
    Json,
    Numbered,
)


class Source(Numbered):
    """A citation."""

    __tablename__ = "source"
    __table_args__ = (NO_ID_REUSE,)

    citation: Mapped[str]
    key: Mapped[str] = mapped_column(unique=True)


class OriginalFile(Numbered):
    """An imported file. `content` is its bytes, compressed with zlib."""

    __tablename__ = "original_file"
    __table_args__ = (UniqueConstraint("sha256", "name"), NO_ID_REUSE)

    name: Mapped[str]
    sha256: Mapped[str]
    size_bytes: Mapped[int]
    content: Mapped[bytes] = mapped_column(deferred=True)


class Change(Numbered):
    """One write. `subject_id` has no foreign key, since the entry outlives its subject."""

    __tablename__ = "change_log"
    __table_args__ = (Index(None, "kind", "subject_id"), NO_ID_REUSE)

    time_utc: Mapped[datetime.datetime]
    author: Mapped[str]
    action: Mapped[str]
    kind: Mapped[str]
    subject_id: Mapped[int | None]
    subject: Mapped[str]
    summary: Mapped[str]
    before: Mapped[Json | None]
    after: Mapped[Json | None]
