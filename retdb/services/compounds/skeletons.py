"""A compound's skeleton as it elutes: that of its structure or formula, with its derivative."""

from retdb.formats.names.derivative_formulas import with_derivative
from retdb.formats.names.derivatives import groups_of
from retdb.formats.names.formulas import atoms_of, heavy_atoms, without_hydrogen
from retdb.science.conversion.skeleton import Skeleton, of_formula, of_smiles
from retdb.services.compounds.structures import Structure

_SILYL = ("tms", "tbdms")
# The ring atoms and the branches of the reagents that have any.
_SHAPES = {"tbdms": (0, 2), "tfa": (0, 3), "pfb": (6, 6)}


def skeleton_of(structure: Structure, derivative: str | None) -> Skeleton:
    """The SMILES may be the parent's, whose hydroxyls then react first.

    >>> phenol = Structure("C9H14OSi", "C6H6O", "Oc1ccccc1")
    >>> skeleton_of(phenol, "1TMS")[-3:] == of_smiles("C[Si](C)(C)Oc1ccccc1")[-3:] == (6, 0, 1)
    True
    """
    drawn = of_smiles(structure.smiles) if structure.smiles else None
    if drawn and not derivative:
        return drawn
    counts = _counts(derivative, drawn)
    formula = structure.formula or _assumed_formula(structure, derivative, counts, drawn)
    if not (atoms := atoms_of(formula or "")):
        return Skeleton(silicon=sum(counts.get(each, 0) for each in _SILYL))
    if drawn is None:
        return of_formula(atoms)
    if heavy_atoms(structure.smiles or "") == without_hydrogen(atoms):
        return drawn
    added = [[n * each for each in _SHAPES.get(group, (0, 0))] for group, n in counts.items()]
    return of_formula(atoms)._replace(
        ring_atoms=drawn.ring_atoms + sum(ring_atoms for ring_atoms, _ in added),
        branches=drawn.branches + sum(branches for _, branches in added),
        hydroxyls=max(drawn.hydroxyls - sum(counts.values()) + counts.get("meox", 0), 0),
    )


def _counts(derivative: str | None, drawn: Skeleton | None) -> dict[str, int]:
    """A reagent without a count is taken to have reacted with each hydroxyl, or else once."""
    usual = int(drawn.hydroxyls) if drawn and drawn.hydroxyls > 0 else 1
    counts = groups_of(derivative).counts if derivative else ()
    return {group: int(count) if count.isdigit() else usual for group, count in counts}


def _assumed_formula(
    structure: Structure, derivative: str | None, counts: dict[str, int], drawn: Skeleton | None
) -> str | None:
    """Of a derivative that leaves its counts open. Only a structure says enough to assume them."""
    if not (drawn and derivative and counts and structure.parent_formula):
        return None
    counted = " ".join(f"({count}{group.upper()})" for group, count in counts.items())
    counted += f" {groups_of(derivative).rest}"
    return with_derivative(structure.parent_formula, counted, of_parent=True).eluting
