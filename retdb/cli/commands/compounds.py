"""retdb compound."""

from typing import Annotated

from retdb.cli import options as o
from retdb.cli.twins import group, twin
from retdb.cli.view import view

compounds = group("Compounds, their synonyms, identifiers and structures.")

Cas = Annotated[str | None, o.option("NUMBER", "The CAS number.", "--cas")]
InChIKey = Annotated[str | None, o.option("KEY", "The InChIKey.", "--inchikey")]
Derivative = Annotated[str | None, o.option("TEXT", "Such as 2TMS.", "--derivative")]
Formula = Annotated[str | None, o.option("TEXT", "Such as C10H18O.", "--formula")]
Smiles = Annotated[str | None, o.option("TEXT", "The structure, as SMILES or InChI.", "--smiles")]
Synonyms = Annotated[
    list[str] | None, o.option("NAME", "Another name; may be repeated.", "--synonym")
]


@twin(compounds, "retdb compound add limonene --cas 138-86-3 --synonym dipentene")
def compound_add(
    name: o.Name,
    cas: Cas = None,
    inchikey: InChIKey = None,
    derivative: Derivative = None,
    synonyms: Synonyms = None,
    notes: o.Notes = None,
    formula: Formula = None,
    smiles: Smiles = None,
) -> None:
    """Add a compound. Imports add theirs by themselves."""


@twin(compounds, "retdb compound list pinene", shows=view("id name derivative cas synonyms peaks"))
def compound_list(
    text: Annotated[str | None, o.argument("[TEXT]", "A part of a name or synonym.")] = None,
) -> None:
    """List the compounds."""


@twin(compounds, "retdb compound show 138-86-3")
def compound_show(compound: o.CompoundName) -> None:
    """Show one compound."""


@twin(compounds, "retdb compound edit limonene --synonym cinene")
def compound_edit(
    compound: o.CompoundName,
    name: o.NewName = None,
    cas: Cas = None,
    inchikey: InChIKey = None,
    derivative: Derivative = None,
    synonyms: Synonyms = None,
    notes: o.Notes = None,
    formula: Formula = None,
    smiles: Smiles = None,
    unset: o.Unset = None,
) -> None:
    """Change a compound."""


@twin(compounds, "retdb compound remove limonene")
def compound_remove(compound: o.CompoundName) -> None:
    """Remove a compound that nothing uses."""


@twin(
    compounds,
    "retdb compound duplicates",
    shows=view(
        "compound into derivative evidence sure retention_index into_index",
        legend="compound compound_id into_id phase doubt",
    ),
)
def compound_duplicates(
    compound: Annotated[str | None, o.argument("[COMPOUND]", "Only this compound's pairs.")] = None,
    merge: Annotated[bool, o.switch("--merge", "Merge the sure pairs.")] = False,
) -> None:
    """List the pairs that may be one compound."""


@twin(compounds, "retdb compound merge eucalyptol 1,8-cineole")
def compound_merge(
    compound: o.CompoundName,
    into: Annotated[str, o.argument("INTO", "The compound that keeps its name.")],
) -> None:
    """Make two compounds one; the first becomes a synonym."""


@twin(
    compounds,
    "retdb compound split eucalyptol",
    shows=view("id name derivative cas synonyms peaks"),
)
def compound_split(
    name: Annotated[str, o.argument("NAME", "The name that was merged or joined.")],
    of: Annotated[
        str | None, o.option("COMPOUND", "Which compound, if several have that name.", "--of")
    ] = None,
) -> None:
    """Take a merge or a join back."""
