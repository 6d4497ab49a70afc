"""Choosing one of a file's signals, sheets or tables."""

from collections.abc import Mapping

from retdb.errors import InputError
from retdb.text import listing, name_key


def chosen(
    file: str, names: Mapping[int, str], wanted: str | int | None, option: str, noun: str = "signal"
) -> int:
    """The number of the one that `wanted` names, by its number, its name or a part of that."""
    if wanted is None and len(names) == 1:
        return next(iter(names))
    key = name_key(str(wanted or ""))
    for matches in (
        [number for number, name in names.items() if name_key(name) == key],
        [number for number in names if str(number) == key],
        [number for number, name in names.items() if key in name_key(name) and not key.isdigit()],
    ):
        if key and len(matches) == 1:
            return matches[0]
    known = listing((f"{number} ({name})" for number, name in names.items()), limit=12)
    cause = f"no single {noun} '{wanted}'; it has" if key else f"several {noun}s:"
    raise InputError(f"{file} has {cause} {known}. Choose one with --{option}.")
