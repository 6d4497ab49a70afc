"""What is printed beside a name, but is no part of it."""

import re

from retdb.formats.text.marks import SYMBOLS

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿ"
_FOOTNOTE = rf"[{SYMBOLS}?]|[{_RAISED}][,˒]?|\^\{{[^{{}}]{{1,9}}\}}|\^[a-z](?:,[a-z])*"
_AFTER = re.compile(rf"(?:{_FOOTNOTE}|\((?:[{SYMBOLS}?]+|CAS|(?i:tent\.?|tentative))\))$")
# Plain text does not show that these were raised. Some journals write S for "by a standard".
_LETTERS = re.compile(r"(?:[ ,]+(?:[a-h](?:, ?[a-h])*\)?|S)| ?[(\[][a-h](?:, ?[a-h])*[)\]])$")


def without_marks(name: str) -> str:
    """Without footnote marks, AMDIS's question marks, and the other names that Wiley appends.

    >>> [without_marks(name) for name in ("?? Linalool", "Camphorᵃ *", "Thymol (CAS) $$ Timol")]
    ['Linalool', 'Camphor', 'Thymol']
    """
    name = name.partition(" (CAS) ")[0] or name
    if name[:1].isalnum() and name[-1].isascii() and name[-1].isalnum() and not {*"^$"} & {*name}:
        return name
    bare = name.partition(" $$")[0]
    if not bare.startswith("?-"):  # That is a Greek letter which the encoding has lost.
        bare = bare.lstrip(f"?{SYMBOLS} ")
    # R* and S* give a relative configuration.
    while (mark := _AFTER.search(bare)) and not re.search(r"\d[RS]\*$", bare):
        bare = bare[: mark.start()].rstrip()
    return bare or name


def may_be_part_of_the_name(printed: str, name: str) -> bool:
    """Whether the marks after `name` are in doubt, as in Aflatoxin B² and in a label such as x?."""
    marks = printed.removeprefix(name)
    return marks == "?" or (marks.isdigit() and name[-2:-1] in (" ", "-"))


def without_footnote_letters(name: str) -> str | None:
    """What the name is if its last letters are footnotes; but germacrene b is no germacrene.

    >>> without_footnote_letters("Limonene a,b"), without_footnote_letters("Germacrene D")
    ('Limonene', None)
    """
    letters = _LETTERS.search(name)
    return name[: letters.start()] if letters else None
