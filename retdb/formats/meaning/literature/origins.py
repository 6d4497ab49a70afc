"""Whose indices a header or a footnote says that they are: the authors' own, or quoted."""

import re
from enum import IntEnum


class Origin(IntEnum):
    """The higher, the surer it is that a column holds the authors' own measurements."""

    QUOTED = 0
    UNSTATED = 1
    ON_ALKANES = 2  # True of quoted indices too, but seldom said of them
    CALCULATED = 3  # From the authors' times, unless a measured column stands beside it
    MEASURED = 4


_WORDINGS = {
    Origin.QUOTED: r"lit(?:er\w+|t)?|refs?|references?|lib(?:r\w*)?|adams?|nist|wiley|data ?bases?"
    r"|tab(?:ulated)?|theo\w*|pred\w*|est(?:imated)?|reported|published|bibl\w*|et al|expected"
    r"|pherobase|flavornet|webbook|pubchem|ffnsc|massfinder|babushok|davies|cited|quoted|previous\w*"
    r"|(?:given|listed|taken|collected|compiled|retrieved|described) (?:in|from|by)|papers|sources",
    Origin.MEASURED: r"exp(?:t|tl|er\w*)?|obs(?:erved|d)?|meas(?:ured)?|samp?(?:le)?|ours?"
    r"|(?:this|present|current) (?:study|work|paper)|own|actual",
    Origin.CALCULATED: r"cal(?:c|cd|cul\w+)?|det(?:ermin\w+)?|found|obtained|computed|berechnet",
    Origin.ON_ALKANES: r"alkanes?|hydrocarbons|paraffins|homologous",
}
_WORDING = {
    origin: re.compile(rf"(?<![^\W\d_])(?:{words})[a-h]?(?![^\W\d_])", re.IGNORECASE)
    for origin, words in _WORDINGS.items()
}
# Words that would pass for an origin, and what follows a comparison.
_ASIDES = re.compile(
    r"(?:in|with|by|as)(?: a)? references?(?: to| points?| compounds| standards)?"
    r"|references? (?:to|mixture|series|alkanes?|n-alkanes?)"
    r"|(?:compar|identifi|confirm|match|agree|consisten|verif).*"
    r"|(?:obtained|determined|found|measured)(?= (?:from|in|by) (?:\w+ ){0,2}"
    r"(?:lit|ref|NIST|Adams|data ?base|publi|previous|other|\[))"
    r"|(?:according to|described by|given by) (?:the )?(?:van den dool|kov[aá]ts|equation|form).*"
    r"|(?:given|listed) (?:in|by)(?= (?:\w+ ){0,2}(?:order|elution))"
    r"|estimated(?=.*(?:alkane|times))|table|(?:in|of|for) (?:each|the) samples?",
    re.IGNORECASE,
)
_CITED = re.compile(r"^\W*\[\d[\d,–-]*\]\W*$|(?:from|according to|in) \[\d|\bfrom\W*$")


def origin_in(text: str) -> Origin:
    """The first wording decides: "literature values, measured on DB-5" are quoted.

    But "determined" may go on to say by whom, so before a source it needs alkanes to count.

    >>> origin_in("Calculated against n-alkanes, and compared with the literature").name
    'CALCULATED'
    >>> origin_in("Index obtained for the pure compound, as Adams lists it").name
    'UNSTATED'
    """
    text = _ASIDES.sub(" ", text)
    places = {o: match.start() for o, words in _WORDING.items() if (match := words.search(text))}
    on_alkanes = places.pop(Origin.ON_ALKANES, None) is not None
    if not places:
        cited = Origin.QUOTED if _CITED.search(text) else Origin.UNSTATED
        return Origin.ON_ALKANES if on_alkanes else cited
    first = min(places, key=places.__getitem__)
    if first is Origin.QUOTED:
        return first
    if Origin.QUOTED in places and not on_alkanes and not re.search(r"(?i)experiment", text):
        return Origin.UNSTATED
    return max(places)
