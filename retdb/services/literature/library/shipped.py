"""The library's files, which scripts/build_library.py writes."""

import csv
import io
from pathlib import Path

_FOLDER = Path(__file__).parents[3] / "library"
VALUES = _FOLDER / "volatiles.csv"
PAPERS = _FOLDER / "papers.tsv"

NATURE = (
    "Authors' identifications, mostly of essential oils, from open-access papers. The conditions "
    "are model-labelled."
)
LICENCE = "CC BY"


def rows_of(content: bytes, delimiter: str = ",") -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(content.decode(), newline=""), delimiter=delimiter))


def values() -> bytes:
    """The same bytes, whichever line ends a checkout gave the file."""
    return VALUES.read_text(encoding="utf-8").encode()


def papers() -> list[dict[str, str]]:
    return rows_of(PAPERS.read_bytes(), "\t")
