"""An input as bytes, and how the user asked for it to be read."""

import codecs
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import pandas as pd

from retdb.errors import InputError
from retdb.text import clean

Input = str | os.PathLike[str] | pd.DataFrame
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
    sheet: str | None = None
    signal: str | None = None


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
        if isinstance(given, pd.DataFrame):
            return cls("table.csv", given.to_csv(index=False, lineterminator="\n").encode())
        path = Path(given).expanduser()
        try:
            return cls(clean(path.name), path.read_bytes())
        except FileNotFoundError:
            raise InputError(f"There is no file {path}. Check the name and the folder.") from None
        except OSError as error:
            cause = "it is a folder" if path.is_dir() else error.strerror
            raise InputError(f"{path} cannot be read: {cause}. Name a readable file.") from None

    def decode(self, encoding: str | None = None) -> tuple[str, str | None]:
        """The text, and a warning if its encoding had to be assumed."""
        marked, warning = _marked_encoding(self.content), None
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
            text = self.content.decode("cp1252", errors="replace")
            warning = (
                f"{self.name} is not UTF-8 and was read as Western European (cp1252). "
                "If names look wrong, give --encoding."
            )
        start = text[:4096]
        if text.startswith("PK\x03\x04") or sum(char < "\t" for char in start) > len(start) / 20:
            raise InputError(f"{self.name} is not a text table. Save or export it as CSV.")
        return text.lstrip("\ufeff").rstrip("\x1a\x00"), warning


def _marked_encoding(content: bytes) -> str | None:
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
