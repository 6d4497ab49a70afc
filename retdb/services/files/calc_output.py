"""The result of `calc`. From CSV to CSV it does without pandas, which is slow to import."""

import re
from collections.abc import Container, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TextIO

import numpy as np

from retdb import collector, notices
from retdb.errors import InputError
from retdb.formats.grids import exchange
from retdb.formats.grids.table import Table
from retdb.formats.source import Source
from retdb.formats.text.encodings import marked_encoding
from retdb.formats.vendors import msp
from retdb.formats.writers import indexed_library, tables
from retdb.science.base import flags
from retdb.science.base.arrays import Floats, Ints
from retdb.text import counted, quoted

if TYPE_CHECKING:
    import pandas as pd

LIBRARY_ENDINGS = (".msp", ".msl")
RESULTS = ("retention_index", "flags", "uncertainty")
# Codes such as 007 are no numbers.
_NUMBER = re.compile(r"(-?(0|[1-9]\d{0,14})(\.\d+)?([eE][-+]?\d\d?)?)?")


def _index_text(index: float) -> str:
    """Never with three decimals, which could be read as thousands."""
    return "" if np.isnan(index) else re.sub(r"\.0000$|(?<=\.\d)000$|00$", "", f"{index:.4f}")


def free_keys(headers: Iterable[Any], results: Container[str] = RESULTS) -> list[Any]:
    """A header that is taken gets a suffix, so that no column is lost."""
    keys: dict[Any, None] = {}
    for header in headers:
        key, copy = header, 0
        while key in keys or key in results:
            copy += 1
            key = f"{header}_input" + (f"_{copy}" if copy > 1 else "")
        keys[key] = None
    return list(keys)


def warn_of_renamed_columns(table: Table) -> None:
    for header, key in zip(table.header, free_keys(table.header), strict=True):
        if header and key != header:
            notices.warn(f"The column '{header}' of {table.name} is kept as '{key}'.")


@dataclass(frozen=True)
class Calculated:
    """`typed` has the input's cells by header, and `rows` their numbers in the input."""

    typed: dict[str, list[str]]
    rows: list[int]
    index: Floats
    bits: Ints
    uncertainty: Floats

    @classmethod
    def of(cls, table: Table, index: Floats, bits: Ints, uncertainty: Floats) -> Self:
        typed = dict(zip(free_keys(table.header), table.columns, strict=True))
        return cls(typed, table.rows, index, bits, uncertainty)

    @collector.paused()
    def frame(self, *, with_numbers: bool = False) -> "pd.DataFrame":
        """The input stays text, unless `with_numbers` makes numbers of the columns that are."""
        import pandas as pd

        from retdb.services.common import frames

        columns = {
            key: np.array([cell or "nan" for cell in cells], dtype=float)
            if with_numbers and any(cells) and all(map(_NUMBER.fullmatch, cells))
            else pd.array([cell or None for cell in cells], dtype="str")
            for key, cells in self.typed.items()
        }
        values = (self.index, frames.flag_lists(self.bits), self.uncertainty)
        results = frames.from_columns(dict(zip(RESULTS, values, strict=True)))
        return pd.concat([pd.DataFrame(columns, copy=False), results], axis=1)

    def _flag_texts(self) -> list[str]:
        texts = {bits: " ".join(flags.words(bits)) for bits in np.unique(self.bits).tolist()}
        return list(map(texts.__getitem__, self.bits.tolist()))

    def write_delimited(self, stream: TextIO, delimiter: str = ",") -> None:
        tables.warn_of_formulas(self.typed)
        results = zip(RESULTS, (self.index, self._flag_texts(), self.uncertainty), strict=True)
        tables.write_delimited({**self.typed, **dict(results)}, stream, delimiter)

    def write(self, source: Source, path: Path) -> None:
        """In the form of the input, where that is asked for."""
        ending = path.suffix.lower()
        if ending in (".csv", ".tsv"):
            with tables.text_file(path) as stream:
                self.write_delimited(stream, "\t" if ending == ".tsv" else ",")
        elif ending in LIBRARY_ENDINGS:
            self._write_library(source, path)
        elif ending == ".parquet" and source.content.startswith(exchange.PARQUET_MARK):
            arrow = exchange.read_parquet(source).rename_columns(list(self.typed))
            results = tables.arrow_table(self.frame()[list(RESULTS)])
            for key in RESULTS:
                arrow = arrow.append_column(key, results[key])
            with tables.whole_file(path) as draft:
                exchange.pyarrow_parquet().write_table(arrow.replace_schema_metadata(), draft)
        else:
            tables.write_file(self.frame(with_numbers=ending != ".json"), path)
        notices.note(f"Wrote {counted(len(self.index), 'row')} to {path}.")

    def _write_library(self, source: Source, path: Path) -> None:
        # Latin-1 carries any bytes through unchanged.
        encoding = marked_encoding(source.content) or ""
        encoding = encoding if encoding.startswith(("utf-16", "utf-32")) else "latin-1"
        if source.content[:2] == b"PK" or not msp.recognises(
            source.decode()[0].replace("\r", "\n")
        ):
            raise InputError(
                f"{source.name} is no MSP library, so {path.name} cannot be. Use .csv."
            )
        library = indexed_library.with_indices(
            source.content.decode(encoding),
            zip(map(_index_text, self.index), self._flag_texts(), strict=True),
            for_amdis=path.suffix.lower() == ".msl",
        )
        with tables.whole_file(path) as draft:
            draft.write_bytes(library.text.encode(encoding))
        if not library.has_ions:
            notices.warn(f"{path.name} holds no spectrum, so some programs load nothing from it.")
        if library.replaced:
            notices.warn(
                f"Replaced the old index of {counted(library.replaced, 'record')}. One that was "
                f"more than a number is kept as {indexed_library.PREVIOUS_KEY}."
            )
        if lacking := int(np.isnan(self.index).sum()):
            notices.warn(f"{counted(lacking, 'record')} got no index.")
        if library.kept:
            names = self.typed.get("compound") or [f"line {row}" for row in self.rows]
            notices.warn(
                f"An old index was left in {counted(len(library.kept), 'record')} "
                f"({quoted((names[at] for at in library.kept), limit=3)}), and marked by RI_status."
            )
