"""The groups that derivatisation puts on a compound, as libraries write them."""

import re
from functools import lru_cache
from typing import NamedTuple

from retdb.text import name_key

_SAME_GROUP = {"tbs": "tbdms", "mox": "meox", "meoxime": "meox", "methoxime": "meox"}
_SAME_GROUP |= {"methyloxime": "meox", "methoxyamine": "meox"}
_GROUP = "|".join(sorted(["tms", "tbdms", "meox", "tfa", "pfb", *_SAME_GROUP], key=len)[::-1])
_COUNTS = {"mono": 1, "di": 2, "bis": 2, "tri": 3, "tris": 3, "tetra": 4, "tetrakis": 4}
_COUNTS |= {"penta": 5, "pentakis": 5, "hexa": 6, "hexakis": 6, "octa": 8, "octakis": 8}
_COUNT = rf"\d{{1,2}}(?: ?[x×])?|{'|'.join(sorted(_COUNTS, key=len)[::-1])}"
_TERM = re.compile(
    rf"(?<![a-z])(?:({_COUNT}|n)[ -]?)?({_GROUP})(?![a-z])(?:(?: ?[x×] ?)(\d\d?)\b)?"
)
_FILLER = re.compile(r"\bderiv(?:atives?|\.)?")

# A capital N before the group is a locant, not MassBank's n for an unknown count.
_PRINTED_TERM = (
    rf"[(\[]?(?:(?:{_COUNT}|(?-i:n))[ -]?)?(?:{_GROUP})(?![a-z])(?: ?[x×] ?\d\d?)?[)\]]?"
)
_WHICH_PEAK = r"mp|bp|major|minor|syn|anti|[ez]|(?:isomer |peak |#)?\d"
_AT_THE_END = re.compile(
    rf"(?:[ ,;_-]+|(?=[(\[]))(?P<terms>{_PRINTED_TERM}(?:[ ,;_+/-]*{_PRINTED_TERM}){{0,3}})"
    r"(?P<word>[ _-]+(?:deriv(?:ative|\.)?|ester|ether))?\)?"
    rf"(?P<peak>[ ,_-]+\(?(?:{_WHICH_PEAK})\)?)?$",
    re.IGNORECASE,
)
# Older libraries' names, where these are all the groups. Other such names stay whole.
_SPELT_OUT = re.compile(
    r",? (?:(bis|tris|tetrakis)\(trimethylsilyl\)|trimethylsilyl) (ester|ether)$", re.IGNORECASE
)
_ANY_GROUP = re.compile(_GROUP, re.IGNORECASE)
_ENDS_IN_A_LOCANT = re.compile(r"(?:^|[ ,(_-])(?:[NOS]['′]*|\d[a-z]?,)$|,\d+$")
_UNCOUNTED = re.compile(rf"(?<![a-z])n[ -]?({_GROUP})(?![a-z])", re.IGNORECASE)


class Groups(NamedTuple):
    """A count is "n" or empty where the text leaves it open. `rest` is all else that it says."""

    counts: tuple[tuple[str, str], ...]
    rest: str


@lru_cache(maxsize=1 << 12)
def groups_of(derivative: str) -> Groups:
    """
    >>> groups_of("(1MEOX) (5 TMS) BP")
    Groups(counts=(('meox', '1'), ('tms', '5')), rest='bp')
    """
    text = _FILLER.sub("", name_key(tidy_derivative(derivative)))
    counts = []
    for before, group, after in _TERM.findall(text):
        count = after or str(_COUNTS.get(before, before.rstrip("x× ")))
        group = _SAME_GROUP.get(group, group)
        # Sugars and keto acids have one carbonyl group, so libraries leave this count out.
        counts.append((group, count or "1" * (group == "meox")))
    rest = re.sub(r"[\s,;_+/()\[\]-]+", "", _TERM.sub("", text))
    return Groups(tuple(sorted(each for each in counts if each[1] != "0")), rest)


@lru_cache(maxsize=1 << 12)
def derivative_key(derivative: str | None) -> str:
    """The form in which derivatives are compared. A bare TMS may stand for any number of groups.

    >>> [derivative_key(text) for text in ("2 TMS n TMS", "bis-TMS", "5TMS, MeOx", "TMS", "0 TMS")]
    ['2tms', '2tms', '1meox 5tms', 'tms', '']
    """
    if not derivative:
        return ""
    counts, rest = groups_of(derivative)
    return " ".join([*(count + group for group, count in counts), rest]).strip()


def tidy_derivative(derivative: str) -> str:
    """Some MassBank titles give a count, and then the placeholder for one.

    >>> tidy_derivative("2 TMS n TMS"), tidy_derivative("n TMS")
    ('2 TMS', 'n TMS')
    """

    def unless_counted(match: re.Match[str]) -> str:
        counted = re.search(rf"\d[ -]?{match[1]}", derivative, re.IGNORECASE)
        return "" if counted else match[0]

    return " ".join(_UNCOUNTED.sub(unless_counted, derivative).split()).strip(" ,;")


def split_derivative(name: str) -> tuple[str, str | None]:
    """A name without the derivative at its end, and that derivative.

    >>> split_derivative("glycine (3TMS)"), split_derivative("L-Valine, 2TMS derivative")
    (('glycine', '3TMS'), ('L-Valine', '2TMS'))
    >>> split_derivative("Glycine, N,O-bis-TMS")
    ('Glycine, N,O-bis-TMS', None)
    """
    if "silyl" in name and (spelt_out := _SPELT_OUT.search(name)):
        base = name[: spelt_out.start()]
        is_acid, is_ester = " acid" in base.lower(), spelt_out[2].lower() == "ester"
        if base and is_acid == is_ester and not re.search("sil|tms", base, re.IGNORECASE):
            return base, f"{_COUNTS.get((spelt_out[1] or '').lower(), 1)}TMS"
    if not _ANY_GROUP.search(name) or not (found := _AT_THE_END.search(name)):
        return name, None
    base = name[: found.start()]
    if not base or _ENDS_IN_A_LOCANT.search(base) or _ANY_GROUP.search(base):
        return name, None
    if found[0].startswith("-") and not found[0][1].isalnum() and ", " in base:
        base += "-"  # It ends an inverted name: Inositol, myo- (6TMS).
    terms = " ".join(re.sub(r"[()\[\],;_]", " ", found["terms"]).split())
    word = (found["word"] or "").strip(" _-").lower()
    if word.startswith("deriv") and terms.lower() in ("tms", "tbdms"):
        terms = f"1{terms}"  # NIST counts the groups from two on.
    # An ester and an ether of one compound are different derivatives.
    kind = word if word in ("ester", "ether") else ""
    peak = (found["peak"] or "").strip(" ,_-()")
    return base, tidy_derivative(" ".join(filter(None, (terms, kind, peak))))
