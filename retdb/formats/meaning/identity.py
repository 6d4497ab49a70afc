"""What a file says a peak is: its name, CAS number, InChIKey, derivative and structure."""

import re
from functools import lru_cache
from typing import NamedTuple

from retdb.formats.names.derivatives import tidy_derivative
from retdb.formats.text.marks import without_markup
from retdb.formats.text.numbers import is_absent
from retdb.text import DASHES, MAX_NAME_LENGTH, clean

_NO_NAME = re.compile(
    r"(?:peak|unknown|unidentified|unk)[\s#_:.-]*\d*|no (?:match|hit|name)|\?+|n\.? ?id?\.?"
)
_CAS = re.compile(r"0*(\d{2,7})-(\d{1,2})-(\d)|0*(\d{2,7})(\d\d)(\d)")
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_DERIVATIVE = re.compile(r"TMS|TBDMS|MEOX|oxime|PFB|TFA", re.IGNORECASE)
_INCHIKEY = re.compile(r"(?<![A-Z])[A-Z]{14}-[A-Z]{10}-[A-Z](?![A-Z])")


class Identity(NamedTuple):
    """`printed` is the name with its marks, where it had any. The structure never tells apart."""

    name: str | None = None
    cas: str | None = None
    inchikey: str | None = None
    derivative: str | None = None
    printed: str | None = None
    formula: str | None = None
    smiles: str | None = None
    inchi: str | None = None

    @property
    def printed_name(self) -> str | None:
        return self.printed or self.name

    @property
    def without_details(self) -> "Identity":
        """Only what tells compounds apart, to compare rows by."""
        return Identity(self.name, self.cas, self.inchikey, self.derivative)


def unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running a cell."""
    return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text


def without_colours(cell: str) -> str:
    return _COLOUR.sub("", cell) if "\x1b" in cell else cell


def _unnumbered(name: str) -> str:
    """A report numbers its compounds."""
    return re.sub(r"^\d{1,3}\) ", "", name) if ") " in name else name


@lru_cache(maxsize=1 << 16)
def name_or_none(cell: str) -> str | None:
    """Placeholders such as "Peak 1099" and "?" name no compound."""
    name = unguarded(clean(without_colours(cell)))
    name = name.rstrip("*†‡ ") if name[-2:] != "R*" else name  # The mark of a footnote
    name = _unnumbered(name)
    return None if _NO_NAME.fullmatch(name.lower()) or is_absent(name) else name


def printed_or_none(cell: str, name: str | None) -> str | None:
    """A name as the file had it, if that is not `name` itself.

    >>> printed_or_none("12) Thymol  *", "Thymol"), printed_or_none("12) Thymol", "Thymol")
    ('Thymol *', None)
    """
    if name is None or cell == name:
        return None
    printed = _unnumbered(unguarded(without_markup(clean(without_colours(cell)))))
    return None if printed == name or len(printed) > MAX_NAME_LENGTH else printed or None


def identity_named(cell: str) -> Identity:
    name = name_or_none(cell)
    return Identity(name, printed=printed_or_none(cell, name))


def derivative_or_none(cell: str) -> str | None:
    return tidy_derivative(name_or_none(cell) or "") or None


def split_title(title: str) -> tuple[str, str | None]:
    """The name and the derivative in the title of a MassBank record.

    >>> split_title("L-Lysine; GC-EI-TOF; MS; 4 TMS; BP:73")
    ('L-Lysine', '4 TMS')
    """
    name, *rest = title.split("; ")
    return name, tidy_derivative(" ".join(filter(_DERIVATIVE.search, rest))) or None


def identity_of(name: str | None, cell: str) -> Identity:
    """What a cell that was read as `name` says, which may be the title of a MassBank record."""
    derivative = None
    if name and "; MS" in name:
        name, derivative = split_title(name)
    printed = printed_or_none(cell, name)
    if printed and name and len(printed) < len(name):
        printed = None  # The cell only points to the name above, as a ditto mark does.
    return Identity(name, None, None, derivative, printed)


def first_cas(cell: str) -> str | None:
    """Some databases list several numbers for one substance."""
    return valid_cas(cell) or valid_cas(re.split(r"[\s;,]+", cell.strip())[0])


def states_no_number(cell: str) -> bool:
    return is_absent(cell) or not cell.strip("0- ")


def valid_cas(cell: str) -> str | None:
    """The CAS number in its standard form, if its check digit is right.

    >>> [valid_cas(cell) for cell in ("98-1-1", "7732185", "000064-17-5", "64-17-6", "0-0-0")]
    ['98-01-1', '7732-18-5', '64-17-5', None, None]
    """
    match = _CAS.fullmatch(cell.translate(str.maketrans(DASHES)).replace(" ", "").strip())
    if not match:
        return None
    first, second, check = (int(part) for part in match.groups() if part)
    digits = f"{first}{second:02}"
    total = sum(place * int(digit) for place, digit in enumerate(reversed(digits), 1))
    return f"{first}-{second:02}-{check}" if first >= 10 and total % 10 == check else None


def valid_inchikey(cell: str) -> str | None:
    """The key may follow "InChIKey=", or be the text of a link."""
    match = _INCHIKEY.search(cell.upper())
    return match[0] if match else None
