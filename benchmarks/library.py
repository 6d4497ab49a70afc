"""What naming peaks from the reference library costs, against the plainest command."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import data
from benchmarks.measure import RETDB, process, within

_PEAKS, _ROUNDS = 100, 5


def identifying(folder: Path) -> Iterator[str]:
    """The peaks are at the indices of compounds in the library, give or take three units."""
    unused, copy, random = folder / "unused.db", folder / "copy.db", np.random.default_rng(0)
    peaks, ladder = folder / "peaks.csv", folder / "ladder.csv"
    with data.with_ladder(unused) as archive:
        archive.library_load()
        known = archive.query(phase="DB-5", origin="literature", near=1400, window=500)
        medians = known.groupby("compound")["retention_index"].median().to_numpy()
        index = np.sort(random.choice(medians, _PEAKS, replace=False) + random.normal(0, 3, _PEAKS))
        times = np.interp(index, 100 * data.CARBONS, data.MARKER_MIN).round(3)
        pd.DataFrame({"rt (min)": times}).to_csv(peaks, index=False)
        archive.run_import(peaks, column="c", program="p")
    pd.DataFrame({"carbon": data.CARBONS, "rt (min)": data.MARKER_MIN}).to_csv(ladder, index=False)

    def cold(*arguments: str | Path) -> float:
        shutil.copy(unused, copy)
        return process([*RETDB, *arguments, "--db", copy], 1)[0]

    commands: list[tuple[str | Path, ...]] = [
        ("query", "hexanal"),
        ("identify", "peaks"),
        ("calc", peaks, "--ladder", ladder, "--identify", "--phase", "DB-5", "--oven", data.OVEN),
    ]
    # In turns, so that a busy moment of the machine meets all.
    rounds = [[cold(*each) for each in commands] for _ in range(_ROUNDS)]
    query, identify, calc = map(min, zip(*rounds, strict=True))
    work = f"`retdb identify`, {_PEAKS} peaks against the library, cold, against `retdb query`"
    yield within(work, identify, query, 3)
    yield within("`retdb calc --identify` on the same peaks, against the same", calc, query, 4)
