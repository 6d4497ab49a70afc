"""MassBank records, each of which ends with //."""

import re

from retdb.formats.grids.table import Table
from retdb.formats.source import ReadOptions

_FIELDS = {
    "RECORD_TITLE:": "compound",
    "CH$LINK: CAS": "cas",
    "CH$LINK: INCHIKEY": "inchikey",
    "AC$CHROMATOGRAPHY: RETENTION_INDEX": "retention_index",
    "AC$CHROMATOGRAPHY: KOVATS_RTI": "retention_index",
    "AC$CHROMATOGRAPHY: RETENTION_TIME": "rt",
    "AC$CHROMATOGRAPHY: COLUMN_NAME": "column",
    "AC$CHROMATOGRAPHY: OVEN_TEMPERATURE": "oven",
    "AC$CHROMATOGRAPHY: COLUMN_TEMPERATURE_GRADIENT": "oven",
}
_KEY = re.compile("|".join(map(re.escape, _FIELDS)) + r"(?!\w)")


def recognises(text: str) -> bool:
    return text[:200].lstrip().startswith("ACCESSION:")


def read(name: str, text: str, options: ReadOptions) -> Table:
    records: list[tuple[int, dict[str, str]]] = []
    for row, line in enumerate(text.split("\n"), 1):
        if line.lstrip().startswith("ACCESSION:"):
            records.append((row, {}))
        elif records and (key := _KEY.match(line)):
            records[-1][1].setdefault(_FIELDS[key[0]], line[key.end() :].strip())
    table = Table.of_records(name, records, "compound", "rt", "retention_index")
    table.library = table.measured = True
    return table
