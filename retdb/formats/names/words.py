"""Words that mean the same in any name: butyrate and butanoate, p- and 4-, n- and nothing."""

import re

from retdb.formats.names.chains import CHAIN, HOW_MANY

_ACIDS = {
    "propion": "propano", "butyr": "butano", "valer": "pentano", "capro": "hexano",
    "enanth": "heptano", "capryl": "octano", "pelargon": "nonano", "capr": "decano",
    "laur": "dodecano", "myrist": "tetradecano", "palmit": "hexadecano",
    "margar": "heptadecano", "stear": "octadecano", "arachid": "icosano", "behen": "docosano",
    "lignocer": "tetracosano", "ethano": "acet", "methano": "form",
    "oxal": "ethanedio", "malon": "propanedio", "succin": "butanedio", "glutar": "pentanedio",
    "adip": "hexanedio", "pimel": "heptanedio", "suber": "octanedio", "azela": "nonanedio",
    "sebac": "decanedio",
}  # fmt: skip
_ACID = re.compile(rf"(?<!m(?=ethano))({'|'.join(_ACIDS)})(?=ate\b|ic acid)")
_BRANCHED_ACIDS = {"isobutano": "2-methylpropano", "isopentano": "3-methylbutano"}
_BRANCHED_ACID = re.compile(r"(?:^|(?<=yl ))iso-?(butano|pentano)(?=ate$|ic acid$)")
# Forms that need more than a word's replacement. Each pattern is tried if its cue is in the name.
_REWORDED = (
    ("sulfanyl", re.compile(r"(?<=\d-)\(?(m?ethyl)sulfanyl\)?"), r"(\1thio)"),
    ("sulfanyl", re.compile(r"(?<=\d-)sulfanyl(?!idene)"), "mercapto"),
    ("h-", re.compile(r"(?<![\d,])(?:1h-(?=indole|indene|pyrrole|imidazole)|9h-(?=fluorene))"), ""),
    ("biphenyl", re.compile(r"(?<![\d,'])1,1'-(?=biphenyl$)"), ""),
    ("benzenamine", re.compile("benzenamine$"), "aniline"),
    ("ethylene", re.compile("(?<=chloro)ethylene$"), "ethene"),
    ("-dd", re.compile(r"^p,p'?-(?=dd[det]$)"), "4,4'-"),
    ("-dd", re.compile(r"^o,p'?-(?=dd[det]$)"), "2,4'-"),
    ("c-", re.compile(r"^c-(?=\d{1,2}-[a-z]+en)"), "cis-"),
    ("t-", re.compile(r"^t-(?=\d{1,2}-[a-z]+en)"), "trans-"),
    ("-cimene", re.compile(r"(?<=\b[omp]-)cimene"), "cymene"),
    ("-(", re.compile(r"^(\d)-\(([rs])\)-(?=alpha|beta)"), r"(\1\2)-"),
    ("levo", re.compile("^levomenthol$"), "(-)-menthol"),
    ("levo", re.compile("^levomenol$"), "(-)-alpha-bisabolol"),
)
_ALL_ALIKE = re.compile(r"^\(?all[ -](cis|trans|[ez])\)?[ -](?=.*?(di|tri|tetra|penta|hexa)en)")
_VARIANTS = {
    "sulph": "sulf", "eicos": "icos", "carboxaldehyde": "carbaldehyde", "vinyl": "ethenyl",
    "methylidene": "methylene", "napht": "naphth", "i-propyl": "isopropyl",
    "i-butyl": "isobutyl", "t-butyl": "tert-butyl", "amyl": "pentyl", "isoamyl": "isopentyl",
}  # fmt: skip
_VARIANT = re.compile(
    r"sulph|eicos|carboxaldehyde|vinyl|methylidene|napht(?!h)"
    r"|(?<![a-z])(?:i-propyl|[it]-butyl|(?:iso)?amyl(?!ene|[ao]se))"
)
_RADICALS = {
    "isopropyl": ("1-methylethyl", "propan-2-yl"),
    "isopropenyl": ("1-methylethenyl", "1-methylethen-1-yl", "prop-1-en-2-yl"),
    "isobutyl": ("2-methylpropyl",),
    "sec-butyl": ("1-methylpropyl", "butan-2-yl"),
    "tert-butyl": ("1,1-dimethylethyl", "2-methylpropan-2-yl"),
    "isopentyl": ("3-methylbutyl",),
    "allyl": ("prop-2-en-1-yl",),
    "benzyl": ("phenylmethyl",),
    "phenethyl": ("2-phenylethyl",),
    "ethenyl": ("ethen-1-yl",),
}
_RADICAL_BY_LETTERS = {
    name.replace("-", ""): short for short, names in _RADICALS.items() for name in (short, *names)
}
_BRACKETED_RADICAL = re.compile(r"(bis|tris)?\(([^()]+yl)\)")
# Without its n, tri-n-decyl would be tridecyl.
_NORMAL = re.compile(
    rf"(?<![a-z,'])(?!(?<=[ai]-)(?<!di-)n-dec)n[ -](?=(?:{CHAIN})(?<!eth)a?(?:yl|an|en|di|-))"
)
# Where there is nitrogen, N- is a locant, and letter case is no guide in a table.
_NITROGEN = re.compile(
    r"am[io][dn]|im[io][dn]|az[aeio]|anil|nitr|urea|carbam|lactam|pyr[ir]|indol|ine?\b|idon|quinol"
)
_PLACES = {"o": "2", "m": "3", "p": "4"}
_SUBSTITUENT = (
    rf"(?:iso|tert-|sec-)?(?:{CHAIN})(?:en)?(?:yl|oxy)"
    "|allyl|hydroxy|chloro|bromo|fluoro|nitro|amino"
)
_ON_BENZENE = re.compile(
    rf"^([omp])[ -](?=(?:{_SUBSTITUENT})[ -]?(?:phenol|toluene|anisole|aniline|styrene|cinnam"
    r"|benz(?:aldehyde|o|yl)|phenyl ?acet)"
    r"|(?:cresol|cymene|anisaldehyde|tolualdehyde|anisic acid|toluic acid|coumaric acid)$)"
)
# The 2 of acetophenone is in its side chain.
_RING_PLACES = _PLACES | {"o": "2'"}
_ON_ACETOPHENONE = re.compile(rf"^(?:([omp])|([34])')[ -](?=(?:{_SUBSTITUENT})[ -]?acetophenone$)")
_TWICE_ON_BENZENE = re.compile(rf"^([omp])[ -](?=di(?:{_SUBSTITUENT})[ -]?benzene$|xylene$)")
_ON_GUAIACOL = re.compile(rf"^p[ -](?=(?:{_SUBSTITUENT})[ -]?guaiacol$)")


def usual_words(text: str) -> str:
    """
    >>> usual_words("amyl butyrate"), usual_words("n-hexanal"), usual_words("n-butylaniline")
    ('pentyl butanoate', 'hexanal', 'n-butylaniline')
    """
    text = _VARIANT.sub(lambda match: _VARIANTS[match[0]], text)
    for cue, pattern, replacement in _REWORDED:
        text = pattern.sub(replacement, text) if cue in text else text
    text = _ALL_ALIKE.sub(lambda match: f"({','.join([match[1]] * HOW_MANY[match[2]])})-", text)
    if "ate" in text or "acid" in text:
        text = _ACID.sub(lambda match: _ACIDS[match[0]], text)
        text = _BRANCHED_ACID.sub(lambda match: _BRANCHED_ACIDS[f"iso{match[1]}"], text)
    if _NORMAL.search(text) and (
        not _NITROGEN.search(text) or re.fullmatch(rf"n-(?:{CHAIN})yl ?amine", text)
    ):
        text = _NORMAL.sub("", text)
    return text


def numbered_positions(text: str) -> str:
    """
    >>> numbered_positions("p-ethylphenol"), numbered_positions("o-dichlorobenzene")
    ('4-ethylphenol', '1,2-dichlorobenzene')
    """
    if text[:1] not in "omp34" or text.endswith("oxime"):  # An oxime's O- is its oxygen.
        return text
    text = _ON_BENZENE.sub(lambda match: f"{_PLACES[match[1]]}-", _ON_GUAIACOL.sub("4-", text))
    text = _ON_ACETOPHENONE.sub(lambda match: f"{match[2] or _RING_PLACES[match[1]]}-", text)
    return _TWICE_ON_BENZENE.sub(lambda match: f"1,{_PLACES[match[1]]}-", text)


def short_radicals(text: str) -> str:
    """Only a whole bracket or a whole word is one radical. Its locants must be in their place.

    >>> short_radicals("2,4-bis(1,1-dimethylethyl)phenol"), short_radicals("3-methylbutyl")
    ('2,4-ditert-butylphenol', 'isopentyl')
    """

    def short(radical: str) -> str | None:
        return _RADICAL_BY_LETTERS.get(radical.replace("-", "").replace(" ", ""))

    def bracketed(match: re.Match[str]) -> str:
        name = short(match[2])
        return {"bis": "di", "tris": "tri", None: ""}[match[1]] + name if name else match[0]

    return short(text) or _BRACKETED_RADICAL.sub(bracketed, text)
