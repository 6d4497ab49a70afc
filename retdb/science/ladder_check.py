"""Finding the markers that are out of line with the rest of their ladder.

Two faults are looked for. A marker, or all from one on, may be numbered one carbon off: then
renumbering straightens the ladder. Or one may be misplaced: then it misses in the same direction
what its neighbours predict from both sides, from the left alone and from the right alone. A mere
bend in the ladder does neither. Distances are in hundredths of a carbon.
"""

from dataclasses import dataclass

import numpy as np

from retdb.science.arrays import Floats, Ints, Mask
from retdb.science.methods import lagrange_weights

_FEWEST_MARKERS = 4
_FEWEST_FOR_CUBICS = 6
_FEWEST_FOR_NOISE = 8
_NOISE_MULTIPLE = 6
_NEGLIGIBLE = 5
# Over half-way to the next homologue is wrong, however noisy the ladder.
_GROSS = 60
# Renumbering must leave at most this share of the misfit that a wrong number would cause.
_LEFT_BY_RENUMBERING = 0.35
_TRIMMED_TO_SD = 1.79


@dataclass(frozen=True)
class LadderCheck:
    """`residual` is what the other markers make of each one, less its assigned value.

    `suspect` markers are out of line singly. At a `step`, the numbering of all later ones jumps.
    """

    residual: Floats
    suspect: Mask
    step: Mask


def _residual_weights(x: Floats, marker: int, others: Ints) -> Floats:
    """Times y, a marker's residual from the polynomial through other markers."""
    weights = np.zeros(len(x))
    weights[others], weights[marker] = lagrange_weights(x[others], x[[marker]])[0], -1
    return weights


def _central(x: Floats, marker: int, reach: int) -> Floats:
    """From `reach` markers on each side; an end marker is predicted from the next ones."""
    size = reach + 2 if marker in (0, len(x) - 1) else 2 * reach + 1
    first = max(min(marker - reach, len(x) - size), 0)
    window = np.arange(first, min(first + size, len(x)))
    return _residual_weights(x, marker, window[window != marker])


def _one_sided(x: Floats, y: Floats, marker: int, side: int, count: int) -> list[float]:
    others = marker + side * np.arange(1, count + 1)
    return [float(_residual_weights(x, marker, others) @ y)] if 0 <= others[-1] < len(x) else []


def _inner(x: Floats, reach: int) -> Floats:
    return np.array([_central(x, marker, reach) for marker in range(1, len(x) - 1)])


def _noise(x: Floats, y: Floats, reach: int) -> float:
    """The sd of the residuals, from the mean size of all but the largest fifth."""
    sizes = np.sort(np.abs(_inner(x, reach) @ y))
    return _TRIMMED_TO_SD * float(sizes[: len(sizes) - len(sizes) // 5].mean())


def _gross(y: Floats) -> float:
    """Markers that lie far apart predict each other less well."""
    return max(_GROSS, 0.28 * float(np.median(np.diff(y))))


def _agreed(residuals: list[float]) -> float:
    """The part of the residuals that all of them share, with its sign."""
    return max(min(residuals), 0) + min(max(residuals), 0)


def _renumbering(x: Floats, y: Floats) -> Floats | None:
    """The change by one carbon, of an inner marker or of all from one on, that heals the most."""
    changes = 100 * np.vstack([np.eye(len(y))[1:-1], np.triu(np.ones((len(y), len(y))))[2:-1]])
    changes = np.vstack([changes, -changes])
    changes = changes[(np.diff(y + changes) > 0).all(axis=1)]
    healed = np.zeros(len(changes))
    for reach in (1, 2) if len(y) >= _FEWEST_FOR_CUBICS else (1,):
        weights = _inner(x, reach)
        residuals, effects = weights @ y, changes @ weights.T
        nearby = np.abs(effects) > 1e-6
        nearby[:, 1:] |= nearby[:, :-1].copy()
        nearby[:, :-1] |= nearby[:, 1:].copy()
        left = np.linalg.norm((residuals + effects) * nearby, axis=1)
        share = left / np.linalg.norm(effects, axis=1)
        healed = np.maximum(healed, _LEFT_BY_RENUMBERING - share)
    return changes[healed.argmax()] if healed.any() else None


def _worst_inner(x: Floats, y: Floats, reach: int, least: float) -> int | None:
    candidates = []
    for marker, central in enumerate((_inner(x, reach) @ y).tolist(), 1):
        if abs(central) <= least:
            continue
        sides = [_one_sided(x, y, marker, side, reach + 1) for side in (-1, 1)]
        # Near an end a chord stands in for the missing side: it errs the other way on a curve.
        chord = [] if all(sides) else [float(_central(x, marker, 1) @ y)]
        shared = abs(_agreed([central, *sides[0], *sides[1], *chord]))
        noise = _noise(np.delete(x, marker), np.delete(y, marker), reach)
        beyond_noise = len(x) >= _FEWEST_FOR_NOISE and abs(central) > _NOISE_MULTIPLE * noise
        if (beyond_noise and shared > max(least, abs(central) / 2)) or (
            abs(central) > _gross(y) and shared > max(_GROSS / 3, noise / 2)
        ):
            left = _inner(np.delete(x, marker), reach) @ np.delete(y, marker)
            candidates.append((float(left @ left), marker))
    return min(candidates)[1] if candidates else None


def _worst_end(x: Floats, y: Floats) -> int | None:
    """A ladder bends most at its start and in a final hold, so only a gross jump counts."""
    for end, side in ((0, 1), (len(x) - 1, -1)):
        inner = end + side * np.arange(1, 4)
        slopes = np.diff(y[inner]) / np.diff(x[inner])
        # As in an isothermal run, where each gap is a fixed multiple of the one before.
        geometric = y[inner[0]] + slopes[0] ** 2 / slopes[1] * (x[end] - x[inner[0]]) - y[end]
        residuals = [*_one_sided(x, y, end, side, 2), *_one_sided(x, y, end, side, 3), geometric]
        if abs(_agreed(residuals)) > max(1.25 * _gross(y), 3 * float(np.ptp(residuals))):
            return end
    return None


def check_ladder(coordinates: list[Floats], y: Floats, rounding: float = 0) -> LadderCheck:
    """Check the markers `y` in whichever coordinate of their retention they are straightest.

    >>> check_ladder([np.array([1, 2, 3.9, 4, 5, 6])], 100 * np.arange(6.0)).suspect
    array([False, False,  True, False, False, False])
    """
    suspect, step = np.zeros((2, len(y)), dtype=bool)
    if len(y) < 3:
        return LadderCheck(np.full(len(y), np.nan), suspect, step)
    x = min(coordinates, key=lambda each: float(np.mean(np.abs(_inner(each, 1) @ y))))
    mended = y
    for _ in range(len(y) // _FEWEST_MARKERS):
        if (change := _renumbering(x, mended)) is None:
            break
        (step if change[-1] else suspect)[np.flatnonzero(change)[0]] = True
        mended = mended + change

    # A straight line suits a noisy ladder, unless a cubic does clearly better.
    reaches = (1, 2) if len(y) >= _FEWEST_FOR_NOISE else (1,)
    reach = min(reaches, key=lambda each: _noise(x, mended, each) * each)
    kept = np.arange(len(y))
    while len(kept) >= _FEWEST_MARKERS:
        worst = _worst_inner(x[kept], mended[kept], reach, max(_NEGLIGIBLE, 2 * rounding))
        worst = _worst_end(x[kept], mended[kept]) if worst is None else worst
        if worst is None:
            break
        suspect[kept[worst]] = True
        kept = np.delete(kept, worst)

    # A suspect marker is not used to judge its neighbours.
    residual = np.empty(len(y))
    for marker in range(len(y)):
        used = np.union1d(np.flatnonzero(~suspect), [marker])
        residual[marker] = _central(x[used], int(np.searchsorted(used, marker)), reach) @ y[used]
    return LadderCheck(residual, suspect, step)
