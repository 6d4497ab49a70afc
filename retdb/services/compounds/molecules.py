"""RDKit and `chemicals`, which take long to load, and so are imported only here and when needed."""

from functools import lru_cache
from typing import Any, NamedTuple

from retdb.formats.names.descriptors import leading_descriptors
from retdb.formats.names.formulas import valid_formula
from retdb.formats.names.inversion import uninverted
from retdb.formats.names.letters import plain_letters

# Shorter names are abbreviations, which mean something else in every field.
_SHORTEST_NAME = 4


class Molecule(NamedTuple):
    """An ion or a structure with an open end has no `formula`."""

    smiles: str
    formula: str | None


@lru_cache(maxsize=1 << 12)
def parsed(text: str, *, flat: bool = False) -> Molecule | None:
    """A SMILES or an InChI, if it is a valid one. A `flat` molecule has no stereochemistry.

    >>> parsed("InChI=1S/C2H6O/c1-2-3/h3H,2H2,1H3"), parsed("C1CC")
    (Molecule(smiles='CCO', formula='C2H6O'), None)
    """
    from rdkit import Chem, rdBase
    from rdkit.Chem.rdMolDescriptors import CalcMolFormula

    if not text.isascii() or len(text.split()) != 1:
        return None  # RDKit would take all after a space for a title.
    with rdBase.BlockLogs():
        is_inchi = text.startswith("InChI=")
        read: Any = Chem.MolFromInchi if is_inchi else Chem.MolFromSmiles
        molecule = read(text)
    if molecule is None:
        return None
    smiles = Chem.MolToSmiles(molecule, isomericSmiles=not flat) if flat or is_inchi else text
    return Molecule(smiles, valid_formula(CalcMolFormula(molecule, separateIsotopes=True)))


def looked_up(name: str, cas: str | None, inchikey: str | None) -> Molecule | None:
    """The skeleton in the `chemicals` package. It confuses isomers, so it serves only estimates."""
    from chemicals.identifiers import pubchem_db

    if valid_formula(name):
        name = ""  # It would be taken for any one of the isomers.
    spoken = uninverted(plain_letters(name))
    names = dict.fromkeys((name.lower(), spoken, leading_descriptors(spoken)[1]))
    searches: list[tuple[Any, str | None]] = [
        (pubchem_db.search_InChI_key, inchikey),
        (pubchem_db.search_CAS, cas),
        *((pubchem_db.search_name, each) for each in names if len(each) >= _SHORTEST_NAME),
    ]
    for search, wanted in searches:
        if wanted and (found := search(wanted)) and found.smiles and "." not in found.smiles:
            return parsed(found.smiles, flat=True)
    return None
