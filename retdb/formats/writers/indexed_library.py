"""Setting the indices of an existing MSP or MSL library, so that no older value shadows them.

Programs differ in which key they read, and in which wins if there are several. So every key that
holds an index gets the new one, and what is more than a number is kept under a name of its own.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from retdb.formats.vendors import msp
from retdb.formats.writers.libraries import NO_IONS

PREVIOUS_KEY = "Previous_RI"
_INDEX_LINE = re.compile(
    r"(\s*(?:(?:synon\s*:\s*)?(?:ri|retention[\W_]?index)|kovats(?:[\W_]?index)?)[^\w:]*:"
    r"|\s*AC\$CHROMATOGRAPHY:\s*(?:RETENTION_INDEX|KOVATS_RTI)\b)(.*)",
    re.IGNORECASE,
)
# The keys that programs agree on. AMDIS knows only the first.
_RI_KEY = re.compile(r"\s*ri\s*:", re.IGNORECASE)
_COMMON_KEY = re.compile(r"\s*(?:ri|retention[_ ]?index)\s*:", re.IGNORECASE)
_IN_A_COMMENT = re.compile(
    r"(?<![\w-])(?=(?:synon_)?(?:ri|retention[_ ]?index)\s*=)", re.IGNORECASE
)
_COMMENT = re.compile(r"\s*comments?\s*:", re.IGNORECASE)
# The Golm library's "RI VAR5 ALK: PRED" describes the old index.
_ABOUT_THE_INDEX = re.compile(r"\s*synon\s*:\s*(ri\b[^:]*:\s*(?:pred|true)\s*)", re.IGNORECASE)
_OUR_REMARK = re.compile(r"\s*ri_(?:flags|status|predicted)\s*:", re.IGNORECASE)
# Such as RI_series and RI_phase. The derivative is the compound's, and stays.
_OF_THE_OLD_INDEX = re.compile(r"\s*ri(_(?!derivative)\w+\s*:.*)", re.IGNORECASE)
_OUR_STATUS = re.compile(r"\s*ri_status\s*:", re.IGNORECASE)
_BARE = re.compile(r"[-\d.,]*|n/?a|nan|none|null", re.IGNORECASE)
_MARKS = ("\ufeff", "ï»¿")


@dataclass
class IndexedLibrary:
    """`replaced` counts old indices, and `kept` has the positions of the records that keep one."""

    text: str = ""
    has_ions: bool = False
    replaced: int = 0
    kept: list[int] = field(default_factory=list)


def with_indices(
    text: str, indices: Iterable[tuple[str, str]], *, for_amdis: bool = False
) -> IndexedLibrary:
    """`indices` has each record's index and flags; the index is empty if it got none."""
    mark = next(filter(text.startswith, _MARKS), "")
    lines = re.findall(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+", text.removeprefix(mark))
    newline = lines[0][len(lines[0].rstrip("\r\n")) :] or "\n"
    plain = [line.rstrip("\r\n") for line in lines]
    entries, library = msp.entries(plain), IndexedLibrary()
    stops = [*(entry.first_line for entry in entries[1:]), len(lines)]
    library.has_ions = any(entry.values.get("numpeaks", "0") != "0" for entry in entries)
    for position, (entry, (index, flags)) in enumerate(zip(entries, indices, strict=True)):
        stop = stops[position]
        record = {at: [plain[at]] for at in range(entry.first_line, stop)}
        old = msp.indices_of(entry)[0]
        had_index = bool(re.match(r"0*[1-9]", old.get("retention_index", "")))
        count_at = entry.lines.get("numpeaks")
        if index:
            added = _set_index(record, index, count_at, _RI_KEY if for_amdis else _COMMON_KEY)
            added += [f"RI_flags: {flags}"] * bool(flags)
            added += ["RI_predicted: no"] * msp.is_called_predicted(entry)
            library.replaced += had_index and any(map(_holds_index, plain[entry.first_line : stop]))
        else:
            record |= {at: [] for at in record if _OUR_STATUS.match(plain[at])}
            added = [f"RI_status: not recalculated ({flags}); the index is older"] * had_index
            library.kept += [position] * had_index
        if count_at is None:
            record[max(entry.lines.values())] += added
        else:
            record[count_at][:0] = added
            is_open = entry.values.get("numpeaks") == "0" and [NO_IONS] not in record.values()
            record[count_at] += [NO_IONS] * (is_open and library.has_ions and stop < len(lines))
        for at, new in record.items():
            lines[at] = newline.join(new) + lines[at][len(plain[at]) :] if new else ""
    library.text = mark + "".join(lines)
    return library


def _holds_index(line: str) -> bool:
    """NIST's values by phase class in a comment are no index of the record's own, and stay."""
    return bool(
        _INDEX_LINE.fullmatch(line) or (_COMMENT.match(line) and _IN_A_COMMENT.search(line))
    )


def _set_index(
    record: dict[int, list[str]], index: str, count_at: int | None, needed: re.Pattern[str]
) -> list[str]:
    """Change the record's lines, and return those to add before its spectrum."""
    added: list[str] = []
    has_key = False
    for at, [line] in record.items():
        if match := _INDEX_LINE.fullmatch(line):
            old = match[2].partition("\0")[0].strip()
            record[at] = [f"{match[1]} {index}"]
            record[at] += [] if _BARE.fullmatch(old) else [f"{PREVIOUS_KEY}: {old}"]
            has_key |= bool(needed.match(line))
            if count_at is not None and at > count_at:  # Or matchms gives it to the next record.
                added, record[at] = added + record[at], []
        elif match := _ABOUT_THE_INDEX.fullmatch(line):
            record[at] = [f"{PREVIOUS_KEY}: {match[1]}"]
        elif _COMMENT.match(line):
            record[at] = [_IN_A_COMMENT.sub("previous-", line)]
        elif _OUR_REMARK.match(line):
            record[at] = []
        elif match := _OF_THE_OLD_INDEX.fullmatch(line):
            record[at] = [PREVIOUS_KEY + match[1]]
    return added if has_key else [f"RI: {index}", *added]
