"""The change log: who wrote what and when, with the values before."""

import datetime
import getpass
import os
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import insert
from sqlalchemy.orm import Session, class_mapper

from retdb.store.models import Base, Change, Compound, Json, Named, Phase
from retdb.text import clean

_INSERT = insert(Change)
_UNLOGGED = ("key", "identity", "spelling_key", "spelling_version")


def _author() -> str:
    try:
        return clean(os.environ.get("RETDB_USER") or getpass.getuser())
    except (KeyError, OSError):
        return "unknown"


def values_of(row: Base) -> Json:
    """A row's stored values, fit for JSON."""
    values: Json = {}
    for name in class_mapper(type(row)).column_attrs.keys():  # noqa: SIM118
        if name not in _UNLOGGED:
            value = getattr(row, name)
            dated = isinstance(value, datetime.date | datetime.time)
            values[name] = value.isoformat() if dated else value
    if isinstance(row, Phase):
        values["aliases"] = [alias.name for alias in row.aliases]
    if isinstance(row, Compound):
        values["synonyms"] = [synonym.name for synonym in row.synonyms]
    return values


def record(
    session: Session,
    action: str,
    subject: Named | None,
    summary: str = "",
    *,
    before: Json | None = None,
    after: Json | None = None,
) -> None:
    """Log a write to `subject`, or to the archive as a whole."""
    entry = {
        "time_utc": datetime.datetime.now(datetime.UTC).replace(tzinfo=None),
        "author": _author(),
        "action": action,
        "kind": subject.kind if subject else "archive",
        "subject_id": subject.id if subject else None,
        "subject": subject.name if subject else "",
    }
    values = entry | {"summary": summary, "before": before, "after": after}
    session.connection().execute(_INSERT, values)


def add(session: Session, row: Named, action: str = "add", summary: str = "") -> None:
    session.add(row)
    session.flush()
    record(session, action, row, summary, after=values_of(row))


def differences(before: Json, after: Json) -> str:
    def shown(value: object) -> str:
        return "none" if value in (None, []) else str(value)

    return "; ".join(
        f"{name}: {shown(before[name])} -> {shown(value)}"
        for name, value in after.items()
        if value != before[name]
    )


@contextmanager
def editing(session: Session, row: Named) -> Iterator[None]:
    """Log whatever the block changes in `row`."""
    before = values_of(row)
    with session.no_autoflush:
        yield
    session.flush()
    after = values_of(row)
    if after != before:
        record(session, "edit", row, differences(before, after), before=before, after=after)
