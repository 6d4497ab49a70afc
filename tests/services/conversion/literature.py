"""Putting published indices into an archive, and reading converted ones."""

import pandas as pd


def publish(archive, rows, source="s", phase="DB-5", **options):
    table = pd.DataFrame(rows, columns=["compound", "temperature (°C)", "retention_index"])
    archive.literature_import(table, source=source, phase=phase, **options)


def indices(frame):
    return frame.set_index("compound")["retention_index"]
