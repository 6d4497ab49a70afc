"""Agilent ChemStation's Report.TXT: fixed-width tables, whose columns follow a ruler."""

import re
from collections.abc import Iterable
from itertools import pairwise

from retdb.errors import InputError
from retdb.formats.choice import chosen
from retdb.formats.grids.table import Table
from retdb.formats.source import ReadOptions

_RULER = re.compile(r"^ *-+(?:\|-+)+\|? *$", re.MULTILINE)
_TIME_HEADER = re.compile(r"(?:meas\.? *)?ret(?:ention)?\.? *time", re.IGNORECASE)
_SIGNAL = re.compile(r"\s*Signal (\d{1,3}): *(.*)")
_NUMBER = re.compile(r"\d+[.,]\d+")

Record = dict[str, str]


def recognises(text: str) -> bool:
    start = text[:200_000]
    if "-|-" in start and _RULER.search(start) and _TIME_HEADER.search(start):
        return True
    return start.lstrip().startswith("Data File ") and "Acq. " in start


def _spans(ruler: str) -> list[slice]:
    bars = [at for at, mark in enumerate(ruler.rstrip().rstrip("|")) if mark == "|"]
    return [slice(a, b) for a, b in pairwise([0, *(bar + 1 for bar in bars), 10_000])]


def _header(lines: Iterable[str], spans: list[slice]) -> list[str]:
    """A word belongs to the column under its middle, since headers overhang narrow ones."""
    words: list[list[str]] = [[] for _ in spans]
    for line in lines:
        for word in re.finditer(r"\[.*?\]|\S+", "" if _SIGNAL.match(line) else line):
            middle = (word.start() + word.end() - 1) // 2
            words[sum(span.stop <= middle for span in spans[:-1])].append(word[0])
    return [" ".join(each) for each in words]


def not_found_marked(record: Record) -> Record:
    """A calibrated compound that is absent is listed at its expected time, with no area."""
    area = next((v for k, v in record.items() if re.match(r"area(?!.*%)", k.lower())), "1")
    if area.strip("0.,- "):
        return record
    return {key: "not found" if _TIME_HEADER.match(key) else v for key, v in record.items()}


def _peaks(lines: list[str]) -> tuple[dict[int, str], dict[int, list[tuple[int, Record]]]]:
    """The signals' names, and the rows of the first table of each."""
    names: dict[int, str] = {}
    tables: dict[int, list[tuple[int, Record]]] = {}
    signal, header, spans, closed = 1, list[str](), list[slice](), set[int]()
    last: Record = {}
    for at, line in enumerate(lines):
        if match := _SIGNAL.match(line):
            signal, header = int(match[1]), []
            names.setdefault(signal, match[2].strip(" ,"))
        elif _RULER.match(line):
            spans = _spans(line)
            header = _header(lines[max(at - 2, 0) : at], spans)
            header = header if any(map(_TIME_HEADER.match, header)) else []
        elif line.lstrip().startswith(("Totals", "=====")):
            closed |= set(tables)
            header = []
        elif header:
            record = {key: line[span].strip() for key, span in zip(header, spans, strict=True)}
            time = next(value for key, value in record.items() if _TIME_HEADER.match(key))
            own = int(record["Sig"]) if record.get("Sig", "").isdecimal() else signal
            if _NUMBER.fullmatch(time) and own not in closed:
                last = not_found_marked(record)
                tables.setdefault(own, []).append((at + 1, last))
            elif last and record.get("Name") and line.strip() == record["Name"]:
                last["Name"] += record["Name"]  # A long name runs on in the next line.
            else:
                last = {}
    return names, tables


def read(name: str, text: str, options: ReadOptions) -> Table:
    names, tables = _peaks(text.split("\n"))
    if not tables:
        raise InputError(f"{name} lists no peaks. Integrate the run, and print the report again.")
    signals = {number: names.get(number, "signal") for number in tables}
    number = chosen(name, signals, options.signal, "signal")
    table = Table.of_records(name, tables[number])
    sample = re.search(r"^ *Sample Name *: *(\S.*?)(?:  |$)", text, re.MULTILINE)
    date = re.search(
        r"Injection Date *: *(\S.*?)(?:   | +(?:Inj|Seq|Loc|Vial)|$)", text, re.MULTILINE
    )
    table.part, table.measured = signals[number], True
    table.sample, table.acquired = sample and sample[1], date and date[1]
    return table
