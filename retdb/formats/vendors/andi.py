"""ANDI (AIA) chromatography files, which are netCDF-3."""

import io
import warnings
from typing import Any

from retdb.errors import InputError
from retdb.formats import limits
from retdb.formats.grids.table import Table
from retdb.formats.source import Source


def recognises(content: bytes) -> bool:
    return content.startswith((b"CDF\x01", b"CDF\x02"))


def _text(value: Any) -> str:
    return value.partition(b"\0")[0].decode("latin-1").strip() if isinstance(value, bytes) else ""


def read(source: Source) -> Table:
    from scipy.io import netcdf_file

    keys = ("retention_unit", "sample_name", "injection_date_time_stamp")
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            netcdf_file(io.BytesIO(source.content)) as file,
        ):
            unit, sample, stamp = (_text(getattr(file, key, None)) for key in keys)
            found: dict[str, Any] = {key: each.data for key, each in file.variables.items()}
            # -9999 is the format's mark for a missing value.
            times, areas = (
                ["" if value == -9999 else str(value) for value in found.get(key, ())]
                for key in ("peak_retention_time", "peak_area")
            )
            names = [_text(row.tobytes()) for row in found.get("peak_name", ())[: len(times)]]
    except Exception:  # The parser raises whatever the bytes lead it to.
        raise InputError(f"{source.name} is a damaged netCDF file. Export it again.") from None
    if not times:
        raise InputError(
            f"{source.name} holds no peak table, only a signal. Integrate it in the instrument's "
            "software, and export it with its peaks."
        )
    limits.require(source.name, len(times), limits.ROWS, "rows")
    columns = {"time (min)" if "min" in unit.lower() else "time (s)": times}
    columns |= {key: v for key, v in (("area", areas), ("compound", names)) if len(v) == len(times)}
    rows = list(range(1, len(times) + 1))
    header, cells = list(columns), list(columns.values())
    return Table(source.name, header, cells, rows, sample=sample or None, acquired=stamp or None)
