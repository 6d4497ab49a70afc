"""Telling the markers of a standards run from its solutes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from retdb.errors import InputError
from retdb.science.base.arrays import Floats
from retdb.science.ladders.homologue_names import (
    METHANE,
    Homologue,
    alkane_of_formula,
    bare_carbon,
    recognise,
)
from retdb.science.ladders.series import SERIES, Series, series_named
from retdb.text import quoted

# An ester or aromatic mixture may name its solvent and an internal standard. A judgement.
_MOST_STRAY_ALKANES = 2


@dataclass(frozen=True)
class Markers:
    """For each peak its assigned index and carbon number; NaN for a solute."""

    series: str
    index: Floats
    carbon: Floats
    warnings: tuple[str, ...] = ()


def find_markers(
    names: Sequence[str | None], carbon: Floats, assigned: Floats, series: str | None = None
) -> Markers:
    """Markers are the peaks with a carbon number or an assigned index, or else with a known name.

    Methane measures the hold-up time and is never a marker.

    >>> nothing = np.full(3, np.nan)
    >>> find_markers(["Decane", "limonene", "n-C12"], nothing, nothing).index
    array([1000.,   nan, 1200.])
    """
    known = {name: recognise(name) for name in set(names) if name}
    if sum(found not in (None, METHANE) for found in known.values()) < 2:
        known = {name: found or alkane_of_formula(name) for name, found in known.items()}
    homologues = [known[name] if name else None for name in names]
    stated = ~np.isnan(carbon) | ~np.isnan(assigned)
    retained = np.array([found != METHANE for found in homologues], dtype=bool) & (carbon != 1)
    by_name = not (stated & retained).any()
    named = np.array([found is not None for found in homologues], dtype=bool)
    rows = np.flatnonzero((named if by_name else stated) & retained).tolist()

    warnings: list[str] = []
    if series is None:
        # Among stated markers, a bare C11 is of whatever series the others name.
        telling = [row for row in rows if by_name or not bare_carbon(names[row] or "")]
        scale = _likely_series([homologues[row] for row in telling], assigned[rows], warnings)
    else:
        scale = series_named(series)

    index, carbons = np.full(len(names), np.nan), np.full(len(names), np.nan)
    for row in rows:
        number = _number_in(scale, names[row], homologues[row])
        if not by_name:
            _check_stated(scale, names[row], homologues[row], number, carbon[row], assigned[row])
        if not np.isnan(carbon[row]):
            number = int(carbon[row])
        value = assigned[row]
        if np.isnan(value):
            value = (scale.value(number) if number else None) or np.nan
        elif number is None and scale.assigned is None and value % 100 == 0:
            number = int(value // 100)
        if not np.isnan(value):
            index[row] = value
            carbons[row] = number if number and scale.homologous else np.nan

    if not by_name:
        unmarked = [
            str(names[row])
            for row in np.flatnonzero(named & retained & ~stated).tolist()
            if _number_in(scale, names[row], homologues[row])
        ]
        if unmarked:
            warnings.append(f"Taken as solutes, for want of a carbon number: {quoted(unmarked)}.")
        foreign = [str(names[row]) for row in rows if names[row] and not homologues[row]]
        if foreign and series is None and scale.family and len(foreign) > len(rows) / 2:
            warnings.append(
                f"Markers such as '{foreign[0]}' were taken as {scale.markers}. "
                "If they are something else, give --series."
            )
    return Markers(scale.name, index, carbons, tuple(warnings))


def _number_in(scale: Series, name: str | None, found: Homologue | None) -> int | None:
    if found and found.family == scale.family:
        return found.number
    return bare_carbon(name) if name and scale.homologous else None


def _check_stated(
    scale: Series,
    name: str | None,
    found: Homologue | None,
    named_number: int | None,
    carbon: float,
    assigned: float,
) -> None:
    """Refuse a marker whose name, carbon number and assigned index contradict each other."""
    label = f"'{name}'" if name else f"C{carbon:g}" if carbon > 0 else "without a name"
    number = named_number if np.isnan(carbon) or not scale.homologous else int(carbon)
    if named_number and number != named_number:
        raise InputError(f"Marker {label} has carbon number {carbon:g}. Correct one of the two.")
    expected = scale.value(number) if number else None
    if np.isnan(assigned):
        if expected is None or (found and not named_number):
            raise InputError(
                f"Marker {label} is not one of the {scale.markers} of the {scale.name} series. "
                "Check --series, or give it a retention_index."
            )
    elif not scale.lowest <= assigned <= scale.highest:
        raise InputError(
            f"Marker {label} has the index {assigned:.10g}, which the {scale.name} series cannot "
            "have. Name the scale with --series."
        )
    elif expected is not None and assigned != expected:
        raise InputError(
            f"Marker {label} has the index {assigned:.10g}, but on the {scale.name} series it is "
            f"{expected:.10g}. Correct it, or name the scale with --series."
        )


def _likely_series(found: list[Homologue | None], assigned: Floats, warnings: list[str]) -> Series:
    values = assigned[~np.isnan(assigned)]
    alkane = SERIES["alkane"]
    if (values > alkane.highest).any():
        return alkane  # Refused by the caller, which names --series.
    if (values % 100 != 0).any():
        warnings.append(
            "The assigned indices are not those of a known series, so they count as 'custom'. "
            "If they are on the n-alkane scale, give --series alkane."
        )
        return SERIES["custom"]
    counts = Counter(homologue.family for homologue in found if homologue)
    rival = SERIES["fame" if counts["fame"] >= counts["aromatic"] else "lee"]
    rivals = max(counts["fame"], counts["aromatic"])
    if rivals >= 2 and counts["alkane"] < rivals and counts["alkane"] <= _MOST_STRAY_ALKANES:
        warnings.append(
            f"The markers are {rival.markers}, so the indices are on the {rival.name} series, "
            "not the n-alkane one. --series chooses another."
        )
        return rival
    if rivals > counts["alkane"] > 0:
        warnings.append(
            f"The n-alkanes were taken as the markers, and the {rival.markers} as solutes. "
            f"--series {rival.name} does the reverse."
        )
    return alkane
