"""Where the esters' scale lies on the n-alkanes', from built-in indices and from shared markers.

A place on the esters' scale is its `carbon`: the acid's carbon number, with fractions between
esters. Its z on the n-alkane scale is piecewise linear in that, and so can be inverted exactly.

1. Markers that were measured as a ladder hold as they are, from the first to the last.
2. Any others refine the built-in line (`ester_indices`) by their sd, unless they are grossly off.
3. Beyond a ladder, that line goes on from its end marker. Without one it holds everywhere.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from retdb.science.base.arrays import Floats, Ints, Mask
from retdb.science.ladders.ester_indices import HEAVIEST, LIGHTEST, Line

# Judgements. Fewer markers of one paper are no ladder unless they agree with the line.
_LADDER_SIZE, _AGREEING_SD = 5, 2.0
# Over this many carbons beyond a ladder, all that it differs from the line by comes into doubt.
_FADING_CARBONS = 4.0
# The origin of the markers that rest on runs, and of those that pool several papers.
RUNS, SEVERAL = -1, -2


@dataclass(frozen=True)
class Shared:
    """Compounds that define one scale and have a value on the other, in the order of `carbon`.

    `origin` numbers their papers, or is `RUNS` or `SEVERAL`. `is_ester` tells the two kinds apart.
    """

    carbon: Floats
    z: Floats
    sd: Floats
    origin: Ints
    is_ester: Mask

    def ladder(self, line: Line) -> Mask:
        """The longest set that was measured together, and rather in runs than in a paper."""
        sets = [
            (origin == RUNS, int(rows.sum()), rows)
            for origin in np.unique(self.origin[self.origin != SEVERAL]).tolist()
            for kind in (self.is_ester, ~self.is_ester)
            if self._is_ladder(rows := kind & (self.origin == origin), origin == RUNS, line)
        ]
        return max(sets, key=lambda each: each[:2])[2] if sets else np.zeros(len(self.z), bool)

    def _is_ladder(self, rows: Mask, in_runs: bool, line: Line) -> bool:
        carbon, z = self.carbon[rows], self.z[rows]
        if len(z) < 2 or (np.diff(carbon) <= 0).any() or (np.diff(z) <= 0).any():
            return False
        off, limit = z - line.index(carbon), _AGREEING_SD * line.sd(carbon)
        smooth = len(z) >= _LADDER_SIZE and (np.abs(np.diff(off)) <= limit[1:]).all()
        return bool(in_runs or smooth or (np.abs(off) <= limit).all())


@dataclass(frozen=True)
class EsterBridge:
    """The knots `carbon` and `z` with their `sd`, and which of the shared markers went into them.

    `at_odds` says that the ladder is too far from the built-in line for both to be right.

    >>> from retdb.science.ladders.ester_indices import LINES
    >>> none = Shared(*np.empty((3, 0)), np.empty(0, int), np.empty(0, bool))
    >>> EsterBridge.of(LINES["5% phenyl"], none).z_of(np.array([3.5, 16.5])).round()
    array([  nan, 1975.])
    """

    carbon: Floats
    z: Floats
    sd: Floats
    in_ladder: Mask
    in_line: Mask
    at_odds: bool

    @classmethod
    def of(cls, line: Line, shared: Shared) -> Self:
        ladder, possible = shared.ladder(line), line.admits(shared.carbon, shared.z, shared.sd)
        # The other kind of marker from the ladder's origin says the same again.
        loose = possible & ~np.isin(shared.origin, shared.origin[ladder])
        line = line.given(shared.carbon[loose], shared.z[loose], shared.sd[loose])
        esters = np.arange(LIGHTEST, HEAVIEST + 1.0)
        if not ladder.any():
            return cls(esters, line.index(esters), line.sd(esters), ladder, loose, False)
        own = np.column_stack([shared.carbon, shared.z, shared.sd])[ladder]
        before = _continued(line, esters[esters < own[0, 0]], own[0])
        after = _continued(line, esters[esters > own[-1, 0]], own[-1])
        carbon, z, sd = np.vstack([before, own, after]).T
        return cls(carbon, z, sd, ladder, loose, not possible[ladder].all())

    def z_of(self, carbon: Floats) -> Floats:
        return np.asarray(np.interp(carbon, self.carbon, self.z, left=np.nan, right=np.nan))

    def carbon_of(self, z: Floats) -> Floats:
        return np.asarray(np.interp(z, self.z, self.carbon, left=np.nan, right=np.nan))

    def sd_at(self, carbon: Floats) -> Floats:
        return np.asarray(np.interp(carbon, self.carbon, self.sd))


def _continued(line: Line, carbon: Floats, end: Floats) -> Floats:
    """Knots (carbon, z, sd) along the line, moved so that it meets the knot at a ladder's `end`."""
    off = end[1] - line.index(end[:1])[0]
    fading = off * np.minimum(np.abs(carbon - end[0]) / _FADING_CARBONS, 1)
    sd = np.sqrt(end[2] ** 2 + line.sd_from(carbon, end[0]) ** 2 + fading**2)
    return np.column_stack([carbon, line.index(carbon) + off, sd])
