"""The text exports of Shimadzu LabSolutions and GCMSsolution."""

import re
from pathlib import PureWindowsPath

from retdb.errors import InputError
from retdb.formats.choice import chosen
from retdb.formats.grids.table import Table
from retdb.formats.source import ReadOptions
from retdb.formats.vendors.sections import Record, Section, sections

_START = re.compile(r'\s*"?\[(Header|Peak Table.*|MC Peak Table|MS Quantitative Results)\]')
_WANTED = re.compile(r"Header|Sample Information|(MC )?Peak Table|MS Quantitative Results")
_TIME = re.compile(r"R(et)?\. ?Time")
_QUANTITATIVE = "MS Quantitative Results"


def recognises(text: str) -> bool:
    return bool(_START.match(text[:1000]))


def _peaks(section: Section) -> list[tuple[int, Record]]:
    """A row too short to reach its time stands for a compound that was not identified."""
    return [
        (row, {"Ret.Time (min)" if _TIME.fullmatch(k) else k: v for k, v in record.items()})
        for row, record in section.records(_TIME)
    ]


def _injection(name: str, parts: list[Section], options: ReadOptions) -> Table:
    tables = {each.title: rows for each in parts if (rows := _peaks(each))}
    if not tables:
        raise InputError(f"{name} holds no peak table. Export it again with the peak table ticked.")
    titles = dict(enumerate(tables, 1))
    # The quantitative results repeat some peaks of the table, and are no signal of their own.
    default = options.signal is None and len(titles) > 1 and _QUANTITATIVE in tables
    offered = {n: title for n, title in titles.items() if not (default and title == _QUANTITATIVE)}
    title = titles[chosen(name, offered, options.signal, "signal")]
    table = Table.of_records(name, tables[title])
    section = next(each for each in parts if each.title == title)
    table.warn_if_short(section.value("# of Peaks") or section.value("# of IDs"))
    if default:
        table.notes.append(f"{name}: read [{title}]; --signal quantitative reads the other table.")

    def value(key: str) -> str | None:
        return next(filter(None, (each.value(key) for each in parts)), None)

    table.part, table.measured = title, True
    table.sample, table.acquired = value("Sample Name"), value("Acquired") or value("Analyzed")
    table.run = PureWindowsPath(value("Data File Name") or "").stem or None
    return table


def read(name: str, text: str, options: ReadOptions) -> Table:
    """A batch export repeats [Header] for each injection."""
    delimiter = max("\t,;", key=text[:3000].count)
    injections: list[list[Section]] = []
    for section in sections(name, text, delimiter, _WANTED):
        if section.title == "Header" or not injections:
            injections.append([])
        injections[-1].append(section)
    with_peaks = [each for each in injections if any(map(_peaks, each))]
    tables = [_injection(name, each, options) for each in with_peaks or [[]]]
    table = tables[0] if len(tables) == 1 else Table.joined(tables)
    if without := len(injections) - len(with_peaks):
        table.warnings.append(
            f"{name}: passed over {without} of its injections, which have no peaks."
        )
    return table
