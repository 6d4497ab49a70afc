"""What is typical of an index on a class of phases: the priors of `index_curve`.

All are standard deviations, in n-alkane units. Those between labs and makes are fitted by
`python -m benchmarks.fit_source_scales`; the others are judgements. `slope` is wide enough for any
compound; `slope_prior` says what to expect of a particular one.
"""

from dataclasses import dataclass

from retdb.science.conversion.source_effects import SD_PER_SCALE
from retdb.science.conversion.source_priors import NONPOLAR, POLAR


@dataclass(frozen=True)
class Typical:
    """`slope` is of dI/dT [1/K], and `curvature` of d²I/dT² [1/K²].

    `lab` is of one lab's offset, and `noise` of what calibration leaves of it. `make` is between
    two labs on two makes of a phase class, and `derivative_make` is that for a derivative. `close`
    and `far` are the distances by which `outliers` judges values.
    """

    slope: float
    curvature: float
    lab: float
    noise: float
    make: float
    derivative_make: float
    close: float
    far: float


_NONPOLAR = Typical(
    slope=0.4,
    curvature=0.003,
    lab=6.5,
    noise=SD_PER_SCALE * NONPOLAR.noise,
    make=11.0,
    derivative_make=28.0,
    close=3.0,
    far=12.0,
)
_POLAR = Typical(
    slope=0.8,
    curvature=0.006,
    lab=22.0,
    noise=SD_PER_SCALE * POLAR.noise,
    make=42.0,
    derivative_make=42.0,
    close=8.0,
    far=25.0,
)

# The least sd of any value, whatever it states: no index repeats better than this.
REPEATABILITY = 0.1
# How far [K] a value of unknown conditions may have been measured from those asked for: about
# what lies between a slow ramp and a fast one.
UNKNOWN_CONDITIONS_K = 25.0


def typical_of(phase_class: str | None) -> Typical:
    """A phase of unknown class counts as polar, whose priors are the wider ones."""
    return _NONPOLAR if phase_class in ("dimethyl", "5% phenyl") else _POLAR
