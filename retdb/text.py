"""Cleaning and matching users' text, and the wording that messages share."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from retdb.errors import InputError

# PostgreSQL cannot index much longer text.
MAX_NAME_LENGTH = 500

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_INVISIBLE = re.compile(r"[\u00ad\u200b-\u200f\u2060\ufeff]")
GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "ω": "omega"}
_DOTTED_GREEK = re.compile(rf"\.({'|'.join(GREEK.values())})\.")
DASHES = dict.fromkeys("‐‑‒–—−", "-")
_FOLDED = str.maketrans({**GREEK, **DASHES, "′": "'", "’": "'"})


def clean(text: str) -> str:
    """Drop control characters, which PostgreSQL refuses and terminals obey, and tidy spaces."""
    if not text.isprintable():
        text = _UNPRINTABLE.sub(" ", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def clean_optional(text: str | None) -> str | None:
    return clean(text) or None if text is not None else None


def printable(text: str) -> str:
    """Show control characters as escapes, so that text cannot steer a terminal."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def checked_name(name: str, kind: str) -> str:
    name = clean(name)
    if not 0 < len(name) <= MAX_NAME_LENGTH:
        raise InputError(f"A {kind} needs a name of 1 to {MAX_NAME_LENGTH} characters.")
    return name


def name_key(name: str) -> str:
    """The form in which names are compared, the same on every database.

    >>> name_key("α‐Pinene") == name_key(".alpha.-pinene") == name_key(" ALPHA-pinene")
    True
    """
    key = clean(name)
    if key.isascii():
        key = key.lower()
    else:
        key = unicodedata.normalize("NFKC", key).casefold().translate(_FOLDED)
    return _DOTTED_GREEK.sub(r"\1", key) if "." in key else key


def shortened(text: str, limit: int = 80) -> str:
    """A user's text as a message quotes it."""
    return text if len(text) <= limit else f"{text[: limit - 3]}..."


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(items: Iterable[object], limit: int = 6, last: str = "and") -> str:
    """Join items as prose.

    >>> listing("abc"), listing("abcde", limit=2)
    ('a, b and c', 'a, b and 3 more')
    """
    words = [str(item) for item in items]
    if len(words) > limit + 1:
        words = [*words[:limit], f"{len(words) - limit:,} more"]
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def quoted(names: Iterable[str], limit: int = 6, last: str = "and") -> str:
    names = list(names)
    return listing((f"'{name}'" for name in names), limit, last)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence that offers near spellings, or nothing."""
    from rapidfuzz import fuzz, process

    near = process.extract(
        name, sorted(set(known)), scorer=fuzz.WRatio, processor=name_key, limit=3, score_cutoff=75
    )
    return f"Did you mean {quoted((match[0] for match in near), last='or')}?" if near else ""


def one_of(value: str, choices: Iterable[str], option: str) -> str:
    """The choice that `value` spells, in any letter case."""
    by_key = {name_key(choice): choice for choice in choices}
    if name_key(value) not in by_key:
        known = listing(by_key.values(), limit=len(by_key), last="or")
        raise InputError(f"{option} cannot be '{value}'. Use {known}.")
    return by_key[name_key(value)]


def as_list(values: object, single: type | tuple[type, ...] = str) -> list[Any]:
    """Let Python callers pass one value where the command takes a repeated option."""
    if values is None:
        return []
    if isinstance(values, Iterable) and not isinstance(values, single):
        return list(values)
    return [values]
