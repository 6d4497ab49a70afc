"""What is typical of an index on a class of phases: the priors of `index_curve`.

All are standard deviations, in n-alkane units. They are estimates, and were not fitted. `slope` is
wide enough for any compound; `slope_prior` says what to expect of a particular one.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Typical:
    """`slope` is of dI/dT [1/K], and `curvature` of d²I/dT² [1/K²].

    `lab` is of one lab's offset, and `make` of that between two makes of a phase class.
    """

    slope: float
    curvature: float
    lab: float
    make: float


_NONPOLAR = Typical(slope=0.4, curvature=0.003, lab=3.0, make=12.0)
_POLAR = Typical(slope=0.8, curvature=0.006, lab=8.0, make=25.0)

# The least sd of any value, whatever it states: no index repeats better than this.
REPEATABILITY = 0.1
# How far [K] a value of unknown conditions may have been measured from those asked for: about
# what lies between a slow ramp and a fast one.
UNKNOWN_CONDITIONS_K = 25.0


def typical_of(phase_class: str | None) -> Typical:
    """A phase of unknown class counts as polar, whose priors are the wider ones."""
    return _NONPOLAR if phase_class in ("dimethyl", "5% phenyl") else _POLAR
