"""Laying a result out for reading: at most 80 columns wide, and no number is ever cut."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import pandas as pd

from retdb.cli.view import View
from retdb.formats.writers.tables import plain_columns
from retdb.science.base.flags import MEANINGS
from retdb.text import printable

WIDTH = 80
_GAP = "  "
_NARROWEST_TEXT = 14
_NUMBER = re.compile(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?")

_UNITS = {
    "_ml_min": "mL/min",
    "_j_mol": "J/mol",
    "_percent": "%",
    "_min": "min",
    "_kpa": "kPa",
    "_utc": "UTC",
    "_mm": "mm",
    "_um": "µm",
    "_m": "m",
    "_c": "°C",
    "_k": "K",
}
_HEADINGS = {
    "uncertainty": "± sd",
    "temperature_c": "temp. (°C)",
    "cas": "CAS",
    "delta_h_j_mol": "ΔH (J/mol)",
    "delta_mu_j_mol": "Δμ (J/mol)",
    "t_min_k": "T min (K)",
    "isothermal_c": "at (°C)",
    "tchar_c": "Tchar (°C)",
    "thetachar": "θ (K)",
    "delta_cp": "ΔCp",
    "probability": "prob.",
    "hold_up_min": "hold-up (min)",
    "hold_up_from": "hold-up from",
}
_DECIMALS = {
    **dict.fromkeys(
        ("retention_index", "low", "high", "published", "into_index", "temperature_c"), 1
    ),
    "residual": 1,
    "f": 0,
    **dict.fromkeys(("uncertainty", "intercept", "probability"), 2),
    **dict.fromkeys(("time_min", "s"), 3),
    **dict.fromkeys(("tchar_c", "thetachar", "delta_cp", "t_low_c", "t_high_c"), 1),
    **dict.fromkeys(("error_percent", "rms_percent", "worst_percent"), 2),
    **dict.fromkeys(("measured_min", "spacing_min", "versus_spacing_min", "hold_up_min"), 3),
    **dict.fromkeys(("ratio", "mean_ratio", "rule_of_thumb"), 3),
    **dict.fromkeys(
        (
            "expected",
            "delta",
            "score",
            "shift",
            "scatter",
            "correction",
            "reported",
            "effective_c",
            "t_min_k",
        ),
        1,
    ),
    **dict.fromkeys(("delta_h_j_mol", "delta_mu_j_mol", "weight_percent"), 0),
    **dict.fromkeys(("slope", "r"), 4),
}
_STATISTICS = ("smoothness", "sd", "p_", "t_slope", "t_level", "f_")


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _wrapped(text: str, width: int) -> list[str]:
    if _width(text) <= width:
        return [text]
    # Some scripts take two cells a character.
    letters = width if _width(text) <= len(text) else width // 2
    return textwrap.wrap(text, max(letters, 1))


def paragraph(text: str, indent: str = "") -> str:
    return (
        textwrap.fill(printable(text), WIDTH, subsequent_indent=indent, break_on_hyphens=False)
        + "\n"
    )


def _heading(key: str) -> str:
    if key in _HEADINGS:
        return _HEADINGS[key]
    for ending, unit in _UNITS.items():
        if key.endswith(ending):
            return f"{key.removesuffix(ending).replace('_', ' ')} ({unit})"
    return key.replace("_", " ")


def _cell(key: str, value: Any, decimals: int | None) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if decimals is None:
            digits = 3 if key.endswith("_se") or key.startswith(_STATISTICS) else 6
            return f"{value:.0f}" if 10**digits <= abs(value) < 1e15 else f"{value:z.{digits}g}"
        text = f"{value:z.{decimals}f}"
        # An uncertainty that was rounded to zero would claim too much.
        return f"{value:.1g}" if key == "uncertainty" and float(text) == 0 else text
    return printable(" ".join(value) if isinstance(value, list) else str(value))


@dataclass
class _Column:
    heading: str
    cells: list[str]

    def __post_init__(self) -> None:
        distinct = set(self.cells) - {""}
        self.numeric = all(len(cell) < 40 and _NUMBER.fullmatch(cell) for cell in distinct)
        heading = min(max(map(_width, self.heading.split()), default=0), 30)
        self.natural = max(heading, *map(_width, distinct), 1)
        words = (word for cell in distinct for word in cell.split())
        longest_word = min(max(map(_width, words), default=0), 24)
        self.least = self.natural
        if not self.numeric:
            self.least = min(self.natural, max(heading, longest_word, _NARROWEST_TEXT))

    def lines(self, text: str, width: int) -> list[str]:
        lines = _wrapped(text, width)
        padding = [" " * (width - _width(line)) for line in lines]
        pairs = zip(padding, lines, strict=True)
        return [pad + line if self.numeric else line + pad for pad, line in pairs]


def _blocks(columns: list[_Column]) -> Iterator[list[_Column]]:
    """Columns that do not fit side by side go below, where those that name a row are repeated."""
    naming = 2 if len(columns) > 1 and not columns[1].numeric and columns[1].least < 16 else 1
    block = columns[:naming]
    for column in columns[naming:]:
        if len(block) > naming and sum(c.least + len(_GAP) for c in block) + column.least > WIDTH:
            yield block
            block = columns[:naming]
        block.append(column)
    yield block


def _grid(columns: list[_Column]) -> str:
    widths = [min(column.natural, WIDTH) for column in columns]
    while sum(widths) + len(_GAP) * (len(widths) - 1) > WIDTH:
        spare = [at for at, column in enumerate(columns) if widths[at] > column.least]
        widths[max(spare or range(len(widths)), key=widths.__getitem__)] -= 1

    def row(texts: tuple[str, ...]) -> Iterator[str]:
        cells = [c.lines(t, w) for c, t, w in zip(columns, texts, widths, strict=True)]
        for parts in zip_longest(*cells):
            filled = (part or " " * width for part, width in zip(parts, widths, strict=True))
            yield _GAP.join(filled).rstrip() + "\n"

    lines = [*row(tuple(column.heading for column in columns))]
    lines += row(tuple("-" * width for width in widths))
    for texts in zip(*(column.cells for column in columns), strict=True):
        lines += row(texts)
    return "".join(lines)


def _record(columns: list[_Column], row: int) -> str:
    filled = [column for column in columns if column.cells[row]]
    margin = max(_width(column.heading) for column in filled) + len(_GAP)
    return "".join(
        paragraph(column.heading.ljust(margin) + column.cells[row], " " * margin)
        for column in filled
    )


def _columns(frame: pd.DataFrame, keys: tuple[str, ...], view: View) -> list[_Column]:
    chosen = frame[[key for key in keys if key in frame]]
    columns = []
    for key, values in zip(chosen.columns, plain_columns(chosen), strict=True):
        cells = [_cell(key, value, view.decimals or _DECIMALS.get(key)) for value in values]
        if view.as_typed or key == "retention_index" or any(cells):
            columns.append(_Column(printable(key) if view.as_typed else _heading(key), cells))
    return columns


def render(frame: pd.DataFrame, view: View) -> str:
    if frame.empty:
        return ""
    keys = view.columns or tuple(frame.columns)
    constant = tuple(k for k in view.shared if k in frame and frame[k].nunique(dropna=False) == 1)
    columns = _columns(frame, tuple(key for key in keys if key not in constant), view)
    parts = []
    if shared := _columns(frame.iloc[:1], constant, view):
        parts.append(paragraph(", ".join(f"{c.heading}: {c.cells[0]}" for c in shared)))
    if view.record:
        parts += [_record(columns, row) for row in range(len(frame))]
    else:
        parts += map(_grid, _blocks(columns))
    if legend := [key for key in view.legend if key in frame]:
        parts.append(render(frame[legend].drop_duplicates().dropna(how="all"), View()))
    words = dict.fromkeys(word for flags in frame.get("flags", ()) for word in flags)
    parts.append("".join(paragraph(f"{word}: {MEANINGS[word]}", "  ") for word in words))
    return "\n".join(filter(None, parts))
