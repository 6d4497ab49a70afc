"""What a derivative adds to a formula."""

import re
from collections import Counter
from typing import NamedTuple

from retdb.formats.names.derivatives import groups_of
from retdb.formats.names.formulas import atoms_of, heavy_atoms, hill_formula, without_hydrogen

# Each group replaces one hydrogen. Methoximation turns C=O into C=N-OCH3.
_ADDED = {
    "tms": {"C": 3, "H": 8, "Si": 1},
    "tbdms": {"C": 6, "H": 14, "Si": 1},
    "tfa": {"C": 2, "F": 3, "O": 1, "H": -1},
    "pfb": {"C": 7, "H": 1, "F": 5},
    "meox": {"C": 1, "H": 3, "N": 1},
}
# Analytes seldom have these, so a formula with them is the derivative's own.
_TELLTALE = {"tms": "Si", "tbdms": "Si", "tfa": "F", "pfb": "F"}
_NO_ATOMS = re.compile(
    r"(?:ester|ether)?(?:mp|bp|major|minor|syn|anti|[ez]|(?:isomer|peak|#)?\d)?(?:at\d+)?"
)


class Formulas(NamedTuple):
    """Of the compound as it elutes, and before derivatisation. Either may be unknown."""

    eluting: str | None
    parent: str | None


def _added_atoms(derivative: str) -> Counter[str] | None:
    counts, rest = groups_of(derivative)
    if not _NO_ATOMS.fullmatch(rest) or not all(count.isdigit() for _, count in counts):
        return None
    added = Counter[str]()
    for group, count in counts:
        added.update({element: each * int(count) for element, each in _ADDED[group].items()})
    return added


def with_derivative(formula: str, derivative: str | None, *, of_parent: bool = False) -> Formulas:
    """Libraries state either formula. `of_parent` says that this one is known to be the parent's.

    >>> with_derivative("C2H5NO2", "3TMS") == with_derivative("C11H29NO2Si3", "3TMS")
    True
    >>> with_derivative("C2H5NO2", "n TMS")
    Formulas(eluting=None, parent='C2H5NO2')
    """
    if not derivative or not (atoms := atoms_of(formula)):
        return Formulas(formula, formula)
    added = _added_atoms(derivative)
    telltales = {
        _TELLTALE[group] for group, _ in groups_of(derivative).counts if group in _TELLTALE
    }
    needed = added or dict.fromkeys(telltales, 1)
    if of_parent or not telltales or any(atoms[each] < needed[each] for each in telltales):
        if not of_parent and atoms["Si"] and "Si" in telltales:
            return Formulas(None, None)  # It is another derivative's.
        if not any(atoms[each] for each in "NOS"):
            return Formulas(None, formula)  # It has nothing that a reagent could react with.
        atoms.update(added or {})
        return Formulas(None if added is None else hill_formula(atoms), formula)
    atoms.subtract(added or {})
    return Formulas(formula, hill_formula(atoms) if added and min(atoms.values()) >= 0 else None)


def agree(one: Formulas, other: Formulas) -> bool:
    """Libraries give a deuterated standard the formula of the plain compound as often as not."""
    pairs = zip(one, other, strict=True)
    return all(
        _unlabelled(ours) == _unlabelled(theirs) for ours, theirs in pairs if ours and theirs
    )


def _unlabelled(formula: str) -> Counter[str]:
    atoms = atoms_of(formula) or Counter()
    atoms["H"] += atoms.pop("D", 0)
    return atoms


def fits(structure: str, formulas: Formulas) -> bool:
    """Whether a SMILES or an InChI may be that of the parent or of the derivative."""
    drawn = heavy_atoms(structure)
    if not drawn or None in formulas:
        return True
    return any(drawn == without_hydrogen(atoms_of(each) or {}) for each in filter(None, formulas))
