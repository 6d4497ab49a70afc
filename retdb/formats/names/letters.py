"""Greek letters, dashes and brackets, however they were typed."""

import html
import re
import unicodedata

from retdb.text import DASHES, GREEK

_GREEK = GREEK | {"ζ": "zeta", "η": "eta", "λ": "lambda", "ξ": "xi", "σ": "sigma", "τ": "tau"}
_GREEK |= {"ψ": "psi"}
GREEK_WORD = "|".join(_GREEK.values())
# Letters that look alike, and those of the Symbol font, which a pasted table leaves unconverted.
_LOOKALIKES = {
    "ɑ∝⍺\uf061": "α",
    "ꞵ\uf062": "β",
    "ɣƔϒƴ\uf067": "γ",
    "∆ẟ∂\uf064": "δ",
    "ɛ\uf065": "ε",
}
_FOLDED = str.maketrans(
    {letter: _GREEK[greek] for letters, greek in _LOOKALIKES.items() for letter in letters.lower()}
    | _GREEK
    | DASHES
    | {"ρ": "p", "ο": "o", "′": "'", "’": "'", "ʹ": "'", "〈": "<", "〉": ">", "‹": "<", "›": ">"}
)
_BRACKETS = str.maketrans("[]{}_`", "()() '")
_SHARP_S = re.compile(r"(?<![^\W\d])[ßẞ]")
_ESCAPED = re.compile(rf"(?:^|\.)({GREEK_WORD})\.|\$?\\({GREEK_WORD})\$?|«({GREEK_WORD})»")
_OTHER_WORDS = {"alfa": "alpha", "gama": "gamma", "ortho": "o", "meta": "m", "para": "p"}
_OTHER_WORD = re.compile(rf"(?<![a-z])({'|'.join(_OTHER_WORDS)})(?![a-z])")
_SPACED_LOCANTS = re.compile(r"(\d[a-z']?|\d\)) ?, (?=\d)")


def plain_letters(name: str) -> str:
    """In lower case, with Greek letters spelt out, and one kind of dash and of bracket.

    >>> [plain_letters(name) for name in ("ß–Pinene", ".beta.-pinene", "para - Cymene")]
    ['beta-pinene', 'beta-pinene', 'p-cymene']
    """
    if "&" in name:
        name = html.unescape(name)
    if name.isascii():
        text = name.lower()
    else:
        # A Greek capital epsilon or zeta before a name is a Latin E or Z from another keyboard.
        name = _SHARP_S.sub("β", name).replace("Ε", "E").replace("Ζ", "Z")
        text = unicodedata.normalize("NFKC", name).casefold().translate(_FOLDED)
        text = text.replace("υ-", "gamma-")
    text = _ESCAPED.sub(lambda match: str(match[match.lastindex or 0]), text)
    text = _OTHER_WORD.sub(lambda match: _OTHER_WORDS[match[0]], text.translate(_BRACKETS))
    if " " in text:
        text = " ".join(text.split()).replace(" -", "-").replace("- ", "-")
        text = _SPACED_LOCANTS.sub(r"\1,", text.replace("( ", "(").replace(" )", ")"))
    return text
