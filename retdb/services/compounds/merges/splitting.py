"""`compound split`: taking back a merge, or a name that an import joined."""

from collections.abc import Collection
from typing import Any

import pandas as pd
from sqlalchemy import func, select, tuple_, update
from sqlalchemy.orm import Session

from retdb import notices
from retdb.formats.names.meaning import meaning_of
from retdb.science.ladders.homologue_names import compound_key
from retdb.services.compounds.catalogue import compounds_frame, runs_with
from retdb.services.compounds.finding import printed_names
from retdb.services.compounds.identity import describe, set_identity, set_name, set_synonyms
from retdb.services.compounds.joins import JOINED_BY_IMPORT
from retdb.services.compounds.merges.merging import NUMBERED_VALUES, STRUCTURE
from retdb.services.compounds.merges.parts import Part, find_part
from retdb.services.indexing import index_cache
from retdb.store import changes
from retdb.store.bulk import chunks
from retdb.store.database import Database
from retdb.store.models import Change, Compound, Peak, ReportedIndex, Synonym
from retdb.text import counted, listing

_FIELDS = ("cas", "inchikey", "derivative", "notes", *STRUCTURE)
_VALUES = {"peaks": Peak} | NUMBERED_VALUES
_NOUNS = {"peaks": "peak", "literature": "literature value", "models": "model"}


def compound_split(db: Database, name: str, *, of: str | None = None) -> pd.DataFrame:
    """Make a merged or joined name a compound of its own again, with the values printed under it.

    `of` says which compound is meant, if several have that name. Returns the two compounds.
    """
    with db.write() as session:
        part = find_part(session, name, of)
        whole, logged = part.whole, part.logged
        runs, going = runs_with(session, whole), _synonyms_of(part)
        new = _compound_for(part, going)
        with changes.editing(session, whole):
            whole.synonyms = [each for each in whole.synonyms if each not in going]
            for field, (gained, former) in _gains(session, part, going).items():
                if getattr(whole, field) == gained:
                    setattr(whole, field, former)
            set_identity(session, whole)
        set_identity(session, new)
        session.add(new)
        session.flush()
        printed = [each for each in printed_names(session, whole) if _is_of(each, new, whole)]
        counts = {key: _move(session, key, whole, new, printed, logged) for key in _VALUES}
        moved = listing(counted(count, _NOUNS[key]) for key, count in counts.items() if count)
        summary = f"off {describe(whole)}, with {moved or 'no value'}"
        keys = {new.key, *(each.key for each in new.synonyms), *map(compound_key, printed)}
        before = {"id": whole.id, "keys": sorted(keys - {whole.key})}
        changes.record(session, "split", new, summary, before=before, after=changes.values_of(new))
        index_cache.refresh(session, runs)
        notices.note(f"Split '{new.name}' {summary}.")
        _warn_of_unknown_names(session, part, going)
        return compounds_frame(session, [new, whole])


def _synonyms_of(part: Part) -> list[Synonym]:
    """The part's own names, and those that imports have joined as spellings of them."""
    logged = part.logged
    names = [part.name, *logged.get("synonyms", [])]
    keys = set(map(compound_key, names))
    stems = {meaning_of(name).stem for name in names} - {meaning_of(part.whole.name).stem}
    return [
        each
        for each in part.whole.synonyms
        if each.key in keys
        or (each.joined_by in JOINED_BY_IMPORT and meaning_of(each.name).stem in stems)
    ]


def _compound_for(part: Part, synonyms: Collection[Synonym]) -> Compound:
    """A merged compound gets its id back."""
    if part.merge and (logged := part.merge.before):
        new = Compound(id=part.merge.subject_id, **{field: logged.get(field) for field in _FIELDS})
    else:
        brought = {key: value for each in synonyms for key, value in (each.brought or {}).items()}
        in_its_name = meaning_of(part.name).derivative
        new = Compound(derivative=None if in_its_name else part.whole.derivative, **brought)
    set_name(new, part.name)
    for each in synonyms:
        set_synonyms(new, [each.name], joined_by=each.joined_by, brought=each.brought)
    return new


def _gains(session: Session, part: Part, going: list[Synonym]) -> dict[str, tuple[Any, Any]]:
    """What the whole has from the part: for each field that value, and the one before it."""
    gains = {key: (value, None) for each in going for key, value in (each.brought or {}).items()}
    if part.merge is None:
        return gains
    following = select(Change).where(Change.id > part.merge.id).order_by(Change.id).limit(1)
    edit = session.scalar(following)
    if edit and (edit.action, edit.kind, edit.subject_id) == ("edit", "compound", part.whole.id):
        before, after = edit.before or {}, edit.after or {}
        gains |= {f: (after[f], before[f]) for f in _FIELDS if after.get(f) != before.get(f)}
    return gains


def _is_of(printed: str, new: Compound, whole: Compound) -> bool:
    """The name as it stands decides first, and then the name without marks and derivative."""
    for key in map(compound_key, (printed, meaning_of(printed).name)):
        for compound in (whole, new):
            if key == compound.key or any(key == each.key for each in compound.synonyms):
                return compound is new
    return False


def _move(
    session: Session,
    key: str,
    whole: Compound,
    new: Compound,
    printed: list[str],
    logged: dict[str, Any],
) -> int:
    """The values that a merge moved, and those that came since under one of the `printed` names."""
    model: Any = _VALUES[key]
    age, identity = (
        (Peak.run_id, tuple_(Peak.run_id, Peak.number)) if model is Peak else (model.id, model.id)
    )
    later = age > logged.get("newest", {}).get(key, 0)
    conditions = [later & model.printed_name.in_(names) for names in chunks(printed)]
    conditions += map(identity.in_, chunks(logged.get(key, []), 400))
    for condition in conditions:
        moving = update(model).filter_by(compound_id=whole.id).where(condition)
        session.connection().execute(moving.values(compound_id=new.id))
    return session.scalar(select(func.count()).where(model.compound_id == new.id)) or 0


def _warn_of_unknown_names(session: Session, part: Part, going: list[Synonym]) -> None:
    """The first schema kept no printed names, and its merges logged only the peaks."""
    logged = part.logged
    if "newest" in logged or any(each.joined_by in JOINED_BY_IMPORT for each in going):
        return
    unknown = sum(
        session.scalar(select(func.count()).where(m.compound_id == part.whole.id, lacking)) or 0
        for m, lacking in (
            (ReportedIndex, ReportedIndex.printed_name.is_(None)),
            (Peak, Peak.printed_name.is_(None) & Peak.named_by_index.is_(None)),
        )
        if m is ReportedIndex or not logged
    )
    if unknown:
        notices.warn(
            f"It is not known under which name {counted(unknown, 'value')} came, so "
            f"'{part.whole.name}' keeps them. To move one, use `retdb peak edit`, or `retdb "
            "literature remove` and import its file again."
        )
