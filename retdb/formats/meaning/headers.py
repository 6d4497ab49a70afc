"""Finding which column of a table holds which field, and in what unit."""

import re
import tomllib
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np

from retdb.errors import InputError
from retdb.formats.source import ReadOptions
from retdb.science.arrays import Floats
from retdb.science.units import TEMPERATURE, TIME, Dimension, Unit
from retdb.text import did_you_mean, listing, name_key, quoted


@dataclass(frozen=True)
class Heading:
    """A column that holds a field. `rank` is lower for a more specific header."""

    position: int
    text: str
    unit: Unit | None = None
    rank: int = 0
    replicate: str | None = None

    def unit_of(self, dimension: Dimension) -> Unit | None:
        """The unit of this kind that the header states, in brackets or as its last word."""
        bracketed = re.findall(r"[(\[]([^)\]]*)", self.text)
        words = re.split(r"[\s_/,]+", self.text.strip())[1:][-1:]
        return next(filter(None, map(dimension.unit, [*bracketed, *words])), None)


@lru_cache(maxsize=16384)
def _squash(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name_key(text)))


@cache
def _aliases(kind: str) -> dict[str, tuple[str, int]]:
    kinds = tomllib.loads(files(__package__).joinpath("headers.toml").read_text("utf-8"))
    return {
        _squash(alias): (field, rank)
        for field, aliases in (kinds["identity"] | kinds[kind]).items()
        for rank, alias in [(len(aliases), field), *reversed(list(enumerate(aliases)))]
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


_BRACKETS = str.maketrans("（）［］", "()[]")
_REPLICATE = re.compile(r"(.+?)((?:rep|replicate|run|inj|injection)?\d{1,2})")


@lru_cache(maxsize=16384)
def _field_of(kind: str, header: str, position: int) -> tuple[str, Heading] | None:
    if len(header) > 80 or "%" in header:
        return None
    header = header if header.isascii() else header.translate(_BRACKETS)
    name, unit = _split_unit(header)
    aliases = _aliases(kind)
    bare = _squash(re.sub(r"[(\[].*", "", header))
    if kind != "peaks":
        last_word_off = _squash(re.sub(r"[\s_/]+(?:[mµμu]?m|°?[CKck])$", "", header.strip()))
        key = next((key for key in (_squash(header), bare, last_word_off) if key in aliases), None)
        return (aliases[key][0], Heading(position, header, None, aliases[key][1])) if key else None
    if name in aliases:
        field, rank = aliases[name]
        if _suits(field, unit):
            return field, Heading(position, header, unit, rank)
    if (match := _REPLICATE.fullmatch(name)) and match[1] in aliases:
        field, rank = aliases[match[1]]
        if field in ("time", "temperature") and _suits(field, unit):
            return field, Heading(position, header, unit, 100 + rank, match[2])
    if name in ("t", "tr") and unit:
        return "time" if unit in TIME.units else "temperature", Heading(position, header, unit, 50)
    # "Area (pA*s)" is an area; but "Time (days)" is no retention time.
    field, rank = aliases.get(bare, ("", 0))
    if field in ("area", "compound", "carbon", "retention_index"):
        return field, Heading(position, header, None, 50 + rank)
    return None


def _suits(field: str, unit: Unit | None) -> bool:
    allowed = {"time": TIME.units, "temperature": TEMPERATURE.units}.get(field)
    return unit is None or field == "sd" or unit in (allowed or ())


class Vocabulary:
    """The headers of one kind of table in headers.toml, and those that --map names."""

    def __init__(self, kind: str, options: ReadOptions) -> None:
        self._kind, self._option = kind, options.map_option
        self.mapped: dict[str, str] = {}
        for name, header in options.headers.items():
            # Any header of a field names that field.
            if (found := _field_of(kind, name, 0)) is None:
                known = listing(dict(_aliases(kind).values()), limit=30, last="or")
                raise InputError(f"{self._option} has no field '{name}'. Use {known}.")
            self.mapped[found[0]] = header

    def _find_mapped(self, header: Sequence[str]) -> dict[str, list[Heading]]:
        found: dict[str, list[Heading]] = {}
        for field, wanted in self.mapped.items():
            for fold in (name_key, _squash):
                places = [at for at, text in enumerate(header) if fold(text) == fold(wanted)]
                for at in places if field not in found else ():
                    unit = _split_unit(header[at])[1]
                    heading = Heading(at, header[at], unit if _suits(field, unit) else None)
                    found.setdefault(field, []).append(heading)
        return found

    def find(self, header: Sequence[str]) -> dict[str, list[Heading]]:
        """For each field that the header has, the columns that match it equally well."""
        found = self._find_mapped(header)
        taken = {heading.position for headings in found.values() for heading in headings}
        squashed = [_squash(text[:80]) for text in header]
        for position, text in enumerate(header):
            match = None if position in taken else _field_of(self._kind, text, position)
            if match is None or match[0] in self.mapped:
                continue
            # Beside rt_max, rt_min is the start of the peak and not a time in minutes.
            name = squashed[position]
            if not (
                match[0] == "time" and "min" in name and name.replace("min", "max") in squashed
            ):
                found.setdefault(match[0], []).append(match[1])
        if self._kind == "peaks" and squashed[:1] == ["num"] and len(header) == 2:
            found.setdefault("carbon", [Heading(0, header[0])])  # MS-DIAL's dictionary
        return {
            field: [each for each in headings if each.rank == min(h.rank for h in headings)]
            for field, headings in found.items()
        }

    def require(self, name: str, header: Sequence[str]) -> dict[str, list[Heading]]:
        """As `find`, but a column that --map names must be there."""
        found = self.find(header)
        for field, wanted in self.mapped.items():
            if field not in found:
                hint = did_you_mean(wanted, header) or f"It has {quoted(header, limit=10)}."
                raise InputError(
                    f"{name} has no column '{wanted}', which {self._option} names. {hint}"
                )
        return found


_TEMPERATURE_HEADER = re.compile(
    r"(?:(?:i|ri|ki|index|ln ?k|t|x|temp\w*)[\s_=(]*(?:at )?)?"
    r"(\d{2,3}(?:[.,]\d+)?)[\s_(\[]*(°? ?[ck]|°)?[)\]]?"
)


def temperature_headings(
    header: Sequence[str], scale: Callable[[str, Floats], str] | None = None
) -> list[tuple[Heading, float]]:
    """The columns that are headed by a temperature, with that in °C.

    Bare numbers take the unit in the first header, as in "T [°C]", or else the one from `scale`.

    >>> [celsius for _, celsius in temperature_headings(["name", "I (353.15 K)", "100 °C"])]
    [80.0, 100.0]
    """
    matches = {
        at: match
        for at, text in enumerate(header)
        if len(text) < 40 and (match := _TEMPERATURE_HEADER.fullmatch(name_key(text)))
    }
    values = np.array([float(match[1].replace(",", ".")) for match in matches.values()])
    if not matches or values.max() > 750:
        return []
    units = [TEMPERATURE.unit("C" if m[2] == "°" else m[2] or "") for m in matches.values()]
    usual = next(filter(None, [*units, Heading(0, header[0]).unit_of(TEMPERATURE)]), None)
    if usual is None and scale:
        usual = TEMPERATURE.unit(scale(header[min(matches)], values))
    offsets = [(unit or usual or TEMPERATURE.units[0]).offset for unit in units]
    celsius = (values + offsets).round(10).tolist()
    return [(Heading(at, header[at]), each) for at, each in zip(matches, celsius, strict=True)]
