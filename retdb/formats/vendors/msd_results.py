"""RESULTS.CSV of Agilent MSD ChemStation: integrations, and the library search of their peaks."""

import re
from pathlib import PureWindowsPath

from retdb.errors import InputError
from retdb.formats.choice import chosen
from retdb.formats.grids.table import Table
from retdb.formats.source import ReadOptions
from retdb.formats.vendors.sections import Record, sections

_TIME = re.compile(r"R\.?T\.?")
_TIME_KEY = "R.T. (min)"


def recognises(text: str) -> bool:
    return text[:100].lstrip(' \n"').lower().startswith("[contents]")


def _tidy(record: Record) -> Record:
    return {_TIME_KEY if _TIME.fullmatch(k) else k: v for k, v in record.items() if k != "Header="}


def _time(record: Record) -> float | None:
    try:
        return round(float(record.get(_TIME_KEY, "")), 3)
    except ValueError:
        return None


def read(name: str, text: str, options: ReadOptions) -> Table:
    parts = sections(name, text, ";" if "Header=;" in text else ",", re.compile(""))
    tables = {each.title: [(row, _tidy(r)) for row, r in each.records(_TIME)] for each in parts}
    searches = {
        title: rows for title, rows in tables.items() if rows and "Library/ID" in rows[0][1]
    }
    signals = {title: rows for title, rows in tables.items() if rows and title not in searches}
    if not signals and not searches:
        raise InputError(f"{name} lists no peaks. Integrate the run, and export it again.")
    titles = dict(enumerate(signals or searches, 1))
    title = titles[chosen(name, titles, options.signal, "signal")]
    # The first hit of each peak is the best. The search prints one more decimal of the time.
    hits = {_time(hit): hit for rows in searches.values() for _, hit in reversed(rows)}
    records = tables[title]
    if not signals:
        records = [(row, record) for row, record in records if hits[_time(record)] is record]
    elif "TIC" in title:
        for _, record in records:
            near = (round((_time(record) or 0) + step, 3) for step in (0, -0.001, 0.001))
            hit = next(filter(None, map(hits.get, near)), {})
            record |= {key: hit[key] for key in ("Library/ID", "CAS", "Qual") if key in hit}
    table = Table.of_records(name, records)
    table.part, table.measured = title, True
    # "Time=" is when the report was made, not when the sample was injected.
    table.run = PureWindowsPath((parts and parts[0].value("Name=")) or "").stem or None
    return table
