"""Unpacking other people's measurements in ../shared."""

import io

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


def stacked(shared, name):
    """The column, the programs and the times of a file that stacks these three tables."""
    text = (shared / f"measured/{name}.csv").read_text("utf-8-sig")
    lines, separator = text.splitlines(), ";" if ";" in text else ","
    second, third = (at for at, line in enumerate(lines) if line.startswith("measurement"))
    size, settings, times = (
        pd.read_csv(io.StringIO("\n".join(part)), sep=separator).dropna(axis=1, how="all")
        for part in (lines[:second], lines[second:third], lines[third:])
    )
    size = size.iloc[0]
    column = {"phase": size.sp, "length": size.L, "diameter": size.d * 1e3, "film": size.df * 1e6}
    programs = {
        row.measurement: {
            "oven": f"{row.T1} C ({row.t1} min), {row.RT1} C/min to {row.T2} C ({row.t2} min)",
            "inlet": f"{row.p1} Pa ({row.t1} min), "
            f"{(row.p2 - row.p1) * row.RT1 / (row.T2 - row.T1):.6f} Pa/min to {row.p2} Pa",
            "gauge": True,
            "gas": size.gas,
            "outlet": size.pout,
            "ambient": f"{row.pamb} Pa",
        }
        for row in settings.itertuples()
    }
    return column, programs, times.set_index("measurement")


def store_stacked(archive, shared, name, runs=None, **options):
    """Store the column as "gc", each program, and the runs under their programs' names."""
    column, programs, times = stacked(shared, name)
    archive.column_add("gc", **column)
    for program, settings in programs.items():
        archive.program_add(program, **settings)
        if runs is None or program in runs:
            peaks = times.loc[program].to_dict()
            archive.run_add(program, column="gc", program=program, peaks=peaks, **options)
    return times
