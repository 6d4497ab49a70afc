"""What to tell the user about a ladder's faults."""

from retdb.science.ladders.checking.ladder_check import Fault, LadderCheck
from retdb.science.ladders.ladder import Ladder

# The gaps cannot tell this from a misplaced first or second marker.
_IF_COUNTED_FROM_THE_SOLVENT = (
    " If the markers were counted from a peak that is no member, such as the solvent's, all their "
    "numbers are too high."
)


def fault_warnings(ladder: Ladder, check: LadderCheck) -> list[str]:
    """`check` has its residuals in index units."""
    return [_warning(ladder, check, fault) for fault in check.faults]


def _warning(ladder: Ladder, check: LadderCheck, fault: Fault) -> str:
    at, label = fault.marker, ladder.labels[fault.marker]
    if fault.kind in ("misplaced", "misnamed") or at == len(ladder) - 1:
        return (
            f"Marker {label} is out of line: the others put its peak at index "
            f"{ladder.index[at] + check.residual[at]:.0f}. Check its retention and its name."
        ) + _IF_COUNTED_FROM_THE_SOLVENT * (at < 2 and ladder.is_homologous)
    if fault.kind == "extra":
        cause = f"{ladder.describe(at)} seems to be a split or foreign peak"
        remedy = "Remove it and renumber the later markers, in the file or with `retdb peak edit`."
    else:
        cause = f"{label} seems to be C{ladder.carbon[at] + fault.shift:g}"
        remedy = "Check whether the markers on one side of it are numbered wrongly."
        if fault.shift > 0:
            cause = f"it seems to hide a member of the series, so that {cause}"
            remedy += " With `retdb peak edit`, renumber from the last one back."
    return (
        f"The gap from {ladder.labels[at - 1]} to {label} is out of line with the others: {cause}. "
        f"Indices from there on are probably too {'low' if fault.shift > 0 else 'high'}, by "
        f"{abs(fault.shift) * ladder.per_carbon:.0f}. {remedy}"
    )
