"""Polysiloxanes that are described by their composition, such as 5% phenyl 95% methyl."""

import re
from collections.abc import Iterator

from retdb.formats.meaning.phase_names import KnownPhase, known_phase

_SHARE = r"(?<![\d.])\d{1,3}(?:[.,]\d+)? ?%"
_PART = (
    r"(?:poly|bis|di|tri|[mM]eth[yi]l|ph[eé]n[yi]le?|cyano(?:propyl|ethyl)?|fluoro|propyl|vinyl"
    r"|octyl|arylene|silarylene|silphenylene|carborane|\b(?:ph|me)\b|siloxanes?|silox|silicon(?:es?)?|pdms)"
)
_PIECE = rf"(?:{_SHARE}|{_PART})"
_DESCRIPTION = re.compile(
    rf"(?<![^\W\d]){_PIECE}(?:(?:[\s,:/()\[\]+-]|\b(?:and|co|with)\b){{0,6}}{_PIECE}){{0,24}}"
    r"(?![^\W\d])",
    re.IGNORECASE,
)
# A group that is none of those above, as in "chlorophenyl methyl silicone".
_OTHER_GROUP = re.compile(r"(?:yl|amino|chloro|hydroxy|oxy|nitrile|modified)[\s)/-]*$", re.I)
_UNCLASSED = re.compile(r"fluoro|octyl|carborane|cyanoethyl|biscyano|dicyano")


def _share(description: str, group: str) -> float | None:
    """The percentage of a group, which is written before it or else after it."""
    number = r"(\d+(?:[.,]\d+)?)%"
    first = re.search(rf"%|{group}|methyl", description)
    before = (first is not None and first[0] == "%") or bool(re.search("%[^%]*yl$", description))
    pattern = rf"{number}(?:poly)?(?:di)?{group}" if before else rf"{group}(?:siloxane)?{number}"
    match = re.search(pattern, description)
    match = match or re.fullmatch(rf"{number}(?:poly)?methyl(?:poly)?{group}\D*", description)
    return float(match[1].replace(",", ".")) if match else None


def _name(description: str) -> str | None:
    if _UNCLASSED.search(description):
        return None
    if "cyano" in description:
        share = _share(description, "cyanopropylphenyl")
        # Makers count the two groups together or apart.
        if share is None and (half := _share(description, "cyanopropyl")):
            share = 2 * half if half == _share(description, "phenyl") else None
        return f"{share:g}% cyanopropylphenyl" if share else None
    if "phenyl" in description or "arylene" in description:
        share = _share(description, "phenyl")
        return f"{share:g}% phenyl" if share else None
    if "methyl" not in description or _share(description, "methyl") not in (None, 100):
        return None
    spelt = description.removeprefix("100%")
    return spelt if known_phase(spelt) else "dimethylpolysiloxane"


def siloxanes_in(text: str) -> Iterator[tuple[int, int, KnownPhase | None]]:
    """The start and end of each description, and its phase if the composition has a class.

    >>> [phase.name for *_, phase in siloxanes_in("poly(5%-diphenyl/95% dimethyl siloxane)")]
    ['5% phenyl']
    """
    for match in _DESCRIPTION.finditer(text):
        description = re.sub(r"\bme\b", "methyl", re.sub(r"\bph\b", "phenyl", match[0].lower()))
        description = re.sub(r"\b(?:and|co|with)\b|(?<!\d)[.,]|[^\w%.,]", "", description)
        description = re.sub(r"(?<=[a-z])[.,]", "", description)
        description = re.sub("ph[eé]n[yi]le?(?!ne)", "phenyl", description.replace("thil", "thyl"))
        named = re.search("silox|silicon|silphenylene", description)
        # "5% phenyl acetate" is no phase, nor is "dimethyl" alone.
        other_word = re.match(r"[ -](?!col|cap|phase|stat|equiv|type)[^\W\d]", text[match.end() :])
        by_share = "%" in description and re.search("phenyl|cyano|fluoro", description)
        if (named and re.search("yl", description)) or (by_share and not other_word):
            # Before a support, one percentage is the load and not the composition.
            load = description.count("%") == 1 and re.match(r"\W*on\b", text[match.end() :])
            modified = _OTHER_GROUP.search(text[max(match.start() - 30, 0) : match.start()])
            name = None if load or modified else _name(description)
            yield match.start(), match.end(), known_phase(name or "")
