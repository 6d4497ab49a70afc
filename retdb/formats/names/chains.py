"""The place of a locant: 2-hexenal and hex-2-enal, 1-hexanol and hexanol."""

import re
from collections.abc import Sequence

_UNITS = "hen|un|do|tri|tetra|penta|hexa|hepta|octa|nona"
CHAIN = (
    rf"(?:{_UNITS})?(?:dec|cos|triacont|tetracont)|(?:hen)?icos"
    "|meth|eth|prop|but|pent|hex|hept|oct|non"
)
_SKELETON = (
    "(?:[omp]-?)?menth|car|pin|thuj|born|cadin|selin|eudesm|guai|muurol|cedr|germacr|bisabol|elem|"
    "aristol|eremophil|caryophyll|abiet|labd|kaur|pimar|cholest|ergost|stigmast|androst"
)
_LOCANTS = r"\d{1,2}(?:\(\d{1,2}h?\))?(?:,\d{1,2}(?:\(\d{1,2}\))?)*"
_MANY = "di|tri|tetra|penta|hexa"
_GROUP = (
    rf"(?:{_MANY})?(?:ol|al|one|thiol|amine|nitrile|amide|oic acid|oate|oyl|carbaldehyde|methanol"
    r"|carboxylic acid|carboxylate|yl(?=$|\)))"
)
_BEFORE = rf"(?:(?<![\w,'(])(?P<before>{_LOCANTS})[ -]?|(?<=\()(?P<opening>{_LOCANTS})-)?"
_ENDING = rf"(?:[ -]?(?:(?P<at>{_LOCANTS})[ -]?)?(?P<group>{_GROUP}))?(?![a-z])"
_PARENT = re.compile(
    rf"{_BEFORE}(?P<stem>(?P<cyclo>cyclo)?(?P<chain>{CHAIN})|{_SKELETON})a?"
    rf"[ -]?(?:(?P<bonds>{_LOCANTS})[ -]?)?(?P<many>{_MANY})?(?P<kind>an|en|yn)e?{_ENDING}"
)
_RING = re.compile(
    rf"{_BEFORE}(?P<ring>benzen|naphthalen|azulen|phenanthren|furan|pyran|pyridin|thiophen|pyrrol"
    rf"|indol)e?{_ENDING}"
)
_ALKYL = re.compile(rf"(?:(?<![\w,])(\d{{1,2}})-({CHAIN})|({CHAIN})-(\d{{1,2}})-)yl$")
HOW_MANY = {"di": 2, "tri": 3, "tetra": 4, "penta": 5, "hexa": 6}
# These can only end a chain, so their locant goes without saying.
_TERMINAL = ("al", "oic acid", "oate", "oyl", "nitrile", "amide")
_AT_ONE_UNLESS_STATED = ("ol", "yl")


def placed_locants(text: str, stated: Sequence[str] = ()) -> tuple[str, list[str]]:
    """The name with each locant just before what it locates, and the last chain's double bonds.

    `stated` are the locants in descriptors, as in (2E)-hexenal, for a chain that has none.

    >>> placed_locants("3-hexenol")
    ('hex-3-en-1-ol', ['3'])
    >>> placed_locants("nonadienal", ["2", "6"])[0], placed_locants("2-heptanone")[0]
    ('non-2,6-dienal', 'heptan-2-one')
    """
    double_bonds: list[str] = []

    def parent(match: re.Match[str]) -> str:
        before, bonds, at = match["before"] or match["opening"], match["bonds"], match["at"]
        kind, group = match["kind"], match["group"] or ""
        if group == "yl" and match["before"] and not at and match.end() < len(match.string):
            return match[0]  # In (2-methoxy-4-propenyl)phenol the 4 is a place on the ring.
        if before and kind != "an" and not bonds:
            before, bonds = None, before
        elif before and group and not at:
            before, at = None, before
        if kind == "en" and not bonds and len(stated) == HOW_MANY.get(match["many"], 1):
            bonds = ",".join(stated) if not double_bonds else None
        if match["chain"] and group in _TERMINAL and at == "1":
            at = None
        ring_ketone = group == "one" and (match["cyclo"] or match["chain"] == "eth")
        known = kind == "an" or bonds or match["chain"] == "eth"
        if match["chain"] and known and (group in _AT_ONE_UNLESS_STATED or ring_ketone):
            at = at or "1"
        if kind == "en" and bonds:
            double_bonds[:] = bonds.split(",")
        if match["chain"] and (kind, at, group, before) == ("an", "1", "yl", None):
            return f"{match['stem']}yl"
        start = f"{before}-" * bool(before) + match["stem"] + f"-{bonds}-" * bool(bonds)
        return f"{start}{match['many'] or ''}{kind}{f'-{at}-' * bool(at)}{group or 'e'}"

    def ring(match: re.Match[str]) -> str:
        before = match["before"] or match["opening"]
        if not match["group"] or bool(before) == bool(match["at"]):
            return match[0]
        return f"{match['ring']}-{before or match['at']}-{match['group']}"

    if text.endswith("yl") and (alkyl := _ALKYL.search(text)):
        text = f"{text[: alkyl.start()]}{alkyl[2] or alkyl[3]}an-{alkyl[1] or alkyl[4]}-yl"
    return _PARENT.sub(parent, _RING.sub(ring, text)), double_bonds
