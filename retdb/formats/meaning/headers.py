"""What a header says that its column may hold, and in what unit. The cells have the last word."""

import re
import tomllib
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np

from retdb.formats.grids.shapes import is_unit
from retdb.formats.grids.table import Label
from retdb.formats.text.marks import header_marks
from retdb.science.base.arrays import Floats
from retdb.science.conditions.units import TEMPERATURE, TIME, Dimension, Unit
from retdb.text import name_key

# Added to the place of an alias in its list, so that a header that says less ranks lower.
_QUALIFIED, _REPLICATED, _ONE_LEVEL, GROUP_RANK, _PERCENT = 50, 100, 200, 300, 1000

# The fields whose header may stand over several columns of them.
_GROUPS = ("time", "temperature", "area", "compound", "retention_index")

_BRACKETS = str.maketrans("（）［］", "()[]")
_FOREIGN_UNIT = re.compile(r"(?<=[(\[/])(?:(分钟?|λεπτά)|秒)")
_DETECTOR = re.compile(r"^(?:fid|tcd|tic|msd?)|(?:fid|tcd|tic|msd?)$")
_REPLICATE = re.compile(r"(.+?)((?:rep|replicate|run|inj|injection)?\d{1,2})")
# Over or under "RT", these make it some other time than the peak's.
_NOT_THE_PEAKS = re.compile(
    r"\b(?:expected|lib|library|ref|reference|lit|literature|rel|relative|start|end|delta|diff"
    r"|window|adjusted|predicted|rsd|cv|max)\b|%",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Heading:
    """A column that may hold a field. `rank` is lower for a more specific header.

    `alias` is the known header that it matched, squashed, and empty if --map named the column.
    """

    position: int
    text: str
    unit: Unit | None = None
    rank: int = 0
    replicate: str | None = None
    alias: str = ""
    label: Label = ()

    def unit_of(self, dimension: Dimension) -> Unit | None:
        """The unit of this kind that the header states, in brackets or as its last word."""
        text = in_one_line(self.label) or self.text
        bracketed = re.findall(r"[(\[]([^)\]]*)", text)
        words = re.split(r"[\s_/,]+", text.strip())[1:][-1:]
        return next(filter(None, map(dimension.unit, [*bracketed, *words])), None)


@lru_cache(maxsize=16384)
def squash(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name_key(text)))


def in_one_line(label: Label) -> str:
    """
    >>> in_one_line(("Ret. Time", "min", "FID"))
    'Ret. Time (min) FID'
    """
    texts = list(label[:1])
    for text in label[1:]:
        unit = text.strip("()[] ") if is_unit(text) else None
        if unit is None or unit not in re.split(r"[\s()\[\]]+", texts[-1]):
            texts.append(f"({unit})" if unit else text)
    return " ".join(texts)


@cache
def aliases(kind: str) -> dict[str, tuple[str, int]]:
    """For each squashed header in headers.toml, its field and its rank."""
    kinds = tomllib.loads(files(__package__).joinpath("headers.toml").read_text("utf-8"))
    return {
        squash(alias): (field, rank)
        for field, names in (kinds["identity"] | kinds[kind]).items()
        for rank, alias in [(len(names), field), *reversed(list(enumerate(names)))]
    }


def unit_in(text: str) -> Unit | None:
    """The unit of time or temperature that a text consists of, in brackets or not."""
    text = text.strip("()[] ")
    return TIME.unit(text) or TEMPERATURE.unit(text)


@lru_cache(maxsize=4096)
def split_unit(header: str) -> tuple[str, Unit | None]:
    """
    >>> [(name, unit.symbol) for name, unit in map(split_unit, ["R.T...s.", "RT in min"])]
    [('rt', 's'), ('rt', 'min')]
    """
    words = re.findall(r"[^\W_]+", name_key(header.replace("º", "°")))
    for position in range(len(words) - 1, 0, -1):
        if unit := unit_in(words[position]):
            rest = [word for word in words[:position] if word not in ("in", "deg")]
            return squash("".join(rest + words[position + 1 :])), unit
    return squash(header), None


def suits(field: str, unit: Unit | None) -> bool:
    allowed = {"time": TIME.units, "temperature": TEMPERATURE.units}.get(field)
    return unit is None or field == "sd" or unit in (allowed or ())


def _match(kind: str, alias: str, penalty: int, unit: Unit | None = None) -> tuple[str, Heading]:
    field, rank = aliases(kind)[alias]
    return field, Heading(0, "", unit, rank + penalty, alias=alias)


def _field_of_peaks(header: str) -> tuple[str, Heading] | None:
    known = aliases("peaks")
    header = re.sub(r"(?i)\s*[(\[]\s*m(?:m|in)?:s(?:s|ec)?\s*[)\]]", " (min)", header)
    name, unit = split_unit(header)
    if name in known and suits(known[name][0], unit):
        return _match("peaks", name, 0, unit)
    if (match := _REPLICATE.fullmatch(name)) and match[1] in known:
        field, heading = _match("peaks", match[1], _REPLICATED, unit)
        if field in ("time", "temperature") and suits(field, unit):
            return field, replace(heading, replicate=match[2])
    if name in ("t", "tr") and unit:
        field = "time" if unit in TIME.units else "temperature"
        return field, Heading(0, "", unit, _QUALIFIED, alias=name)
    if (plain := _DETECTOR.sub("", name)) in known and known[plain][0] == "time":
        return _match("peaks", plain, _QUALIFIED, unit)
    # "Area (pA*s)" is an area; but "Time (days)" is no retention time.
    bare = squash(re.sub(r"[(\[].*", "", header))
    if known.get(bare, ("", 0))[0] in ("area", "compound", "carbon", "retention_index"):
        return _match("peaks", bare, _QUALIFIED)
    return None


@lru_cache(maxsize=16384)
def field_of(kind: str, header: str) -> tuple[str, Heading] | None:
    """The field that a header of one line names."""
    if len(header) > 80:
        return None
    if not header.isascii():
        header = header.translate(_BRACKETS)
        header = _FOREIGN_UNIT.sub(lambda unit: "min" if unit[1] else "s", header)
    known = aliases(kind)
    if "%" in header:
        name = re.sub("^rel(?:ative)?", "", squash(header))
        field = known.get(name, ("", 0))[0]
        is_share = field == "area" or (field == "compound" and "(%)" in header)
        return _match(kind, name, _PERCENT) if is_share else None
    if kind == "peaks":
        return _field_of_peaks(header)
    bare = squash(re.sub(r"[(\[].*", "", header))
    last_word_off = squash(re.sub(r"(?i)[\s_/]+(?:[mµμu]?m|°?[ck])$", "", header.strip()))
    key = next((key for key in (squash(header), bare, last_word_off) if key in known), None)
    if key and known[key][0] == "temperature" and split_unit(header)[1] in TIME.units:
        return None
    return _match(kind, key, 0) if key else None


def _spellings(label: Label) -> Iterator[tuple[str, int]]:
    """A header of several rows as a whole, and then each row with its unit, lowest first."""
    yield in_one_line(label), 0
    named = [at for at, text in enumerate(label) if not (at and is_unit(text))]
    if len(named) < 2 or _NOT_THE_PEAKS.search(" ".join(label)):
        return
    units = tuple(text for at, text in enumerate(label) if at not in named)[:1]
    for at in reversed(named):
        # Under the unit stands a detector, which makes no group of the header above.
        lowest = at == named[-1] or at + 1 not in named
        yield in_one_line((label[at], *units)), _ONE_LEVEL if lowest else GROUP_RANK


@lru_cache(maxsize=16384)
def field_of_label(kind: str, label: Label) -> tuple[str, Heading] | None:
    for text, penalty in _spellings(label):
        found = field_of(kind, text)
        for bare in header_marks(text, glued=kind != "peaks")[0] if not found else ():
            # "I a" is an index with a mark, but "Ta" or "T1" is no temperature.
            if not found and (len(bare) > 1 or kind == "peaks"):
                found = field_of(kind, bare)
                penalty += _QUALIFIED * bool(found and kind == "peaks")
        if found and (penalty < GROUP_RANK or found[0] in _GROUPS):
            return found[0], replace(found[1], rank=found[1].rank + penalty, label=label)
    return None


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
