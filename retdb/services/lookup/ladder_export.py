"""Writing a stored run's ladder for AMDIS or MS-DIAL."""

from pathlib import Path

import numpy as np
import pandas as pd

from retdb import notices
from retdb.errors import InputError
from retdb.formats.writers import ladders, tables
from retdb.science.ladders.homologue_names import bare_carbon
from retdb.science.ladders.series import SERIES
from retdb.services.indexing import index
from retdb.store.database import Database
from retdb.text import counted, listing


def export_ladder(db: Database, path: Path, run: str | None, fill: str) -> pd.DataFrame:
    if run is None:
        raise InputError(f"{path.name} would hold a ladder. Name its run with --ladder.")
    markers = index.ladder(db, run, fill=fill)
    times, values = markers["time_min"].tolist(), markers["retention_index"].tolist()
    series, names, estimated = markers["series"].iloc[0], markers["compound"], markers["estimated"]
    if path.suffix.lower() == ".cal":
        if SERIES[series].family == "fame":  # A bare C11 would be read as the alkane.
            names = names.map(lambda name: f"{name}:0" if bare_carbon(name) else name)
        text = ladders.amdis_cal(zip(times, values, names, estimated, strict=True))
    elif np.isnan(carbons := markers["carbon"].to_numpy(float, na_value=np.nan)).any():
        raise InputError(
            f"An MS-DIAL dictionary needs carbon numbers, which '{run}' lacks. Use .cal."
        )
    else:
        text = ladders.msdial_dictionary(zip(carbons, times, strict=True))
        if estimated.any():
            notices.warn(
                f"An MS-DIAL dictionary cannot mark {listing(names[estimated])} as estimated, so "
                "they look measured there. Tell whoever reads it, or export a .cal."
            )
    tables.write_text(path, [text])
    if series != "alkane":
        notices.warn(
            f"The file cannot say that it is on the {series} series; tell whoever reads it."
        )
    notices.note(f"Wrote {counted(len(markers), 'marker')} to {path}.")
    return markers
