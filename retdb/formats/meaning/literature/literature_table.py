"""Reading published indices from a table, long or wide."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from retdb.errors import InputError
from retdb.formats.grids.table import NoHeaderError, Table
from retdb.formats.meaning.cells import Cells
from retdb.formats.meaning.headers import Heading, Vocabulary, temperature_headings
from retdb.formats.meaning.identity import name_or_none, unguarded
from retdb.formats.meaning.phase_names import NIST_CLASSES, known_phase, phase_key
from retdb.formats.reader import read_table
from retdb.formats.source import ReadOptions, Source
from retdb.formats.text.numbers import is_absent
from retdb.science.arrays import Floats
from retdb.science.units import DIAMETER, FILM, FLOW, LENGTH, TEMPERATURE
from retdb.text import clean, name_key, quoted

# 962 ± 3 (413), or NIST's 962/3/413; then perhaps the mark of a footnote.
_VALUE = re.compile(
    r"(?P<index>[^±/(*†‡]*\d\.?)\s*(?:(?:±|\+/?-|/)\s*(?P<deviation>[\d.,]+))?"
    r"\s*(?:[/(]\s*(?P<count>\d{1,6})\)?)?\s*(?:[*†‡]+|[a-h])?"
)
_INDEX_WORDS = re.compile(
    r"^(?:retention index|kov[aá]ts|index|l?ri|ki|ai|i)(?:[\s_]+on)?[\s_(\[]+|[\s_]+(?:l?ri|ki)$",
    re.IGNORECASE,
)
_SCALE = re.compile(r"(?<![a-z])(?:lee|fiehn|fame(?!.*fiehn))(?![a-rt-z])", re.IGNORECASE)
_PREDICTED = re.compile(r"pred|estim|calc|comput|simul|convert|yes|true|1$")
_TEXTS = ("series", "method", "phase", "column", "column_type", "gas", "oven", "program", "source")
_LONGEST_TEXT = 2000


@dataclass(frozen=True)
class Reported:
    """`values` has a row for each index, and the `row` of the file that it is in.

    `everything` also has the rows without an index. `problems` holds what is wrong, by row.
    """

    table: Table
    values: pd.DataFrame
    everything: pd.DataFrame
    problems: dict[int, str]

    @property
    def records(self) -> int:
        return len(set(self.table.rows))


@dataclass(frozen=True)
class _Wide:
    heading: Heading
    phase: str | None = None
    celsius: float = np.nan


def _wide_columns(
    header: Sequence[str],
    is_phase: Callable[[str], object],
    scale: Callable[[str, Floats], str] | None = None,
) -> list[_Wide]:
    """The columns that are headed by a temperature, a phase, or both."""
    found = {h.position: _Wide(h, None, c) for h, c in temperature_headings(header, scale)}
    for at, text in enumerate(header):
        if at in found or not 0 < len(text) < 60:
            continue
        label = _INDEX_WORDS.sub("", clean(text)).strip("()[] ")
        both = re.fullmatch(r"(.+?)[\s,_(]+(?:at )?(\d{2,3}(?:\.\d+)? ?°? ?[CK])", label)
        phase = NIST_CLASSES.get(phase_key(label), both[1] if both else label)
        if name_key(phase) != "other" and is_phase(phase):
            celsius = temperature_headings([both[2]]) if both else []
            found[at] = _Wide(Heading(at, text), phase, celsius[0][1] if celsius else np.nan)
    return list(found.values())


def read_literature(
    source: Source, options: ReadOptions, is_phase: Callable[[str], object] = known_phase
) -> Reported:
    vocabulary = Vocabulary("literature", options)

    def header_score(cells: list[str]) -> int:
        found = vocabulary.find(cells)
        if "retention_index" in found:
            return len(found) + 1
        # Without a header of the compounds, a row of indices could pass for one of temperatures.
        wide = _wide_columns(cells, is_phase) if "compound" in found or cells[:1] == [""] else []
        return len(found) + 1 if wide else 0

    try:
        table = read_table(source, header_score, replace(options, kind="literature"))
    except NoHeaderError as error:
        raise InputError(
            f"{source.name} has no column of retention indices; its headers seem to be "
            f"{error.found}. Name it with --map retention_index=HEADER."
        ) from None
    _merge_unit_row(table)
    _merge_temperature_row(table)
    headings = vocabulary.require(table.name, table.header)
    if not table.header[0].strip():
        headings.setdefault("compound", [Heading(0, "")])
    indices = headings.pop("retention_index", [])
    cells = Cells(table, headings, options)
    cells.require_rows("indices")
    wide = []
    if "retention_index" not in vocabulary.mapped:
        scale = None if indices else cells.temperature_scale
        wide = _wide_columns(table.header, is_phase, scale)
    # Beside a plain column of indices, "DB-5" or "100" may head anything.
    if indices and not {each.position for each in indices} <= {w.heading.position for w in wide}:
        wide = [_Wide(cells.only("retention_index", indices))]
    cells.values = [each.heading for each in wide]
    cells.report_columns("index")
    _warn_of_unread_numbers(cells)
    shared = _shared_columns(cells)
    values = pd.concat([_with_values(cells, shared, each) for each in wide], ignore_index=True)
    everything = values.sort_values("row", kind="stable", ignore_index=True)
    indexed = everything[everything["retention_index"].notna()].reset_index(drop=True)
    return Reported(table, indexed, everything, cells.problems)


def _merge_unit_row(table: Table) -> None:
    units = [column[0].strip("()[] ") for column in table.columns if column]
    dimensions = (TEMPERATURE, LENGTH, FLOW)
    if any(units) and all(any(d.unit(u) for d in dimensions) for u in units if u.strip("-")):
        table.drop_first_row()
        pairs = zip(table.header, units, strict=True)
        table.header = [f"{text} ({unit})" if unit.strip("-") else text for text, unit in pairs]


def _merge_temperature_row(table: Table) -> None:
    """Papers print a phase once, above the columns of its temperatures."""
    below = [column[0] for column in table.columns if column]
    typed = [cell for cell in below if cell.strip()]
    with_unit = [cell for cell in typed if re.search("[CK]", cell)]
    if below[:1] == [""] and len(temperature_headings(with_unit)) == len(typed) > 0:
        table.drop_first_row()
        phase = ""
        for at, temperature in enumerate(below):
            phase = table.header[at] or phase
            table.header[at] = f"{phase} {temperature}".strip()


def _warn_of_unread_numbers(cells: Cells) -> None:
    """In a wide table, they may be the indices on a phase that retdb does not know."""
    read = {each.position for each in [*cells.values, *cells.headings.values()]}
    unread = [
        header
        for at, (header, column) in enumerate(
            zip(cells.table.header, cells.table.columns, strict=True)
        )
        if at not in read and any(re.fullmatch(r"\d{3,4}([.,]\d*)?", cell) for cell in column[:20])
    ]
    if unread and len(cells.values) > 1:
        cells.warn(
            f"did not read {quoted(unread)}. If they are phases, `retdb phase add` them first."
        )


def _text(cell: str) -> str | None:
    return None if is_absent(cell) else unguarded(clean(cell))


def _ramp_texts(cells: Cells) -> list[str | None]:
    """One ramp in separate columns, as in the NIST WebBook."""
    start, end = (cells.quantities(field, TEMPERATURE) for field in ("t_start", "t_end"))
    others = (cells.positive(field, small=True) for field in ("rate", "initial_hold", "final_hold"))
    texts: list[str | None] = []
    for first, last, rate, before, after in zip(start, end, *others, strict=True):
        text = f"{first:g} C" + (f" ({before:g} min)" if before > 0 else "") + f", {rate:g} C/min"
        if last > first:
            text += f" to {last:g} C" + (f" ({after:g} min)" if after > 0 else "")
        texts.append(None if np.isnan(first + rate) else text)
    return texts


def _shared_columns(cells: Cells) -> pd.DataFrame:
    texts = {field: cells.texts(field, _text, _LONGEST_TEXT) for field in _TEXTS}
    texts["phase"] = cells.texts("phase", name_or_none)
    if "rate" in cells:
        texts["oven"] = [a or b for a, b in zip(texts["oven"], _ramp_texts(cells), strict=True)]
    said = cells.texts(
        "predicted", lambda cell: "yes" if _PREDICTED.match(name_key(cell)) else None
    )
    # A table with a route is the output of `convert`.
    routes = cells.texts("route", _text, _LONGEST_TEXT)
    sizes = {"length_m": ("length", LENGTH), "diameter_mm": ("diameter", DIAMETER)}
    sizes |= {"film_um": ("film", FILM), "flow_ml_min": ("flow", FLOW)}
    return pd.DataFrame(
        {field: pd.Series(values, dtype=object) for field, values in texts.items()}
        | {key: cells.quantities(*each) for key, each in sizes.items()}
        | {
            "row": cells.table.rows,
            "identity": pd.Series(cells.identities(), dtype=object),
            "temperature_c": cells.quantities("temperature", TEMPERATURE),
            "deviation": cells.positive("deviation", small=True),
            "count": cells.positive("count"),
            "predicted": [bool(a or b) for a, b in zip(said, routes, strict=True)],
        }
    )


def _with_values(cells: Cells, shared: pd.DataFrame, wide: _Wide) -> pd.DataFrame:
    printed = [clean(cell) for cell in cells.of(wide.heading)]
    matches = [_VALUE.fullmatch(cell) for cell in printed]
    bare = [match["index"] if match else cell for match, cell in zip(matches, printed, strict=True)]
    # No index is below 10, so a mark before three digits groups thousands.
    bare = [re.sub(r"^([1-9])[.,](\d{3})$", r"\1\2", cell) for cell in bare]
    values = shared.assign(
        retention_index=cells.above_zero(wide.heading, cells.parsed(wide.heading, bare)),
        printed=printed,
    )
    for key in ("deviation", "count"):
        typed = [(match and match[key]) or "" for match in matches]
        if any(typed):
            stated = cells.parsed(wide.heading, typed, small=True)
            values[key] = np.where(stated > 0, stated, values[key])
    said = [f"{wide.heading.text} {text or ''}" for text in cells.texts("index_type", _text)]
    scales = {text: match[0].lower() for text in set(said) if (match := _SCALE.search(text))}
    if scales:
        named = [own or scales.get(text) for own, text in zip(values["series"], said, strict=True)]
        values["series"] = pd.Series(named, dtype=object)
    if wide.phase:
        values["phase"] = pd.Series([wide.phase] * len(values), dtype=object)
    if not np.isnan(wide.celsius):
        values["temperature_c"] = wide.celsius
    return values
