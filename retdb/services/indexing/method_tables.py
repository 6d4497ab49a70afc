"""The tables that compare index methods, for stored runs and for plain numbers."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from retdb import notices
from retdb.errors import InputError
from retdb.science.base.arrays import Floats
from retdb.science.indices.indexing import IndexOptions, Indices
from retdb.science.indices.method_statistics import Line, compare_lines, paired_p, smoothness
from retdb.science.indices.methods import Method
from retdb.science.ladders.ladder import Ladder
from retdb.science.ladders.subsets import chosen_markers
from retdb.services.common import frames
from retdb.text import as_list, listing

USUAL_METHODS = (
    *("linear", "bspline:2", "bspline:3", "bspline:4", "bspline:5", "bezier"),
    *("cubic", "natural-cubic", "pchip"),
)
_OUTLYING = 2


def variants(
    ladder: Ladder,
    methods: str | Iterable[str] | None,
    subsets: str | Iterable[str] | None,
    fill: str,
) -> list[IndexOptions]:
    """Each method on each subset of the markers; by default, the usual methods that it allows."""
    found = []
    for subset in as_list(subsets) or [None]:
        size = len(chosen_markers(ladder, subset))
        possible = [name for name in USUAL_METHODS if Method.parse(name).markers_needed <= size]
        found += [IndexOptions(name, False, fill, subset) for name in as_list(methods) or possible]
    return list(dict.fromkeys(found))


def label(options: IndexOptions) -> str:
    return options.method + (f" on {options.use_markers}" if options.use_markers else "")


@dataclass(frozen=True)
class Comparison:
    """The solutes' indices by each variant, and by the standard method on the whole ladder."""

    names: list[str]
    retention: Floats
    reference: Floats
    reference_method: str | None
    results: dict[IndexOptions, Floats]

    @classmethod
    def of(
        cls,
        names: list[str],
        retention: Floats,
        solutes: np.ndarray,
        chosen: list[IndexOptions],
        compute: Callable[[IndexOptions], Indices],
        standard: str = "auto",
    ) -> Self:
        reference = compute(IndexOptions(standard, fill=chosen[0].fill))
        notices.warn(*reference.warnings)
        if np.sum(~np.isnan(reference.index[solutes])) < 3:
            notices.warn("The statistics need three solutes inside the ladder, so some are empty.")
        results = {}
        for options in chosen:
            indices = compute(options)
            notices.warn(*(text for text in indices.warnings if text not in reference.warnings))
            if options.method == "bspline:auto":
                notices.note(f"{label(options)} chose {indices.method}.")
            results[options] = indices.index[solutes]
        kept = [names[position] for position in solutes.tolist()]
        return cls(kept, retention[solutes], reference.index[solutes], reference.method, results)

    def statistics(self) -> pd.DataFrame:
        rows = []
        for options, index in self.results.items():
            line = Line.fit(self.reference, index)
            outlying = np.flatnonzero(np.abs(line.standardised) > _OUTLYING)
            outliers = (f"{self.names[at]} ({line.standardised[at]:+.2f})" for at in outlying)
            rows.append(
                {
                    "method": options.method,
                    "use_markers": options.use_markers,
                    "n": line.n,
                    "smoothness": smoothness(self.retention, index),
                    **{key: getattr(line, key) for key in ("intercept", "intercept_se")},
                    **{key: getattr(line, key) for key in ("slope", "slope_se", "s", "f")},
                    "p_paired": paired_p(index, self.reference),
                    "outliers": listing(outliers, limit=10) or None,
                    "reference": self.reference_method,
                }
            )
        return frames.from_records(rows)

    def side_by_side(self) -> pd.DataFrame:
        columns = {"compound": self.names, str(self.reference_method): self.reference}
        return frames.from_columns(columns | {label(o): index for o, index in self.results.items()})

    def pairs(self) -> pd.DataFrame:
        lines = {label(o): Line.fit(self.reference, index) for o, index in self.results.items()}
        if len(lines) < 2:
            raise InputError("--pairs compares two lines. Give --method or --use-markers twice.")
        return frames.from_records(
            [
                {"first": first, "second": second} | compare_lines(lines[first], lines[second])
                for first, second in itertools.combinations(lines, 2)
            ]
        )

    def table(self, *, solutes: bool, pairs: bool) -> pd.DataFrame:
        return self.side_by_side() if solutes else self.pairs() if pairs else self.statistics()
