"""A column of retention times or temperatures, in whatever unit and notation it is typed."""

import re

import numpy as np

from retdb.errors import InputError
from retdb.formats.meaning.cells import SAMPLE_ROWS, Cells, split_unit
from retdb.formats.meaning.headers import Heading
from retdb.formats.text import numbers
from retdb.science.base.arrays import Floats
from retdb.science.conditions.units import TEMPERATURE, TIME, ZERO_CELSIUS_K, Unit
from retdb.science.ladders.measured_retention import Axis, Retention

# "555, 0.832" is neither a decimal comma nor a thousands mark.
_TWO_DIMENSIONS = re.compile(r"\s*(\d+(?:[.,]\d+)?)\s*(?:,\s+\d[\d.,]*|,\d\d?\.\d+)\s*")
_CLOCK = re.compile(r"\s*(?:(\d\d?):)?(\d{1,3}):([0-5]\d(?:[.,]\d+)?)\s*(?:min)?\s*")
_LONGEST_RUN_HOURS = 5


def retention_in(table: Cells, heading: Heading, axis: Axis, sd: Floats) -> tuple[Retention, bool]:
    """The values, and whether their unit is known."""
    if axis == "time" and _is_on_a_clock(table.of(heading)):
        return _from_clock(table, heading, sd), True
    if re.search(r"(?i)\bm(?:m|in)?:s", " ".join(heading.label)):
        _refuse_seconds_as_decimals(table, heading)
    cells, unit = _without_units(table.of(heading), heading, axis)
    if any(map(_TWO_DIMENSIONS.fullmatch, cells[:20])):
        table.warn("its times have two dimensions, of which the first was taken.")
        cells = [match[1] if (match := _TWO_DIMENSIONS.fullmatch(c)) else c for c in cells]
    if axis == "time":
        unit = _time_unit(table, heading, unit)
    elif unit is None:
        table.warn("temperatures were taken as °C.")
    factor, offset = (unit.factor, unit.offset) if unit else (1, 0)
    mark = table.decimal_mark(heading, cells, small=factor >= 1)
    parsed = numbers.parse_numbers(cells, mark, grouping=factor < 1)
    table.refuse(heading, parsed.bad, "is not a number")
    if axis == "time":
        values = table.above_zero(heading, parsed.values) * factor
    else:
        values = np.where(np.isin(parsed.values, (0, -1)), np.nan, parsed.values + offset).round(10)
        table.refuse(heading, values <= -ZERO_CELSIUS_K, "is below absolute zero")
    return _retention(table, axis, values, sd, factor, parsed.step), unit is not None


def _retention(
    table: Cells, axis: Axis, values: Floats, sd: Floats, factor: float, step: float
) -> Retention:
    values[np.isin(table.table.rows, list(table.problems))] = np.nan
    sd_unit = table.headings["sd"].unit if "sd" in table.headings else None
    if sd_unit and (sd_unit in TIME.units) != (axis == "time"):
        sd = np.full_like(sd, np.nan)  # It belongs to a column that is not in use.
    return Retention(axis, values, sd * (sd_unit.factor if sd_unit else factor), step * factor)


def _is_on_a_clock(cells: list[str]) -> bool:
    typed = [cell for cell in cells[:50] if re.search(r"\d", cell)]
    return sum(bool(_CLOCK.fullmatch(cell)) for cell in typed) > len(typed) / 2


def _refuse_seconds_as_decimals(table: Cells, heading: Heading) -> None:
    typed = [cell.strip() for cell in table.of(heading)[:50] if re.search(r"\d", cell)]
    if typed and all(re.fullmatch(r"\d+(?:[.,][0-5]\d?)?", cell) for cell in typed):
        raise InputError(
            f"{table.table.name}, column '{heading.text}': '{typed[0]}' may be minutes and "
            "seconds, or decimal minutes. Write it with a colon, or change the header to (min)."
        )


def _from_clock(table: Cells, heading: Heading, sd: Floats) -> Retention:
    """Times such as 6:11 or 0:06:11."""
    cells = table.of(heading)
    matches = [_CLOCK.fullmatch(cell) for cell in cells]
    hours, minutes, seconds = (
        numbers.parse_numbers(
            [(m and (m[at] or "0").replace(",", ".")) or "" for m in matches], "."
        )
        for at in (1, 2, 3)
    )
    longest = np.nanmax(hours.values)
    if longest > _LONGEST_RUN_HOURS or (longest and not np.nanmax(seconds.values)):
        example = cells[int(np.nanargmax(hours.values))]
        raise InputError(
            f"{table.table.name}, column '{heading.text}': '{example}' is a time of day, or "
            "minutes and seconds that a spreadsheet took for hours and minutes. Write the "
            "retention times in decimal minutes."
        )
    bad = [not match and not numbers.is_absent(c) for match, c in zip(matches, cells, strict=True)]
    table.refuse(heading, np.array(bad), "is not in minutes:seconds, as the other times are")
    table.table.note(f"read '{heading.text}' as minutes:seconds.")
    values = hours.values * 60 + minutes.values + seconds.values / 60
    return _retention(table, "time", table.above_zero(heading, values), sd, 1, seconds.step / 60)


def _without_units(cells: list[str], heading: Heading, axis: Axis) -> tuple[list[str], Unit | None]:
    """Cells such as "620.4 sec" state the unit of their column."""
    dimension = TIME if axis == "time" else TEMPERATURE
    sample = cells[:SAMPLE_ROWS] if re.search(r"[^\d.,]", "".join(cells[:SAMPLE_ROWS])) else []
    suffixes = (split_unit(cell)[1] for cell in sample)
    typed = [unit for suffix in suffixes if suffix and (unit := dimension.unit(suffix))]
    unit = heading.unit or (max(typed, key=typed.count) if typed else None)
    if not typed:
        return cells, unit
    # A bare number among cells with units has no known unit, unless the header gives it.
    stripped = []
    for cell in cells:
        bare, suffix = split_unit(cell)
        if dimension.unit(suffix) == unit:
            stripped.append(bare)
        else:
            trusted = heading.unit or unit == dimension.units[0] or numbers.is_absent(cell)
            stripped.append(cell if trusted else "no unit")
    return stripped, unit


def _time_unit(table: Cells, heading: Heading, stated: Unit | None) -> Unit | None:
    if table.options.time_unit is None:
        return stated
    option = table.options.unit_option
    asked = TIME.unit(table.options.time_unit)
    if asked is None:
        raise InputError(f"{option} cannot be '{table.options.time_unit}'. Use min or s.")
    if stated and stated != asked:
        table.table.warnings.append(
            f"{table.table.name} states its times in {stated.symbol} ('{heading.text}'), "
            f"so {option} {asked.symbol} was not applied."
        )
    return stated or asked
