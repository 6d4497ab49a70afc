"""k(T) of the markers of a series, and of any solute between them.

A solute's place is z: 100 times the carbon number of the n-alkane that would have its k.
Between two homologues ln k is linear in z, which is how Kováts defined his index. Each homologue
has ln k = a + b/T + c ln T (`retention_model`): measured where the archive has it, and otherwise
built in, and moved by what the nearest measured ones differ from theirs.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from retdb.science.base.arrays import Floats
from retdb.science.elution.retention_model import ln_k, uncentring
from retdb.science.ladders.homologue_names import MAX_CARBON
from retdb.science.ladders.series import SERIES

# That of 0.25 mm x 0.25 µm, for which all models here are given.
PHASE_RATIO = 250.0
# A judgement: fewer would only shift the built-in models, and not show that they fit.
FEWEST_MEASURED = 3
# The centre [K] of the terms u and v below.
_CENTRE_K = 400.0
# Measured models are used only if the homologues stay in order at both these temperatures [K],
# which are judged to span the usual ones.
_CHECKED_AT_K = np.array([[350.0, 450.0]])

# ln k of the n-alkane with n carbons, at PHASE_RATIO, in the terms u and v of `centred_terms`:
#   s0 + s1 n + s2 ln(n + 5) + (h0 + h1 n) u + (c0 + c1 n) v
# Each row is s0, s1, h0, h1, fitted to the alkanes in the RetentionData collection, and the
# carbons by which a methyl ester typically elutes after its acid's alkane. Dimethyl is the
# 5% phenyl model moved to paper 5's alkanes. Cyanopropyl borrows from 50% phenyl.
_BUILT_IN = {
    "dimethyl": (-8.3473, 0.4982, 0.3058, 1.1768, 3.1),
    "5% phenyl": (-8.4073, 0.4982, 0.3058, 1.1768, 3.3),
    "35-50% phenyl": (-8.7767, 0.4719, -0.1883, 1.1324, 4.2),
    "cyanopropyl": (-8.7767, 0.4719, -0.1883, 1.1324, 5.0),
    "wax": (-9.1854, 0.4439, 0.3182, 0.9217, 6.0),
}
# s2, c0 and c1, which that fit shares among the classes
_S2, _C0, _C1 = 1.0506, 0.7491, 0.7098
# Roughly where Lee's markers elute on a nonpolar phase. It only sets their temperatures.
_AROMATIC_CARBONS = np.array([6.6, 11.8, 17.8, 24.7, 31.5])
# A polar phase holds aromatics back as it does esters: an estimate of the esters' shift [carbons]
# on a nonpolar phase, and of the further shift at which the aromatics' carbons would double.
_NONPOLAR_ESTER, _ESTER_SHIFT_DOUBLING = 3.2, 6


def built_in(phase_class: str | None, carbon: Floats) -> Floats:
    """The models (a, b, c) of n-alkanes on a class of phases."""
    s0, s1, h0, h1, _ = _BUILT_IN.get(phase_class or "", _BUILT_IN["5% phenyl"])
    level = s0 + s1 * carbon + _S2 * np.log(carbon + 5)
    centred = np.column_stack([level, h0 + h1 * carbon, _C0 + _C1 * carbon])
    return np.asarray(centred @ uncentring(np.array([_CENTRE_K]))[0].T)


def _interpolated(at: Floats, known: Floats, rows: Floats) -> Floats:
    return np.column_stack([np.interp(at, known, column) for column in rows.T])


@dataclass(frozen=True)
class MarkerModel:
    """`models` are those of the homologues at `z`. The series has its markers at `marker_z`."""

    z: Floats
    models: Floats
    marker_z: Floats
    marker_index: Floats
    measured: bool = False

    @classmethod
    def of(cls, series: str, phase_class: str | None, measured: Mapping[int, Floats]) -> Self:
        """From the models that are `measured`, by carbon number, and built-in ones for the rest.

        Methyl palmitate has 1600 on its own scale, and elutes near the n-alkane index 1930:

        >>> MarkerModel.of("fame", "5% phenyl", {}).rough_z(np.array([1600.0]))
        array([1930.])
        """
        scale = SERIES[series]
        ester = _BUILT_IN.get(phase_class or "", _BUILT_IN["5% phenyl"])[4]
        numbers = np.arange(1, MAX_CARBON + 1, dtype=np.float64)
        carbon = numbers + (ester if scale.family == "fame" else 0.0)
        models, known = built_in(phase_class, carbon), np.array(sorted(measured), dtype=np.int64)
        usable = len(known) >= FEWEST_MEASURED
        if usable:
            excess = np.array([measured[n] for n in known.tolist()]) - models[known - 1]
            corrected = models + _interpolated(numbers, numbers[known - 1], excess)
            usable = bool((np.diff(ln_k(corrected, _CHECKED_AT_K), axis=0) > 0).all())
            models = corrected if usable else models
        if scale.family == "aromatic":
            places = _AROMATIC_CARBONS * (1 + (ester - _NONPOLAR_ESTER) / _ESTER_SHIFT_DOUBLING)
            return cls(100 * carbon, models, 100 * places, 100.0 * numbers[:5], usable)
        values = np.array([scale.value(int(number)) for number in numbers], dtype=float)
        valued = ~np.isnan(values)
        return cls(100 * carbon, models, 100 * carbon[valued], values[valued], usable)

    def at(self, z: Floats) -> Floats:
        """The model (a, b, c) of a solute with each z."""
        return _interpolated(z, self.z, self.models)

    def rough_z(self, index: Floats) -> Floats:
        """Exact for an isothermal index; a program's `Response` adds the ladder's bend."""
        return continued(index, self.marker_index, self.marker_z)

    def rough_index(self, z: Floats) -> Floats:
        return continued(z, self.marker_z, self.marker_index)


def continued(at: Floats, x: Floats, y: Floats) -> Floats:
    """Linear interpolation that goes on along the end segments."""
    before = np.minimum(at - x[0], 0) * (y[1] - y[0]) / (x[1] - x[0])
    after = np.maximum(at - x[-1], 0) * (y[-1] - y[-2]) / (x[-1] - x[-2])
    return np.asarray(np.interp(at, x, y) + before + after)
