"""Indices without an archive."""

import os
import subprocess
import venv
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import data
from benchmarks.measure import RETDB, faster, process, seconds, within
from retdb import retention_indices


def _riassigner() -> Path:
    """RIAssigner in an environment of its own, which is kept for the next run."""
    folder = Path(os.environ.get("RETDB_PEER_VENV", ".venv-riassigner"))
    if not (folder / "bin/riassigner").exists():
        venv.create(folder, with_pip=True)
        subprocess.run([folder / "bin/pip", "install", "-q", "RIAssigner==0.6.1"], check=True)
    return folder / "bin/riassigner"


def _sorted_indices(path: Path) -> np.ndarray:
    """RIAssigner reorders the rows."""
    return np.sort(pd.read_csv(path)["retention_index"].to_numpy())


def against_riassigner(folder: Path) -> Iterator[str]:
    ladder, peaks, output = (folder / name for name in ("l.csv", "p.csv", "o.csv"))
    pd.DataFrame({"Carbon_Number": data.CARBONS, "RT": data.MARKER_MIN}).to_csv(ladder, index=False)
    peer: list[str | Path] = [_riassigner(), "compute", "--reference", ladder, "csv", "min"]
    peer += ["--query", peaks, "csv", "min", "--method", "kovats", "--output", output]
    for size, target in ((100, 5), (100_000, 20), (1_000_000, 50)):
        data.peaks(size).to_csv(peaks, index=False)
        theirs = process(peer, repeats=3 if size == 100 else 1)
        expected = _sorted_indices(output)
        ours = process([*RETDB, "calc", peaks, "--ladder", ladder, "-o", output], repeats=3)
        assert np.allclose(_sorted_indices(output), expected, rtol=0, atol=1e-3)
        yield faster(f"`calc`, {size:,} peaks, against RIAssigner", ours[0], theirs[0], target)
        yield within("its memory", ours[1], theirs[1], 1, "MB")


def splines(folder: Path) -> Iterator[str]:
    times, index = data.peaks(1_000_000)["rt"].to_numpy(), 100.0 * data.CARBONS
    plain = seconds(lambda: np.interp(times, data.MARKER_MIN, index))
    for method in ("bspline:3", "bezier"):
        ours = seconds(partial(retention_indices, times, data.MARKER_MIN, index, method=method))
        yield within(f"`{method}`, 1,000,000 peaks, against `np.interp`", ours, plain, 30)
