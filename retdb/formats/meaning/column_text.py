"""What a free-text description of a column says: its phase and its size."""

import re
from functools import lru_cache

from retdb.formats.meaning.phase_names import NIST_CLASSES, known_phase, phase_key
from retdb.science.flow import Geometry
from retdb.text import name_key

_MIXED = re.compile(r"phenyl|cyano|fluoro|%", re.IGNORECASE)
_SIZE = re.compile(r"(?<![\w.-])(?:x ?)?(\d+(?:[.,]\d+)?) ?(mm|[uμ]m|m)(?![a-hj-wyz])")


@lru_cache(maxsize=4096)
def phase_in(text: str) -> str | None:
    """The first trade name in a text.

    >>> phase_in("Restek Rtx-5Sil MS (30 m)"), phase_in("50% phenyl methyl silicone")
    ('Rtx-5Sil MS', None)
    """
    if named := NIST_CLASSES.get(phase_key(text)):
        return named
    words = re.split(r"[\s,;:()]+", text)[:40]
    for start in range(len(words)):
        for stop in range(min(start + 5, len(words)), start, -1):
            name = " ".join(words[start:stop])
            found = known_phase(name)
            # "Methyl silicone" is also part of the names of other polymers.
            generic = found and found.phase_class == "dimethyl" and not re.search(r"\d", name)
            if found and found.name != "other" and not (generic and _MIXED.search(text)):
                return found.name
    return None


@lru_cache(maxsize=4096)
def geometry_in(text: str) -> Geometry:
    """
    >>> geometry_in("InertCap 5MS/NP 0.25 mmI.D. x 30 m, df=0.5 um")
    Geometry(length_m=30.0, diameter_mm=0.25, film_um=0.5, packed=False)
    """
    sizes: dict[str, float] = {}
    for number, unit in _SIZE.findall(name_key(text).replace("µ", "μ").replace("×", " ")):
        value, unit = float(number.replace(",", ".")), unit.replace("μ", "u")
        if unit == "um" and value >= 50:
            value, unit = value / 1000, "mm"
        sizes.setdefault(unit, value)
    length, diameter, film = (sizes.get(unit) or None for unit in ("m", "mm", "um"))
    return Geometry(length, diameter, film, "packed" in text.lower())
