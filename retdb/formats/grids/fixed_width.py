"""Text whose columns are set with spaces: under a ruler, lined up, or merely apart."""

import re
from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from retdb.formats.grids.grid import Grid
from retdb.formats.grids.shapes import has_number, is_blank_value, is_keyed, is_number, is_unit

Span = tuple[int, int]

_RULER = re.compile(r" *[-=_]+(?:[ |+]+[-=_]+)+[ |+]*")
_LINE = re.compile(r"\s*[-=_*]{4,}[-=_*\s]*")
# A page's number, or the date on which it was printed
_FOOTER = re.compile(
    r"\s*(?:(?:Page )?\d+ (?:/|of) \d+|\d+[/-]\d+[/-]\d+ \d+:[\d:]+(?: [AP]M)?)\s*"
)
_WORD = re.compile(r'"[^"]*"|\[[^\]]*\](?!\S)|\S+')
_PHRASE = re.compile(r"\S+(?: \S+)*")
_HEADER_LINES = 3


def _is_ruler(line: str) -> bool:
    return "---" in line.replace("=", "-").replace("_", "-") and bool(_RULER.fullmatch(line))


def _is_data(line: str) -> bool:
    return has_number(line.split()) and not is_keyed([line])


def _cut(line: str, spans: Sequence[Span]) -> list[str]:
    """Each word goes to the column that it overlaps most, since cells overhang narrow ones."""
    cells: list[list[str]] = [[] for _ in spans]
    for word in _WORD.finditer(line):
        overlaps = [min(stop, word.end()) - max(start, word.start()) for start, stop in spans]
        cells[overlaps.index(max(overlaps))].append(word[0])
    return [" ".join(words) for words in cells]


def _header_lines(lines: Sequence[str], ruler: int) -> range:
    top = ruler
    while top > max(ruler - _HEADER_LINES, 0):
        line = lines[top - 1]
        words = line.split()
        # A header may hold a number, as in "Width 1/2".
        numeric = 4 * sum(map(is_number, words)) >= len(words)
        if len(words) < 2 or numeric or is_keyed([line]) or _LINE.fullmatch(line):
            break
        top -= 1
    return range(top, ruler)


def ruled_grid(name: str, text: str) -> Grid | None:
    """The columns of each table follow the dashes under its header. Other lines stay whole."""
    start = text[:100_000]
    if not re.search(r"[-=_]{2}[ |+]+[-=_]", start):
        return None
    lines = text.split("\n")
    rulers = {
        at: header
        for at, line in enumerate(lines)
        if _is_ruler(line) and (header := _header_lines(lines, at))
        if not re.search(r"[\t|]", lines[at - 1])
    }
    if not rulers:
        return None
    rows, spans = [[line.strip()] for line in lines], list[Span]()
    model: list[str] = []
    for at, line in enumerate(lines):
        if at in rulers:
            spans = [each.span() for each in re.finditer(r"[-=_]+", line)]
            # A name may run on past the end of the ruler.
            spans[-1] = spans[-1][0], 10_000
            parts = [_cut(lines[each], spans) for each in rulers[at]]
            for each in rulers[at]:
                rows[each] = []
            rows[at - 1] = [" ".join(filter(None, words)) for words in zip(*parts, strict=True)]
            rows[at], model = [], []
        elif _LINE.fullmatch(line) or _is_ruler(line):
            rows[at], spans = [], []
        elif spans and _is_data(line):
            cells = _cut(line, spans)
            model = model or cells
            rows[at] = cells if _is_like(cells, model) else rows[at]
    return Grid(name, rows, "  ", ruled=True)


def _is_like(cells: Sequence[str], model: Sequence[str]) -> bool:
    """A page's footer has words where the table has numbers. A bad row has one such at most."""
    in_place_of_numbers = [c for c, usual in zip(cells, model, strict=True) if is_number(usual)]
    return sum(not is_number(c) and not is_blank_value(c) for c in in_place_of_numbers) < 2


def _phrases(line: str) -> Iterator[re.Match[str]]:
    """What two spaces keep apart, and numbers that stand side by side."""
    for phrase in _PHRASE.finditer(line):
        words = list(_WORD.finditer(line, phrase.start(), phrase.end()))
        yield from words if all(is_number(word[0]) for word in words) else [phrase]


def _merged(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, stop in sorted(spans):
        if merged and start < merged[-1][1]:
            merged[-1] = merged[-1][0], max(stop, merged[-1][1])
        else:
            merged.append((start, stop))
    return merged


def _gutters(lines: Sequence[str], data: Sequence[int]) -> list[Span] | None:
    """The columns that the data lines leave blank between them, if they are lined up."""
    cells = [[phrase.span() for phrase in _phrases(lines[at])] for at in data]
    spans = _merged(span for line in cells for span in line)
    starts, stops = ({span[side] for span in cells[0]} for side in (0, 1))
    lined_up = all(
        sum(start in starts or stop in stops for start, stop in line) >= len(line) / 2
        for line in cells
    )
    # Two cells of one line in one column show that the lines are not lined up after all.
    edges = [start for start, _ in spans]
    merges = any(len({bisect(edges, start) for start, _ in line}) < len(line) for line in cells)
    if merges or not lined_up:
        return None
    above = [line for line in lines[: data[0]] if line.strip() and not _LINE.fullmatch(line)]
    headers = [phrase.span() for phrase in _PHRASE.finditer(above[-1])] if above else []
    # A column may be empty in every row.
    unused = [(a, b) for a, b in headers if all(b <= start or a >= stop for start, stop in spans)]
    return sorted(spans + unused) if len(headers) >= len(spans + unused) else spans


def _words(line: str) -> list[str]:
    """A unit in brackets stays with the word before it."""
    words: list[str] = []
    for word in _WORD.findall(line):
        if words and word[0] in "([" and is_unit(word):
            words[-1] += f" {word}"
        else:
            words.append(word.strip('"') if word[0] == '"' else word)
    return words


def with_tabs(text: str) -> str:
    """Each word as a cell, which is right if every line then has as many as the first."""
    first, *lines = text.split("\n")
    return "\n".join(map("\t".join, chain([_words(first)], map(str.split, lines))))


def _grid_of_words(name: str, lines: Sequence[str]) -> Grid:
    return Grid(name, [_words(line) for line in lines], " ", r_like=lines[0].startswith('"'))


def spaced_grid(name: str, text: str) -> Grid:
    """Two spaces or more part the cells if they do so in every line of numbers; else one does."""
    lines = [
        "" if _LINE.fullmatch(line) or _FOOTER.fullmatch(line) else line.expandtabs().rstrip()
        for line in text.split("\n")
    ]
    wide = [at for at, line in enumerate(lines[:2000]) if _is_data(line)]
    # A title may hold a number too, but fewer than the table's lines do.
    counts = {at: sum(map(is_number, lines[at].split())) for at in wide}
    usual = sorted(counts.values())[len(counts) // 2] if counts else 0
    wide = [at for at in wide if 2 * counts[at] >= usual]
    if all(is_number(lines[at]) and "  " not in lines[at].strip() for at in wide[1:] or wide):
        return Grid(name, [[line.strip()] for line in lines], ",")
    cut = {at: [each[0] for each in _phrases(lines[at])] for at in wide}
    data = [at for at in wide if cut[at][1:] and has_number(cut[at])]
    apart = [at for at in data if "  " in lines[at].strip()]
    if len(apart) <= len(wide) / 2:
        return _grid_of_words(name, lines)
    rows = [[each[0] for each in _phrases(line)] for line in lines]
    width = max(len(rows[at]) for at in data)
    header = next((at for at in reversed(range(data[0])) if lines[at].strip()), 0)
    if all(len(rows[at]) == width for at in data) and width in map(
        len, (rows[header], _words(lines[header]))
    ):
        even = len(rows[header]) == width
        rows[header] = rows[header] if even else _words(lines[header])
        if not header or len(rows[header - 1]) in (0, 1, width):
            return Grid(name, rows, "  ")
    if (spans := _gutters(lines, data)) is None:
        by_phrases = len(rows[header]) == width and len(apart) == len(wide)
        return Grid(name, rows, "  ") if by_phrases else _grid_of_words(name, lines)
    for at, line in enumerate(lines):
        if len(rows[at]) > 1 and is_keyed([line]):
            rows[at] = [line.strip()]
        elif len(rows[at]) > 1 or at == header:
            by_phrase = len(rows[at]) == len(spans) and not _is_data(line)
            rows[at] = rows[at] if by_phrase else _cut(line, spans)
    return Grid(name, rows, "  ", placed=True)
