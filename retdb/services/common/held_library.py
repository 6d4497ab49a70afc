"""How an archive holds the library: as one file of one source, whose rows cite their papers."""

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.store.models import Change, OriginalFile, ReportedIndex, Source

# These find the library in archives of earlier releases, and so never change.
CITATION = "retdb reference library"
FILE_NAME = "retdb-library.csv"
LOAD = "library load"

OFFER = "`retdb library load` adds an open reference library of volatiles."


def is_library_value() -> ColumnElement[bool]:
    files = select(OriginalFile.id).filter_by(name=FILE_NAME)
    sources = select(Source.id).filter_by(citation=CITATION)
    return ReportedIndex.file_id.in_(files) & ReportedIndex.source_id.in_(sources)


def loaded_file(session: Session) -> OriginalFile | None:
    file_id = session.scalar(select(ReportedIndex.file_id).where(is_library_value()).limit(1))
    return None if file_id is None else session.get(OriginalFile, file_id)


def last_load(session: Session) -> Change | None:
    """Its `after` has, for each table, the ids of the rows that the load added."""
    return session.scalar(select(Change).filter_by(action=LOAD).order_by(Change.id.desc()).limit(1))


def suggest(session: Session) -> None:
    """Beside an empty result."""
    if loaded_file(session) is None:
        notices.note(OFFER)
