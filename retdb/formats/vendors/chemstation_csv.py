"""ChemStation's REPORTnn.CSV files, one for each signal, whose columns Report00.CSV names.

They, or the report of a .D folder, arrive packed in one zip file, which is what the archive keeps.
"""

import io
import re
import zipfile
import zlib
from pathlib import PurePosixPath

from retdb.errors import InputError
from retdb.formats import limits
from retdb.formats.choice import chosen
from retdb.formats.files import REPORT_NAME
from retdb.formats.grids.delimited import split_rows
from retdb.formats.grids.table import Table
from retdb.formats.source import ReadOptions, Source
from retdb.formats.vendors.chemstation_report import not_found_marked

_KEY = "report00.csv"


def members(source: Source) -> dict[str, bytes]:
    """The reports in a zip file, by their names in lower case, the text ones first."""
    if not source.content.startswith(b"PK"):
        return {}
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as packed:
            names = [
                (PurePosixPath(each.filename).name.lower(), each) for each in packed.infolist()
            ]
            wanted = [(name, each) for name, each in names if REPORT_NAME.fullmatch(name)]
            size = sum(each.file_size for _, each in wanted)
            limits.require(source.name, size, limits.UNPACKED_BYTES, "bytes when unpacked")
            if len(dict(wanted)) < len(wanted):
                raise InputError(
                    f"{source.name} holds several runs. Unpack it, and name the folder."
                )
            wanted.sort(key=lambda each: each[0][6:8].isdigit())
            return {name: packed.read(each) for name, each in wanted}
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        return {}


def is_complete(files: dict[str, bytes]) -> bool:
    return _KEY in files and any(name != _KEY and name[6:8].isdigit() for name in files)


def read(name: str, files: dict[str, bytes], options: ReadOptions) -> Table:
    def rows(member: str) -> list[list[str]]:
        text = Source(name, files[member]).decode(options.encoding)[0].replace("\r", "")
        return [[cell.strip() for cell in row] for row in split_rows(name, text, delimiter)]

    delimiter = ";" if b'";' in files[_KEY].replace(b"\0", b"")[:40] else ","
    about = {row[0]: [*row[1:], "", ""] for row in rows(_KEY) if row}
    header = [
        " ".join(value[0].split()) + (f" [{value[1]}]" if value[1] else "")
        for key, value in about.items()
        if re.fullmatch(r"Column \d+", key)
    ]
    numbers = sorted(int(each[6:8]) for each in files if each != _KEY and each[6:8].isdigit())
    signals = {n: about.get(f"Signal {n}", [""])[0].strip(" ,") for n in numbers}
    # Files beyond the signals hold summed peaks and the like.
    signals = {n: signal for n, signal in signals.items() if signal} or dict.fromkeys(
        numbers, "signal"
    )
    number = chosen(name, signals, options.signal, "signal")
    body = [
        (row, cells) for row, cells in enumerate(rows(f"report{number:02}.csv"), 1) if any(cells)
    ]
    if any(len(cells) != len(header) for _, cells in body):
        raise InputError(
            f"{name}: REPORT{number:02}.CSV does not have the {len(header)} columns that "
            "Report00.CSV names. Use Report.TXT, or export the report again."
        )
    records = [
        (row, not_found_marked(dict(zip(header, cells, strict=True)))) for row, cells in body
    ]
    table = Table.of_records(name, records, *header)
    table.part, table.measured = signals[number], True
    if len(signals) == 1:
        table.warn_if_short(about.get("Number of Peaks", [""])[0])
    table.sample = about.get("Sample Name", [""])[0] or None
    table.acquired = about.get("Injection Date", [""])[0] or None
    return table
