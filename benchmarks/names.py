"""What reading names costs an import, against the last commit that only compared their letters."""

import subprocess
import sys
import tarfile
from collections.abc import Iterator
from itertools import islice, product
from pathlib import Path

import numpy as np

from benchmarks import data
from benchmarks.measure import process, within
from retdb.formats.names import dictionary

_BEFORE_NAMES = "a3075a8"
_ROOT = Path(__file__).parents[1]
_NAMES, _PEAKS, _ROUNDS = 5000, 1_000_000, 3
_SET_UP = (
    "import sys; sys.path[:0] = sys.argv[1:3]; from benchmarks import data;"
    "data.with_ladder(sys.argv[3])"
)
_RUN = (
    "import runpy, sys; sys.path.insert(0, sys.argv.pop(1));"
    "runpy.run_module('retdb', run_name='__main__')"
)


def _real_names() -> list[str]:
    """The dictionary's, of which over half join another, and index names that it does not have."""
    known = [name for each in dictionary.entries().values() for name in (each.name, *each.synonyms)]
    parts = product(range(2, 30), range(2, 30), ("Oct", "Non", "Dec"))
    others = (f"2-{chain}enoic acid, {one},{two}-dimethyl-, (E)-" for one, two, chain in parts)
    return list(islice([*known, *others], _NAMES))


def _earlier_source(folder: Path) -> Path:
    packed = folder / "earlier.tar"
    subprocess.run(["git", "-C", _ROOT, "archive", "-o", packed, _BEFORE_NAMES], check=True)
    with tarfile.open(packed) as tar:
        tar.extractall(folder / "earlier", filter="data")
    subprocess.run([sys.executable, "-m", "compileall", "-q", folder / "earlier"], check=True)
    return folder / "earlier"


def _import_seconds(source: Path, peaks: Path) -> float:
    archive = peaks.with_suffix(".db")
    archive.unlink(missing_ok=True)
    subprocess.run([sys.executable, "-c", _SET_UP, source, _ROOT, archive], check=True)
    options = ("--column", "c", "--program", "p", "--db", archive)
    return process([sys.executable, "-c", _RUN, source, "run", "import", peaks, *options], 1)[0]


def against_plain_matching(folder: Path) -> Iterator[str]:
    names = np.random.default_rng(0).choice(_real_names(), _PEAKS)
    data.peaks(_PEAKS).assign(compound=names).to_csv(folder / "peaks.csv", index=False)
    sources = (_ROOT, _earlier_source(folder))
    # In turns, so that a busy moment of the machine meets both.
    rounds = [[_import_seconds(s, folder / "peaks.csv") for s in sources] for _ in range(_ROUNDS)]
    now, earlier = map(min, zip(*rounds, strict=True))
    work = f"`run import`, {_PEAKS:,} peaks under {_NAMES:,} names, against matching letters alone"
    yield within(work, now, earlier, 1.2)
