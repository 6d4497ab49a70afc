"""Writing to an archive and reading from it, against the bare drivers."""

import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import psycopg

from benchmarks import data
from benchmarks.measure import RETDB, process, seconds, within
from retdb import Archive

_TABLES = ("compound", "original_file", "run", "peak", "index_set", "peak_index")
_SELECT = """
SELECT co.name, i.retention_index, i.uncertainty, st.series, st.method, ph.name, c.name, p.name,
       r.name, r.date, coalesce(s.citation, f.name), i.flags, r.source_id IS NULL, co.cas,
       co.derivative, ph.phase_class, p.oven, p.isothermal_c, l.name, k.number, k.marker_index,
       co.id, k.printed_name
FROM peak_index i
JOIN index_set st ON st.run_id = i.run_id AND st.options = i.options
JOIN peak k ON k.run_id = i.run_id AND k.number = i.number
JOIN run r ON r.id = k.run_id
JOIN gc_column c ON c.id = r.column_id
JOIN phase ph ON ph.id = c.phase_id
JOIN program p ON p.id = r.program_id
LEFT JOIN compound co ON co.id = k.compound_id
LEFT JOIN run l ON l.id = r.ladder_id
LEFT JOIN source s ON s.id = r.source_id
LEFT JOIN original_file f ON f.id = r.file_id
WHERE i.options = 'default' AND {} ORDER BY i.retention_index
"""
_QUERIES: dict[str, tuple[dict[str, Any], str]] = {
    "by compound and column": (
        {"compound": "compound 7", "column": "c"},
        "k.compound_id = (SELECT id FROM compound WHERE key = 'compound 7') AND c.key = 'c'",
    ),
    "`--near`": (
        {"near": 2000.5, "window": 0.3},
        "st.series = 'alkane' AND i.retention_index BETWEEN 2000.2 AND 2000.8",
    ),
}


def _connect(location: str) -> Any:
    if location.startswith("postgres"):
        return psycopg.connect(location)
    connection = sqlite3.connect(location)
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA cache_size = -65536")  # As retdb sets it.
    return connection


def _rows(location: str) -> dict[str, list[Any]]:
    text = {"run": "read_options", "index_set": "details"}
    with closing(_connect(location)) as connection:
        rows = {}
        for table in _TABLES:
            names = [
                each[0] for each in connection.execute(f"SELECT * FROM {table} LIMIT 0").description
            ]
            columns = (f"CAST({n} AS TEXT)" if text.get(table) == n else f'"{n}"' for n in names)
            rows[table] = connection.execute(f"SELECT {', '.join(columns)} FROM {table}").fetchall()
        return rows


def _write_bare(location: str, rows: dict[str, list[Any]]) -> None:
    with closing(_connect(location)) as connection:
        for table, values in rows.items():
            if isinstance(connection, sqlite3.Connection):
                marks = ", ".join("?" * len(values[0]))
                connection.executemany(f"INSERT INTO {table} VALUES ({marks})", values)
            else:
                with connection.cursor().copy(f"COPY {table} FROM STDIN") as copy:
                    for row in values:
                        copy.write_row(row)
        connection.commit()


def imports(folder: Path) -> Iterator[str]:
    data.peaks(1_000_000).to_csv(folder / "peaks.csv", index=False)
    with data.databases(folder) as places:
        for name, new in places.items():
            ours, bare = new(), new()
            with data.with_ladder(ours) as archive, data.with_ladder(bare):
                known = {table: len(rows) for table, rows in _rows(ours).items()}
                time = seconds(
                    partial(archive.run_import, folder / "peaks.csv", column="c", program="p"), 1
                )
            rows = {table: values[known[table] :] for table, values in _rows(ours).items()}
            driver = "`sqlite3`" if name == "SQLite" else "`COPY`"
            work = f"`run import`, 1,000,000 peaks, {name}, against bare {driver}"
            yield within(work, time, seconds(partial(_write_bare, bare, rows), 1), 2.5)


def many_files(folder: Path) -> Iterator[str]:
    table = data.peaks(200_000)
    table.to_csv(folder / "whole.csv", index=False)
    (folder / "parts").mkdir()
    for number in range(1000):
        table[200 * number :][:200].to_csv(folder / f"parts/{number}.csv", index=False)
    times = []
    for name in ("parts", "whole.csv"):
        data.with_ladder(folder / f"{name}.db")
        options = ("--column", "c", "--program", "p", "--db", f"{folder / name}.db")
        times.append(process([*RETDB, "run", "import", folder / name, *options], 1)[0])
    yield within("1,000 files of 200 peaks, against one of 200,000", times[0], times[1], 3)


def _bare_query(location: str, condition: str) -> pd.DataFrame:
    with closing(_connect(location)) as connection:
        cursor = connection.execute(_SELECT.format(condition))
        return pd.DataFrame(cursor.fetchall(), columns=[each[0] for each in cursor.description])


def _filled(location: str, size: int) -> Archive:
    """Each compound has about 200 peaks, whatever the size."""
    archive = data.with_ladder(location)
    runs = [data.peaks(20_000, size // 200, seed) for seed in range(size // 20_000)]
    archive.run_import(runs, column="c", program="p")
    return archive


def queries(folder: Path) -> Iterator[str]:
    with data.databases(folder) as places:
        for name, new in places.items():
            location = new()
            with _filled(location, 1_000_000) as large, _filled(new(), 100_000) as small:
                for kind, (options, condition) in _QUERIES.items():
                    ask = partial(large.query, **options)
                    assert len(ask()) == len(_bare_query(location, condition))
                    ours, bare = (
                        seconds(ask, 9),
                        seconds(partial(_bare_query, location, condition), 9),
                    )
                    yield within(
                        f"`query` {kind}, 1,000,000 indices, {name}, against bare SQL",
                        ours,
                        bare,
                        3,
                    )
                    alike: dict[str, Any] = options | ({"window": 3} if "near" in options else {})
                    smaller = seconds(partial(small.query, **alike), 9)
                    yield within("against an answer of that size from 100,000", ours, smaller, 2)


def start_up(folder: Path) -> Iterator[str]:
    _filled(str(folder / "a.db"), 20_000)
    commands: list[list[str | Path]] = [
        [sys.executable, "-c", "import sqlalchemy.orm, pandas, typer"],
        [*RETDB, "query", "compound 7", "--db", folder / "a.db"],
        [*RETDB, "--help"],
    ]
    # In turns, so that a busy moment of the machine meets all three.
    rounds = [[process(command, 1)[0] for command in commands] for _ in range(9)]
    imports_only, query, asking = map(min, zip(*rounds, strict=True))
    yield within(
        "`retdb query`, against importing SQLAlchemy, pandas and Typer", query, imports_only, 1.5
    )
    yield within("`retdb --help`, against the same", asking, imports_only, 0.5)
