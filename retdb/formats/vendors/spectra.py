"""The mass spectra in MSP, MSL, ELU and MassBank files. Only an export needs them."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import pairwise

from retdb.formats.source import Source, with_plain_newlines
from retdb.formats.vendors import massbank, msp

# How the comment on a spectrum from another record starts, in the libraries that retdb writes.
BORROWED = "Spectrum borrowed from"

_COUNT_KEY = r"(?:num ?_?peaks|PK\$NUM_PEAK)\s*:"
_COUNT = re.compile(rf"\s*{_COUNT_KEY}\s*(\d{{1,7}})\s*", re.IGNORECASE)
_NUMBER = r"(?:\d{1,20}\.?\d{0,30}|\.\d+)(?:[eE][-+]?\d\d?)?"
_IS_NUMBER = re.compile(_NUMBER)
_PEAK_LINE = re.compile(r"\s*[(\[{]?\s*\d")
_BRACKETED = re.compile(rf"[(\[{{]\s*({_NUMBER})[\s,:]+({_NUMBER})((?:\s[^)\]}}]*)?)[)\]}}]")
# AMDIS marks an ion that it could not assign to the component: (28,305 L1.0).
_UNCERTAIN = re.compile(r"\s*[A-Z]\d\.\d\s*")
# Either a decimal comma or a thousands mark
_DOUBTFUL_COMMA = re.compile(r"[1-9]\d{0,2},\d{3}")

Ion = tuple[float, float]


@dataclass(frozen=True)
class Spectrum:
    """`ions` are m/z and intensity. `comment` says where they come from."""

    ions: list[Ion]
    comment: str

    @property
    def is_borrowed(self) -> bool:
        return self.comment.startswith(BORROWED)


def may_hold_spectra(content: bytes) -> bool:
    """A quick test, whatever the encoding."""
    start = content[:200_000].replace(b"\0", b"")
    return bool(re.search(_COUNT_KEY.encode(), start, re.IGNORECASE))


def spectra_in(
    source: Source, rows: Collection[int], encoding: str | None = None
) -> dict[int, Spectrum | None]:
    """For the records that start in these rows and declare ions; None if these cannot be read."""
    text = with_plain_newlines(source.decode(encoding)[0])
    lines = text.split("\n")
    if massbank.recognises(text):
        starts = massbank.first_lines(lines)
    else:
        starts = [entry.first_line for entry in msp.entries(lines)] if msp.recognises(text) else []
    found: dict[int, Spectrum | None] = {}
    for start, stop in pairwise([*starts, len(lines)]):
        record = lines[start:stop] if start + 1 in rows else []
        if (ions := _ions_of(record)) == []:
            continue
        said = (line.partition(":")[2].strip() for line in record if line.startswith("Comment"))
        own = f"Spectrum from {source.name}, line {start + 1}"
        comment = next((each for each in said if each.startswith(BORROWED)), own)
        found[start + 1] = None if ions is None else Spectrum(sorted(ions), comment)
    return found


def _ions_of(record: list[str]) -> list[Ion] | None:
    """Programs part the numbers in many ways. A reading holds if it gives the declared count."""
    counts = ((at, match) for at, line in enumerate(record) if (match := _COUNT.fullmatch(line)))
    if (first := next(counts, None)) is None or not (declared := int(first[1][1])):
        return []
    start = next((at for at, line in enumerate(record) if line.startswith("PK$PEAK")), first[0])
    lines = [re.sub(r'".*?(?:"|$)', " ", line) for line in record[start:] if _PEAK_LINE.match(line)]
    if lines and lines[0].lstrip()[0] in "([{":
        listed = _BRACKETED.findall(" ".join(lines))
        certain = [(float(m), float(i)) for m, i, mark in listed if not _UNCERTAIN.fullmatch(mark)]
        return certain if len(listed) == declared else None
    groups = ";".join(lines).split(";")
    for fields in (_with_decimal_commas, _parted_by_commas):
        if len(ions := [ion for group in groups for ion in _pairs(group, fields)]) == declared:
            return ions
    return None


def _with_decimal_commas(group: str) -> list[str]:
    fields = group.replace(":", " ").split()
    if any(map(_DOUBTFUL_COMMA.fullmatch, fields[1::2])):
        return []
    return [field.replace(",", ".") for field in fields]


def _parted_by_commas(group: str) -> list[str]:
    return re.sub("[:,]", " ", group).split()


def _pairs(group: str, fields: Callable[[str], list[str]]) -> list[Ion]:
    """The numbers before any annotation. A third is MassBank's relative intensity."""
    numbers = []
    for field in fields(group):
        if not _IS_NUMBER.fullmatch(field):
            break
        numbers.append(float(field))
    if len(numbers) == 3 and "," not in group:
        numbers.pop()
    return [] if len(numbers) % 2 else list(zip(numbers[::2], numbers[1::2], strict=True))
