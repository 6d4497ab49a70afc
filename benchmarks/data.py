"""Seeded inputs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
import psycopg
from sqlalchemy import make_url

from retdb import Archive
from tests.postgres import own_server

CARBONS = np.arange(8, 41)
MARKER_MIN = 2 + 1.6 * (CARBONS - 8) - 0.01 * (CARBONS - 8) ** 2
OVEN = "50 C, 7 C/min to 350 C"


def peaks(size: int, compounds: int = 5000, seed: int = 0) -> pd.DataFrame:
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "compound": [f"compound {number}" for number in random.integers(0, compounds, size)],
            "rt": random.uniform(MARKER_MIN[0], MARKER_MIN[-1], size).round(4),
        }
    )


def with_ladder(location: str | Path) -> Archive:
    archive = Archive(location)
    archive.init()
    archive.column_add("c", phase="DB-5", length=30, diameter=0.25, film=0.25)
    archive.program_add("p", oven=OVEN, gas="He", flow=1.2)
    markers = {
        f"C{carbon}": time for carbon, time in zip(CARBONS, MARKER_MIN.tolist(), strict=True)
    }
    archive.run_add("alkanes", column="c", program="p", standards=True, peaks=markers)
    return archive


@contextmanager
def databases(folder: Path) -> Iterator[dict[str, Callable[[], str]]]:
    """For SQLite and for a PostgreSQL of our own, a function that gives a new, empty place."""
    numbers = count()
    with own_server() as url:

        def on_server() -> str:
            name = f"bench_{next(numbers)}"
            with psycopg.connect(url, autocommit=True) as connection:
                connection.execute(f"CREATE DATABASE {name}")
            return make_url(url).set(database=name).render_as_string()

        yield {"SQLite": lambda: str(folder / f"{next(numbers)}.db"), "PostgreSQL": on_server}
