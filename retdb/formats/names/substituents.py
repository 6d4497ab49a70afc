"""The order of substituents, which says nothing as long as each keeps its locant."""

import re

from retdb.formats.names.chains import CHAIN

_ALKYL = rf"(?:iso|tert-|sec-)?(?:{CHAIN})yl|allyl|benzyl"
_SUBSTITUENT = re.compile(
    rf"\d{{1,2}}(?:,\d{{1,2}})*-(?:di|tri|tetra|penta)?"
    rf"(?P<name>{_ALKYL}|ethenyl|acetyl|m?ethoxy|hydroxy|chloro|bromo|fluoro|nitro|amino)[ -]?"
)
_PARENT = re.compile(
    "pyrazine|pyridine|phenol|thiophene|furan|benzene|benzaldehyde|naphthalene|thiazole|oxazole"
    rf"|pyrrole|aniline|anisole|benzoic acid|(?:cyclo)?(?:{CHAIN})ane"
)
_TWO_RADICALS = re.compile(rf"({_ALKYL}) ({_ALKYL}) ((?:di|tri|tetra)?sulfide|ketone)")


def in_alphabetical_order(text: str) -> str:
    """Only for names that are plain substituents on a plain parent.

    >>> in_alphabetical_order("2-methyl-5-ethylpyrazine")
    '5-ethyl-2-methyl-pyrazine'
    >>> in_alphabetical_order("propyl allyl disulfide")
    'allyl propyl disulfide'
    """
    if radicals := _TWO_RADICALS.fullmatch(text):
        return " ".join([*sorted(radicals.groups()[:2]), radicals[3]])
    found, at = [], 0
    while each := _SUBSTITUENT.match(text, at):
        found.append((each["name"], each[0].rstrip(" -")))
        at = each.end()
    if len(found) < 2 or not _PARENT.fullmatch(text, at):
        return text
    return "-".join([*(written for _, written in sorted(found)), text[at:]])
