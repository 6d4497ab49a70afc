"""The dump format: gzipped JSON lines between a header and a checksum. See docs/archive.md."""

import gzip
import hashlib
import json
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from retdb.errors import InputError
from retdb.store.copying.snapshot import Batch
from retdb.store.schema.revisions import REVISIONS

_FORMAT, _VERSION = "retdb-dump", 1


@dataclass(frozen=True)
class Contents:
    """A dump's schema revision, and each of its tables with the names of its columns."""

    revision: str
    shapes: set[tuple[str, tuple[str, ...]]]


def write_dump(path: Path, revision: str, batches: Iterable[Batch]) -> None:
    digest = hashlib.sha256()
    # No name and no time in the gzip header, so that one archive always gives the same bytes.
    with path.open("wb") as file, gzip.GzipFile("", "wb", 3, file, mtime=0) as stream:

        def write(record: dict[str, Any]) -> None:
            line = json.dumps(record, separators=(",", ":"), allow_nan=False).encode() + b"\n"
            digest.update(line)
            stream.write(line)

        write({"format": _FORMAT, "version": _VERSION, "schema": revision})
        for batch in batches:
            write(vars(batch))
        write({"sha256": digest.hexdigest()})


def damaged(path: Path) -> InputError:
    return InputError(
        f"{path} is damaged or is no retdb dump, so nothing was restored. Use another."
    )


def verified_contents(path: Path) -> Contents:
    """What a dump holds, once all of it has been read and found whole."""
    digest, last, shapes = hashlib.sha256(), b"", set()
    try:
        with gzip.open(path) as stream:
            last = stream.readline(1000)
            header = json.loads(last)
            if header["format"] != _FORMAT:
                raise damaged(path)
            if header["version"] > _VERSION or header["schema"] not in REVISIONS:
                raise InputError(
                    f"{path} is from a newer retdb. Install that release to restore it."
                )
            for line in stream:
                digest.update(last)
                last = line
                if "table" in (record := _without_rows(line)):
                    shapes.add((record["table"], tuple(record["columns"])))
        if json.loads(last)["sha256"] != digest.hexdigest():
            raise damaged(path)
    except InputError:
        raise
    except (OSError, EOFError, zlib.error, ValueError, KeyError, TypeError):
        raise damaged(path) from None
    return Contents(header["schema"], shapes)


def _without_rows(line: bytes) -> Any:
    """Parsing the rows here too would slow a restore down."""
    start, rows, _ = line.partition(b',"rows":')
    return json.loads(start + b"}" if rows else line)


def read_dump(path: Path) -> Iterator[Batch]:
    with gzip.open(path) as stream:
        for line in stream:
            if "table" in (record := json.loads(line)):
                yield Batch(**record)
