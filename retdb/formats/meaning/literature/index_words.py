"""The words by which papers name a retention index and its scale."""

import re
from functools import lru_cache

from retdb.formats.grids.table import Label
from retdb.formats.meaning.headers import field_of_label
from retdb.text import clean

_SPELT_OUT = (
    r"(?:(?:linear|relative|arithmetic|kov[aá]t\S*) )*ret(?:ention|\.)? ?ind\w*"
    r"|kov[aá]t\S*(?: ind\w+)?"
    r"|[ií]ndices? d[ei] r\w+|retentionsind\w+|\bind(?:ex|exes|ices)\b|保留指数|保持指標"
)
# RI, LRI, RRI, KI, AI, IR and the like, with or without dots
_ABBREVIATED = (
    r"[LRKT]\.? ?R\.? ?I|L?T?P?TP?RI|R\.? ?I|K\.? ?I|A\.?I|I\.?R\.?L?|I\.?K|RKI|(?-i:LI|I ?T|I)|i$"
)
# What clings to one where a subscript or a mark was flattened: RIexp, RIa
_GLUED = r"(?:exp|cal|obs|lit|ref|lib|theo|tab|db|nist|adams|std|pol|apol|np|sam)\w*|[a-z\d]|s[a-h]"
_INDEX = re.compile(
    rf"{_SPELT_OUT}|(?<![^\W\d_])(?:(?-i:[a-h](?=[A-Z]))|exp|cal|calc|lit|ref)??(?:{_ABBREVIATED})"
    rf"(?=(?:{_GLUED})?(?![^\W\d_])|(?-i:[A-Z]{{2,4}}-?\d|Wax|FFAP))",
    re.IGNORECASE,
)
_OTHER_QUANTITY = re.compile(
    r"[Δ∆δ%]|\b(?:delta|diff\w*|dev\w*|r?sd|error|window|tol(?:erance)?|match|score|similarity"
    r"|refractive|area|conc\w*|content|amount|abundance|intensity|response|mass|m/z|mw|weight"
    r"|threshold|oav|fd|ions?|odou?r|aroma|flavou?r|[mµμun]g|ppm|ppb|height|id|no|year)\b",
    re.IGNORECASE,
)
# These are not I with a mark.
_LOOKALIKE = re.compile(r"I[A-JM-QSU-Z]|I[dfn]|[Aa]ir")
_SCALE = re.compile(r"(?<![a-z])(?:lee(?! et| and| \(?\d{4})|fiehn|fame(?!.*fiehn))(?![a-rt-z])")


def scale_in(text: str) -> str | None:
    match = _SCALE.search(text.lower())
    return match[0] if match else None


def scale_of_note(note: str) -> str | None:
    """In prose, "Lee" may be an author, and the esters may be what was measured."""
    if re.search(r"\bLee(?:['’]s)? (?:retention |scale|ind|RI)", note):
        return "lee"
    esters = r"(?:FAMEs?|fatty acid methyl esters?)"
    as_markers = rf"{esters} (?:retention )?(?:ind|scale)|(?:relative to|against|respect to|using) "
    on_esters = re.search(rf"{as_markers}[^.;]{{0,40}}{esters}", note, re.IGNORECASE)
    return "fame" if on_esters and "alkane" not in note.lower() else None


@lru_cache(maxsize=4096)
def names_an_index(label: Label) -> bool:
    """
    >>> headers = ("RIa", "l.r.i.", "KI lit.", "Retention Indeces", "ΔRI", "Rice", "RI match")
    >>> [names_an_index((header,)) for header in headers]
    [True, True, True, True, False, False, False]
    """
    for text in reversed(label):
        if len(text) > 120 or names_another_quantity((text,)):
            return False
        if _INDEX.search(text) and not _LOOKALIKE.fullmatch(text):
            return True
    found = field_of_label("literature", label)
    return found is not None and found[0] == "retention_index"


def names_another_quantity(label: Label) -> bool:
    text = re.sub(r"(?:±|\+/-) ?S\.?D|\d+ ?% ?(?:di)?phenyl", "", " ".join(label))
    return bool(_OTHER_QUANTITY.search(text.replace("_", " ")))


def qualifier(text: str) -> str:
    """A header without its words for "index"."""

    def rest(match: re.Match[str]) -> str:
        return f" {re.sub(f'(?i)(?:{_ABBREVIATED})$', '', match[0]) if len(match[0]) < 8 else ''} "

    return clean(_INDEX.sub(rest, clean(text).replace("_", " "), count=1))
