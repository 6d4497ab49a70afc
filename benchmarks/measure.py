"""Timing, and the rows of the result."""

import gc
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

RETDB = (sys.executable, "-m", "retdb")


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best of several runs."""
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def process(command: Sequence[str | Path], repeats: int = 5) -> tuple[float, float]:
    """The best time [s] of a whole process, and its peak memory [MB]."""
    # A child starts with its parent's peak memory, so a small parent stands in between.
    probe = (
        "import os, subprocess as s, sys, time; start = time.perf_counter();"
        "child = s.Popen(sys.argv[1:], stdout=s.DEVNULL, stderr=s.DEVNULL);"
        "_, status, usage = os.wait4(child.pid, 0); assert status == 0;"
        "print(time.perf_counter() - start, usage.ru_maxrss)"
    )
    results = [
        subprocess.check_output([sys.executable, "-c", probe, *map(str, command)]).split()
        for _ in range(repeats)
    ]
    per_mb = 2**20 if sys.platform == "darwin" else 2**10
    return min(float(each[0]) for each in results), min(int(each[1]) for each in results) / per_mb


def _row(
    work: str, ours: float, theirs: float, unit: str, ratio: str, target: str, met: bool
) -> str:
    amounts = [
        f"{x * 1e3:.3g} ms" if unit == "s" and x < 0.5 else f"{x:.3g} {unit}"
        for x in (ours, theirs)
    ]
    return "| " + " | ".join((work, *amounts, ratio, target, "yes" if met else "no")) + " |"


def faster(work: str, ours: float, theirs: float, target: float) -> str:
    ratio = theirs / ours
    return _row(work, ours, theirs, "s", f"{ratio:,.1f}x faster", f"{target:g}x", ratio >= target)


def within(work: str, ours: float, theirs: float, target: float, unit: str = "s") -> str:
    ratio = ours / theirs
    return _row(work, ours, theirs, unit, f"{ratio:.2f}x", f"at most {target:g}x", ratio <= target)
