"""retdb compound."""

from typing import Annotated

from retdb.cli import options as o
from retdb.cli.twins import group, twin
from retdb.cli.view import view

compounds = group("Compounds, their synonyms and identifiers.")

Cas = Annotated[str | None, o.option("NUMBER", "The CAS number.", "--cas")]
InChIKey = Annotated[str | None, o.option("KEY", "The InChIKey.", "--inchikey")]
Derivative = Annotated[str | None, o.option("TEXT", "Such as 2TMS.", "--derivative")]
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
    unset: o.Unset = None,
) -> None:
    """Change a compound."""


@twin(compounds, "retdb compound remove limonene")
def compound_remove(compound: o.CompoundName) -> None:
    """Remove a compound that nothing uses."""


@twin(compounds, "retdb compound merge eucalyptol 1,8-cineole")
def compound_merge(
    compound: o.CompoundName,
    into: Annotated[str, o.argument("INTO", "The compound that keeps its name.")],
) -> None:
    """Make two compounds one; the first becomes a synonym."""
