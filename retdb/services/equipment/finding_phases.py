"""Which stored phase a text means, and adding one that is new."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.column_text import read_column
from retdb.formats.meaning.phase_names import (
    kinship,
    known_phase,
    known_phases,
    numbers_agree,
    phase_key,
)
from retdb.services.common import records
from retdb.store import changes
from retdb.store.models import Phase, PhaseAlias
from retdb.text import checked_name, shortened


def _with_key(session: Session, key: str) -> Phase | None:
    aliased = Phase.aliases.any(PhaseAlias.key == key)
    return session.scalar(select(Phase).where((Phase.key == key) | aliased))


def stored_phase(session: Session, name: str) -> Phase | None:
    """The phase of this name or alias. "DB-1, 7" has the key of DB-17, but is not its name."""
    key = phase_key(name)
    phase = _with_key(session, key)
    if phase is None:
        return None
    names = [phase.name] if phase.key == key else [a.name for a in phase.aliases if a.key == key]
    return phase if any(numbers_agree(name, each) for each in names) else None


def meant_name(session: Session, text: str) -> str:
    """The name of the phase that a text describes. A stored name wins, with or without sizes."""
    if stored_phase(session, text):
        return text
    read = read_column(text)
    if stored_phase(session, read.name):
        return read.name
    return read.phase or (read.name if phase_key(read.name) else text)


def announced_name(session: Session, text: str) -> str:
    """`meant_name`, with a note where it is not the text itself."""
    name = meant_name(session, text)
    if phase_key(name) != phase_key(text):
        notices.note(f"Read '{shortened(text)}' as the phase {name}.")
    return name


def find_phase(session: Session, name: str) -> Phase:
    if phase := stored_phase(session, name):
        return phase
    raise records.not_found("phase", name, session.scalars(select(Phase.name)))


def find_or_add_phase(session: Session, text: str) -> Phase:
    name = announced_name(session, text)
    if phase := stored_phase(session, name):
        return phase
    phase = new_phase(session, name)
    add_phase(session, phase)
    return phase


class PhaseNames:
    """The phases that the rows of one file name, which are added if they are new."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._found: dict[str, Phase] = {}

    def phase(self, name: str | None) -> Phase | None:
        if name is not None and name not in self._found:
            self._found[name] = find_or_add_phase(self._session, name)
        return None if name is None else self._found[name]


def free_key(session: Session, phase: Phase, name: str) -> str:
    if not phase_key(name):
        raise InputError(f"'{name}' cannot name a phase. Use a name with a letter or a digit.")
    if phase_key(name) in known_phases() and not known_phase(name):
        raise InputError(
            f"'{name}' could be taken for {known_phases()[phase_key(name)].name}. "
            "Write the name of the phase alone, and a unit after each size."
        )
    other = _with_key(session, phase_key(name))
    if other is not None and other is not phase:
        raise InputError(
            f"'{name}' already names the phase '{other.name}'. Change that with `retdb phase edit`."
        )
    return phase_key(name)


def new_phase(session: Session, name: str) -> Phase:
    phase = Phase(name=checked_name(name, "phase"))
    phase.key = free_key(session, phase, name)
    if known := known_phase(name):
        phase.name, phase.phase_class, phase.polarity = (
            known.name,
            known.phase_class,
            known.polarity,
        )
    return phase


def add_phase(session: Session, phase: Phase) -> None:
    changes.add(session, phase)
    if phase.phase_class is None and read_column(phase.name).several:
        notices.warn(
            f"'{shortened(phase.name)}' names more than one phase, so it is kept under that name "
            "and compared with no other phase."
        )
    elif phase.phase_class is None:
        notices.warn(
            f"The phase '{phase.name}' is new to retdb, so it is compared with no other phase. "
            "Give its class with `retdb phase edit NAME --class CLASS`."
        )


def named_phase(session: Session, text: str) -> Phase:
    """A stored phase, or one that stands for a trade name and is not in the archive."""
    name = announced_name(session, text)
    if stored_phase(session, name) is None and (known := known_phase(name)):
        return Phase(id=0, name=known.name, phase_class=known.phase_class)
    return find_phase(session, name)


def phases_like(session: Session, phase: Phase) -> list[Phase]:
    """The stored phases whose values and models may stand in for this one's."""
    kin = kinship(phase.name, phase.phase_class)
    stored = session.scalars(select(Phase))
    return [each for each in stored if kinship(each.name, each.phase_class) == kin]
