"""Where an ester's name divides: methyl phenylacetate is not methylphenyl acetate."""

import re

from retdb.formats.names.chains import CHAIN

_PLAIN_ACID = rf"(?:acet|form|benzo|salicyl|cinnam|(?:iso)?(?:{CHAIN})ano)ate"
_OF_AN_ALCOHOL = re.compile(r"(?<!di)(?<!tri)(?<!alcoh)[eio]?ol(?= [a-z\d-]+ate$)")
# With a locant these are substituents, and cannot be the whole alcohol.
_SUBSTITUENT = re.compile(r"\d-(?:di|tri)?(?:methyl|ethyl|phenyl)$")
_GLUED = re.compile(rf"(.+?yl)(?:-(?=[\d(])|-?(?={_PLAIN_ACID}$))(.+)")


def ester_words(text: str) -> list[str]:
    """An ester's alcohol and acid, or any other name as it is.

    >>> ester_words("ethyl 2-methyl butanoate"), ester_words("geraniol acetate")
    (['ethyl', '2-methyl butanoate'], ['geranyl', 'acetate'])
    >>> ester_words("phenylacetate")
    ['phenylacetate']
    """
    if not text.endswith("ate") or text.endswith("hydrate"):
        return [text]
    text = _OF_AN_ALCOHOL.sub("yl", text)
    words, start = [], 0
    for space in re.finditer(r"(?<=yl) |(?<=yl\)) ", text):
        word = text[start : space.start()]
        if word.count("(") == word.count(")") and not _SUBSTITUENT.search(word):
            words.append(word)
            start = space.end()
    if words:
        return [*words, text[start:]]
    glued = _GLUED.fullmatch(text)
    # An aryl radical glued to an acid is that acid's substituent.
    if glued and not re.search(r"(?:phen|naphth|indol)yl$|yl.*yl", glued[1]):
        return [text] if _SUBSTITUENT.search(glued[1]) else [glued[1], glued[2]]
    return [text]
