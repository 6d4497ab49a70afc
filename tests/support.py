"""Small data and helpers that tests share."""

import os
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pytest
from sqlalchemy import text

from retdb.examples import FOLDER
from retdb.store.connecting.address import Address
from retdb.store.connecting.engine import make_engine

ROOT = Path(__file__).parents[1]
FAULTS = ROOT / "tests" / "formats" / "faults"
STORED = ROOT / "tests" / "stored"

OVEN = "50 C (2 min), 10 C/min to 250 C (5 min)"
RAMP = {"column": "gc1", "program": "ramp"}

# Markers two minutes apart, so that each index can be worked out in the head.
LADDER = "compound,time (min)\nC9,4.000\nC10,6.000\nC11,8.000\nC12,10.000\nC13,12.000\n"
SAMPLE = (
    "compound,cas,time (min),area\n"
    "alpha-pinene,80-56-8,4.7,120\n"
    "limonene,138-86-3,6.6,900\n"
    ",,8.5,15\n"
    "caryophyllene,87-44-5,14.2,40\n"
)
SAMPLE_INDICES = [935, 1030, 1125, float("nan")]


def absent(reason):
    """Skips a test that needs what this computer lacks. In CI it fails instead."""
    (pytest.fail if os.environ.get("RETDB_REQUIRE_SHARED") else pytest.skip)(reason)


def published(name):
    return pd.read_csv(FOLDER / f"{name}.csv")


def index_of(frame, compound):
    return frame.set_index("compound")["retention_index"][compound]


@contextmanager
def connected(location):
    engine = make_engine(Address.parse(location))
    try:
        with engine.connect() as connection, connection.execution_options(writer=True).begin():
            yield connection
    finally:
        engine.dispose()


def sql(location, statement):
    with connected(location) as connection:
        result = connection.execute(text(statement))
        return [tuple(row) for row in result] if result.returns_rows else None
