"""The type of a published index: the formula by which its authors computed it.

`kovats` interpolates the logarithm of the adjusted time, and `linear` (van den Dool and Kratz) the
time itself. `normal alkane` is the NIST WebBook's term for an index on n-alkanes whose formula is
not stated; it is taken to be the usual one for its conditions.
"""

import re
from contextlib import suppress

from retdb.errors import InputError
from retdb.science.indices.methods import Method
from retdb.text import name_key

NORMAL_ALKANE = "normal alkane"
INDEX_TYPES = ("kovats", "linear", NORMAL_ALKANE)
# The first that matches holds, so a "linear Kováts index" is linear.
_WORDS = {
    "kovats": re.compile(r"\blog(?:arithm|\b)"),
    "linear": re.compile(r"dool|kratz|arithm|(?<!non-)\blinear|^(?:lt?p?ri|ai|itp?)$"),
    NORMAL_ALKANE: re.compile(r"(?:normal|\bn)[ _-]alkane"),
}
_KOVATS = re.compile(r"kov[aáà]t|kov[aá]cs|^ki$")


def index_type_in(text: str) -> str | None:
    """The type or the index method that a text names, if any.

    >>> [index_type_in(text) for text in ("Kovats' RI", "Van Den Dool and Kratz", "Lee")]
    ['kovats', 'linear', None]
    """
    with suppress(InputError):
        return None if (method := str(Method.parse(text))) == "auto" else method
    key = name_key(text)
    found = next((name for name, words in _WORDS.items() if words.search(key)), None)
    return "kovats" if found != "linear" and _KOVATS.search(key) else found


def index_type_named(text: str) -> str:
    """As `index_type_in`, for an option."""
    if (found := index_type_in(text)) is None:
        raise InputError(
            f"--method cannot be '{text}'. Use kovats, linear, 'normal alkane', or another method "
            "of `retdb index`."
        )
    return found
