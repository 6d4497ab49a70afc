"""How far sources differ, in the terms of `source_effects`, and where a target lies among them.

A source's three effects are those of its make of the phase, and its own. All figures are scales of
Student's t, in n-alkane units and K. `python -m benchmarks.fit_source_scales` fits them.
"""

from dataclasses import dataclass

import numpy as np

from retdb.science.base.arrays import Floats, Mask

# Papers' stated programs explain this share of the shift that they should: some authors copy
# their indices, or adjust them to a library's.
TRUST_IN_A_PROGRAM = 0.5
# A judgement: the shift's scale for a source that states no conditions, over that of the others.
_WITHOUT_CONDITIONS = 2.0
# The noise of a lab's own runs and of isothermal tables, over a paper's: a judgement, from two labs
# whose pure standards differ by 2 where papers differ by 5 to 6.
_IF_TRUSTED = 0.5
# A column that nothing calibrates lies further from the consensus than the fitted scales say, since
# its program is taken at its word. Chosen so that papers that were left out get an honest sd.
_IF_NEW = 1.5
# What one unit of each effect adds to an ordinary compound.
_USUAL_FACTORS = np.array([1.0, 0.3, 0.4])


@dataclass(frozen=True)
class Scales:
    """`noise` is of one value. `lab` and `make` are of the offset, the trend and the shift.

    A source whose values lie beyond `off_scale` from the others' is named as that.
    """

    noise: float
    lab: tuple[float, float, float]
    make: tuple[float, float, float]
    off_scale: float

    @property
    def source(self) -> Floats:
        return np.hypot(self.lab, self.make)


# Papers on two makes differ no more than papers on one, so `make` is a small judgement.
NONPOLAR = Scales(3.0, (1.5, 5.1, 4.7), (1.0, 0.0, 0.0), off_scale=25.0)
POLAR = Scales(6.6, (6.4, 13.4, 6.8), (3.0, 0.0, 0.0), off_scale=60.0)
# The silyl groups feel how a make is cross-linked, which volatiles hardly do. Three makes cannot
# part offset from trend, so these share the 16.5 that a lab has there; the noise is a judgement.
DERIVATISED = Scales(4.0, NONPOLAR.lab, (12.0, 12.0, 0.0), off_scale=60.0)


def scales_of(phase_class: str | None, *, derivatised: bool = False) -> Scales:
    """A phase of unknown class counts as polar, whose scales are the wider ones."""
    if phase_class not in ("dimethyl", "5% phenyl"):
        return POLAR
    return DERIVATISED if derivatised else NONPOLAR


def source_priors(
    scales: list[Scales], hotter_k: Floats, doubted: Mask, unstated: Mask
) -> tuple[Floats, Floats, Floats]:
    """The means and scales of each source's effects, and the scale of its noise.

    `hotter_k` is by how much a source's stated conditions exceed the common ones.
    """
    means, widths = np.zeros((len(scales), 3)), np.array([each.source for each in scales])
    means[:, 2] = -(1 - TRUST_IN_A_PROGRAM) * hotter_k * doubted
    widths[:, 2] *= np.where(unstated, _WITHOUT_CONDITIONS, 1)
    return (
        means,
        widths,
        np.array([each.noise for each in scales]) * np.where(doubted, 1, _IF_TRUSTED),
    )


def of_a_new_column(scales: Scales, of_its_make: Floats) -> tuple[Floats, Floats]:
    """Its effects and their scales, given rows of the effects of the sources on its make.

    >>> of_a_new_column(DERIVATISED, np.array([[20.0, 0, 5]]))[0].round()
    array([19.,  0.,  5.])
    """
    lab, make = np.square(scales.lab), np.square(scales.make)
    # The three effects make up for each other, so one share of all of them goes to the make.
    of_make, of_lab = len(of_its_make) * make @ _USUAL_FACTORS**2, lab @ _USUAL_FACTORS**2
    known = of_make / (of_make + of_lab)
    middle = np.median(of_its_make, axis=0) if len(of_its_make) else np.zeros(3)
    return known * middle, np.sqrt(_IF_NEW**2 * lab + make * (1 - known))
