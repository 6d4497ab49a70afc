"""Options that describe a column in words, where they could name a stored one."""

import math
from collections.abc import Mapping

from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.column_text import ColumnText, geometry_in, phase_in, read_column
from retdb.formats.meaning.phase_mentions import only_neutral_words
from retdb.formats.meaning.phase_names import phase_key
from retdb.science.conditions.flow import Geometry
from retdb.services.common import records
from retdb.services.equipment.finding_phases import meant_name, stored_phase
from retdb.store.models import Column
from retdb.text import listing, name_key, quoted, shortened

Sizes = dict[str, float | None]
SIZE_WORDS = {
    "length_m": ("length", "m"),
    "diameter_mm": ("diameter", "mm"),
    "film_um": ("film", "µm"),
}
# How alike, in percent, a text must be to a column's name to pass for a slip of the pen.
_MISTYPED = 75


def stated_sizes(geometry: Geometry) -> dict[str, float]:
    return {key: size for key in SIZE_WORDS if (size := getattr(geometry, key)) is not None}


def in_words(sizes: Mapping[str, float | None]) -> str:
    """
    >>> in_words({"length_m": 30, "film_um": 0.25})
    'length 30 m and film 0.25 µm'
    """
    return listing(
        f"{word} {sizes[key]:g} {unit}"
        for key, (word, unit) in SIZE_WORDS.items()
        if sizes.get(key)
    )


def differing(sizes: Mapping[str, float], others: Mapping[str, object]) -> dict[str, float]:
    return {key: size for key, size in sizes.items() if others.get(key) not in (None, size)}


def warn_of_doubts(text: str) -> None:
    notices.warn(*(f"In '{shortened(text)}', {doubt}." for doubt in read_column(text).doubts))


def filled_sizes(given: Mapping[str, float | None], text: str) -> Sizes:
    """The sizes that are given on their own, and for the others those in the text."""
    warn_of_doubts(text)
    stated = stated_sizes(geometry_in(text))
    if other := differing(stated, given):
        used = in_words({key: given[key] for key in other})
        notices.warn(f"Used the {used}, although '{shortened(text)}' says {in_words(other)}.")
    if taken := {key: size for key, size in stated.items() if given.get(key) is None}:
        notices.note(f"Took the {in_words(taken)} from '{shortened(text)}'.")
    return {key: given.get(key) for key in SIZE_WORDS} | taken


def _mistypes(text: str, name: str) -> bool:
    from rapidfuzz import fuzz

    size = geometry_in(text)
    # "DB-5 60 m" is another column than "DB-5 30 m", however alike the two look.
    other = size != geometry_in(name) or phase_in(text) not in (None, phase_in(name))
    if stated_sizes(size) and other:
        return False
    return fuzz.ratio(phase_key(text), phase_key(name)) >= _MISTYPED


def phase_named_by(session: Session, text: str, otherwise: str | None = None) -> str | None:
    """The name of the phase in a column's description, if there is one.

    Unknown words beside the sizes are taken for that name, unless the phase is given `otherwise`.
    """
    name, read = meant_name(session, text), read_column(text)
    sized = stated_sizes(read.geometry)
    beside_sizes = sized and not otherwise and not only_neutral_words(read.name)
    return name if read.names_phase or beside_sizes or stored_phase(session, name) else None


def stored_or_described(session: Session, text: str) -> Column | ColumnText:
    """A stored name wins. A text that describes nothing, or is nearly a stored name, is refused."""
    if column := session.scalar(select(Column).where(Column.key == name_key(text))):
        return column
    read, names = read_column(text), session.scalars(select(Column.name)).all()
    describes = stated_sizes(read.geometry) or phase_named_by(session, text)
    if not describes or any(_mistypes(text, name) for name in names):
        raise records.not_found("column", text, names)
    return read


def find_column(session: Session, text: str) -> Column:
    """The stored column of this name, or the only one that fits this description."""
    found = stored_or_described(session, text)
    if isinstance(found, Column):
        return found
    phase = stored_phase(session, meant_name(session, text))
    sizes = stated_sizes(found.geometry)
    fitting = session.scalars(select(Column).filter_by(phase_id=phase and phase.id, **sizes)).all()
    if len(fitting) > 1:
        names = quoted(each.name for each in records.in_name_order(fitting))
        raise InputError(f"'{text}' describes the columns {names}. Name one of them.")
    if not fitting:
        raise InputError(
            f"There is no column '{text}' in the archive, and none that it describes. "
            f'Add it with `retdb column add NAME --phase "{text}"`.'
        )
    notices.note(f"Read '{shortened(text)}' as the column '{fitting[0].name}'.")
    return fitting[0]


def same_phase(session: Session, first: str, second: str) -> bool:
    """Whether two texts describe one phase, be it stored yet or not."""
    names = [meant_name(session, text) for text in (first, second)]
    return len({stored_phase(session, name) or phase_key(name) for name in names}) == 1


def require_one_phase(session: Session, column: str, phase: str | None) -> None:
    if phase and not same_phase(session, column, phase):
        raise InputError(
            f"--column describes {meant_name(session, column)}, but --phase "
            f"{meant_name(session, phase)}. Give one."
        )


def column_or_phase(
    session: Session, column: str | None, phase: str | None
) -> tuple[Column | None, str | None]:
    """--column and --phase as a stored column and a phase; a description joins the phase."""
    found = None if column is None else stored_or_described(session, column)
    if not isinstance(found, ColumnText):
        return found, phase
    assert column is not None
    sizes = stated_sizes(found.geometry)
    if phase and not phase_named_by(session, column, phase):
        warn_of_doubts(column)
        return None, f"{phase}, {in_words(sizes)}"
    require_one_phase(session, column, phase)
    return None, column if sizes else phase or column


def phase_ratio_in(
    session: Session, cell: str | None, given: float | None, option: str | None
) -> float | None:
    """A model's phase ratio: as given, or from the sizes beside the name of its phase."""
    texts = [cell] if cell else []
    if option and (
        not cell or not phase_named_by(session, option) or same_phase(session, cell, option)
    ):
        texts.append(option)
    text = next((each for each in texts if geometry_in(each).phase_ratio), None)
    # A ratio of 1 marks a model of the distribution constant, which holds for any film.
    if text is None or given == 1:
        return given
    ratio = geometry_in(text).phase_ratio
    assert ratio is not None
    warn_of_doubts(text)
    if given is None:
        notices.note(f"Took the phase ratio {ratio:g} from '{shortened(text)}'.")
    elif not math.isclose(given, ratio, rel_tol=0.01):
        notices.warn(f"Used the phase ratio {given:g}, although '{shortened(text)}' has {ratio:g}.")
    return given or ratio
