"""MassBank records, each of which ends with //. Their tags also turn up in MSP files."""

import re
from collections.abc import Iterable
from itertools import pairwise

from retdb.formats.grids.table import Table
from retdb.formats.source import ReadOptions

_CHROMATOGRAPHY = {
    "RETENTION_INDEX": "retention_index",
    "KOVATS_RTI": "retention_index",
    "LEE_RTI": "lee",
    "RETENTION_TIME": "rt",
    "COLUMN_NAME": "column",
    "OVEN_TEMPERATURE": "oven",
    "COLUMN_TEMPERATURE_GRADIENT": "oven",
    "COLUMN_TEMPERATURE": "isothermal",
    "CARRIER_GAS": "gas",
    "FLOW_RATE": "flow",
}
_FIELDS = {f"AC$CHROMATOGRAPHY: {tag}": field for tag, field in _CHROMATOGRAPHY.items()} | {
    "RECORD_TITLE:": "compound",
    "CH$NAME:": "name",
    "CH$FORMULA:": "molecular formula",
    "CH$SMILES:": "smiles",
    "CH$IUPAC:": "inchi",
    "CH$LINK: CAS": "cas",
    "CH$LINK: INCHIKEY": "inchikey",
    "MS$FOCUSED_ION: DERIVATIVE_TYPE": "derivative",
}
_KEY = re.compile(rf"\s*({'|'.join(map(re.escape, _FIELDS))})(?!(?<=\w)\w)")
_FLOW = re.compile(r"\d+(?:[.,]\d+)? ?ml ?/ ?min", re.IGNORECASE)
_DERIVED = re.compile(r"; .*(?:TMS|TBDMS|MEOX)", re.IGNORECASE)


def recognises(text: str) -> bool:
    return text[:200].lstrip().startswith("ACCESSION:")


def records_of(lines: Iterable[str]) -> list[dict[str, str]]:
    """What one record's tags say: once, or twice if it has an index on each of two scales."""
    record: dict[str, str] = {}
    for line in (each.replace("\u00a0", " ") for each in lines):
        if key := _KEY.match(line):
            record.setdefault(_FIELDS[key[1]], line[key.end() :].strip())
    for field, other in (("compound", "name"), ("oven", "isothermal")):
        if value := record.pop(other, None):
            record.setdefault(field, value)
    # A velocity or a pressure also stands under this tag.
    if flow := _FLOW.match(record.pop("flow", "")):
        record["flow"] = flow[0].lower().partition("ml")[0].strip()
    if _DERIVED.search(record.get("compound", "")):
        record.pop("derivative", None)  # The title names it too, and more fully.
    if not (lee := record.pop("lee", None)):
        return [record]
    return [record] * ("retention_index" in record) + [
        record | {"retention_index": lee, "series": "lee"}
    ]


def first_lines(lines: list[str]) -> list[int]:
    """Where each record starts, from 0."""
    return [at for at, line in enumerate(lines) if line.lstrip().startswith("ACCESSION:")]


def read(name: str, text: str, options: ReadOptions) -> Table:
    lines = text.split("\n")
    most = 1 if options.kind == "peaks" else None
    records = [
        (start + 1, each)
        for start, stop in pairwise([*first_lines(lines), len(lines)])
        for each in records_of(lines[start:stop])[:most]
    ]
    table = Table.of_records(name, records, "compound", "rt", "retention_index")
    table.library = table.measured = True
    return table
