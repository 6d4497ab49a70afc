"""Tables of the NIST Chemistry WebBook that the user has saved, as a page or pasted in a sheet.

The fields run across, or down with a column for each value. A heading names the formula.
"""

import re

from retdb.formats.grids import markup
from retdb.formats.grids.delimited import split_rows
from retdb.formats.grids.table import NoHeaderError, Table
from retdb.formats.source import ReadOptions

_FIELD = re.compile(
    r"column (type|length|diameter)|active phase|carrier gas|substrate|phase thickness|temperature"
    r"|t ?start|t ?end|heat rate|initial hold|final hold|program$|i$|reference$|comment$",
    re.IGNORECASE,
)
_FORMULAS = {
    "kovats": {"method": "kovats"},
    "van den dool": {"method": "linear"},
    "normal alkane": {"method": "normal alkane"},
    "lee's": {"series": "lee"},
}


def recognises(text: str) -> bool:
    start = text[:300_000]
    return "Active phase" in start and "Column type" in start


def _of_heading(text: str, page: dict[str, str], section: dict[str, str]) -> dict[str, str]:
    """Note the page's compound, and return what holds for the tables that follow."""
    if text.startswith("# "):
        page["compound"] = text[2:]  # The site's own heading comes before the compound's.
    elif cas := re.match(r"CAS Registry Number:\s*([\d-]+)", text):
        page["cas"] = cas[1]
    elif formula := re.match(r"Formula ?:\s*(.+)", text):
        page["molecular formula"] = formula[1]
    elif inchi := re.match(r"IUPAC Standard InChI ?:\s*(\S+)", text):
        page["inchi"] = inchi[1]
    lower = text.lower().replace("’", "'")
    return next((each for words, each in _FORMULAS.items() if lower.startswith(words)), section)


def of_rows(name: str, rows: list[list[str]]) -> Table | None:
    if not any("Active phase" in row for row in rows[:2000]):
        return None
    page: dict[str, str] = {}
    section: dict[str, str] = {}
    header: list[str] = []
    block: list[dict[str, str]] = []
    records: list[tuple[int, dict[str, str]]] = []
    for number, typed in enumerate(rows, 1):
        cells = [cell.strip() for cell in typed]
        filled = [cell for cell in cells if cell]
        if "Active phase" in cells and sum(bool(_FIELD.match(cell)) for cell in cells) > 2:
            header, block = cells, []
        elif filled and _FIELD.match(cells[0]) and (not header or cells[0] == "Column type"):
            if not block or cells[0] in block[0]:
                header, block = [], [page | section for _ in cells[1:]]
                records += [(number, record) for record in block]
            for record, cell in zip(block, cells[1:], strict=False):
                record[cells[0]] = cell
        elif len(filled) == 1:
            section, header, block = _of_heading(filled[0], page, section), [], []
        elif header and filled:
            records.append((number, page | section | dict(zip(header, cells, strict=False))))
    table = Table.of_records(name, (each for each in records if each[1].get("I")), "I")
    table.library = True
    return table


def read(name: str, text: str, options: ReadOptions) -> Table:
    if markup.recognises(text):
        rows = markup.page_rows(name, text)
    else:
        line = next(line for line in text.split("\n") if "Active phase" in line)
        rows = split_rows(name, text, max("\t;,", key=line.count))
    if (table := of_rows(name, rows)) is None:
        raise NoHeaderError(
            f"{name} has no WebBook table that retdb can read. Save the page again."
        )
    return table
