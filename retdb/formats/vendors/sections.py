"""Reports that are divided by lines such as [Header]."""

import re
from dataclasses import dataclass, field

from retdb.formats.grids.delimited import split_rows

Record = dict[str, str]
_TITLE = re.compile(r'"?\[(.+)\]"?[\t,; ]*')


@dataclass
class Section:
    title: str
    rows: list[tuple[int, list[str]]] = field(default_factory=list)

    def value(self, key: str) -> str | None:
        return next((cells[1] for _, cells in self.rows if cells[:1] == [key] and cells[1:]), None)

    def records(self, time_header: re.Pattern[str]) -> list[tuple[int, Record]]:
        """The rows under the first one that has this header."""
        for at, (_, header) in enumerate(self.rows):
            if any(map(time_header.fullmatch, header)):
                # A header that comes twice means its first column.
                places = {key: header.index(key) for key in header}
                return [
                    (
                        row,
                        {key: cells[place] for key, place in places.items() if place < len(cells)},
                    )
                    for row, typed in self.rows[at + 1 :]
                    for cells in [_with_whole_name(typed, header)]
                ]
        return []


def _with_whole_name(cells: list[str], header: list[str]) -> list[str]:
    """Shimadzu does not quote a name such as 1,8-cineole between commas."""
    if (
        (excess := len(cells) - len(header)) <= 0
        or "Name" not in header
        or not any(cells[len(header) - 1 :])
    ):
        return cells
    at = header.index("Name")
    name = re.sub(r",(?=[A-Za-z(][a-z])", ", ", ",".join(cells[at : at + excess + 1]))
    return [*cells[:at], name, *cells[at + excess + 1 :]]


def sections(name: str, text: str, delimiter: str, wanted: re.Pattern[str]) -> list[Section]:
    """Only the `wanted` ones are split, since a chromatogram may follow them."""
    found: list[Section] = []
    current = None
    for row, line in enumerate(text.split("\n"), 1):
        if title := _TITLE.fullmatch(line):
            current = Section(title[1]) if wanted.match(title[1]) else None
            found += [current] if current else []
        elif current and line.strip(f" {delimiter}"):
            cells = split_rows(name, line, delimiter)[0]
            cells = cells[:-1] if delimiter == "\t" and not cells[-1].strip() else cells
            current.rows.append((row, [cell.strip() for cell in cells]))
    return found
