"""An input as bytes, and how the user asked for it to be read."""

import codecs
import io
import os
import re
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Self, TypeAlias

from retdb import notices
from retdb.errors import InputError
from retdb.formats import limits
from retdb.text import as_list, clean, quoted

if TYPE_CHECKING:
    import pandas as pd

Input: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
Inputs: TypeAlias = "Input | Iterable[Input]"
HeaderMap = Mapping[str, str] | Iterable[str] | None

REPORT_NAME = re.compile(r"report\.txt|report\d\d\.csv|results\.csv")
# Only to tell the data in a folder from its pictures and notes; a format is known by content.
_ENDINGS = (
    *(".csv", ".tsv", ".txt", ".tab", ".dat", ".asc", ".xlsx", ".xlsm", ".xls", ".ods", ".cdf"),
    *(".cal", ".elu", ".msp", ".msl", ".json", ".parquet", ".html", ".htm"),
)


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
            if reports := _reports(path):
                return cls(clean(path.absolute().name), _packed(reports))
            return cls(clean(path.name), _bytes_of(path))
        except FileNotFoundError:
            raise InputError(f"There is no file {path}. Check the name and the folder.") from None
        except OSError as error:
            cause = "it is a folder without a report" if path.is_dir() else error.strerror
            raise InputError(f"{path} cannot be read: {cause}. Name a readable file.") from None

    @property
    def stored_name(self) -> str:
        """A folder's reports are kept as one zip file."""
        packed = self.content.startswith(b"PK") and self.content[30:32].lower() == b"re"
        return self.name + ".zip" * (packed and not self.name.lower().endswith(".zip"))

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


def _bytes_of(path: Path) -> bytes:
    size = path.stat().st_size
    limits.require(path.name, size, limits.FILE_BYTES, "bytes")
    if path.is_file():
        return path.read_bytes()
    with path.open("rb") as stream:  # A pipe has no size.
        content = bytearray()
        while chunk := stream.read(1 << 20):
            content += chunk
            limits.require(path.name, len(content), limits.FILE_BYTES, "bytes")
    return bytes(content)


def _reports(path: Path) -> list[Path]:
    """ChemStation's reports in a .D folder, or those that one REPORTnn.CSV needs."""
    numbered = re.fullmatch(r"report(\d\d)\.csv", path.name.lower())
    if not path.is_dir() and not (numbered and path.is_file()):
        return []
    folder = path if path.is_dir() else path.parent
    found = {each.name.lower(): each for each in sorted(folder.iterdir())}
    found = {name: each for name, each in found.items() if REPORT_NAME.fullmatch(name)}
    if numbered and "report00.csv" not in found:
        return []
    if numbered and numbered[1] != "00":
        return [found["report00.csv"], path]
    return list(found.values())


def _packed(files: list[Path]) -> bytes:
    """The same files always give the same bytes."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as packed:
        for file in files:
            member = zipfile.ZipInfo(file.name)
            member.create_system = 0
            packed.writestr(member, _bytes_of(file))
    return content.getvalue()


def expanded(given: Inputs) -> list[Input]:
    """The inputs, with each folder replaced by the files and .D folders in it."""
    inputs: list[Input] = []
    for each in as_list([given] if hasattr(given, "to_csv") else given):
        folder = Path(each).expanduser() if isinstance(each, str | os.PathLike) else None
        if folder is None or not folder.is_dir() or folder.suffix.lower() == ".d":
            inputs.append(each)
            continue
        try:
            inside = [path for path in sorted(folder.iterdir()) if path.name[0] not in ".~"]
        except OSError as error:
            raise InputError(f"{folder} cannot be read: {error.strerror}. Check it.") from None
        if any(path.name.lower() in ("report.txt", "report00.csv") for path in inside):
            inputs.append(each)
            continue
        wanted = [path for path in inside if path.is_dir() or path.suffix.lower() in _ENDINGS]
        if others := [path.name for path in inside if path not in wanted]:
            notices.warn(f"In {folder}, passed over {quoted(others)}. Name such files one by one.")
        inputs += expanded(wanted) if wanted else []
    if not inputs:
        raise InputError("There is no file to import. Name at least one.")
    return inputs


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
