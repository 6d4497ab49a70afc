"""Which phases are known to separate enantiomers, and which are known not to."""

import re

from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb.formats.meaning.phase_names import known_phase
from retdb.store.models import Phase
from retdb.text import name_key

# A chiral selector is often dissolved in a common phase, whose class a user may then give it.
_CHIRAL = re.compile(r"dex|(?<!a)chira|cyclosil|enantio|(?<![a-z])cd(?![a-z])|bgb.?17\d")


def is_achiral(phase: Phase) -> bool:
    """Without a class, or in the class `other`, a phase that retdb does not know may be chiral.

    >>> names = ("Squalane", "Lipodex", "home-made")
    >>> [is_achiral(Phase(name=name, phase_class="other")) for name in names]
    [True, False, False]
    """
    if _has_a_chiral_name(phase):
        return False
    return phase.phase_class not in (None, "other") or known_phase(phase.name) is not None


def separates_enantiomers(phase: Phase) -> bool:
    """Not in a common class, where it would be judged by the values of achiral phases."""
    return _has_a_chiral_name(phase) and phase.phase_class in (None, "other")


def _has_a_chiral_name(phase: Phase) -> bool:
    names = (phase.name, *(alias.name for alias in phase.aliases))
    return any(_CHIRAL.search(name_key(name)) for name in names)


def achiral_phases(session: Session) -> list[Phase]:
    return list(filter(is_achiral, session.scalars(select(Phase).order_by(Phase.id))))
