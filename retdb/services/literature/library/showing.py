"""`library show`: what the library is, and whom it credits."""

from collections import Counter

import pandas as pd
from sqlalchemy.orm import Session

from retdb import notices
from retdb.formats.meaning.phase_names import known_phase
from retdb.services.common import frames, held_library
from retdb.services.literature.library import shipped
from retdb.store import originals
from retdb.store.database import Database

_COUNTED = {"compounds": "compound", "papers": "pmcid", "groups": "group", "sources": "source"}


def _content(session: Session) -> bytes:
    file = held_library.loaded_file(session)
    return originals.content_of(file) if file else shipped.values()


def described(content: bytes, *, loaded: bool) -> pd.DataFrame:
    rows = shipped.rows_of(content)
    classes: Counter[str] = Counter()
    for name, count in Counter(row["phase"] for row in rows).items():
        known = known_phase(name)
        classes[known.phase_class if known else name] += count
    record = {
        "library": held_library.CITATION,
        "loaded": loaded,
        "values": len(rows),
        **{key: len({row[column] for row in rows}) for key, column in _COUNTED.items()},
        "phases": "; ".join(f"{name}: {count:,} values" for name, count in classes.most_common()),
        "description": shipped.NATURE,
        "licence": f"{shipped.LICENCE}; `retdb library show --papers` credits each paper",
        "version": originals.sha256(content)[:8],
    }
    return frames.from_records([record])


def _papers(content: bytes) -> pd.DataFrame:
    """A paper that only another release's library has is credited by its values' citation."""
    rows, known = shipped.rows_of(content), {each["pmcid"]: each for each in shipped.papers()}
    cited = {row["pmcid"]: {"pmcid": row["pmcid"], "source": row["source"]} for row in rows}
    records = [
        {"licence": shipped.LICENCE, "title": None, "authors": None, "values": count}
        | known.get(pmcid, cited[pmcid])
        for pmcid, count in Counter(row["pmcid"] for row in rows).items()
    ]
    keys = ["source", "licence", "values", "pmcid", "title", "authors"]
    return frames.from_records(records)[keys]


def library_show(db: Database, *, papers: bool = False) -> pd.DataFrame:
    """Describe the reference library: the one in the archive, or else the one that can be loaded.

    With `papers`, a row for each paper with its authors, title and licence.
    """
    with db.read() as session:
        loaded, content = held_library.loaded_file(session) is not None, _content(session)
    if not loaded:
        notices.note("The archive does not hold the library. `retdb library load` puts it in.")
    elif content != shipped.values():
        notices.note("This release ships another version. `retdb library load` replaces this one.")
    return _papers(content) if papers else described(content, loaded=loaded)
