"""Molecular formulas, as papers and libraries print them."""

import re
from collections import Counter
from collections.abc import Mapping

_PERIODS = """
    H D He
    Li Be B C N O F Ne
    Na Mg Al Si P S Cl Ar
    K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr
    Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe
    Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn
    Fr Ra Ac Th Pa U Np Pu
"""
ELEMENTS = frozenset(_PERIODS.split())
_LONGEST = 200
_SMILES_ATOM = re.compile(r"\[\d*([A-Za-z][a-z]?)[^\]]*\]|(Cl|Br|[BCNOPSFIbcnops])")
# Raised digits are left alone: they are isotopes or footnotes, and never counts.
_LOWERED = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_TERM = re.compile(r"\s*(?:\(|([A-Z][a-z]?|\))(?:\s*(?:_\{([1-9][0-9]*)\}|_?([1-9][0-9]*)))?)")


def atoms_of(text: str) -> Counter[str] | None:
    """The atoms of a neutral formula, or None if the text is anything else.

    >>> atoms_of("C₁₀ H_{16}"), atoms_of("(CH3)2CO")
    (Counter({'H': 16, 'C': 10}), Counter({'H': 6, 'C': 3, 'O': 1}))
    >>> [atoms_of(text) for text in ("Camphor", "C10H16 2", "C10H16²", "C5H14NO+", "")]
    [None, None, None, None, None]
    """
    text = text.strip().translate(_LOWERED)
    if len(text) > _LONGEST:
        return None
    groups, at = [Counter[str]()], 0
    while at < len(text):
        if not (term := _TERM.match(text, at)):
            return None
        symbol, count, at = term[1], int(term[2] or term[3] or 1), term.end()
        if symbol is None:
            groups.append(Counter())
        elif symbol in ELEMENTS:
            groups[-1][symbol] += count
        elif symbol == ")" and len(groups) > 1 and (closed := groups.pop()):
            groups[-1].update({element: each * count for element, each in closed.items()})
        else:
            return None
    return groups[0] if len(groups) == 1 and groups[0] else None


def hill_formula(atoms: Mapping[str, int]) -> str:
    """Carbon, hydrogen and deuterium, then the alphabet; without carbon, the alphabet alone.

    >>> hill_formula({"Cl": 3, "D": 1, "C": 1, "O": 0}), hill_formula({"S": 1, "O": 2})
    ('CDCl3', 'O2S')
    """
    present = sorted(element for element, count in atoms.items() if count > 0)
    first = [each for each in ("C", "H", "D") if each in present] if "C" in present else []
    ordered = [*first, *(each for each in present if each not in first)]
    return "".join(each if atoms[each] == 1 else f"{each}{atoms[each]}" for each in ordered)


def valid_formula(text: str) -> str | None:
    """
    >>> [valid_formula(text) for text in ("H18 C10 O1", "CH3(CH2)4CH3", "C10D8", "C10X2")]
    ['C10H18O', 'C6H14', 'C10D8', None]
    """
    atoms = atoms_of(text)
    return hill_formula(atoms) if atoms else None


def heavy_atoms(structure: str) -> Counter[str]:
    """The atoms other than hydrogen in a SMILES or an InChI, without loading a toolkit.

    >>> heavy_atoms("C[Si](C)(C)Oc1ccccc1Cl") == heavy_atoms("InChI=1S/C9H13ClOSi/c1-12")
    True
    """
    if structure.startswith("InChI="):
        atoms = atoms_of(f"{structure}/".split("/")[1].replace(".", "")) or Counter()
    else:
        atoms = Counter((own or bare).title() for own, bare in _SMILES_ATOM.findall(structure))
    return without_hydrogen(atoms)


def without_hydrogen(atoms: Mapping[str, int]) -> Counter[str]:
    return Counter({each: count for each, count in atoms.items() if each not in ("H", "D")})
