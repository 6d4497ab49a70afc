"""Index names, which put the parent first, turned into the order in which they are spoken."""

import re

from retdb.formats.names.chains import CHAIN
from retdb.formats.names.descriptors import BRACKETED, GEOMETRY
from retdb.formats.names.letters import GREEK_WORD

_LONE_DESCRIPTOR = rf"{GREEK_WORD}|cis|trans|endo|exo"
_ADAMS = re.compile(r" ?<([^<>]*)>")
# After these a comma is inside a list, as in alpha,alpha-dimethyl.
_ENDS_A_PART = re.compile(r"(?:[a-z]{3}|-[oa]l|[)-]| [a-z])(?P<comma>,) ?")
_IN_A_LIST = re.compile(rf"(?:(?:^|[\d ,(-])[a-z]?(?:{_LONE_DESCRIPTOR})|(?:^|[\d,-])\(\w+\))$")
_PREFIX = re.compile(
    rf".*-|(?:{BRACKETED}|{_LONE_DESCRIPTOR}|{GEOMETRY}|[omnp]|dl)|.*(?:yl|oxy|chloro|hydro)\)?"
)
_TRAILING = re.compile(
    rf"(.*[a-z]{{3}}|.*-[oa]l)[ -]?((?:{BRACKETED}|\((?:{_LONE_DESCRIPTOR})-?\))(?<!\([dl]\))"
    rf"|(?<=[ -])(?:{_LONE_DESCRIPTOR}))-?"
)
_LOCANT_LAST = re.compile(rf"^((?:{CHAIN})(?:anol|anone|ene))-(\d{{1,2}})$")
_ESTER = re.compile(r"(.+?)ic acid[ -](.+?) ?ester")
_ANIONS = {"phosphor": "phosph", "sulfur": "sulf", "tartar": "tartr"}


def _parts(text: str) -> list[str]:
    parts: list[str] = []
    start = 0
    for match in _ENDS_A_PART.finditer(text):
        part = text[start : match.start("comma")]
        # An index name has a space after each of its own commas.
        in_a_list = _IN_A_LIST.search(part) and not (parts and match[0].endswith(" "))
        if part.count("(") == part.count(")") and not in_a_list:
            parts.append(part)
            start = match.end()
    return [*parts, text[start:]]


def _ester(acid: str, alcohol: str) -> str:
    return f"{alcohol} {_ANIONS.get(acid, acid)}ate"


def uninverted(text: str) -> str:
    """
    >>> uninverted("2-hexenal, (e)-"), uninverted("pinene <beta->")
    ('(e)-2-hexenal', 'beta-pinene')
    >>> uninverted("butanoic acid, 2-methyl-, hexyl ester")
    'hexyl 2-methyl-butanoate'
    """
    text = _LOCANT_LAST.sub(r"\2-\1", text)
    if "<" in text:
        text = re.sub(r"^<([^<>]*?)-?>[ -]?", r"\1-", text)
        text = _ADAMS.sub(r", \1,", text).rstrip(",")
    parent, *parts = _parts(text) if "," in text else [text]
    if trailing := _TRAILING.fullmatch(parent):
        parent, parts = trailing[1], [f"{trailing[2]}-", *parts]
    if parent.endswith("ester") and (ester := _ESTER.fullmatch(parent)):
        parent = _ester(ester[1], ester[2])
    remarks = []
    for part in filter(None, map(str.strip, parts)):
        if part.endswith("ester") and parent.endswith("ic acid"):
            parent = _ester(parent.removesuffix("ic acid"), part.removesuffix("ester").strip())
        elif re.fullmatch(r"[a-z]+ate|(?:ep)?oxide|[a-z]+yl ether", part):
            parent = f"{parent} {part}"
        elif _PREFIX.fullmatch(part):
            # Adams files an ester under its acid: Salicylate <methyl->.
            of_ester = parent.endswith("ate") and re.fullmatch(r"[a-z]+yl-?", part)
            parent = f"{part.removesuffix('-')}{' ' if of_ester else '-'}{parent}"
        else:
            remarks.append(part if part.startswith("(") else f"({part})")
    return " ".join([parent, *remarks])
