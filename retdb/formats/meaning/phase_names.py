"""The trade names of stationary phases that retdb knows."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import accumulate
from typing import Any

from retdb.text import name_key

# The other classes span phases whose indices lie hundreds of units apart.
INTERCHANGEABLE_CLASSES = ("dimethyl", "5% phenyl", "wax")
NIST_CLASSES = {"semistdnp": "5% phenyl", "stdnp": "dimethyl", "stdpolar": "wax"}
NIST_CLASSES |= {
    "semistandardnonpolar": "5% phenyl",
    "standardnonpolar": "dimethyl",
    "standardpolar": "wax",
}


@dataclass(frozen=True)
class KnownPhase:
    name: str
    phase_class: str
    polarity: float | None = None
    is_variant: bool = False


def phase_key(name: str) -> str:
    """
    >>> phase_key("Rxi®-5Sil MS"), phase_key("rxi5silms")
    ('rxi5silms', 'rxi5silms')
    """
    return re.sub(r"[\W_]+", "", name_key(name.replace("™", "")))


def numbers_agree(text: str, name: str) -> bool:
    """Whether a text with the key of a name keeps each of its numbers in one piece.

    >>> numbers_agree("DB-1, 7", "DB-17"), numbers_agree("db5625", "DB-5.625")
    (False, True)
    """

    def ends(words: str) -> set[int]:
        return set(accumulate(map(len, re.findall(r"\d+", words))))

    return ends(text) <= ends(name)


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("phase_names.toml").read_text("utf-8"))


@cache
def known_phases() -> dict[str, KnownPhase]:
    data = _data()
    known = {}
    for phase_class, names in data["classes"].items():
        known[phase_key(phase_class)] = KnownPhase(phase_class, phase_class, is_variant=True)
        for name in names:
            known[phase_key(name)] = KnownPhase(name, phase_class, data["polarity"].get(name))
            for ending in data["endings"]:
                joined = name[-1].isdigit() and not ending.startswith(("CB", "U", "A", "E"))
                variant = f"{name}{'' if joined else ' '}{ending}"
                known.setdefault(phase_key(variant), KnownPhase(variant, phase_class, None, True))
    for phase_class, names in data["compositions"].items():
        known |= {phase_key(name): KnownPhase(name, phase_class, None, True) for name in names}
    return known


def kinship(name: str, phase_class: str | None) -> str:
    """The same for phases whose values may stand in for each other.

    >>> [kinship(name, "cyanopropyl") for name in ("DB-1701", "CP-Sil 19 CB", "SP-2560")]
    ['cyanopropyl 14%', 'cyanopropyl 14%', 'cyanopropyl 90%']
    """
    if phase_class in INTERCHANGEABLE_CLASSES:
        return str(phase_class)
    for share, pattern in _data()["alike"].get(phase_class, {}).items():
        if re.search(rf"(?<!\d)(?:{pattern})(?!\d)", phase_key(name)):
            return f"{phase_class} {share}"
    return f"phase {phase_key(name)}"


def kin_name(name: str, phase_class: str | None) -> str:
    """`kinship` as it is shown: a phase that stands alone keeps its own name."""
    kin = kinship(name, phase_class)
    return name if kin == kinship(name, None) else kin


def known_phase(name: str) -> KnownPhase | None:
    """The phase of which `name` is the whole name."""
    known = known_phases().get(phase_key(name))
    return known if known and numbers_agree(name, known.name) else None


@cache
def words(kind: str) -> frozenset[str]:
    """One of the lists of words that stand around the names, as keys."""
    return frozenset(_data()["words"][kind].split())
