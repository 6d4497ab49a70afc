"""A file's cells by row, before any row is known to be a header."""

from dataclasses import dataclass, field

from retdb.formats.grids.shapes import is_number

Place = tuple[int, int]


@dataclass
class Grid:
    """`rows[0]` is the file's row 1. `separator` is a space where the cells are single words.

    In a `placed` grid, such as a sheet, every cell stands in its column. In text, a short row
    may have lost its spans. `covered` gives, for each cell under a span, the cell that spans it.
    `head_rows` are those that the file marks as its header. With `superscripts`, cells may hold
    ^{a}. A `printed` grid comes from a page, and a `ruled` one from a fixed-width report.
    Text that is `r_like` may have been written by R, with no header over its row names.
    """

    name: str
    rows: list[list[str]]
    separator: str = "\t"
    title: str = ""
    caption: list[str] = field(default_factory=list)
    footnotes: list[str] = field(default_factory=list)
    covered: dict[Place, Place] = field(default_factory=dict)
    head_rows: int = 0
    placed: bool = False
    superscripts: bool = False
    printed: bool = False
    ruled: bool = False
    hidden: bool = False
    r_like: bool = False

    def span(self, first: Place, last: Place) -> None:
        """Let a cell cover those up to `last`.

        It holds for each row below. Across, a number holds for each column, while a text is a
        heading or a total and stays in the first.
        """
        (top, left), (bottom, right) = first, last
        if top >= len(self.rows) or left >= len(self.rows[top]):
            return
        text = self.rows[top][left]
        beside = text if is_number(text) else ""
        for row in range(top, min(bottom + 1, len(self.rows))):
            for column in range(left, min(right + 1, len(self.rows[row]))):
                if (row, column) != first:
                    self.covered[row, column] = first
                    self.rows[row][column] = text if column == left else beside

    def spanning(self, row: int) -> list[str]:
        """A row as a header: each span's text stands over all of its columns."""
        if not self.covered:
            return self.rows[row]
        places = (self.covered.get((row, at), (row, at)) for at in range(len(self.rows[row])))
        return [self.rows[top][left] for top, left in places]
