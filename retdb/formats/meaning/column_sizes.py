"""Finding the sizes in a description of a column, and which of them is which."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from retdb.formats.meaning.phase_names import known_phase
from retdb.science.conditions.flow import Geometry
from retdb.science.conditions.units import tidy

# Stands where sizes were, so that no name is read across them.
GAP = "¦"

_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "ft": 0.3048, "inch": 0.0254}
_NUMBER = re.compile(
    r"""(?:(?<![\w.])|(?<=[\dm.d'" )]x)|(?<=ftx)|(?<=\bid|\bdf)|(?<=[dfm]\.)(?=\d+[.,]))
    (?P<number>1/(?:2|4|8|16)(?!\d)|3/(?:8|16)(?!\d)|\d{1,6}(?:\.\d+|,\d+(?![.\d]))?|\.\d+)(?!\d)
    (?:[ -]?(?:
        (?P<mm>mm(?!\ ?hg)|millimet(?:er|re)s?)
        |(?P<um>[μu]\ ?m|micro\ ?(?:met(?:er|re)s?|m)|microns?|mkm|μ|u)
        |(?P<garbled>[l?\ufffd]m|[âî][μ¼]m|î1⁄4m)
        |(?P<nm>nm)|(?P<cm>cm)|(?P<m>met(?:er|re|ro)s?|mts?|m)
        |(?P<inch>inch(?:es)?|in(?=\.|\ ?(?:[,;)x]|[io]\.?d\b|$))|(?<=/\d\ )in|"|'')
        |(?P<ft>ft|feet|foot|')
    )(?=[io]\.?\ ?d|df|x(?![a-z])|l\ ?x|[\W_]|$)(?!\ ?/\ ?(?:s|z|min)|\ s-1))?""",
    re.IGNORECASE | re.VERBOSE,
)
_LABEL = re.compile(
    r"""(?:(?<![a-z])|(?<=[\dμum ]m))(?:
    (?P<outer>o\.?\ ?d|(?:outer|outside|external)\ diam(?:eter)?)
    |(?P<diameter>i\.?\ ?d|d\.i|(?:(?:inner|inside|internal|int\.?)\ )?dia(?:m|meter)?|bore|dc|ø)
    |(?P<film>d\.?\ ?f|f\.?t|(?:(?:film|phase|coating|layer)[ -]?)?thick(?:ness)?|film|coating
        |filmdicke)
    |(?P<length>length|long|l(?=\ ?[=:])|(?<=m)l|(?<=m\ )l)
    |(?P<particle>particles?(?:\ size)?)
    )(?![a-wyz])\.?""",
    re.IGNORECASE | re.VERBOSE,
)
_LINK = r"(?:[\s,;:=x/()\[\].-]|\b(?:with|and|of|an?|in|by|was|is)\b)"
_GUARD = re.compile(
    r"(?:\b(?:integra|dura|ez|safe)[ -]?)?guard(?:ian)?(?: column)?|pre-? ?column|retention gap"
    r"|transfer line|restrictor|vors[aä]ule|\bdg\b",
    re.IGNORECASE,
)
_BESIDE_GUARD = re.compile(
    r"(?:[\s(:=-]|\b(?:of|an?|long|uncoated|deactivated|integrated|fused|silica|built-in)\b)*",
    re.IGNORECASE,
)
_PACKED = re.compile(
    r"(?<!un)packed|\bmesh\b|chromosorb|chromaton|celite|gas[ -]?chrom [a-z]\b|supelcoport|anakrom"
    r"|carbopack|diatom|firebrick|kieselgu|inerton|uniport|shimalite|varaport",
    re.IGNORECASE,
)
_POROUS = re.compile(r"plot|porous|alumin|sieve|bond\b|\bgs-", re.IGNORECASE)
# The M of a glycol's grade is a thousand, as in Carbowax 20M.
_GRADE = re.compile(
    r"\b(?i:carbo-? ?wax|peg|cw|hp|superox)[ -]*20 ?[mM]\b"
    r"|(?i:wax|peg|glycol\)?)[ ,(-]*20 ?M\b(?! ?[xX,] ?0?[.,]\d)"
    r"|\b(?i:carbo-? ?wax|peg)[ -]*\d\d? ?M\b(?! ?[xX,] ?0?[.,]\d)"
)
_LONGEST_GUARD_M = 10
_NARROWEST_PACKED_MM = 1.5
_PLAUSIBLE = {"length": (0.2, 310), "diameter": (0.02, 12), "film": (0.01, 10)}
_LAB_UNITS = {"length": "m", "diameter": "mm", "film": "um"}


@dataclass(frozen=True)
class Sizes:
    """`doubts` say what was assumed or left out. `rest` is the text with a GAP for the sizes."""

    geometry: Geometry
    doubts: tuple[str, ...]
    rest: str
    has_guard: bool


@dataclass
class _Size:
    """`start` and `end` take in the label. `role` is what the size is found to be."""

    text: str
    value: float
    unit: str | None
    start: int
    end: int
    label: str | None = None
    role: str | None = None

    def given_in(self, unit: str) -> float:
        return tidy(self.value * _METRES[self.unit or unit] / _METRES[unit])


@dataclass
class _Run:
    """Sizes that stand together, as in 30 m x 0.25 mm."""

    sizes: list[_Size]
    doubts: list[str] = field(default_factory=list)

    def values(self, role: str) -> set[float]:
        return {each.given_in(_LAB_UNITS[role]) for each in self.sizes if each.role == role}


def _ends_a_name(text: str, end: int) -> bool:
    """Whether the number that ends here is that of a model, like the 8 of CP-Sil 8."""
    words = re.split(r"[\s(,;:]+", text[max(end - 30, 0) : end])
    return any(known_phase(" ".join(words[-count:])) for count in (1, 2, 3))


def _numbers(text: str) -> list[_Size]:
    found, at = [], 0
    grades = [match.span() for match in _GRADE.finditer(text)]
    while match := _NUMBER.search(text, at):
        start, number = match.start(), match["number"]
        unit = match.lastgroup if match.lastgroup != "number" else None
        whole_end = start + len(re.split("[.,/]", number)[0])
        is_model = re.search(r"(?<![\w.-])[a-z]{1,3}-$", text[max(start - 6, 0) : start], re.I)
        in_name = (unit is None or "," in number) and _ends_a_name(text, whole_end)
        if is_model or in_name or any(first <= start < last for first, last in grades):
            at = max(whole_end, start + 1)
            continue
        at = match.end()
        # A bare number before any other word counts something else.
        other = re.match(r" ?(?:[%°]|(?!(?:x|and|with|or|to)(?![a-z]))[^\W\d])", text[at:], re.I)
        if unit is None and other and not _LABEL.match(text, at + other.end() - 1):
            continue
        above, _, below = number.replace(",", ".").partition("/")
        found.append(_Size(match[0], float(above) / float(below or 1), unit, start, at))
    return found


def _suits(size: _Size, label: str | None) -> bool:
    """Whether a label between two sizes can be meant for the one before it."""
    if size.unit in ("m", "ft"):
        return label == "length" or size.value < 1
    return label != "length" and (size.unit != "um" or size.value >= 50 or label != "diameter")


def _attach_labels(text: str, sizes: list[_Size]) -> None:
    for match in _LABEL.finditer(text):
        label = match.lastgroup
        before = next((each for each in reversed(sizes) if each.end <= match.start()), None)
        after = next((each for each in sizes if each.start >= match.end()), None)
        if before and not re.fullmatch(r"[ (.]*(?:in |of )?", text[before.end : match.start()]):
            before = None
        lead = text[match.end() : after.start] if after else ","
        if not re.fullmatch(r"[ ),]*(?:[=:(]|of|was|is)? ?", lead):
            after = None
        # In "0.25 mm film 0.25 um" the unit tells whose the label is.
        by_unit = label == "film" and after and after.unit == "um" and after.value < 50
        leads = after and "," not in lead and (re.search("[=:]|of", lead) or by_unit)
        if before and not before.label and not leads and (_suits(before, label) or not after):
            before.label, before.end = label, match.end()
        elif after and not after.label and not (label == "diameter" and after.unit == "m"):
            after.label, after.start = label, match.start()


def _runs(text: str, sizes: list[_Size]) -> list[_Run]:
    """Bare numbers count as sizes only where a label, an x or the size before them says so."""
    kept = {id(each) for each in sizes if each.unit or each.label}
    for first, second in pairwise(sizes):
        between = text[first.end : second.start].strip(" .").lower()
        alternative = between in ("-", "+", "/", "or", "to") and second.unit == "m"
        if between == "x" or (between == "/" and second.value < 1):
            kept |= {id(first), id(second)}
        elif between in (",", ";") and id(first) in kept and second.value < 1:
            kept.add(id(second))
        elif alternative and first.unit is None and first.value >= 1:
            first.unit = "m"
            kept.add(id(first))
    runs: list[_Run] = []
    for size in (each for each in sizes if id(each) in kept):
        between = _LABEL.sub(" ", text[runs[-1].sizes[-1].end : size.start]) if runs else "?"
        if re.fullmatch(f"{_LINK}*", between, re.IGNORECASE):
            runs[-1].sizes.append(size)
        else:
            runs.append(_Run([size]))
    return runs


def _role_by_unit(size: _Size) -> str | None:
    if size.unit is None:
        return None
    metres = size.given_in("m") if size.unit != "garbled" else size.value * 1e-6
    if size.unit in ("m", "ft") or metres >= 0.8:
        return "length"
    return "film" if metres < 5e-5 else "diameter"


def _assign_roles(run: _Run) -> None:
    """By label, else by unit, unless the order length x diameter x film shows a unit is wrong."""
    plain = [_role_by_unit(each) for each in run.sizes]
    for at, size in enumerate(run.sizes):
        seen = {each.label or each.role for each in run.sizes[:at]}
        later = {each.label or plain[n] for n, each in enumerate(run.sizes) if n > at}
        role = plain[at]
        if size.label:
            role = size.label
        elif role is None:
            is_length = size.value >= 1 and "length" not in seen and at < len(plain) - 1
            role = "length" if is_length else "film" if "diameter" in seen else "diameter"
        elif role == "diameter" and size.unit == "mm" and size.value >= 5 and at == 0 and later:
            role = "length"
        elif seen == {"length", "diameter"} and size.unit in ("m", "mm") and not later:
            in_capillary = all(not 1 <= each < 50 for each in run.values("diameter"))
            role = "film" if size.value <= 5 and (size.unit == "m" or in_capillary) else role
        elif seen == {"length"} and later and "diameter" not in later:
            role = role if role == "length" and 1 <= size.value < 100 else "diameter"
        size.role = role
        _settle_unit(size, run.doubts)


def _settle_unit(size: _Size, doubts: list[str]) -> None:
    # A micro sign is often lost in print, or turns into another letter.
    lost = size.role == "film" and size.unit in ("m", "mm") and 0.05 <= size.value <= 10
    if lost or size.unit == "garbled":
        doubts.append(f"'{size.text}' was read as {size.value:g} µm")
        size.unit = "um"
    elif size.role == "diameter" and size.unit is None and size.value >= 50:
        size.unit = "um"


def _is_guard(text: str, run: _Run) -> bool:
    if max(run.values("length"), default=0) > _LONGEST_GUARD_M:
        return False
    start, end = run.sizes[0].start, run.sizes[-1].end
    if _GUARD.search(text) and text[:start].rstrip().endswith("+"):
        return True
    return any(
        _BESIDE_GUARD.fullmatch(
            text[end : guard.start()] if guard.start() >= end else text[guard.end() : start]
        )
        for guard in _GUARD.finditer(text)
    )


def _split_at_lengths(text: str, run: _Run) -> list[_Run]:
    """In "30 m x 0.25 mm with a 5 m guard" the second length starts another tube."""
    first, *others = run.sizes
    if others and re.search(r"\d ?m ?\+ ?$", text[: first.start]):
        return [_Run([first]), _Run(others)]  # In (30 m + 10 m) x 0.25 mm both have that bore.
    parts = [_Run([])]
    for size in run.sizes:
        sizes = parts[-1].sizes
        if sizes and _role_by_unit(size) == "length" and size.label in (None, "length"):
            between = text[sizes[-1].end : size.start]
            guarded = _is_guard(text, _Run([size])) or re.search("with|and", between)
            again = size is not run.sizes[-1] and size.value >= 1 and "x" not in between.lower()
            if (guarded or again) and any(_role_by_unit(each) == "length" for each in sizes):
                parts.append(_Run([]))
        parts[-1].sizes.append(size)
    return parts


def _bounds(role: str, text: str, packed: bool) -> tuple[float, float]:
    lowest, highest = _PLAUSIBLE[role]
    if role == "film" and _POROUS.search(text):
        return lowest, 50
    # Less than a metre of capillary is more likely a film that has lost its micro sign.
    return (1, highest) if role == "length" and not packed else (lowest, highest)


def _geometry(text: str, runs: list[_Run], doubts: list[str]) -> Geometry:
    sizes = [size for run in runs for size in run.sizes]
    lengths = {value for run in runs for value in run.values("length")}
    has_film = any(each.role == "film" for each in sizes)
    capillary = has_film or max(lengths, default=0) > 15
    widths = [each.given_in("mm") for each in sizes if each.role in ("diameter", "outer")]
    wide = not capillary and any(_NARROWEST_PACKED_MM <= each <= 12 for each in widths)
    packed = wide or bool(_PACKED.search(text))
    found: dict[str, float] = {}
    for role, unit in _LAB_UNITS.items():
        lowest, highest = _bounds(role, text, packed)
        highest = 1 if role == "diameter" and not packed and capillary else highest
        plausible = {}
        for size in (each for each in sizes if each.role == role):
            if lowest <= size.given_in(unit) <= highest:
                plausible[size.given_in(unit)] = size
            else:
                doubts.append(f"'{size.text}' is no plausible {role}, and was left out")
        if len(plausible) > 1:
            doubts.append(f"there is more than one {role}, so none was taken")
            if role == "length" and sum(bool(run.values("diameter")) for run in runs) > 1:
                return Geometry(packed=packed)
        elif plausible:
            [(found[role], size)] = plausible.items()
            if role == "diameter" and "/" in size.text and not size.label:
                doubts.append(f"'{size.text}' was taken as the bore, but may be the outer diameter")
    if "diameter" not in found and any(each.role == "outer" for each in sizes):
        doubts.append("the outer diameter was left out")
    return Geometry(found.get("length"), found.get("diameter"), found.get("film"), packed)


def read_sizes(text: str) -> Sizes:
    """`text` has been through `column_text.normalised`.

    >>> sizes = read_sizes("Carbowax 20M, 50 x 0,32 mm, film 0.3 mm")
    >>> sizes.rest, sizes.geometry.length_m, sizes.doubts
    ('Carbowax 20M, ¦', 50.0, ("'0.3 mm' was read as 0.3 µm",))
    """
    sizes = _numbers(text)
    _attach_labels(text, sizes)
    runs = [part for run in _runs(text, sizes) for part in _split_at_lengths(text, run)]
    rest = text
    for run in reversed(runs):
        _assign_roles(run)
        rest = rest[: run.sizes[0].start] + GAP + rest[run.sizes[-1].end :]
    own = [run for run in runs if not _is_guard(text, run)]
    doubts = [doubt for run in own for doubt in run.doubts]
    if len(own) < len(runs) and re.search(r"\bincl", text, re.IGNORECASE):
        doubts.append("the length seems to include the guard column")
    geometry = _geometry(text, own, doubts)
    grades = (each for each in _GRADE.finditer(text) if re.match(r" ?x", text[each.end() :]))
    if geometry.length_m is None and (grade := next(grades, None)):
        doubts.append(f"the number in '{grade[0]}' was read as a grade, not as the length")
    return Sizes(geometry, tuple(doubts), _GUARD.sub(GAP, rest), bool(_GUARD.search(text)))
