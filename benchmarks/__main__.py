"""Measure every row of docs/performance.md, or the groups that are named."""

import argparse
import compileall
import logging
import os
import platform
import tempfile
from pathlib import Path

import retdb
from benchmarks import archive, calculation, conversion, library, names, simulation

GROUPS = {
    "calc": calculation.against_riassigner,
    "splines": calculation.splines,
    "import": archive.imports,
    "names": names.against_plain_matching,
    "files": archive.many_files,
    "query": archive.queries,
    "start": archive.start_up,
    "simulate": simulation.simulating,
    "fit": simulation.fitting,
    "convert": conversion.scaling,
    "library": library.identifying,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(GROUPS))
    chosen = parser.parse_args().groups or list(GROUPS)
    if unknown := set(chosen) - set(GROUPS):
        parser.error(f"there is no group {min(unknown)}")
    logging.disable()
    compileall.compile_dir(Path(retdb.__file__).parent, quiet=1)
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | retdb | Yardstick | Ratio | Target | Met |\n|---|---|---|---|---|---|")
    for name in chosen:
        with tempfile.TemporaryDirectory() as folder:
            for row in GROUPS[name](Path(folder)):
                print(row, flush=True)


if __name__ == "__main__":
    main()
