"""Unpacking other people's measurements in ../shared."""

import numpy as np
import pandas as pd

TWO_RAMPS = {
    "oven": "40 C (1 min), 5 C/min to 180 C (1 min), 20 C/min to 300 C (1 min)",
    "gas": "H2",
    "inlet": 411.564,
    "absolute": True,
    "outlet": 101.3,
}
TWO_RAMPS_COLUMN = {"phase": "FS5ms", "length": 11.18, "diameter": 0.104, "film": 0.104}
ALKANE_INDICES = np.arange(900, 3100, 100)


def alkane_times(shared, name):
    return pd.read_csv(shared / f"measured/alkanes_{name}.csv")["RT"].to_numpy()


def thinned(step):
    """Masks of the markers that are kept, and of those withheld between them."""
    place = np.arange(len(ALKANE_INDICES))
    kept = place % step == 0
    return kept, ~kept & (place < place[kept][-1])


def rms(errors):
    return float(np.sqrt(np.mean(np.square(errors))))
