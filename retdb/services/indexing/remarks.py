"""What `index` and `calc` say about the indices that they return."""

import numpy as np

from retdb import notices
from retdb.science.base.flags import Flag
from retdb.science.conditions.run_conditions import Conditions
from retdb.science.indices.indexing import IndexOptions, Indices
from retdb.science.ladders.ladder import Ladder
from retdb.science.ladders.subsets import chosen_markers


def report(indices: Indices, ladder: Ladder, conditions: Conditions, options: IndexOptions) -> None:
    """Say what was assumed, which hold-up time was used, and what the ladder does not cover."""
    notices.warn(*indices.warnings)
    ladder = chosen_markers(ladder, options.use_markers)
    if indices.hold_up_min and conditions.hold_up_min:
        notices.note(f"Hold-up time: {indices.hold_up_min:g} min ({conditions.hold_up_origin}).")
    elif conditions.hold_up_origin == "given" and options.fill not in ("model", "auto"):
        notices.warn(f"--hold-up has no effect on the {indices.method} method.")
    if outside := np.count_nonzero(indices.flags & Flag.OUTSIDE_LADDER):
        outcome = (
            "their indices are extrapolated"
            if options.extrapolate
            else "they have no index, but --extrapolate estimates one for those near it"
        )
        notices.warn(
            f"Peaks outside the ladder ({ladder.describe(0)} to {ladder.describe(-1)}): "
            f"{outside:,} of {len(indices.index):,}; {outcome}."
        )
