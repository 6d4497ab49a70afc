"""What is known of the shape of the compounds in a conversion, from which slopes are estimated.

A table of shapes has the fields of `Skeleton` for each compound. It is part of the evidence, so a
cached result is computed anew when a structure changes.
"""

import re
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.science.base.arrays import Floats, Mask
from retdb.science.base.groups import Groups
from retdb.science.conversion.skeleton import Skeleton
from retdb.science.conversion.slope_prior import Knowledge, knowledge_of, of_homologue
from retdb.science.ladders.homologue_names import Homologue, bare_carbon, recognise
from retdb.science.ladders.series import SERIES
from retdb.services.compounds.finding import with_synonyms
from retdb.services.compounds.identity import derivative_of
from retdb.services.compounds.skeletons import skeleton_of
from retdb.services.compounds.structures import Structure, structure_of
from retdb.store.models import Compound

# `sought` says that a structure may yet be looked up, by the identity. `family` is a homologue's.
_IDENTITY = ["name", "derivative", "cas", "inchikey"]
_BLANK = {"sought": False, "looked_up": False, "family": ""} | dict.fromkeys(_IDENTITY, "")
_COUNTS = list(Skeleton._fields)
_ANY_SUBSTANCE = (
    *("compound", "feature", "analyte", "metabolite", "component", "peak", "unk", "cpd", "solute"),
    *("substance", "sample"),
)
# No name of a substance: too short, without a word, or a word for any substance.
_LABEL = re.compile(
    r".{0,3}|[^a-z]*(?:[a-z]{1,2}[^a-z]+)*[a-z]{0,2}|\W*(?:unknown|unidentified|not identified).*"
    rf"|(?:{'|'.join(_ANY_SUBSTANCE)})(?:[\W_]*\d.*|[\W_]+[a-z]{{1,3}})?",
    re.IGNORECASE,
)
# An unsaturated methyl ester, such as C18:2n6c. Its skeleton is that of the saturated one.
_SHORTHAND = re.compile(r"c?([1-4]\d):[1-6](?!\d)(?:cis|trans|[\s\d,()nωwΔctez-])*", re.I)
_SLOPES = {
    Knowledge.STRUCTURE: "a slope estimated from its structure",
    Knowledge.FORMULA: "a slope estimated from its formula",
    Knowledge.NOTHING: "the typical slope of the phase class",
}
_LOOKED_UP_SLOPE = "a slope estimated from a looked-up structure"


def is_label(name: str) -> bool:
    """
    >>> [is_label(name) for name in ("compound 17", "Unknown 3", "M172T3", "x", "Nonanal")]
    [True, True, True, True, False]
    """
    return bool(_LABEL.fullmatch(name))


def shapes_of(session: Session, values: pd.DataFrame) -> pd.DataFrame:
    """Of the compounds with a value of known conditions, but for those that are a mere label."""
    named = values[values["setting"] >= 0].drop_duplicates("compound_id")
    ids, names = named["compound_id"].tolist(), named["compound"].tolist()
    labels = {each for each, name in zip(ids, names, strict=True) if _says_nothing(name)}
    if labels:
        stated = (Compound.stated_formula, Compound.stated_smiles, Compound.stated_inchi)
        fields = (*stated, Compound.cas, Compound.inchikey, Compound.derivative)
        described = or_(*(each.is_not(None) for each in fields), Compound.synonyms.any())
        labels -= set(session.scalars(select(Compound.id).where(described)))
    rows = [
        _BLANK | {"compound_id": compound.id} | _shape(compound)
        for compound in with_synonyms(session, set(ids) - labels)
    ]
    # The last row stands for any other compound.
    return pd.DataFrame([*rows, _BLANK | {"compound_id": -1} | Skeleton()._asdict()])


def _says_nothing(name: str) -> bool:
    """C12 and C18:1 look like labels, but name chains."""
    if name.lower().startswith(_ANY_SUBSTANCE):
        return is_label(name)
    return is_label(name) and not (recognise(name) or _SHORTHAND.fullmatch(name))


def _shape(compound: Compound) -> dict[str, Any]:
    structure, derivative = structure_of(compound), derivative_of(compound)
    homologue = None if derivative else recognise(compound.name)
    if homologue and structure.structure_source != "stated":
        family = "any" if bare_carbon(compound.name) else homologue.family
        return of_homologue(homologue)._asdict() | {"family": family}
    if (
        structure == Structure()
        and not derivative
        and (ester := _SHORTHAND.fullmatch(compound.name))
    ):
        return of_homologue(Homologue("fame", int(ester[1])))._asdict()
    shape = skeleton_of(structure, derivative)._asdict()
    if homologue and shape["atoms"] == of_homologue(homologue).atoms:
        shape["family"] = homologue.family
    if structure == Structure() and (
        compound.cas or compound.inchikey or not is_label(compound.name)
    ):
        shape |= {"sought": True} | {key: getattr(compound, key) or "" for key in _IDENTITY}
    return shape


def skeletons(shapes: pd.DataFrame) -> Floats:
    return shapes[_COUNTS].to_numpy(np.float64)


def of_groups(shapes: pd.DataFrame, values: pd.DataFrame, groups: Groups) -> pd.DataFrame:
    """A row for each group of values. Enantiomers have that of the best known among them."""
    places = pd.Index(shapes["compound_id"]).get_indexer(pd.Index(values["compound_id"]))
    places %= len(shapes)
    order = knowledge_of(skeletons(shapes))[places] * len(shapes) + places
    return shapes.iloc[groups.min(order).astype(np.int64) % len(shapes)].reset_index(drop=True)


def with_looked_up(shapes: pd.DataFrame, needed: Mask) -> pd.DataFrame | None:
    """None unless a structure was found for one of the `needed` rows. The archive is not read."""
    sought, found = shapes.loc[needed & shapes["sought"].to_numpy(), _IDENTITY], {}
    for done, (place, identity) in enumerate(sought.to_dict("index").items()):
        notices.progress("Looking up structures", done, len(sought))
        compound = Compound(**{str(key): text or None for key, text in identity.items()})
        skeleton = skeleton_of(structure_of(compound, look_up=True), derivative_of(compound))
        if not np.isnan(skeleton.atoms):
            found[place] = skeleton
    if not found:
        return None
    shapes, rows = shapes.copy(), shapes.index.isin(found)
    shapes.loc[rows, _COUNTS] = np.array(list(found.values()), dtype=np.float64)
    shapes.loc[rows, "looked_up"] = True
    return shapes


def are_members(shapes: pd.DataFrame, series: str) -> Mask:
    """The series' own homologues. A bare carbon number names a member of whichever it is on."""
    return np.asarray(shapes["family"].isin([SERIES[series].family, "any"]))


def slopes_in_words(shapes: pd.DataFrame) -> list[str]:
    rows = zip(knowledge_of(skeletons(shapes)).tolist(), shapes["looked_up"].tolist(), strict=True)
    return [_LOOKED_UP_SLOPE if looked_up else _SLOPES[knowledge] for knowledge, looked_up in rows]
