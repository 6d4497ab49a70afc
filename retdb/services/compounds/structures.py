"""A compound's formula and SMILES: as stated, else from the dictionary, else looked up."""

from collections.abc import Collection
from typing import NamedTuple

from retdb import notices
from retdb.errors import InputError
from retdb.formats.names import dictionary
from retdb.formats.names.derivative_formulas import Formulas, agree, with_derivative
from retdb.formats.names.dictionary import Entry
from retdb.formats.names.formulas import atoms_of, valid_formula
from retdb.formats.names.meaning import meaning_of
from retdb.services.compounds import molecules
from retdb.services.compounds.identity import derivative_of
from retdb.store.models import Compound, Synonym
from retdb.text import shortened

LOOKED_UP = "looked up"


class Structure(NamedTuple):
    """`formula` includes the derivative. The source is that of the SMILES, if there is one."""

    formula: str | None = None
    parent_formula: str | None = None
    smiles: str | None = None
    structure_source: str | None = None


def _entry_named(row: Compound | Synonym) -> Entry | None:
    if row.spelling_key is None or row.spelling_version != dictionary.version():
        return meaning_of(row.name).entry
    return dictionary.by_stem().get(row.spelling_key, (None, None))[0]


def entry_of(compound: Compound) -> Entry | None:
    """The entry for its name; else for its synonyms or CAS number, unless they lead to several."""
    by_cas = dictionary.by_cas().get(compound.cas or "")
    if (own := _entry_named(compound)) and not own.open and by_cas in (None, own):
        return own
    entries = {own, *map(_entry_named, compound.synonyms), by_cas}
    found = [each for each in entries if each and not each.open] or list(filter(None, entries))
    return found[0] if len(found) == 1 else None


def structure_of(compound: Compound, *, look_up: bool = False) -> Structure:
    """Each source fills what those before it left open, if its formula agrees with theirs."""
    found = Structure()
    if compound.stated_formula:
        found = _filled(found, compound, compound.stated_formula, None, "stated")
    for text in (compound.stated_smiles, compound.stated_inchi):
        if text and not found.smiles and (molecule := molecules.parsed(text)):
            found = _filled(found, compound, molecule.formula, molecule.smiles, "stated")
    if not found.smiles and (entry := entry_of(compound)):
        found = _filled(found, compound, entry.formula, entry.smiles, "dictionary")
    if look_up and not found.smiles:
        name = meaning_of(compound.name).name
        if molecule := molecules.looked_up(name, compound.cas, compound.inchikey):
            found = _filled(found, compound, molecule.formula, molecule.smiles, LOOKED_UP)
    return found


def _filled(
    known: Structure, compound: Compound, formula: str | None, smiles: str | None, source: str
) -> Structure:
    formulas = Formulas(None, None)
    if formula:
        derivative = derivative_of(compound)
        formulas = with_derivative(formula, derivative, of_parent=source == "dictionary")
    if not agree(Formulas(known.formula, known.parent_formula), formulas):
        return known
    if source == "stated" and "D" in (atoms_of(formula or "") or ()):
        known = Structure()  # The SMILES shows a label that the stated formula left out.
    return Structure(
        known.formula or formulas.eluting,
        known.parent_formula or formulas.parent,
        smiles,
        source if smiles else known.structure_source or source,
    )


def warn_if_unlike_its_name(compound: Compound) -> None:
    entry, stated = entry_of(compound), structure_of(compound)
    if entry and stated.structure_source == "stated":
        expected = with_derivative(entry.formula, derivative_of(compound), of_parent=True)
        if not agree(Formulas(stated.formula, stated.parent_formula), expected):
            notices.warn(
                f"'{compound.name}' is now {stated.formula or stated.parent_formula}, but the "
                f"dictionary has {entry.formula} for {entry.name}. --unset formula and --unset "
                "smiles go back to that."
            )


def typed_formula(text: str | None) -> str | None:
    if text is not None and not valid_formula(text):
        raise InputError(f"--formula '{shortened(text)}' is no formula. Write it as in C10H18O.")
    return text and valid_formula(text)


def state_structure(
    compound: Compound, formula: str | None, smiles: str | None, cleared: Collection[str] = ()
) -> None:
    """What the user types. A new SMILES replaces all that was stated before."""
    for option, value in (("formula", formula), ("smiles", smiles)):
        if option in cleared and value is not None:
            raise InputError(f"--{option} and --unset {option} contradict each other. Give one.")
    if "formula" in cleared:
        compound.stated_formula = None
    if "smiles" in cleared:
        compound.stated_smiles = compound.stated_inchi = None
    if smiles is not None:
        molecule = molecules.parsed(smiles.strip())
        if molecule is None:
            raise InputError(
                f"--smiles '{shortened(smiles)}' is no valid SMILES or InChI. Check its rings and "
                "valences, and put it in quotes."
            )
        compound.stated_smiles = molecule.smiles
        compound.stated_formula = compound.stated_inchi = None
    if (hill := typed_formula(formula)) is None:
        return
    text, derivative = compound.stated_smiles or compound.stated_inchi, derivative_of(compound)
    drawn = molecules.parsed(text) if text else None
    expected = (drawn and drawn.formula) or hill
    if not agree(with_derivative(expected, derivative), with_derivative(hill, derivative)):
        raise InputError(
            f"--formula {hill} does not fit the SMILES, which has {expected}. Correct one, "
            "or clear the SMILES with --unset smiles."
        )
    compound.stated_formula = hill
