"""Result tables, with the same column types whatever the rows and the database."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from retdb.formats.writers.tables import plain_columns
from retdb.science.base import flags
from retdb.science.base.arrays import Floats, Ints
from retdb.science.ladders.series import SERIES

_TEXT: Any = pd.api.types.pandas_dtype("str")
_FLOAT_ENDINGS = ("_min", "_c", "_k", "_m", "_mm", "_um", "_kpa", "_index", "_se", "_ratio")
_FLOAT_KEYS = frozenset({"uncertainty", "area", "sd", "polarity", "low", "high", "a", "b", "c"})
_INTEGER_KEYS = frozenset({"id", "peak", "row", "carbon", "n", "peaks", "markers", "count", "rank"})
_BOOLEAN_KEYS = frozenset({"packed", "predicted", "named_by_index", "confirmed", "gauge"})


def _column(key: str, values: Any) -> Any:
    if key == "flags":
        return pd.Series(values, dtype=object)
    if key in _INTEGER_KEYS or key.endswith("_id"):
        return pd.array(values, dtype="Int64")
    if key in _BOOLEAN_KEYS:
        return pd.array(values, dtype="boolean")
    if isinstance(values, np.ndarray) and values.dtype != object:
        return values
    if key in _FLOAT_KEYS or key.endswith(_FLOAT_ENDINGS):
        return np.array(values, dtype=float)
    example = next((value for value in values if value is not None), "")
    if isinstance(example, datetime.date | datetime.time):
        return pd.array([None if value is None else value.isoformat() for value in values], _TEXT)
    kinds = {bool: "boolean", int: "Int64", float: "float64", np.float64: "float64"}
    return pd.array(values, dtype=kinds.get(type(example), _TEXT))


def from_columns(columns: Mapping[str, Any]) -> pd.DataFrame:
    """A value that is no sequence is the same in every row."""

    def is_column(values: Any) -> bool:
        return isinstance(values, list | tuple | np.ndarray)

    size = next((len(values) for values in columns.values() if is_column(values)), 1)
    return pd.DataFrame(
        {
            key: _column(key, values if is_column(values) else [values] * size)
            for key, values in columns.items()
        },
        copy=False,
    )


def from_rows(keys: Iterable[str], rows: Sequence[Sequence[Any]]) -> pd.DataFrame:
    keys = list(keys)
    columns = list(zip(*rows, strict=True)) if rows else [()] * len(keys)
    return from_columns(dict(zip(keys, columns, strict=True)))


def from_records(records: Sequence[Mapping[str, Any]], keys: Iterable[str] = ()) -> pd.DataFrame:
    """`keys` name the columns of an empty table."""
    return from_rows(records[0] if records else keys, [list(each.values()) for each in records])


def flag_lists(bits: Ints | Iterable[int]) -> list[list[str]]:
    values = bits.tolist() if isinstance(bits, np.ndarray) else bits
    return [list(flags.words(value)) if value else [] for value in values]


def units_of(series: pd.Series) -> Floats:
    """`Series.unit` for each name in a column."""
    return np.asarray(series.map({name: scale.unit for name, scale in SERIES.items()}), dtype=float)


def group_numbers(keys: pd.DataFrame) -> Ints:
    """For each row a number from 0, which it shares with those that agree in every column."""
    groups = keys.groupby(list(keys.columns), dropna=False, sort=False)
    return np.asarray(groups.ngroup(), dtype=np.int64)


def distinct_rows(keys: pd.DataFrame) -> tuple[Ints, list[dict[str, Any]]]:
    """`group_numbers`, and for each group its values, so that work on them is done once."""
    numbers = group_numbers(keys)
    firsts = keys.iloc[np.unique(numbers, return_index=True)[1]]
    rows = zip(*plain_columns(firsts), strict=True)
    return numbers, [dict(zip(keys.columns, row, strict=True)) for row in rows]
