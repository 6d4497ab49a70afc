"""Which stored values are different peaks, although they share a name."""

import numpy as np
import pandas as pd

from retdb import notices
from retdb.science.base.arrays import Ints
from retdb.science.base.groups import Groups
from retdb.science.indices.namesakes import BETWEEN_SOURCES_GAP, REPLICATE_GAP, Listed, peak_numbers
from retdb.services.common import frames
from retdb.text import quoted

_SOURCE_KEYS = ("run_id", "file_id", "source")
# Values that agree in these were listed together, and measured under the same conditions.
TABLE_KEYS = (
    *(*_SOURCE_KEYS, "phase", "column_id", "length_m", "diameter_mm", "film_um"),
    *("program_id", "isothermal_c", "oven", "gas", "flow_ml_min", "method", "predicted"),
)
# Two replicates differ by less than this many times the sd of one, 97 times in 100.
_STATED_SDS = 3


def namesake_numbers(values: pd.DataFrame, comparable: Ints) -> Ints:
    """For each value the peak that it is of, from 1; 0 where its name has only one.

    `comparable` numbers the sets of values that would be pooled if each name had one peak.
    """
    origins = values[["run_id", "file_id", "isothermal_c"]].assign(name=comparable)
    if not origins.duplicated().any():
        return np.zeros(len(values), dtype=np.int64)
    named = values[list(TABLE_KEYS)].assign(name=comparable)
    source = Groups(frames.group_numbers(named[["name", *_SOURCE_KEYS]]))
    table, unit = Groups(frames.group_numbers(named)), frames.units_of(values["series"])
    # Three values or more without conditions may be a collection from many labs.
    unstated = values[["isothermal_c", "oven", "program_id"]].isna().all(axis=1).to_numpy()
    gap = np.where(unstated & (table.size[table.of] > 2), BETWEEN_SOURCES_GAP, REPLICATE_GAP)
    gap = np.fmax(gap, _STATED_SDS * values["uncertainty"].to_numpy() / unit)
    gap[values["run_id"].notna()] = 0  # A run holds no replicates.
    index = values["retention_index"].to_numpy() / unit
    return peak_numbers(Listed(Groups.by(comparable), source, table, index, gap))


def warn_of_namesakes(names: pd.Series) -> None:
    if len(names):
        notices.warn(
            "One source lists several peaks, under the same conditions, as "
            f"{quoted(names.unique(), last='or')}. They are kept apart. If they are isomers, name "
            "them so; if they are from different tables, import each as a file of its own."
        )
