"""Stereodescriptors: which enantiomer a name means, and which geometry."""

import re
from typing import NamedTuple

from retdb.formats.names.letters import GREEK_WORD

GEOMETRY = r"[ez](?:,[ez])*"
_ONE = r"(?:\d{1,2}[a-c]?'*)?-?(?:[ezrs]|cis|trans)|\+/?-|[+±-]|dl|[dl]|rs"
BRACKETED = rf"\((?:{_ONE})(?:[, -]{{1,2}}(?:{_ONE}))*-?\)"
_IN_BRACKETS = re.compile(r"(\d{1,2}[a-c]?'*)?-?(cis|trans|rs|dl|[ezrsdl])|(\+/?-|[+±]|^-$)")
_RACEMIC = ("±", "+-", "+/-", "dl", "d,l", "rs", "rac")
# Before a name's first word stand its descriptors, and these, in any order.
_OTHER_PREFIX = rf"(?:\d+[,-])*(?:{GREEK_WORD}|[abgyomp]|epi|ar)[ -]|\d+-(?=\()"
_PREFIX = re.compile(
    rf"(?P<group>{BRACKETED})[ ,-]*"
    rf"|(?P<bare>(?:cis|trans)(?:[ ,-]+|(?=\d))|(?:dl|d,l|rac|[dl])[ -]+(?=[a-z(\d])"
    rf"|[rs]-(?=\()|(?:\d{{1,2}}[rs])(?:,\d{{1,2}}[rs])*-|[±+]-)"
    rf"|(?P<geometry>(?:\d{{0,2}}[ez][,-])*\d{{0,2}}[ez][ -])"
    rf"|{_OTHER_PREFIX}"
)
# Geometry inside a name: hex-(2E)-enal, 2(E)-hexenal, trans-2,cis-6-nonadienal.
_INSIDE = re.compile(
    r"(?<![a-z])\((?:\d{0,2}(?:[ez]|cis|trans)[, ]{0,2})+\)-?"
    r"|(?<![a-z\d(])(?:\d{1,2}[ez]|[ez](?=[,-])|cis|trans)(?![a-z])[,-]?"
)


class Bond(NamedTuple):
    """`word` is e, z, cis or trans. `locant` may be empty."""

    locant: str
    word: str


class Descriptors(NamedTuple):
    """`centres` are CIP labels with their locants; `series` is d or l; `rotation` is + or -."""

    bonds: tuple[Bond, ...] = ()
    centres: tuple[tuple[str, str], ...] = ()
    series: str = ""
    rotation: str = ""

    @property
    def handed(self) -> bool:
        return bool(self.centres or self.series or self.rotation)

    def joined(self, other: "Descriptors") -> "Descriptors":
        bonds, centres = self.bonds + other.bonds, self.centres + other.centres
        return Descriptors(
            bonds, centres, self.series + other.series, self.rotation + other.rotation
        )

    def as_stem(self) -> str:
        """For a hand that is only part of the configuration, and so tells diastereomers apart."""
        return f"<{','.join(map(''.join, self.centres))}{self.series}{self.rotation}>"


def leading_descriptors(text: str) -> tuple[Descriptors, str]:
    """The descriptors before a name's first word, and the name without them.

    A racemate is the compound under its plain name, so (±) gives none.

    >>> found, rest = leading_descriptors("(+)-beta-(e)-ocimene")
    >>> found.rotation, found.bonds, rest
    ('+', (Bond(locant='', word='e'),), 'beta-ocimene')
    """
    bonds, centres, series, rotation, kept, at = [], [], "", "", "", 0
    while (prefix := _PREFIX.match(text, at)) and prefix.end() < len(text):
        at = prefix.end()
        written = prefix["group"] or prefix["bare"] or prefix["geometry"]
        if not written:
            kept += prefix[0]
            continue
        inside = written[1:-1] if prefix["group"] else written.rstrip(" ,-")
        if inside in _RACEMIC:
            continue
        for locant, word, sign in _IN_BRACKETS.findall(inside):
            if sign:
                rotation += sign
            elif word in ("d", "l", "dl"):
                series += word
            elif word in ("r", "s", "rs"):
                # In 2-(R)-hydroxy the locant is the centre's too.
                centres.append((locant or "".join(re.findall(r"\d+(?=-$)", kept)), word))
            else:
                bonds.append(Bond(locant, word))
    return Descriptors(tuple(bonds), tuple(centres), series, rotation), kept + text[at:]


def inner_bonds(text: str) -> tuple[tuple[Bond, ...], str]:
    """The geometry that stands anywhere in a name, and the name without it.

    >>> inner_bonds("hex-(2e)-enal")
    ((Bond(locant='2', word='e'),), 'hex-enal')
    """
    written = " ".join(_INSIDE.findall(text))
    bonds = tuple(Bond(locant, word) for locant, word, _ in _IN_BRACKETS.findall(written))
    if not bonds:
        return (), text
    # The hyphen keeps the locants on both sides of a descriptor apart.
    rest = re.sub(r"(?<=\d)[,-]+(?=\d)", ",", _INSIDE.sub("-", text))
    return bonds, re.sub(r"-{2,}", "-", rest).strip("-")


def mirrored(centres: tuple[tuple[str, str], ...]) -> tuple[tuple[str, str], ...]:
    return tuple((locant, {"r": "s", "s": "r"}.get(label, label)) for locant, label in centres)
