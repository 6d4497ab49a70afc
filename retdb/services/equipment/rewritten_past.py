"""Warning that the edit of a column or a program also changes all that was measured with it."""

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.store import changes
from retdb.store.models import Column, Json, Program, ReportedIndex, RetentionModel, Run
from retdb.text import counted, listing

_LABELS = ("name", "key", "serial", "notes")
_USERS = {Run: "run", ReportedIndex: "literature value", RetentionModel: "model"}
_IF_REAL = {
    "column": "the column was cut or replaced since",
    "program": "the method was changed since",
}


def warn_of_rewritten_past(session: Session, row: Column | Program, before: Json) -> None:
    """`before` holds the row's values before the edit."""
    if all(
        value == before[key] for key, value in changes.values_of(row).items() if key not in _LABELS
    ):
        return
    counts = [
        counted(count, noun)
        for model, noun in _USERS.items()
        if (refers := getattr(model, f"{row.kind}_id", None)) is not None
        and (count := session.scalar(select(func.count()).where(refers == row.id)))
    ]
    if counts:
        notices.warn(
            f"This also changes the conditions of {listing(counts)} already stored with the "
            f"{row.kind} '{row.name}'. If {_IF_REAL[row.kind]}, put the old values back "
            f"(`retdb log` has them) and add a new {row.kind} instead."
        )
