"""Which rows of a table can be stored, and under what conditions."""

from typing import Any

import numpy as np
import pandas as pd

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.cells import first_problem, skipped_rows
from retdb.formats.meaning.literature.literature_table import Reported
from retdb.science.ladders.series import SERIES
from retdb.services.common import frames
from retdb.services.literature.resolving_conditions import STATED, Resolver
from retdb.text import listing


def storable_rows(read: Reported, resolver: Resolver, skip_bad_rows: bool) -> pd.DataFrame:
    """The values with their conditions as they are stored, less the bad rows."""
    values, problems, name = read.values, dict(read.problems), read.table.name
    named = np.array([any(identity[:3]) for identity in values["identity"]], dtype=bool)
    if len(values) and not named.any():
        raise InputError(
            f"{name} names no compound. Give its column with --map compound=HEADER, or the one "
            "compound with --compound."
        )
    if not named.all():
        rows = values["row"][~named].unique()
        notices.warn(f"{name}: left out the rows that name no compound ({listing(rows, limit=4)}).")
        values = values[named].reset_index(drop=True)
    group, distinct = frames.distinct_rows(values[list(STATED)])
    resolved: list[dict[str, Any]] = []
    for number, stated in enumerate(distinct):
        try:
            resolved.append(resolver.stored(stated))
        except InputError as error:
            resolved.append({})
            problems |= dict.fromkeys(values["row"][group == number], str(error).rstrip("."))
    if problems and not skip_bad_rows:
        raise InputError(
            f"{first_problem(name, problems)} Nothing was stored: correct it, or leave such rows "
            "out with --skip-bad-rows."
        )
    if problems:
        notices.warn(skipped_rows(name, problems))
    conditions = pd.DataFrame(resolved, dtype=object).iloc[group].reset_index(drop=True)
    own = values.drop(columns=list(STATED)).rename(columns={"row": "file_row", "source": "cited"})
    values = pd.concat([own, conditions], axis=1)[~values["row"].isin(list(problems))]
    if len(values):
        _refuse_impossible(name, values)
    return values


def _refuse_impossible(name: str, values: pd.DataFrame) -> None:
    for series, rows in values.groupby("series"):
        scale = SERIES[str(series)]
        wrong = rows[~rows["retention_index"].between(scale.lowest, scale.highest)]
        if len(wrong):
            raise InputError(
                f"{name}, row {wrong['file_row'].iloc[0]}: the {scale.name} series has no index "
                f"{wrong['printed'].iloc[0]}. Name the scale with --series, or correct the value."
            )
