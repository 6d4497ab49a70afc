"""Comparing index methods on a stored run and its replicates."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from retdb import notices
from retdb.errors import InputError
from retdb.science.indices.indexing import IndexOptions
from retdb.services.common import frames, records
from retdb.services.indexing.index import indices_of
from retdb.services.indexing.index_inputs import IndexInputs, IndexRequest, replicates_of
from retdb.services.indexing.method_tables import Comparison, variants
from retdb.store.database import Database
from retdb.store.models import Run


def compare(
    db: Database,
    run: str,
    *,
    methods: str | Iterable[str] | None = None,
    use_markers: str | Iterable[str] | None = None,
    fill: str = "none",
    solutes: bool = False,
    pairs: bool = False,
    replicates: bool = False,
) -> pd.DataFrame:
    """A row for each method on each subset of markers: its smoothness, and its regression on the
    standard method (linear, or kovats for an isothermal run) with the whole ladder.

    Instead, `solutes` gives the indices side by side, `pairs` tests each two regression lines
    against each other, and `replicates` gives each compound's mean and sd over the sample's runs.
    """
    if solutes + pairs + replicates > 1:
        raise InputError("--solutes, --pairs and --replicates are separate tables. Ask for one.")
    with db.read() as session:
        row = records.find(session, Run, run)
        job = IndexInputs(session).job(row, IndexRequest())
        siblings = [each.name for each in replicates_of(session, row)]
    chosen = variants(job.require_ladder(), methods, use_markers, fill)
    if replicates:
        return _replicate_table(db, siblings, chosen, job.require_ladder().series)
    peaks = job.peaks
    rows = np.flatnonzero(np.isnan(peaks.marker_index))
    if not len(rows):
        raise InputError(
            f"Run '{run}' holds only markers. Compare the methods on a sample, or check the "
            "markers with `retdb ladder`."
        )
    names = [name or f"peak {n}" for name, n in zip(peaks.names, peaks.numbers, strict=True)]
    comparison = Comparison.of(
        names,
        peaks.retention.values,
        rows,
        chosen,
        lambda o: indices_of(db, run, IndexRequest(o))[1],
    )
    return comparison.table(solutes=solutes, pairs=pairs)


def _replicate_table(
    db: Database, runs: list[str], chosen: list[IndexOptions], series: str
) -> pd.DataFrame:
    if len(runs) < 2:
        raise InputError(
            f"Run '{runs[0]}' has no replicates. Give its repeats one name with "
            "`retdb run edit RUN --sample NAME`."
        )
    values: dict[tuple[int, str | None, IndexOptions], list[float]] = {}
    for run in runs:
        for options in chosen:
            job, indices = indices_of(db, run, IndexRequest(options))
            if job.require_ladder().series != series:
                notices.warn(f"Left out run '{run}', which is not on the {series} series.")
                break
            compounds = np.where(np.isnan(job.peaks.marker_index), job.peaks.sole_compounds, 0)
            for peak in np.flatnonzero((compounds > 0) & ~np.isnan(indices.index)).tolist():
                key = (int(compounds[peak]), job.peaks.names[peak], options)
                values.setdefault(key, []).append(float(indices.index[peak]))
    rows = [
        (
            *(name, options.method, options.use_markers, len(each), float(np.mean(each))),
            np.std(each, ddof=1) if len(each) > 1 else None,
        )
        for (_, name, options), each in sorted(values.items(), key=lambda item: item[0][0])
    ]
    return frames.from_rows(
        ("compound", "method", "use_markers", "n", "retention_index", "sd"), rows
    )
