"""`calc` on a DataFrame, whose rows, labels and types come back as they went in."""

from numbers import Number

import numpy as np
import pandas as pd

from retdb.errors import InputError
from retdb.formats.source import HeaderMap, header_map
from retdb.science.base.arrays import Ints
from retdb.science.base.flags import Flag
from retdb.services.common import frames
from retdb.services.files.calc_output import RESULTS, Calculated, free_keys


def with_text_labels(peaks: pd.DataFrame, map: HeaderMap) -> tuple[pd.DataFrame, HeaderMap]:
    """The labels 0, 1, 2 would be read as the first peak, and a `map` of them as positions."""
    if not all(isinstance(label, Number) for label in peaks.columns):
        return peaks, map
    texts = {str(label): f"column {label}" for label in peaks.columns}
    headers = {field: texts.get(header, header) for field, header in header_map(map).items()}
    return peaks.rename(columns=lambda label: texts[str(label)]), headers


def positions_in(peaks: pd.DataFrame, calculated: Calculated) -> Ints:
    positions: Ints = np.array(calculated.rows) - peaks.columns.nlevels - 1
    if positions.min() < 0 or positions.max() >= len(peaks):
        raise InputError(
            "The rows of the DataFrame cannot be told from its header. Give its columns plain "
            "names, such as 'compound' and 'rt'."
        )
    return positions


def with_results(peaks: pd.DataFrame, calculated: Calculated) -> pd.DataFrame:
    """A row that holds no peak, such as an empty one or a total, stays without an index."""
    positions = positions_in(peaks, calculated)
    if len(np.unique(positions)) < len(positions):  # Several peaks in a row, as in times by run
        return calculated.frame().set_axis(peaks.index[positions])
    (index, sd), bits = np.full((2, len(peaks)), np.nan), np.full(len(peaks), Flag.NOT_DETECTED)
    index[positions], sd[positions] = calculated.index, calculated.uncertainty
    bits[positions] = calculated.bits
    if peaks.columns.nlevels > 1:
        result = peaks.rename(columns={key: f"{key}_input" for key in RESULTS}, level=0)
    else:
        keys = pd.Index(free_keys(peaks.columns), name=peaks.columns.name, tupleize_cols=False)
        result = peaks.set_axis(keys, axis=1)
    flags = pd.Series(frames.flag_lists(bits), dtype=object)
    for key, values in zip(RESULTS, (index, flags.to_numpy(), sd), strict=True):
        below = ("",) * (peaks.columns.nlevels - 1)
        result[(key, *below) if below else key] = values
    return result
