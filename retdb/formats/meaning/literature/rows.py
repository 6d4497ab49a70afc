"""The rows of a printed table: which name a compound, and which head or sum up a class."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from retdb.formats.grids.shapes import carried_down, filled, is_blank_value, is_number
from retdb.formats.grids.table import Table
from retdb.formats.meaning.identity import without_colours
from retdb.formats.meaning.literature.footnotes import Footnotes
from retdb.formats.text.marks import SYMBOLS, header_marks, raised, split_marks
from retdb.science.base.arrays import Mask
from retdb.text import clean

_CLASSES = (
    r"(?:mono|sesqui|di|tri)?terpen(?:e|oid|ol)s?|hydrocarbons?|alcohols|aldehydes|ketones|esters"
    r"|acids|ethers|alkanes|phenols|phenylpropanoids?|lactones|aromatics|furans|pyrazines"
    r"|compounds|others?|derivatives|components|constituents"
)
_TOTAL = re.compile(
    r"(?:(?-i:[%Σ∑]) ?)?(?:(?:grand |sub[- ]?)?totals?|sum|(?:\w+ )?(?:oil )?yields?"
    r"|number of|no\.? of|identified)\b.*|(?-i:[Σ∑])(?!-).*|.*\b(?:total|identified)\b[\s(%):]*",
    re.IGNORECASE,
)
# These are totals even where a large sum stands under the indices.
_SURE_TOTAL = re.compile(
    rf"(?-i:[Σ∑])(?!-).*|(?:(?:grand |sub[- ]?)?totals?|sum|number)(?: of)?"
    rf"(?: (?:[\w-]+ )?(?:identified|volatiles|areas?|amounts?|contents?|peaks|{_CLASSES}))*"
    r"(?: ?\(.*\))?[\s%:]*",
    re.IGNORECASE,
)
_SHARE = re.compile(r"(?:\d\d?|100)(?:\.\d+|,\d\d?)?(?![\d.,])")
_CLASS = re.compile(rf"[\w\s/,-]*\b(?:{_CLASSES})(?: ?\(.*\))?[\s%:]*", re.IGNORECASE)
_UNNAMED = re.compile(
    r"(?:unknown|unidentified|not identified|non[- ]?identified|undetermined|n\.? ?i\.?|u\.?i\.?)"
    r"(?![a-z(]).*|.*\((?:unknown|unidentified)\)"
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


def _unnumbered(names: list[str]) -> list[str]:
    if not all(map(_NUMBERED.match, filter(None, names[:5]))):
        return names
    return [name[match.end() :] if (match := _NUMBERED.match(name)) else name for name in names]


def printed_names(cells: list[str], tidy: list[str]) -> list[str]:
    """With their marks, but without their numbers. `tidy` has the names that were carried down."""
    names = _unnumbered([clean(without_colours(cell)) for cell in cells])
    carried = carried_down(names, lambda name: not name)
    return [printed if name else "" for printed, name in zip(carried, tidy, strict=True)]


def tidy_names(cells: list[str], footnotes: Footnotes) -> list[str]:
    """Without their numbers and footnote marks, and empty for a peak that was not identified."""
    plain = {cell: split_marks(raised(clean(without_colours(cell))))[0] for cell in set(cells)}
    names = _unnumbered([plain[cell] for cell in cells])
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
    headers = {text for place in indices for text in _printed_headers(table, place)}

    def heads_or_sums(cells: Sequence[str]) -> bool:
        values = [text for at in indices if (text := cells[at].strip())]
        if not values:
            return False
        first = next((text for text in filled(cells) if not is_number(text)), "")[:200]
        # A long table repeats its header on each page.
        if headers.intersection(values) or _SURE_TOTAL.fullmatch(first):
            return True
        numbers = [value for value in values if is_number(value)]
        if not all(map(_SHARE.match, numbers)):
            return False
        # A heading, or a class's share, has slipped under the index as its row lost its spans.
        name = first if names is None else cells[names].strip()
        has_name = bool(name) and not is_number(name) and not is_blank_value(name)
        if has_name:
            return bool(_TOTAL.fullmatch(name[:200]) or _CLASS.fullmatch(name[:200]))
        return not is_number(filled(cells)[0])

    return np.array(list(map(heads_or_sums, zip(*table.columns, strict=True))), dtype=bool)
