"""Finding which column of a table holds which field, and in what unit."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

from retdb.errors import InputError
from retdb.science.units import TEMPERATURE, TIME, Unit
from retdb.text import did_you_mean, listing, name_key, quoted


@dataclass(frozen=True)
class Heading:
    """A column that holds a field. `rank` is lower for a more specific header."""

    position: int
    text: str
    unit: Unit | None = None
    rank: int = 0
    replicate: str | None = None


def _squash(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name_key(text)))


@cache
def _aliases() -> dict[str, tuple[str, int]]:
    fields = tomllib.loads(files(__package__).joinpath("headers.toml").read_text("utf-8"))
    return {
        _squash(alias): (field, rank)
        for field, aliases in fields.items()
        for rank, alias in enumerate(aliases)
    }


def unit_in(text: str) -> Unit | None:
    """The unit of time or temperature that a text consists of, in brackets or not."""
    text = text.strip("()[] ")
    return TIME.unit(text) or TEMPERATURE.unit(text)


@lru_cache(maxsize=4096)
def _split_unit(header: str) -> tuple[str, Unit | None]:
    """
    >>> [(name, unit.symbol) for name, unit in map(_split_unit, ["R.T...s.", "RT in min"])]
    [('rt', 's'), ('rt', 'min')]
    """
    words = re.findall(r"[^\W_]+", name_key(header.replace("º", "°")))
    for position in range(len(words) - 1, 0, -1):
        if unit := unit_in(words[position]):
            rest = [word for word in words[:position] if word not in ("in", "deg")]
            return _squash("".join(rest + words[position + 1 :])), unit
    return _squash(header), None


_REPLICATE = re.compile(r"(.+?)((?:rep|replicate|run|inj|injection)?\d{1,2})")


def _field_of(header: str, position: int) -> tuple[str, Heading] | None:
    if len(header) > 80:
        return None
    name, unit = _split_unit(header)
    aliases = _aliases()
    if name in aliases:
        field, rank = aliases[name]
        if unit is None or _suits(field, unit):
            return field, Heading(position, header, unit, rank)
    if (match := _REPLICATE.fullmatch(name)) and match[1] in aliases:
        field, rank = aliases[match[1]]
        if field in ("time", "temperature") and _suits(field, unit):
            return field, Heading(position, header, unit, 100 + rank, match[2])
    if name in ("t", "tr") and unit:
        return "time" if unit in TIME.units else "temperature", Heading(position, header, unit, 50)
    # "Area (pA*s)" is an area; but "Time (days)" is no retention time.
    field, rank = aliases.get(_squash(re.sub(r"[(\[].*", "", header)), ("", 0))
    if field in ("area", "compound", "carbon", "retention_index"):
        return field, Heading(position, header, None, 50 + rank)
    return None


def _suits(field: str, unit: Unit | None) -> bool:
    allowed = {"time": TIME.units, "temperature": TEMPERATURE.units}.get(field)
    return unit is None or field == "sd" or unit in (allowed or ())


def mapped_fields(mapping: Mapping[str, str], option: str) -> dict[str, str]:
    """Key a user's FIELD=HEADER pairs by field; any header of a field names that field."""
    fields = {}
    for name, header in mapping.items():
        if (found := _field_of(name, 0)) is None:
            known = listing(dict(_aliases().values()), limit=20, last="or")
            raise InputError(f"{option} has no field '{name}'. Use {known}.")
        fields[found[0]] = header
    return fields


def find_headings(header: Sequence[str], mapped: Mapping[str, str]) -> dict[str, list[Heading]]:
    """For each field, the columns that match it equally well. Mapped fields that are absent
    from the header are absent from the result."""
    found: dict[str, list[Heading]] = {}
    for field, wanted in mapped.items():
        for fold in (name_key, _squash):
            positions = [place for place, text in enumerate(header) if fold(text) == fold(wanted)]
            for position in positions if field not in found else ():
                unit = _split_unit(header[position])[1]
                heading = Heading(position, header[position], unit if _suits(field, unit) else None)
                found.setdefault(field, []).append(heading)
    taken = {heading.position for headings in found.values() for heading in headings}
    squashed = [_squash(text[:80]) for text in header]
    for position, text in enumerate(header):
        match = None if position in taken else _field_of(text, position)
        # Beside rt_max, rt_min is the start of the peak and not a time in minutes.
        is_minimum = "min" in squashed[position] and (
            squashed[position].replace("min", "max") in squashed
        )
        if match and match[0] not in mapped and not is_minimum:
            found.setdefault(match[0], []).append(match[1])
    if squashed[:1] == ["num"] and len(header) == 2:  # MS-DIAL's carbon number
        found.setdefault("carbon", [Heading(0, header[0])])
    return {
        field: [heading for heading in headings if heading.rank == min(h.rank for h in headings)]
        for field, headings in found.items()
    }


def require_mapped(
    name: str, header: Sequence[str], mapped: Mapping[str, str], option: str
) -> None:
    found = find_headings(header, mapped)
    for field, wanted in mapped.items():
        if field not in found:
            hint = did_you_mean(wanted, header) or f"It has {quoted(header, limit=10)}."
            raise InputError(f"{name} has no column '{wanted}', which {option} names. {hint}")
