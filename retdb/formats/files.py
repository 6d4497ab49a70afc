"""Finding the inputs on disk: single files, folders of them, and ChemStation's .D folders."""

import io
import os
import re
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Union

from retdb import notices
from retdb.errors import InputError
from retdb.formats import limits
from retdb.text import as_list, quoted

if TYPE_CHECKING:
    import pandas as pd

# Not in quotes as a whole, because arguments are checked against them.
Input: TypeAlias = Union[str, os.PathLike[str], "pd.DataFrame"]
Inputs: TypeAlias = Input | Iterable[Input]

REPORT_NAME = re.compile(r"report\.txt|report\d\d\.csv|results\.csv")
# Only to tell the data in a folder from its pictures and notes; a format is known by content.
_ENDINGS = (
    *(".csv", ".tsv", ".txt", ".tab", ".dat", ".asc", ".xlsx", ".xlsm", ".xls", ".ods", ".cdf"),
    *(".cal", ".elu", ".msp", ".msl", ".json", ".parquet", ".html", ".htm", ".xml", ".nxml"),
)


def bytes_of(path: Path) -> bytes:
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


def reports_in(path: Path) -> list[Path]:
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


def packed(files: list[Path]) -> bytes:
    """The same files always give the same bytes."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as packed:
        for file in files:
            member = zipfile.ZipInfo(file.name)
            member.create_system = 0
            packed.writestr(member, bytes_of(file))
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
