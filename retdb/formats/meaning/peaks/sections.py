"""A report whose table starts again and again: for each page, each signal or each injection."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import PureWindowsPath

import numpy as np

from retdb.formats.choice import chosen
from retdb.formats.grids.shapes import filled, has_number
from retdb.formats.grids.table import Table
from retdb.formats.meaning.cell_kinds import rough_times
from retdb.formats.meaning.roles import Roles
from retdb.formats.source import ReadOptions
from retdb.formats.text.numbers import is_absent
from retdb.text import clean

_KEYS = {
    "signal": r"signal(?: name| ?#? ?\d)?|detector|channel",
    "file": r"(?:raw )?data ?file(?: name)?|(?:raw|result|run) file|file ?name|injection(?: name)?"
    r"|chromatogram(?: name)?|run(?: name)?",
    "sample": r"sample(?: name| id)?",
    "date": r"injection date(?:/time)?|acq\.? on|acquired|date acquired|data acquisition time",
    "day": r"date",
    "count": r"(?:(?:total )?(?:number|no\.?|#) of|total|detected) peaks(?: \w+)?"
    r"|peaks? (?:count|detected|found)|peaks(?= *[:=])",
}
_FACTS = {
    fact: re.compile(
        rf"(?:^|\t|  )[# ]*(?:{keys}) *(?:\t?[:=]\t?|\t) *([^:\s](?:(?!  )[^\t])*)", re.IGNORECASE
    )
    for fact, keys in _KEYS.items()
}
_DETECTOR = re.compile(r"(?<![A-Za-z])(?:FID|TCD|TIC|ECD|NPD|FPD|MSD|SCD|Signal|Detector|Channel)")
_INJECTION = re.compile(r"sample|run\b|inj|replicate|file|\.(?:d|raw|cdf)\b", re.IGNORECASE)
_IN_A_D_FOLDER = re.compile(r"(?:(.*?):\s+)?(?:.*\\)?([^\\]+)\.D(?:\\(.*))?", re.IGNORECASE)
# Headings are looked for in reports, not in the long tables that programs write.
_LONGEST_REPORT = 100_000


@dataclass
class _Injection:
    facts: dict[str, str]
    signals: dict[str, list[Table]]


def _facts(section: Table) -> dict[str, str]:
    """What the lines over a table say, as in "Sample name: oil"."""
    facts = {}
    for line in ("\t".join(cells)[:1000] for cells in section.above):
        for fact, pattern in _FACTS.items():
            if (match := pattern.search(line)) and not match[1].endswith(":"):
                facts[fact] = clean(match[1])
    heading = clean(" ".join(section.above[-1])) if section.above else ""
    if not facts and 0 < len(heading) < 80:
        facts["signal" if _DETECTOR.search(heading) else "title"] = heading
    # In a printed report, a bare date is that of the printing.
    if (day := facts.pop("day", None)) and not section.ruled:
        facts.setdefault("date", day)
    if "file" in facts:
        facts["file"] = re.sub(r"\.[A-Za-z]\w{0,3}$", "", PureWindowsPath(facts["file"]).name)
    # MSD ChemStation names the run in its signal: "TIC: oil.D\data.ms".
    if match := _IN_A_D_FOLDER.fullmatch(facts.get("signal", "")):
        facts |= {"file": match[2], "signal": match[1] or match[3] or ""}
    return facts


def _starts_over(earlier: Table, later: Table, position: int) -> bool:
    """In a table that is sorted otherwise, times go back without meaning anything."""
    before, after = (rough_times(each.columns[position]) for each in (earlier, later))
    before, after = before[before > 0], after[after > 0]
    if not (len(before) and len(after)) or after[0] > before[-1]:
        return False
    repeats = len(before) == len(after) and np.allclose(before, after, rtol=0.02)
    return repeats or all(np.mean(np.diff(each, prepend=0) >= 0) > 0.8 for each in (before, after))


def _has_them_again(earlier: Sequence[Table], later: Table, roles: Roles) -> bool:
    """Whether a section has the compounds of the earlier ones, or names too few to tell."""
    if "compound" not in roles:
        return True
    position = roles["compound"][0].position
    before = {name for each in earlier for name in filled(each.columns[position])}
    after = set(filled(later.columns[position]))
    return 2 * len(before & after) >= min(len(before), len(after))


def _cut_at_headings(table: Table, roles: Roles, position: int) -> list[Table]:
    """Cut where a line of words is followed by the peaks of another run.

    A class of compounds has such a heading too, but its names are not those of the last class.
    """
    if len(table.rows) > _LONGEST_REPORT or roles.keys() & {"run", "sample"}:
        return [table]
    headings = {}
    for at, time in enumerate(table.columns[position]):
        texts = [] if time[:1].isdigit() else filled([column[at] for column in table.columns])
        if 0 < len(texts) < 3 and not has_number(texts[:1]) and not any(map(is_absent, texts)):
            headings[at] = texts
    if not headings:
        return [table]
    edges = [-1, *headings, len(table.rows)]
    blocks = [
        replace(
            table.take(range(top + 1, stop)), above=[headings[top]] if top >= 0 else table.above
        )
        for top, stop in pairwise(edges)
        if stop > top + 1
    ]
    if len(blocks) < 2 or not all(_starts_over(a, b, position) for a, b in pairwise(blocks)):
        return [table]
    said = " ".join(text for texts in headings.values() for text in texts)
    again = all(_has_them_again([a], b, roles) for a, b in pairwise(blocks))
    announced = 0 in headings and (_INJECTION.search(said) or _DETECTOR.search(said))
    return blocks if again or announced else [table]


def _injections(sections: Sequence[Table], roles: Roles, position: int) -> list[_Injection]:
    injections: list[_Injection] = []
    signal = ""
    for section in sections:
        facts = _facts(section)
        last = injections[-1] if injections else _Injection({}, {})
        signal = facts.get("signal", signal)
        pages = last.signals.get(signal)
        other = any(
            last.facts.get(key, facts[key]) != facts[key]
            for key in facts.keys() & {"file", "sample", "date"}
        )
        anew = pages and _starts_over(pages[-1], section, position)
        if (
            other
            or not injections
            or (anew and (facts or _has_them_again(pages or [], section, roles)))
        ):
            injections.append(_Injection({}, {}))
        injections[-1].facts = facts | injections[-1].facts
        injections[-1].signals.setdefault(signal, []).append(section)
    return injections


def _whole(pages: list[Table]) -> Table:
    table = Table.stacked(pages)
    table.warn_if_short(_facts(pages[0]).get("count"))
    return table


def combined(sections: Sequence[Table], roles: Roles, axis: str, options: ReadOptions) -> Table:
    """One signal's peaks, with columns that tell the injections apart if there are several."""
    first, position = sections[0], roles[axis][0].position
    if first.interpreted:
        return first
    cut = [block for each in sections for block in _cut_at_headings(each, roles, position)]
    injections = _injections([each for each in cut if each.rows] or cut[:1], roles, position)
    signals = dict(enumerate(dict.fromkeys(s for each in injections for s in each.signals), 1))
    wanted = None
    asked = options.signal and signals[1] and "signal" not in roles
    if asked or any(len(each.signals) > 1 for each in injections):
        wanted = signals[chosen(first.name, signals, options.signal, "signal")]
    tables = []
    for each in injections:
        if pages := each.signals.get(next(iter(each.signals)) if wanted is None else wanted):
            tables.append(table := _whole(pages))
            # A lone table in a sheet or a CSV file is named for its file.
            if len(injections) > 1 or first.ruled:
                table.sample, table.acquired = each.facts.get("sample"), each.facts.get("date")
                table.run = each.facts.get("file") or table.sample or each.facts.get("title")
                table.run = table.run if len(injections) > 1 else each.facts.get("file")
    whole = tables[0] if len(tables) == 1 else Table.joined(tables)
    if len(tables) > 1:
        whole.named_runs = len({each.run for each in tables} - {None}) == len(tables)
        if not any(each.facts.keys() & {"file", "sample", "date"} for each in injections):
            whole.warn(f"its times start over, so it was read as {len(tables)} runs.")
    whole.part = " ".join(filter(None, (first.part, wanted)))
    return whole
