"""An input as bytes, and how the user asked for it to be read."""

import codecs
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from retdb.errors import InputError
from retdb.formats import limits
from retdb.formats.files import Input, bytes_of, packed, reports_in
from retdb.text import clean

HeaderMap = Mapping[str, str] | Iterable[str] | None


@dataclass(frozen=True)
class ReadOptions:
    """`headers` maps a field to the header that holds it. The two `_option` names are the flags
    that a message should offer, which differ between a peak table and its ladder."""

    headers: Mapping[str, str] = field(default_factory=dict)
    time_unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    map_option: str = "--map"
    unit_option: str = "--time-unit"
    sheet: str | int | None = None
    signal: str | int | None = None
    kind: str = "peaks"


def header_map(typed: HeaderMap) -> dict[str, str]:
    """Accept a dict, or FIELD=HEADER texts as the command line gives them."""
    if isinstance(typed, Mapping):
        return dict(typed)
    headers: dict[str, str] = {}
    for text in [typed] if isinstance(typed, str) else typed or ():
        name, equals, header = text.partition("=")
        if not (name and equals and header) or name in headers:
            raise InputError(f"--map '{text}' must be FIELD=HEADER, once a field: rt='Ret. time'.")
        headers[name] = header
    return headers


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes

    @classmethod
    def load(cls, given: Input) -> Self:
        if not isinstance(given, str | os.PathLike):
            return cls("table.csv", given.to_csv(index=False, lineterminator="\n").encode())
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

    @property
    def stored_name(self) -> str:
        """A folder's reports are kept as one zip file."""
        is_packed = self.content.startswith(b"PK") and self.content[30:32].lower() == b"re"
        return self.name + ".zip" * (is_packed and not self.name.lower().endswith(".zip"))

    def decode(self, encoding: str | None = None) -> tuple[str, str | None]:
        """The text, and a warning if its encoding had to be assumed."""
        marked, warning = marked_encoding(self.content), None
        start = self.content[:4096]
        if not marked and not encoding and sum(map(start.count, range(9))) > len(start) / 20:
            raise InputError(f"{self.name} is in no format that retdb reads. Export it as CSV.")
        lines = max(map(self.content.count, b"\n\r"))
        limits.require(self.name, lines, limits.ROWS, "lines")
        try:
            text = self.content.decode(marked or encoding or "utf-8")
        except LookupError:
            raise InputError(f"--encoding '{encoding}' is unknown. Try cp1252 or utf-8.") from None
        except UnicodeError:
            if marked or encoding:
                raise InputError(
                    f"{self.name} is damaged, or is not {marked or encoding} text. "
                    "Save it again as CSV (UTF-8)."
                ) from None
            text, warning = self._decoded_anyhow()
        return text.lstrip("\ufeff").rstrip("\x1a\x00"), warning

    def _decoded_anyhow(self) -> tuple[str, str]:
        text = self.content.decode("utf-8", errors="replace")
        stray = text.count("\ufffd")
        # Letters of a legacy code page seldom happen to be valid UTF-8.
        if len(text) - len(text.encode("ascii", errors="ignore")) >= 2 * stray:
            return text, f"{self.name} has bytes that are not UTF-8, which were read as \ufffd."
        return self.content.decode("cp1252", errors="replace"), (
            f"{self.name} is not UTF-8 and was read as Western European (cp1252). "
            "If names look wrong, give --encoding."
        )


def marked_encoding(content: bytes) -> str | None:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if content.startswith(codecs.BOM_UTF8):
        return "utf-8"
    # Without a mark, Latin text in UTF-16 still shows as a zero in every other byte.
    even, odd = content[0:400:2], content[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None
