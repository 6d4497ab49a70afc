"""The slope dz/dT [1/K] to expect of a compound before its values show one, with its sd.

With z in n-alkane units, n atoms other than hydrogen, and the excess e = z / 100 - n:

    from a structure:  s = f z/1000 (a1 e + a2 ring atoms / n + a3 branches) + (a4 + h) hydroxyls
    from a formula:    s = f z/1000 (b1 e + b2 unsaturation / n) + b3 oxygen atoms
    from neither:      s = the mean of the phase class

    sd² = floor² + (0.2 s)² + what lies outside the fitted compounds

A rigid, compact molecule loses less entropy on dissolving than the n-alkane beside it, and so gains
on it as the oven warms; a hydrogen bond does the opposite. Both forms give an n-alkane no slope.
They count the atoms in rings and not the rings, so a bridge or a three-membered ring adds little.
The factor f, the hydroxyls' extra h and the floor belong to the phase class. On another series the
markers' own slope is subtracted. The forms are retdb's own, and `FITTED` is what
`python -m benchmarks.fit_slopes` prints.
"""

import enum
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from retdb.science.base.arrays import Floats, Ints
from retdb.science.conversion.skeleton import Skeleton, of_smiles
from retdb.science.conversion.typical import typical_of
from retdb.science.ladders.homologue_names import Homologue
from retdb.science.ladders.marker_model import MarkerModel
from retdb.science.ladders.series import SERIES


class Knowledge(enum.IntEnum):
    """What a slope is estimated from; the best comes first."""

    STRUCTURE = 0
    FORMULA = 1
    NOTHING = 2


class OnClass(NamedTuple):
    """f, h, the mean slope, the floor for each `Knowledge`, and the range of e in the fit."""

    factor: float
    hydroxyl: float
    mean: float
    floors: tuple[float, ...]
    excess: tuple[float, ...]


@dataclass(frozen=True)
class Coefficients:
    structure: tuple[float, ...]
    formula: tuple[float, ...]
    classes: Mapping[str, OnClass]


FITTED = Coefficients(
    structure=(0.0292, 0.3853, 0.0375, -0.0828),
    formula=(0.0363, 0.7288, -0.0396),
    classes={
        "35-50% phenyl": OnClass(1.1601, 0.0489, 0.6589, (0.229, 0.2717, 0.4687), (-0.16, 7.974)),
        "5% phenyl": OnClass(1.0, 0.0, 0.3444, (0.1434, 0.1701, 0.3554), (-2.947, 6.353)),
        "wax": OnClass(1.8071, -0.5406, 0.6006, (0.6189, 0.5884, 0.5858), (3.8831, 5.165)),
    },
)

# The rest are judgements. A steep slope is less sure than a flat one by this share.
SHARE_IN_DOUBT = 0.2
# No measured slope has a silicon atom, and few have fluorine, sulfur or phosphorus. Each adds this
# to the sd [1/K], and so does this share of the term in e, as far as e is beyond the fitted range.
_PER_UNFITTED_ATOM, _SHARE_BEYOND = 0.08, 0.5
# Steeper [1/K] than this, an estimate more likely comes from a wrong structure or index.
_STEEPEST = 3.0
# The share of the markers' sd that counts: their errors are partly those of the compound.
_SHARE_OF_MARKERS = 0.5
# No sd [1/K] is less: that of a member of the series, whose index is fixed by definition.
LEAST_SD = 0.005

# Paper 4's slopes on dimethyl are those on 5% phenyl, within their scatter.
_FITTED_AS = {"dimethyl": "5% phenyl"}
_FOR_ANY_OTHER = "35-50% phenyl"
_AROMATICS = (
    *("c1ccccc1", "c1ccc2ccccc2c1", "c1ccc2c(c1)ccc1ccccc12", "c1ccc2c(c1)ccc1c3ccccc3ccc21"),
    "c1ccc2c(c1)ccc1c2ccc2c3ccccc3ccc21",
)


def of_homologue(homologue: Homologue) -> Skeleton:
    if homologue.family == "aromatic":
        return of_smiles(_AROMATICS[homologue.number - 1])
    return of_smiles("C" * homologue.number + "(=O)OC" * (homologue.family == "fame"))


def knowledge_of(skeletons: Floats) -> Ints:
    """`skeletons` has the fields of `Skeleton` as its columns, here and below."""
    counts = Skeleton(*skeletons.T)
    return np.asarray(np.isnan([counts.ring_atoms, counts.atoms]).sum(axis=0))


def terms(skeletons: Floats, z: Floats) -> tuple[Floats, Floats]:
    """What a1 to a4 multiply, and what b1 to b3 do. The last of each is not scaled by f."""
    counts, size = Skeleton(*skeletons.T), z / 1000
    excess = size * (z / 100 - counts.atoms)
    rings, unsaturation = size * np.array([counts.ring_atoms, counts.unsaturation]) / counts.atoms
    return (
        np.column_stack([excess, rings, size * counts.branches, counts.hydroxyls]),
        np.column_stack([excess, unsaturation, counts.oxygen]),
    )


def against_alkanes(
    skeletons: Floats, z: Floats, phase_class: str | None, fitted: Coefficients
) -> tuple[Floats, Floats]:
    """Each compound's slope and its sd.

    Naphthalene's measured slopes on 5% phenyl are 0.74 and 0.95:

    >>> naphthalene = np.array([of_smiles("c1ccc2ccccc2c1")])
    >>> np.round(against_alkanes(naphthalene, np.array([1220.0]), "5% phenyl", FITTED), 1).ravel()
    array([0.6, 0.2])
    """
    own = fitted.classes.get(_FITTED_AS.get(phase_class or "", phase_class or ""))
    on = own or fitted.classes[_FOR_ANY_OTHER]
    counts, knowledge = Skeleton(*skeletons.T), knowledge_of(skeletons)
    of_structure, of_formula = terms(skeletons, z)
    *a, a_last = fitted.structure
    *b, b_last = fitted.formula
    estimates = (
        of_structure @ [*np.multiply(on.factor, a), a_last + on.hydroxyl],
        of_formula @ [*np.multiply(on.factor, b), b_last],
        np.full(len(z), on.mean),
    )
    slope = np.choose(knowledge, estimates)
    floor = np.take(on.floors, knowledge) if own else typical_of(phase_class).slope
    excess, (low, high) = z / 100 - counts.atoms, on.excess
    beyond = on.factor * a[0] * z / 1000 * np.nan_to_num(excess - np.clip(excess, low, high))
    unfitted = np.nansum([counts.silicon, counts.fluorine, counts.others], axis=0)
    outside = np.hypot(_SHARE_BEYOND * beyond, _PER_UNFITTED_ATOM * unfitted)
    sd = np.sqrt(floor**2 + (SHARE_IN_DOUBT * slope) ** 2 + outside**2)
    return np.clip(slope, -_STEEPEST, _STEEPEST), sd


def prior_slopes(
    skeletons: Floats, z: Floats, phase_class: str | None, series: str, markers: MarkerModel
) -> tuple[Floats, Floats]:
    """Each compound's slope against the markers of a series, and its sd."""
    slope, sd = against_alkanes(skeletons, z, phase_class, FITTED)
    scale = SERIES[series]
    if scale.family == "alkane":
        return slope, sd
    if scale.family == "fame":
        members, at = [Homologue("fame", n + 1) for n in range(len(markers.z))], markers.z
    else:
        members, at = [Homologue("aromatic", n + 1) for n in range(5)], markers.marker_z
    theirs = np.array([of_homologue(each) for each in members], dtype=np.float64)
    their_slope, their_sd = against_alkanes(theirs, at, phase_class, FITTED)
    return (
        slope - np.interp(z, at, their_slope),
        np.hypot(sd, _SHARE_OF_MARKERS * np.interp(z, at, their_sd)),
    )
