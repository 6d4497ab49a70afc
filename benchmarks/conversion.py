"""How `convert` and `identify` grow with the literature."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import data
from benchmarks.measure import faster, seconds, within
from retdb import Archive


def _with_literature(path: Path, size: int) -> Archive:
    """Five values a compound, from 50 sources, isothermal and under 20 programs."""
    random, archive = np.random.default_rng(0), data.with_ladder(path)
    compound = np.repeat(np.arange(size // 5), 5)
    level, condition = random.uniform(850, 3000, size // 5)[compound], random.integers(0, 30, size)
    ovens = [f"{80 + 15 * n} C" if n < 10 else f"50 C, {n - 8} C/min" for n in range(30)]
    table = {
        "compound": [f"compound {number}" for number in compound],
        "ri": (level + random.normal(0, 3, size)).round(1),
        "oven": [ovens[each] for each in condition],
        "source": [f"paper {number}" for number in random.integers(0, 50, size)],
    }
    archive.literature_import(pd.DataFrame(table), source="library", phase="DB-5")
    archive.run_import(data.peaks(200)[["rt"]], name="sample", column="c", program="p")
    return archive


def _measured(archive: Archive, work: Callable[[], object]) -> tuple[float, float, float]:
    """Seconds from cold, seconds from the cache, and peak MB from cold."""
    cold = []
    for _ in range(2):
        archive.cache_clear()
        cold.append(seconds(work, 1))
    cached = seconds(work)
    archive.cache_clear()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(cold), cached, peak / 2**20


def scaling(folder: Path) -> Iterator[str]:
    archives = [_with_literature(folder / f"{size}.db", size) for size in (10_000, 100_000)]
    for name in ("convert", "identify"):
        small, large = (
            _measured(each, each.convert if name == "convert" else partial(each.identify, "sample"))
            for each in archives
        )
        yield within(f"`{name}`, 100,000 values, against 10,000", large[0], small[0], 10)
        yield within("its memory", large[2], small[2], 10, "MB")
        yield faster("cached, against cold, 10,000", small[1], small[0], 10)
        yield faster("cached, against cold, 100,000", large[1], large[0], 10)
