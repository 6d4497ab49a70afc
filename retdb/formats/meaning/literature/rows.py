"""The rows of a printed table: which name a compound, and which head or sum up a class."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from retdb.formats.grids.shapes import filled, has_number, is_blank_value, is_number
from retdb.formats.grids.table import Table
from retdb.formats.meaning.literature.footnotes import Footnotes
from retdb.formats.meaning.literature.index_headers import Phases, Statement, conditions_in
from retdb.formats.text.marks import SYMBOLS, header_marks, raised, split_marks
from retdb.science.arrays import Mask
from retdb.text import clean

_CLASSES = (
    r"(?:mono|sesqui|di|tri)?terpen(?:e|oid|ol)s?|hydrocarbons?|alcohols|aldehydes|ketones|esters"
    r"|acids|ethers|alkanes|phenols|phenylpropanoids?|lactones|aromatics|furans|pyrazines"
    r"|compounds|others?|derivatives|components|constituents"
)
_TOTAL = re.compile(
    r"(?:(?-i:[%Σ∑]) ?)?(?:(?:grand |sub[- ]?)?totals?|sum|(?:\w+ )?(?:oil )?yields?"
    r"|number of|no\.? of|identified)\b.*|(?-i:[Σ∑]).*"
    r"|.*\b(?:total|identified)\b[\s(%):]*(?<!not identified)",
    re.IGNORECASE,
)
_CLASS = re.compile(rf"[\w\s/,-]*\b(?:{_CLASSES})(?: ?\(.*\))?[\s%:]*", re.IGNORECASE)
_UNNAMED = re.compile(
    r"(?:unknown|unidentified|not identified|non[- ]?identified|undetermined|n\.? ?i\.?|u\.?i\.?)"
    r"(?![a-z]).*|.*\((?:unknown|unidentified)\)"
    r"|(?:oxygenated )?(?:mono|sesqui|di)terpen(?:e|oid)(?: hydrocarbon| alcohol)?[\s#]*\d*",
    re.IGNORECASE,
)
_MARK_AFTER = re.compile(
    rf"(?:[\s,]+|(?<=\)))\(?([a-h](?:, ?[a-h])*)\)?$|\s*([{SYMBOLS.replace('#', '')}]+[A-Za-z]?)$"
    r"|(?:(?<=[aey]ne)|(?<=ol)|(?<=al)|(?<=one)|(?<=ate)|(?<=ide)|(?<=acid)|(?<=ole)|(?<=hyde)"
    r"|(?<=phor))((?:[a-df-h1-9]|(?<=e)e)(?:, ?[a-h1-9])*)$"
)
_NUMBERED = re.compile(r"\d{1,3}[.)]\s+")


def with_headings(sections: Sequence[Table]) -> Table:
    """One table, in which the line over each section is a row, as a heading inside it would be."""
    if len(sections) == 1:
        return sections[0]
    parts = []
    for section in sections:
        if section.above and section.rows:
            text = " ".join(section.above[-1])
            columns = [[text if at == 0 else ""] for at in range(len(section.header))]
            heading = replace(section.take([]), columns=columns, rows=[section.rows[0] - 1])
            parts.append(replace(heading, notes=[], warnings=[]))
        parts.append(section)
    return Table.stacked(parts)


def tidy_names(cells: list[str], footnotes: Footnotes) -> list[str]:
    """Without their numbers and footnote marks, and empty for a peak that was not identified."""
    names = [split_marks(raised(clean(cell)))[0] for cell in cells]
    if all(map(_NUMBERED.match, filter(None, names[:5]))):
        names = [
            name[match.end() :] if (match := _NUMBERED.match(name)) else name for name in names
        ]
    defined: dict[str, bool] = {}

    def unmarked(name: str) -> str:
        match = _MARK_AFTER.search(name)
        if match is None or name.endswith("R*"):
            return name
        for mark in re.findall(r"\w", match[1] or match[3] or ""):
            if mark not in defined:
                defined[mark] = bool(footnotes.of_mark(mark))
            if not defined[mark]:
                return name
        return name[: match.start()]

    tidy = {name: "unknown" if _UNNAMED.fullmatch(name) else unmarked(name) for name in set(names)}
    return [tidy[name] for name in names]


def _printed_headers(table: Table, position: int) -> set[str]:
    """The texts over a column, with and without their marks; none that could be a value."""
    texts = [text for text in table.labels[position] if not is_number(text)]
    return {*texts, *(bare for text in texts for bare in header_marks(text)[0])}


def without_values(table: Table, names: int | None, indices: Sequence[int]) -> Mask:
    """The rows that head a class of compounds or sum it up, wherever their cells have landed."""

    def heads_or_sums(at: int) -> bool:
        cells = [column[at].strip() for column in table.columns]
        texts = filled(cells)
        if not texts or is_number(texts[0]):
            texts = [cells[names]] if names is not None and cells[names] else []
            return bool(texts and _TOTAL.fullmatch(texts[0][:200]))
        values = [cells[place] for place in indices if not is_blank_value(cells[place])]
        # A long table repeats its header on each page.
        repeats = any(cells[place] in _printed_headers(table, place) for place in indices)
        if repeats or _TOTAL.fullmatch(texts[0][:200]):
            return True
        name = texts[0] if names is None else cells[names]
        has_name = bool(name) and not is_number(name) and not is_blank_value(name)
        if has_name and not _CLASS.fullmatch(name[:200]):
            return False
        if not has_number(values):
            return True
        # A class's share has slipped under the index where its row lost its spans.
        shares = all(re.match(r"(?:\d\d?|100)(?![\d]|,\d{3})", value) for value in values)
        return shares and bool(_CLASS.fullmatch(texts[0][:200]) or not has_name)

    return np.array([heads_or_sums(at) for at in range(len(table.rows))], dtype=bool)


def conditions_of_headings(table: Table, phases: Phases) -> list[Statement] | None:
    """For each row, what the headings above it say, such as "DB-Wax" or "T = 120 °C"."""
    current, found = Statement(), []
    for cells in zip(*table.columns, strict=True):
        if len(texts := filled(cells)) == 1 and len(texts[0]) < 120:
            said = conditions_in((texts[0],), phases)
            current = replace(current, **{k: v for k, v in vars(said).items() if v is not None})
        found.append(current)
    return None if current == Statement() else found


def filled_down(names: list[str], conditions: list[str]) -> list[str]:
    """A name may be printed once, for the rows of all its temperatures or phases."""
    result, seen = list(names), set[str]()
    for at, (name, condition) in enumerate(zip(names, conditions, strict=True)):
        if not name.strip() and at and condition.strip() and condition not in seen:
            result[at] = result[at - 1]
        else:
            seen = set()
        seen.add(condition)
    return result
