"""What a free-text description of a column says: its phase and its size."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from retdb.formats.meaning.column_sizes import GAP, read_sizes
from retdb.formats.meaning.phase_mentions import Mention, has_cue, is_neutral, mentions_in, respelt
from retdb.formats.meaning.phase_names import NIST_CLASSES, kinship, known_phase, phase_key
from retdb.science.conditions.flow import Geometry
from retdb.text import DASHES, clean

_SIGNS = str.maketrans(
    DASHES
    | dict.fromkeys("×✕✖⨯*", " x ")
    | dict.fromkeys("′’", "'")
    | {"″": '"', "”": '"', "⁄": "/", "_": " "}
)
# Raised marks go first, or the 7 of a footnote would turn DB-1 into DB-17.
_MARKS = re.compile(r"[™®©†‡¹²³⁰-ⁿᵃ-ᵛᶜᶠʰ-ʸ¦]|\((?:tm|r)\)|\*+(?! ?[\d.])", re.IGNORECASE)
_SEVERAL = re.compile(
    r"\b(?:mix(?:ed|ture)|blend|tandem|in series|serially|gc ?x ?gc)"
    r"|\b(?:coupled|connected)\b(?!.{0,30}(?:\bm[sd]{1,2}\b|mass|fid|detector|spectrom))",
    re.IGNORECASE,
)
# With these in it or under it, a liquid phase no longer gives its own indices.
_ADDITIVE = re.compile(
    r"cyclodextrin|dex\b|chiral|chirasil|bentone|carbopack|graphiti[sz]ed|agno3|silver nitrate",
    re.IGNORECASE,
)
_JOINER = r"(?:\+|/|&|\band\b|\bor\b|\bplus\b)"
_GLOSS = re.compile(r"\(|\b(?:equiv|similar|like|comparable|type)|=", re.IGNORECASE)


@dataclass(frozen=True)
class ColumnText:
    """`phase` is the one known phase that is named, and `name` the text without its sizes.

    `doubts` say what was assumed or left out. `names_phase` also holds for a look-alike, and
    `several` for a mixture or coupled columns.
    """

    phase: str | None
    name: str
    geometry: Geometry
    doubts: tuple[str, ...] = ()
    names_phase: bool = False
    several: bool = False


def normalised(text: str) -> str:
    text = re.sub(r"(?<=\d)·(?=\d)", ".", _MARKS.sub(" ", text.replace("″", '"')))
    return clean(unicodedata.normalize("NFKC", text).translate(_SIGNS))


def _whole_name(text: str) -> str | None:
    known = known_phase(text) if "+" not in text.rstrip("+ ") else None
    name = NIST_CLASSES.get(phase_key(text)) or (known.name if known else None)
    return name if name != "other" else None


def _explains(text: str, mention: Mention, name: Mention) -> bool:
    """Whether a mention only says what the trade name is, as in DB-Wax (polyethylene glycol)."""
    assert name.phase is not None
    between = text[min(mention.end, name.end) : max(mention.start, name.start)]
    joined = re.search(r"\+|&|\b(?:and|or)\b", between.replace("J&W", ""))
    typed = text[mention.start : mention.end].lower()
    if mention.phase is None:
        return mention.general and not joined
    if mention.general:
        # Papers call any silicone a methyl silicone.
        loose = mention.phase.phase_class == "dimethyl" and "%" not in typed and not joined
        same = mention.phase.phase_class == name.phase.phase_class
        return (same and "+" not in between) or (loose and name.phase.phase_class != "wax")
    kinds = {kinship(each.name, each.phase_class) for each in (mention.phase, name.phase)}
    glossed = len(kinds) == 1 and not joined and _GLOSS.search(between)
    return mention.phase == name.phase or bool(glossed)


def _joined_to_unknown(text: str, mention: Mention) -> bool:
    """Whether something that is no known phase is named with it, as in SE-30 + Igepal."""
    skipped = rf"(?:[\s(){GAP}]|columns?|capillary)*"
    after = re.match(rf"{skipped}{_JOINER} ?(?:an? |[\d.]+ ?% ?)?([^\W\d]+)", text[mention.end :])
    before = re.search(
        rf"([^\W\d]+)[\w-]*(?: \w{{1,4}})?{skipped}{_JOINER} ?(?:[\d.]+ ?% ?)?$",
        text[max(mention.start - 80, 0) : mention.start],
    )
    return any(
        match and not is_neutral(match[1]) and not known_phase(match[1])
        for match in (after, before)
    )


def _main_mention(mentions: list[Mention]) -> Mention | None:
    known = [each for each in mentions if each.phase]
    return min(known, key=lambda each: (each.general, each.weak), default=None)


def _without_sizes(rest: str) -> str:
    name = re.sub(rf"(?:\b(?:x|with|and)\b|[\s,;:+.-])*{GAP}(?:[\s,;x+.-]*{GAP})*", " ", rest)
    name = re.sub(r"(?<=[(\[])[\s,;]+|\s+(?=[)\],;])", "", name)
    return clean(re.sub(r"\(\)|\[\]", "", name)).strip(" ,;:-")


@lru_cache(maxsize=4096)
def read_column(text: str) -> ColumnText:
    """
    >>> read_column("Carbowax 400 (50 m x 0.25 mm)").name, read_column("DB-1, 7 m").phase
    ('Carbowax 400', 'DB-1')
    """
    plain = normalised(text)
    if whole := _whole_name(plain):
        return ColumnText(whole, text, Geometry(), names_phase=True)
    sizes = read_sizes(plain)
    rest, geometry = respelt(sizes.rest), sizes.geometry
    name = _without_sizes(sizes.rest) if GAP in sizes.rest else text
    mentions = mentions_in(rest)
    main = _main_mention(mentions)
    if main is None or main.phase is None:
        whole = _whole_name(name)
        named = bool(whole or mentions or _ADDITIVE.search(rest))
        return ColumnText(whole, name, geometry, sizes.doubts, named)
    # With a guard column in the text, that is what is "connected".
    coupled = _SEVERAL.search(rest) and not sizes.has_guard
    if (
        coupled
        or any(each is not main and not _explains(rest, each, main) for each in mentions)
        or (len(mentions) == 1 and _joined_to_unknown(rest, main))
        or (main.phase.phase_class != "other" and _ADDITIVE.search(rest))
    ):
        # The sizes of one of two columns are not those of the whole.
        shared = geometry.packed or not (coupled or "+" in rest)
        geometry = geometry if shared else Geometry()
        return ColumnText(None, name if shared else text, geometry, sizes.doubts, True, True)
    return ColumnText(main.phase.name, name, geometry, sizes.doubts, names_phase=True)


def phase_in(text: str) -> str | None:
    """The one phase that a text names; None if it names none, or two different ones.

    >>> phase_in("Restek Rtx-5Sil MS (30 m)"), phase_in("DB-5 + DB-Wax")
    ('Rtx-5Sil MS', None)
    """
    return read_column(text).phase


def geometry_in(text: str) -> Geometry:
    """
    >>> geometry_in("InertCap 5MS/NP 0.25 mmI.D. x 30 m, df=0.5 um")
    Geometry(length_m=30.0, diameter_mm=0.25, film_um=0.5, packed=False)
    """
    return read_column(text).geometry


def phases_in(text: str) -> list[str]:
    """Every known phase that a header, caption or footnote names, once each and in order.

    >>> phases_in("Wax esters at 5 °C/min on HP-5 MS and on DB-WAX (polyethylene glycol).")
    ['HP-5ms', 'DB-Wax']
    """
    plain = normalised(text)
    if nist_class := NIST_CLASSES.get(phase_key(plain)):
        return [nist_class]
    rest = respelt(read_sizes(plain).rest)
    found = [e for e in mentions_in(rest) if e.phase and (not e.weak or has_cue(rest, e))]
    glosses = [
        gloss
        for pair in pairwise(found)
        for gloss, name in (pair, pair[::-1])
        if gloss.general and not name.general and _explains(rest, gloss, name)
    ]
    return list(dict.fromkeys(e.phase.name for e in found if e.phase and e not in glosses))
