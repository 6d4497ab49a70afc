"""Columns that tell runs apart, where their header or their cells do not plainly say so."""

import re

import numpy as np

from retdb.formats.grids.shapes import carried_down, filled
from retdb.formats.grids.table import Table
from retdb.formats.meaning.cell_kinds import rough_times
from retdb.formats.meaning.headers import Heading
from retdb.formats.meaning.roles import Roles
from retdb.science.base.arrays import Floats

_OF_A_RUN = re.compile(r"sample|chromatogram|file|inj|\brun", re.IGNORECASE)
_MOST_ROWS = 100_000


def _restarts(times: Floats) -> set[int]:
    return set((np.flatnonzero(np.diff(times) < 0) + 1).tolist())


def hidden_runs(table: Table, roles: Roles, axis: str) -> Roles:
    """A column tells runs apart if the times start over just where it changes."""
    if roles.keys() & {"run", "sample", "replicate"} or not 3 < len(table.rows) < _MOST_ROWS:
        return {}
    restarts = _restarts(rough_times(table.columns[roles[axis][0].position]))
    if not 0 < len(restarts) < len(table.rows) / 2:
        return {}
    names = filled(table.columns[roles["compound"][0].position]) if "compound" in roles else []
    if len(set(names)) > 0.75 * len(names):
        return {}  # Each compound once: one run, in some other order
    places = [
        position
        for position, cells in enumerate(table.columns)
        if {at for at in range(1, len(cells)) if cells[at] != cells[at - 1]} == restarts
    ]
    if named := [at for at in places if _OF_A_RUN.search(table.header[at])]:
        return {"run": [Heading(named[0], table.header[named[0]], alias="run")]}
    if places:
        table.warn(
            f"its times start over wherever '{table.header[places[0]]}' changes, yet it was read "
            f"as one run. --map run={places[0] + 1} keeps them apart."
        )
    return {}


def run_names(table: Table, typed: list[str | None], times: Floats) -> list[str | None]:
    """A run may be named in its first row alone, where the times start over."""
    if all(typed) or not typed[0]:
        return typed
    starts = {at for at, name in enumerate(typed) if name and at}
    if not starts or starts != _restarts(times):
        return typed
    table.note("each run's name was taken to hold for the rows below it.")
    return [*carried_down((name or "" for name in typed), lambda name: not name)]
