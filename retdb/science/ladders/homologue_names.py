"""Recognising n-alkanes, saturated methyl esters and Lee's aromatics by name."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal

from retdb.text import name_key

Family = Literal["alkane", "fame", "aromatic"]
MAX_CARBON = 100


@dataclass(frozen=True)
class Homologue:
    """`number` is the carbon number (the acid's, for an ester), or an aromatic's rings."""

    family: Family
    number: int

    @property
    def name(self) -> str:
        if self.family == "aromatic":
            return _AROMATICS[self.number - 1]
        stem = _stems(self.number)[0]
        return f"{stem}ane" if self.family == "alkane" else f"methyl {stem}anoate"


METHANE = Homologue("alkane", 1)

_FIRST_STEMS = ("meth", "eth", "prop", "but", "pent", "hex", "hept", "oct", "non")
_ONES = ("", "hen", "do", "tri", "tetra", "penta", "hexa", "hepta", "octa", "nona")
_TENS = ("", "dec", "cos", "triacont", *(f"{ones}cont" for ones in _ONES[4:]), "hect")
_IRREGULAR_STEMS = {11: ("undec",), 20: ("eicos", "icos"), 21: ("heneicos", "henicos", "uncos")}
_AROMATICS = ("benzene", "naphthalene", "phenanthrene", "chrysene", "picene")
_ACIDS = {
    4: "butyrate butyric",
    5: "valerate valeric",
    6: "caproate caproic",
    7: "enanthate enanthic",
    8: "caprylate caprylic",
    9: "pelargonate pelargonic",
    10: "caprate capric",
    12: "laurate lauric",
    14: "myristate myristic",
    16: "palmitate palmitic",
    17: "margarate margaric",
    18: "stearate stearic",
    20: "arachidate arachidic",
    22: "behenate behenic",
    24: "lignocerate lignoceric",
    26: "cerotate cerotic",
    28: "montanate montanic",
    30: "melissate melissic",
}


def _stems(carbon: int) -> tuple[str, ...]:
    tens, ones = divmod(carbon, 10)
    if not tens:
        return (_FIRST_STEMS[ones - 1],)
    regular = (_ONES[ones] + _TENS[tens], *(["un" + _TENS[tens]] if ones == 1 else []))
    return _IRREGULAR_STEMS.get(carbon, regular)


def _alkane_spellings(carbon: int) -> list[str]:
    names = [f"{stem}{ending}" for stem in _stems(carbon) for ending in ("ane", "an")]
    codes = {f"c{carbon}", f"c{carbon:02}"}
    names += [form.format(code) for code in codes for form in ("{}", "alkane{}", "{}alkane")]
    names += [f"c{carbon}nalkane"]
    return [*names, *(f"n{name}" for name in names), *(f"{s}anen" for s in _stems(carbon))]


def _ester_spellings(carbon: int) -> list[str]:
    acids = [(f"{stem}anoate", f"{stem}anoic") for stem in _stems(carbon)]
    if carbon in _ACIDS:
        salt, acid = _ACIDS[carbon].split()
        acids.append((salt, acid))
    names = [f"c{carbon}:0", f"{carbon}:0"]
    for code in (f"c{carbon}", f"c{carbon:02}", f"c{carbon}:0", f"{carbon}:0"):
        names += [f"fame{code}", f"{code}fame", f"{code}me", f"{code}methylester"]
    for salt, acid in acids:
        names += [f"methyl{salt}", f"methyl{salt[:-1]}", f"methyln{salt}"]
        names += [f"{acid}acidmethylester", f"n{acid}acidmethylester"]
    return names


@cache
def _by_spelling() -> dict[str, Homologue]:
    table = {name: Homologue("aromatic", rings) for rings, name in enumerate(_AROMATICS, 1)}
    table |= {"ch4": METHANE, "cetane": Homologue("alkane", 16)}
    for carbon in range(1, MAX_CARBON + 1):
        table |= dict.fromkeys(_alkane_spellings(carbon), Homologue("alkane", carbon))
        table |= dict.fromkeys(_ester_spellings(carbon), Homologue("fame", carbon))
    return table


# Only a separator between two digits means anything: C1-2 and C1,2 are not C12.
_SEPARATORS = re.compile(r"(?<!\d)[\s,_-]+|[\s,_-]+(?!\d)")
_TWO_NAMES = re.compile(r"(.+?)\s*\((.+)\)|(n?-?c\d+(?::0)?)[\s,_-]+(.+)|(.+?)[\s,_-]+(n?-?c\d+)")
_BARE_CARBON = re.compile(r"c[ -]?(\d{1,3})")


def bare_carbon(name: str) -> int | None:
    """The number in a label such as C12, which alone does not say which series is meant."""
    match = _BARE_CARBON.fullmatch(name_key(name))
    return int(match[1]) if match else None


def alkane_of_formula(name: str) -> Homologue | None:
    """Any isomer has this formula, so only in a ladder does it mean the n-alkane.

    >>> alkane_of_formula("C10H22").name, alkane_of_formula("C10H16")
    ('decane', None)
    """
    match = re.fullmatch(r"(?:n-)?c(\d\d?) ?h(\d{1,3})", name_key(name))
    saturated = match and int(match[2]) == 2 * int(match[1]) + 2 > 2
    return Homologue("alkane", int(match[1])) if match and saturated else None


def recognise(name: str) -> Homologue | None:
    """The marker that a name denotes. A bare carbon number counts as the n-alkane.

    >>> [recognise(name).name for name in ("n-C12", "C6 (Hexane)", "Palmitic acid, methyl ester")]
    ['dodecane', 'hexane', 'methyl hexadecanoate']
    >>> recognise("2-methyldecane"), recognise("C18:1")
    (None, None)
    """
    return _recognise_key(name_key(name))


def _recognise_key(key: str) -> Homologue | None:
    table = _by_spelling()
    if found := table.get(_SEPARATORS.sub("", key)):
        return found
    if match := _TWO_NAMES.fullmatch(key):
        halves = [half for half in match.groups() if half]
        # "C16 (methyl palmitate)": the name that says more decides, if the numbers agree.
        halves.sort(key=lambda half: bare_carbon(half) is not None)
        first, second = (table.get(_SEPARATORS.sub("", half)) for half in halves)
        if first and (first == second or first.number == bare_carbon(halves[1])):
            return first
    return None


@lru_cache(maxsize=1 << 16)
def compound_key(name: str) -> str:
    """The key on which compounds are matched: all spellings of one marker share it.

    >>> compound_key("C12"), compound_key("n-Dodecane"), compound_key("Limonene")
    ('dodecane', 'dodecane', 'limonene')
    """
    key = name_key(name)
    found = _recognise_key(key)
    return found.name if found else key
