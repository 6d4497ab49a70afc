"""Keeping and saying which names an import took for the same compound."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.formats.names.meaning import meaning_of
from retdb.science.ladders.homologue_names import compound_key
from retdb.services.compounds.candidates import Candidate, Row
from retdb.services.compounds.identity import set_name
from retdb.store import changes
from retdb.store.models import Synonym
from retdb.text import counted, listing, quoted

JOINED_BY_IMPORT = ("spelling", "dictionary")
_MOST_SHOWN = 12


class _Join(NamedTuple):
    name: str
    compound: Candidate
    by: str
    through: str | None = None

    def __str__(self) -> str:
        derivative = f" ({self.compound.derivative})" if self.compound.derivative else ""
        through = f" (its synonym '{self.through}')" if self.through else ""
        return f"'{self.name}' as '{self.compound.name}'{derivative}{through}"


def record_joins(
    session: Session, members: Mapping[Candidate, list[Row]], gained: Mapping[Candidate, set[str]]
) -> None:
    """A joined name becomes a synonym. `gained` are the fields that these rows have filled."""
    joins: dict[str, _Join] = {}
    trimmed: dict[str, _Join] = {}
    for compound, rows in members.items():
        added: dict[str, Synonym] = {}
        for row in rows:
            printed = row.stated.name
            if not printed or compound_key(printed) in compound.names:
                continue
            if row.key in compound.names:
                trimmed[printed] = _Join(printed, compound, "marks")
            elif row.key not in added:
                join = joins[f"{compound.id} {row.key}"] = _Join(
                    printed, compound, *_by(compound, row)
                )
                added[row.key] = Synonym(compound_id=compound.id, joined_by=join.by)
                set_name(added[row.key], row.name)
        session.add_all(added.values())
        if gained.get(compound) and any(row.key != compound.key for row in rows):
            _credit(session, compound, rows, gained[compound])
    if joins:
        _log(session, list(joins.values()))
        _say(list(joins.values()))
    if trimmed:
        notices.note(
            f"Took marks or a derivative off {counted(len(trimmed), 'name')}, and stored "
            f"{listing(trimmed.values(), limit=3)}."
        )


def warn_of_joined_peaks(source: str, peaks: Iterable[tuple[str | None, int | None]]) -> None:
    """`peaks` are the names and compounds of what one source lists as different peaks."""
    names: defaultdict[int, dict[str, str]] = defaultdict(dict)
    for name, compound_id in peaks:
        if name and compound_id:
            names[compound_id].setdefault(meaning_of(name).stem, name)
    if joined := [quoted(each.values()) for each in names.values() if len(each) > 1]:
        notices.warn(
            f"{source} has separate peaks for names of one compound: "
            f"{'; '.join(joined[:_MOST_SHOWN])}. One peak may be misnamed. If they are two "
            "compounds, use `retdb compound split NAME`."
        )


def _by(compound: Candidate, row: Row) -> tuple[str, str | None]:
    """How the row came to the compound, and through which of its synonyms."""
    for name in compound.names.values():
        if row.meaning and row.meaning.stem == meaning_of(name).stem:
            return "spelling", None if name == compound.name else name
    return "dictionary", None


def _credit(session: Session, compound: Candidate, rows: list[Row], gained: set[str]) -> None:
    """What the compound knows only from one of its other names goes with that name in a split."""
    for field in sorted(gained):
        keys = {row.key for row in rows if row.details[field] == compound.details[field]}
        if len(keys) == 1 and keys != {compound.key}:
            statement = select(Synonym).filter_by(compound_id=compound.id, key=keys.pop())
            if synonym := session.scalar(statement):
                synonym.brought = (synonym.brought or {}) | {field: compound.details[field]}


def _log(session: Session, joins: list[_Join]) -> None:
    summary = f"{counted(len(joins), 'name')}: {listing(joins, limit=3)}"
    joined = [{"name": each.name, "id": each.compound.id, "by": each.by} for each in joins]
    changes.record(session, "join", None, summary, after={"names": joined})


def _say(joins: list[_Join]) -> None:
    """The dictionary is an assumption about what the author meant, and so gets a warning."""
    for by, tell, how in (
        ("spelling", notices.note, "by spelling"),
        ("dictionary", notices.warn, "by the dictionary of synonyms"),
    ):
        if shown := [each for each in joins if each.by == by]:
            rest = "`retdb compound list` shows all, and " * (len(shown) > _MOST_SHOWN + 1)
            tell(
                f"Joined {counted(len(shown), 'name')} {how}: {listing(shown, _MOST_SHOWN)}. "
                f"{rest}`retdb compound split NAME` takes one back."
            )
