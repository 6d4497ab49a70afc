"""Where data came from: imported files, byte for byte, and citations."""

import hashlib
import zlib
from contextlib import suppress

from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb.errors import ArchiveError, InputError
from retdb.store.models import OriginalFile, Source
from retdb.text import clean_optional, name_key


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def new_file(name: str, content: bytes) -> OriginalFile:
    packed = zlib.compress(content, level=3)
    return OriginalFile(name=name, sha256=sha256(content), size_bytes=len(content), content=packed)


def keep_file(session: Session, name: str, content: bytes) -> OriginalFile:
    kept = session.scalar(select(OriginalFile).filter_by(sha256=sha256(content), name=name))
    if kept is None:
        kept = new_file(name, content)
        session.add(kept)
        session.flush()
    return kept


def content_of(file: OriginalFile) -> bytes:
    with suppress(zlib.error, TypeError):
        if sha256(content := zlib.decompress(file.content)) == file.sha256:
            return content
    raise ArchiveError(f"The stored copy of {file.name} is damaged; take it from a backup.")


def citation_id(session: Session, citation: str) -> int:
    if (kept := keep_citation(session, citation)) is None:
        raise InputError("--source is empty. Say where the data was published.")
    return kept.id


def keep_citation(session: Session, citation: str | None) -> Source | None:
    if (citation := clean_optional(citation)) is None:
        return None
    # Hashed, because a citation may be longer than PostgreSQL can index.
    key = sha256(name_key(citation).encode())
    kept = session.scalar(select(Source).filter_by(key=key))
    if kept is None:
        kept = Source(citation=citation, key=key)
        session.add(kept)
        session.flush()
    return kept
