"""Importing and indexing 100,000 peaks, against bare sqlite3 writing the same rows."""

import logging
import sqlite3
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from retdb import Archive

PEAKS = 100_000


def prepared(path: Path) -> Archive:
    archive = Archive(path)
    archive.init()
    archive.column_add("c", phase="DB-5")
    archive.program_add("p", oven="50 C, 5 C/min to 300 C")
    markers = {f"C{carbon}": 2.0 * carbon - 14 for carbon in range(8, 31)}
    archive.run_add("alkanes", column="c", program="p", standards=True, peaks=markers)
    return archive


def main(folder: Path) -> None:
    random = np.random.default_rng(0)
    names = [f"compound {number}" for number in random.integers(0, 2000, PEAKS)]
    table = pd.DataFrame({"compound": names, "time (min)": random.uniform(2, 46, PEAKS).round(4)})
    table.to_csv(folder / "peaks.csv", index=False)
    archive = prepared(folder / "ours.db")
    start = time.perf_counter()
    archive.run_import(folder / "peaks.csv", column="c", program="p")
    ours = time.perf_counter() - start

    prepared(folder / "bare.db")
    with closing(sqlite3.connect(folder / "ours.db")) as source:
        tables = ("peak", "peak_index")
        rows = {t: source.execute(f"SELECT * FROM {t} WHERE run_id = 2").fetchall() for t in tables}
    start = time.perf_counter()
    with closing(sqlite3.connect(folder / "bare.db")) as bare, bare:
        for name, values in rows.items():
            bare.executemany(
                f"INSERT INTO {name} VALUES ({','.join('?' * len(values[0]))})", values
            )
    baseline = time.perf_counter() - start
    print(f"retdb {ours:.2f} s, bare sqlite3 {baseline:.2f} s, ratio {ours / baseline:.1f}")


if __name__ == "__main__":
    logging.disable()
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
