"""The columns that describe a value: its compound, its conditions and its source."""

import re

import numpy as np
import pandas as pd

from retdb.formats.meaning.cells import Cells
from retdb.formats.meaning.identity import name_or_none, unguarded
from retdb.formats.meaning.literature.index_words import scale_in
from retdb.formats.text.numbers import is_absent
from retdb.science.base.arrays import Floats
from retdb.science.conditions.units import DIAMETER, FILM, FLOW, LENGTH, TEMPERATURE, Dimension
from retdb.science.indices.index_types import index_type_in
from retdb.text import clean, name_key

_PREDICTED = re.compile(r"pred|estim|calc|comput|simul|convert|yes|true|1$")
_TEXTS = ("series", "method", "phase", "column", "column_type", "gas", "oven", "program", "source")
_LONGEST_TEXT = 2000
# Each size with the range that any column has, packed or capillary, in retdb's unit.
_SIZES: dict[str, tuple[str, Dimension, float, float]] = {
    "length_m": ("length", LENGTH, 0.1, 500),
    "diameter_mm": ("diameter", DIAMETER, 0.02, 12),
    "film_um": ("film", FILM, 0.005, 100),
}


def _text(cell: str) -> str | None:
    return None if is_absent(cell) else unguarded(clean(cell))


def _rates(cells: Cells) -> Floats:
    if (heading := cells.headings.get("rate")) is None:
        return np.full(len(cells), np.nan)
    bare = [re.sub(r"\s*[°º]?\s?[CK]?\s?/\s?min$", "", cell) for cell in cells.of(heading)]
    return cells.above_zero(heading, cells.parsed(heading, bare, small=True))


def _ramp_texts(cells: Cells) -> list[str | None]:
    """One ramp in separate columns, as in the NIST WebBook."""
    start, end = (cells.quantities(field, TEMPERATURE) for field in ("t_start", "t_end"))
    holds = (cells.positive(field, small=True) for field in ("initial_hold", "final_hold"))
    texts: list[str | None] = []
    for first, last, rate, before, after in zip(start, end, _rates(cells), *holds, strict=True):
        text = f"{first:g} C" + (f" ({before:g} min)" if before > 0 else "") + f", {rate:g} C/min"
        if last > first:
            text += f" to {last:g} C" + (f" ({after:g} min)" if after > 0 else "")
        texts.append(None if np.isnan(first + rate) else text)
    return texts


def _size(cells: Cells, key: str) -> Floats:
    """A header may have lost the µ of its unit, and say m or mm."""
    field, dimension, least, most = _SIZES[key]
    values = cells.quantities(field, dimension)
    if field not in cells or np.isnan(values).all():
        return values
    heading = cells.headings[field]
    unit, micrometre = heading.unit_of(dimension), dimension.unit("um")
    if unit and micrometre and field != "length" and np.nanmin(values) > most:
        cells.warn(f"'{heading.text}' was taken as µm, since no column has such a {field}.")
        values = (values * micrometre.factor / unit.factor).round(12)
    if (impossible := (values < least) | (values > most)).any():
        cells.warn(f"left out the values under '{heading.text}' that no column has as its {field}.")
    return np.where(impossible, np.nan, values)


def described_rows(cells: Cells) -> pd.DataFrame:
    """What each row says, whichever of its indices is meant."""
    texts = {field: cells.texts(field, _text, _LONGEST_TEXT) for field in _TEXTS}
    texts["phase"] = cells.texts("phase", name_or_none)
    if "rate" in cells:
        texts["oven"] = [a or b for a, b in zip(texts["oven"], _ramp_texts(cells), strict=True)]
    scales = cells.texts("index_type", scale_in)
    texts["series"] = [own or scale for own, scale in zip(texts["series"], scales, strict=True)]
    types = cells.texts("index_type", index_type_in)
    texts["method"] = [own or kind for own, kind in zip(texts["method"], types, strict=True)]
    said = cells.texts(
        "predicted", lambda cell: "yes" if _PREDICTED.match(name_key(cell)) else None
    )
    # A table with a route is the output of `convert`.
    routes = cells.texts("route", _text, _LONGEST_TEXT)
    return pd.DataFrame(
        {field: pd.Series(values, dtype=object) for field, values in texts.items()}
        | {key: _size(cells, key) for key in _SIZES}
        | {
            "flow_ml_min": cells.quantities("flow", FLOW),
            "row": cells.table.rows,
            "identity": pd.Series(cells.identities(), dtype=object),
            "temperature_c": cells.quantities("temperature", TEMPERATURE),
            "rate_c_min": _rates(cells),
            "predicted": [bool(a or b) for a, b in zip(said, routes, strict=True)],
        }
    )
