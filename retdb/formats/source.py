"""An input as bytes, and how the user asked for it to be read."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from retdb.errors import InputError
from retdb.formats import limits
from retdb.formats.files import Input, bytes_of, packed, reports_in
from retdb.formats.text import encodings
from retdb.text import clean

if TYPE_CHECKING:
    import pandas as pd

HeaderMap = Mapping[str, str | int] | Iterable[str] | None
_END_OF_ROW = "\uffff"  # No character of any text
_STAND_INS = {"\n": "\u2028", "\r": "\u2029"}


@dataclass(frozen=True)
class ReadOptions:
    """`headers` maps a field to the header that holds it. The two `_option` names are the flags
    that a message should offer, which differ between a peak table and its ladder.
    `with_identifiers` reads formulas and the like, even where only the retention is asked for."""

    headers: Mapping[str, str] = field(default_factory=dict)
    time_unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    map_option: str = "--map"
    unit_option: str = "--time-unit"
    sheet: str | int | None = None
    signal: str | int | None = None
    kind: str = "peaks"
    with_identifiers: bool = False

    @property
    def sheet_option(self) -> str:
        return self.map_option.replace("map", "sheet")


def header_map(typed: HeaderMap) -> dict[str, str]:
    """Accept a dict, or FIELD=HEADER texts as the command line gives them."""
    if isinstance(typed, Mapping):
        return {name: str(header) for name, header in typed.items()}
    headers: dict[str, str] = {}
    for text in [typed] if isinstance(typed, str) else typed or ():
        name, equals, header = text.partition("=")
        if not (name and equals and header) or name in headers:
            raise InputError(f"--map '{text}' must be FIELD=HEADER, once a field: rt='Ret. time'.")
        headers[name] = header
    return headers


def with_line_breaks(cells: list[str]) -> list[str]:
    """Cells as they were before `Source.with_a_line_a_row`."""
    for line_break, stand_in in _STAND_INS.items():
        if stand_in in "".join(cells):
            cells = [cell.replace(stand_in, line_break) for cell in cells]
    return cells


def with_plain_newlines(text: str) -> str:
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _as_csv(given: "pd.DataFrame | pd.Series[Any]", end_of_row: str) -> str:
    """A duration is written with its unit, since pandas' "0 days 00:04:30" is no time to us."""
    import pandas as pd

    frame = pd.DataFrame(given)
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind == "m":
            # Seconds keep the digits that show its rounding, but must not contradict a header.
            unit, size = ("min", 60) if "min" in str(frame.columns[position]).lower() else ("s", 1)
            values = frame.iloc[:, position].dt.total_seconds() / size
            texts = values.map(f"{{:.15g}} {unit}".format, na_action="ignore")
            frame.isetitem(position, texts.array)
    return frame.to_csv(index=False, lineterminator=end_of_row)


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes

    @classmethod
    def load(cls, given: Input) -> Self:
        if not isinstance(given, str | os.PathLike):
            return cls("table.csv", _as_csv(given, "\n").encode())
        path = Path(given).expanduser()
        try:
            if reports := reports_in(path):
                return cls(clean(path.absolute().name), packed(reports))
            return cls(clean(path.name), bytes_of(path))
        except FileNotFoundError:
            raise InputError(f"There is no file {path}. Check the name and the folder.") from None
        except OSError as error:
            cause = "it is a folder without a report" if path.is_dir() else error.strerror
            raise InputError(f"{path} cannot be read: {cause}. Name a readable file.") from None

    @classmethod
    def with_a_line_a_row(cls, given: Input) -> Self:
        """As `load`, but a DataFrame's rows can be counted: no cell of it breaks a line."""
        if isinstance(given, str | os.PathLike):
            return cls.load(given)
        text = _as_csv(given, _END_OF_ROW)
        for line_break, stand_in in _STAND_INS.items():
            text = text.replace(line_break, stand_in)
        return cls("table.csv", text.replace(_END_OF_ROW, "\n").encode())

    @property
    def stored_name(self) -> str:
        """A folder's reports are kept as one zip file."""
        is_packed = self.content.startswith(b"PK") and self.content[30:32].lower() == b"re"
        return self.name + ".zip" * (is_packed and not self.name.lower().endswith(".zip"))

    def decode(self, encoding: str | None = None) -> tuple[str, str | None]:
        """The text, and a warning if its encoding had to be assumed."""
        limits.require(self.name, max(map(self.content.count, b"\n\r")), limits.ROWS, "lines")
        return encodings.decode(self.name, self.content, encoding)
