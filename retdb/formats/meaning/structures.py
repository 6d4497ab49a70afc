"""The formula, SMILES or InChI in a cell. Only the syntax is checked, not the chemistry."""

import re
from collections import Counter
from collections.abc import Callable

from retdb.formats.names.formulas import atoms_of, hill_formula
from retdb.formats.text.marks import SYMBOLS, raised
from retdb.formats.text.numbers import is_absent
from retdb.text import clean

_LONGEST = 2000
# A raised digit may be a count or an isotope, so only other marks are taken for footnotes.
_FOOTNOTES = re.compile(rf"(?: ?(?:\^\{{[A-Za-z, {SYMBOLS}]+\}}|[{SYMBOLS}])){{1,4}}$")
# Other capitals without a count are more often a remark, such as NI for "not identified".
_WITHOUT_COUNTS = frozenset({"CO", "COS", "CHN", "ClH", "FH", "He", "Ne", "Ar", "Kr", "Xe"})
_BRACKET_ATOM = re.compile(r"\[\d*[A-Za-z][A-Za-z0-9@+:-]*\]")
_SMILES = re.compile(r"(?:Cl|Br|[BCNOPSFIbcnops])(?:Cl|Br|%\d\d|[BCNOPSFIbcnops\d()=#$:/\\.-])*")
_INCHI = re.compile(r"(?:InChI=)*(1S?/\d*[A-Z][A-Za-z\d.]*(?:/[a-z][\w,;()*+?.-]*)*)", re.ASCII)


def formula_or_none(cell: str) -> str | None:
    """In Hill order. A bare C12 is a carbon number, and C10H160 has a zero for its oxygen.

    >>> [formula_or_none(cell) for cell in ("C₁₀H₁₈O^{a}", "CO", "NI", "C12", "C10H160")]
    ['C10H18O', 'CO', None, None, None]
    """
    atoms = atoms_of(_FOOTNOTES.sub("", raised(clean(cell))))
    if not atoms or atoms.keys() == {"C"}:
        return None
    hydrogens = atoms["H"] + atoms["D"]
    if hydrogens > 2 * (atoms.total() - hydrogens) + 2:
        return None
    formula = hill_formula(atoms)
    return formula if max(atoms.values()) > 1 or formula in _WITHOUT_COUNTS else None


def _unquoted(cell: str) -> str:
    text = clean(cell).strip('"')
    return "" if len(text) > _LONGEST or is_absent(text) else text


def _brackets_pair_up(text: str) -> bool:
    depth = 0
    for bracket in re.findall(r"[()]", text):
        depth += 1 if bracket == "(" else -1
        if depth < 0:
            return False
    return depth == 0


def smiles_or_none(cell: str) -> str | None:
    """
    >>> [smiles_or_none(cell) for cell in ("C[C@H](O)c1ccccc1", "C1CC", "CC(C", "no", "N/A")]
    ['C[C@H](O)c1ccccc1', None, None, None, None]
    """
    smiles = _unquoted(cell)
    plain = _BRACKET_ATOM.sub("C", smiles)
    if not _SMILES.fullmatch(plain) or plain[-1] in "=#$:/\\.-" or not _brackets_pair_up(plain):
        return None
    rings = Counter(re.findall(r"%\d\d|\d", plain))
    aromatic = re.search("[bcnops]", plain)
    return None if any(ends % 2 for ends in rings.values()) or (aromatic and not rings) else smiles


def inchi_or_none(cell: str) -> str | None:
    """Files leave out the prefix, or have it twice.

    >>> inchi_or_none("1S/CH4O/c1-2/h2H,1H3"), inchi_or_none("OKKJLVBELUTLKV-UHFFFAOYSA-N")
    ('InChI=1S/CH4O/c1-2/h2H,1H3', None)
    """
    match = _INCHI.fullmatch(_unquoted(cell))
    return f"InChI={match[1]}" if match and _brackets_pair_up(match[1]) else None


# By their fields in headers.toml, and in the order of `Identity`.
STRUCTURES: dict[str, Callable[[str], str | None]] = {
    "molecular_formula": formula_or_none,
    "smiles": smiles_or_none,
    "inchi": inchi_or_none,
}
