"""What a SMILES or a formula says of a molecule's shape, read without a toolkit.

RDKit takes longer to load than most conversions take in all, and the counts here need only the
graph. They are the same for the aromatic and the Kekulé way of writing a ring.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import lru_cache
from math import isnan, nan
from typing import NamedTuple

_TOKEN = re.compile(
    r"\[\d*(?P<own>[A-Za-z][a-z]?)[^\]]*\]|(?P<bare>Cl|Br|[BCNOPSFIbcnops*])"
    r"|(?P<ring>\d|%\d\d|%\(\d+\))|(?P<other>.)"
)
_ORDERS = {"=": 2, "#": 3}
_HYDROGEN, _HALOGENS = ("H", "D"), ("F", "Cl", "Br", "I")


class Skeleton(NamedTuple):
    """Counts, and NaN where they are unknown. Those from `ring_atoms` on need a structure.

    `atoms` leaves out hydrogen, and `others` are all but C, N, O, Si and the halogens.
    `unsaturation` is the number of rings and double bonds. `branches` counts each atom's neighbours
    beyond two, except at silicon.
    """

    atoms: float = nan
    oxygen: float = nan
    fluorine: float = nan
    silicon: float = nan
    others: float = nan
    unsaturation: float = nan
    ring_atoms: float = nan
    hydroxyls: float = nan
    branches: float = nan


def of_formula(atoms: Mapping[str, int]) -> Skeleton:
    """
    >>> of_formula({"C": 10, "H": 16, "O": 1}).unsaturation
    3.0
    """
    count = Counter(atoms)

    def total(*elements: str) -> int:
        return sum(count[each] for each in elements)

    heavy, halogens = count.total() - total(*_HYDROGEN), total(*_HALOGENS)
    others = heavy - halogens - total("C", "O", "N", "Si")
    unsaturation = 1 + total("C", "Si") + (total("N", "P") - total(*_HYDROGEN) - halogens) / 2
    return Skeleton(
        heavy or nan, count["O"], count["F"], count["Si"], others, max(unsaturation, 0.0)
    )


def _bonds(smiles: str) -> tuple[list[str], list[tuple[int, int, int]], list[int]]:
    """The atoms' symbols, the bonds with their order, and each atom's predecessor or -1."""
    symbols, bonds, parents = list[str](), list[tuple[int, int, int]](), list[int]()
    last, order, branches, opened = -1, 1, list[int](), dict[str, tuple[int, int]]()
    for token in _TOKEN.finditer(smiles):
        if symbol := token["own"] or token["bare"]:
            bonds += [(last, len(symbols), order)] * (last >= 0)
            parents.append(last)
            last = len(symbols)
            symbols.append(symbol)
        elif (label := token["ring"]) in opened:
            start, first_order = opened.pop(label)
            bonds.append((start, last, max(order, first_order)))
        elif label:
            opened[label] = last, order
        elif token[0] == "(":
            branches.append(last)
        elif token[0] == ")" and branches:
            last = branches.pop()
        elif token[0] == ".":
            last = -1
        order = _ORDERS.get(token[0], 1)
    return symbols, bonds, parents


def _ring_closed_by(one: int, other: int, parents: list[int]) -> Iterator[int]:
    """The atoms on the way from both up to their common predecessor, which has a lower number."""
    while one != other and min(one, other) >= 0:
        one, other = min(one, other), max(one, other)
        yield other
        other = parents[other]
    yield max(one, other)


@lru_cache(maxsize=1 << 14)
def of_smiles(smiles: str) -> Skeleton:
    """Of a valid SMILES. `unsaturation` is left open, since the rings say more.

    >>> borneol = of_smiles("CC1(C)C2CCC1(C)C(O)C2")
    >>> borneol.atoms, borneol.ring_atoms, borneol.hydroxyls, borneol.branches
    (11, 7, 1, 6)
    """
    symbols, bonds, parents = _bonds(smiles)
    closures = [(one, other) for one, other, _ in bonds if parents[other] != one]
    in_rings = {atom for pair in closures for atom in _ring_closed_by(*pair, parents)}
    neighbours: list[list[tuple[str, int]]] = [[] for _ in symbols]
    for one, other, order in bonds:
        if symbols[one] not in _HYDROGEN and symbols[other] not in _HYDROGEN:
            neighbours[one].append((symbols[other].title(), order))
            neighbours[other].append((symbols[one].title(), order))
    atoms = list(zip(symbols, neighbours, strict=True))
    counts = of_formula(Counter(map(str.title, symbols)))
    if isnan(counts.atoms):
        return Skeleton()
    return counts._replace(
        unsaturation=nan,
        ring_atoms=len(in_rings),
        hydroxyls=atoms.count(("O", [("C", 1)])),
        branches=sum(max(len(around) - 2, 0) for symbol, around in atoms if symbol != "Si"),
    )
