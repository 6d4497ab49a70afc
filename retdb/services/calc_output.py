"""The result of `calc`. From CSV to CSV it does without pandas, which is slow to import."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self, TextIO

import numpy as np

from retdb import collector, notices
from retdb.errors import InputError
from retdb.formats.grids import exchange
from retdb.formats.grids.table import Table
from retdb.formats.source import Source
from retdb.formats.text.encodings import marked_encoding
from retdb.formats.vendors import msp
from retdb.formats.writers import libraries, tables
from retdb.science import flags
from retdb.science.arrays import Floats, Ints
from retdb.text import counted

if TYPE_CHECKING:
    import pandas as pd

LIBRARY_ENDINGS = (".msp", ".msl")
_RESULTS = ("retention_index", "flags", "uncertainty")
# Codes such as 007 are no numbers.
_NUMBER = re.compile(r"(-?(0|[1-9]\d{0,14})(\.\d+)?([eE][-+]?\d\d?)?)?")


@dataclass(frozen=True)
class Calculated:
    """`typed` has the input's cells by header."""

    typed: dict[str, list[str]]
    index: Floats
    bits: Ints
    uncertainty: Floats

    @classmethod
    def of(cls, table: Table, index: Floats, bits: Ints, uncertainty: Floats) -> Self:
        """A header that is taken gets a suffix, so that no column is lost."""
        typed: dict[str, list[str]] = {}
        for header, cells in zip(table.header, table.columns, strict=True):
            key, copy = header, 0
            while key in typed or key in _RESULTS:
                copy += 1
                key = f"{header}_input" + (f"_{copy}" if copy > 1 else "")
            if copy and header:
                notices.warn(f"The column '{header}' of {table.name} is kept as '{key}'.")
            typed[key] = cells
        return cls(typed, index, bits, uncertainty)

    @collector.paused()
    def frame(self, *, with_numbers: bool = False) -> "pd.DataFrame":
        """The input stays text, unless `with_numbers` makes numbers of the columns that are."""
        import pandas as pd

        from retdb.services import frames

        columns = {
            key: np.array([cell or "nan" for cell in cells], dtype=float)
            if with_numbers and any(cells) and all(map(_NUMBER.fullmatch, cells))
            else pd.array([cell or None for cell in cells], dtype="str")
            for key, cells in self.typed.items()
        }
        values = (self.index, frames.flag_lists(self.bits), self.uncertainty)
        results = frames.from_columns(dict(zip(_RESULTS, values, strict=True)))
        return pd.concat([pd.DataFrame(columns, copy=False), results], axis=1)

    def _flag_texts(self) -> list[str]:
        texts = {bits: " ".join(flags.words(bits)) for bits in np.unique(self.bits).tolist()}
        return list(map(texts.__getitem__, self.bits.tolist()))

    def write_delimited(self, stream: TextIO, delimiter: str = ",") -> None:
        tables.warn_of_formulas(self.typed)
        results = zip(_RESULTS, (self.index, self._flag_texts(), self.uncertainty), strict=True)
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
            results = tables.arrow_table(self.frame()[list(_RESULTS)])
            for key in _RESULTS:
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
        values = ("" if np.isnan(index) else f"{index:.4f}" for index in self.index)
        indices = zip(values, self._flag_texts(), strict=True)
        with tables.whole_file(path) as draft:
            draft.write_bytes(
                libraries.with_indices(source.content.decode(encoding), indices).encode(encoding)
            )
        if lacking := int(np.isnan(self.index).sum()):
            notices.warn(f"{counted(lacking, 'record')} got no index; any old one was left there.")
