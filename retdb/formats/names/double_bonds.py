"""Names in which cis and trans can only mean Z and E. On a ring they say something else."""

import re

from retdb.formats.names.chains import CHAIN
from retdb.formats.names.letters import GREEK_WORD

# Halogens are left out: they can outrank the chain, and make a cis bond E.
_OPEN_CHAIN = (
    rf"(?:{CHAIN})a?|di|tri|tetra|penta|hexa|iso|tert|sec|[aey]ne?|yl|ol|al|one|oicacid|oate|oxy"
    r"|hydroxy|oxo|phenyl|benzyl|acetate|formate|benzoate|salicylate|tiglate|lactate|phenol|benzene"
)
_UNSATURATED = re.compile(rf"(?:{CHAIN})a?(?:di|tri|tetra|penta|hexa)?en")
# Trivial names with a double bond of either geometry, and no ring that has a cis and trans form.
_TRIVIAL = (
    "(?:neo)?(?:allo)?ocim(?:ene?|enone)|farnes(?:ene?|ol|al|yl|ylacetone)|nerolid(?:ol|yl)"
    "|caryophyllene?|bisabolene?|anethole?|isoeugen(?:ol|yl)|isoelemicine?|isosafrole?|asarone"
    "|cinnam(?:aldehyde|ylalcohol|yl|ate|icacid|icaldehyde|al)|jasmone|ionone|damasc(?:en)?one"
    "|phyt(?:ol|yl)|tagetone|citral|geranylacetone|ligustilide|atlantone|lanceol|nuciferol|santalol"
    "|stilbene|resveratrol|conifer(?:ylalcohol|aldehyde)|crotonaldehyde"
    "|(?:ferul|coumar|caffe|sinap|croton|aconit)(?:icacid|ate)"
)
_TRIVIAL_NAME = re.compile(rf"(?:{GREEK_WORD}|[omp]|epi|hydroxy|methoxy|methyl)*(?:{_TRIVIAL})")
_BRIDGE = re.compile(r"\d,\d+-methylene")
_NO_LETTER = re.compile(r"[^a-z]+")
_SYSTEMATIC = re.compile(rf"(?:{_OPEN_CHAIN}){{1,16}}")


def geometry_places(word: str) -> bool | None:
    """True for a name with open-chain double bonds, False for one without any geometry, and None
    for one that may have a ring with sides.

    >>> [geometry_places(word) for word in ("2-hexenal", "beta-ocimene", "ethyl", "carveol")]
    [True, True, False, None]
    """
    if _BRIDGE.search(word):
        return None
    letters = _NO_LETTER.sub("", word)
    if _TRIVIAL_NAME.fullmatch(letters):
        return True
    return bool(_UNSATURATED.search(letters)) if _SYSTEMATIC.fullmatch(letters) else None
