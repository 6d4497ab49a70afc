"""The dictionary of common volatiles: their other names, structures and CAS numbers.

Working out the spelling of all its names takes longer than most commands, so the result ships
beside it, and is used for as long as the dictionary and the rules stay as they were.
"""

import zlib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from retdb.formats.names.spelling import RULES_VERSION, spelling_of

DICTIONARY = Path(__file__).with_name("dictionary.tsv")
STEMS = Path(__file__).with_name("dictionary_stems.tsv")
_OPEN = "open"


class Entry(NamedTuple):
    """One compound with its enantiomer, or a name that leaves the isomer `open`.

    `dextro` is r or s, the CIP label of the (+) form.
    """

    name: str
    formula: str
    smiles: str | None
    cas: tuple[str, ...]
    dextro: str
    synonyms: tuple[str, ...]
    open: bool


@cache
def _text() -> str:
    return DICTIONARY.read_text(encoding="utf-8")


@cache
def version() -> int:
    """Changes with the rules and with the dictionary, and fits an INTEGER column."""
    return zlib.crc32(_text().encode(), RULES_VERSION) >> 1


@cache
def entries() -> dict[str, Entry]:
    _, *lines = (line for line in _text().splitlines() if line and not line.startswith("#"))
    found = {}
    for line in lines:
        name, formula, smiles, cas, dextro, synonyms = (*line.split("\t"), *[""] * 4)[:6]
        numbers, others = (tuple(filter(None, cell.split("; "))) for cell in (cas, synonyms))
        structure = smiles if smiles not in ("", _OPEN) else None
        found[name] = Entry(
            name, formula, structure, numbers, dextro.lower(), others, smiles == _OPEN
        )
    return found


def _stems(name: str) -> list[str]:
    """Libraries list a natural product under an index name that includes its configuration."""
    stem, hand = spelling_of(name)
    return [stem, hand.as_stem() + stem] if hand.handed and ", " in name else [stem]


def stems_table() -> str:
    """The content of the file `STEMS`: each entry's name, its own stem, and its synonyms'."""
    lines = [f"# Generated from {DICTIONARY.name}, version {version()}"]
    for entry in entries().values():
        stems = (stem for name in (entry.name, *entry.synonyms) for stem in _stems(name))
        lines.append("\t".join((entry.name, *dict.fromkeys(stems))))
    return "\n".join(lines) + "\n"


@cache
def by_stem() -> dict[str, tuple[Entry, str]]:
    """For the stem of any name, the entry and the stem of the entry's own name."""
    table = STEMS.read_text(encoding="utf-8") if STEMS.exists() else ""
    if not table.partition("\n")[0].endswith(f" {version()}"):
        table = stems_table()
    known = entries()
    rows = (line.split("\t") for line in table.splitlines()[1:])
    return {stem: (known[name], stems[0]) for name, *stems in rows for stem in stems}


@cache
def by_cas() -> dict[str, Entry]:
    return {number: entry for entry in entries().values() for number in entry.cas}


@cache
def lettered_stems() -> frozenset[str]:
    """The stems that a letter turns into another compound's, as cembrene into cembrene A."""
    names = (name for entry in entries().values() for name in (entry.name, *entry.synonyms))
    return frozenset(spelling_of(name[:-2]).stem for name in names if name[-2] in " -")
