"""Writing MSP libraries: an export, or an existing library with its indices set."""

import re
from collections.abc import Iterable, Mapping

from retdb.formats.vendors.msp import INDEX_KEYS, OWN_PREFIX, entries


def with_indices(text: str, indices: Iterable[tuple[str, str]]) -> str:
    """The library with each record's index and flags set, where it has one, and nothing else."""
    lines = re.findall(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+", text)
    plain = [line.rstrip("\r\n").removeprefix("\ufeff").removeprefix("ï»¿") for line in lines]
    ending = lines[0][len(lines[0].rstrip("\r\n")) :] or "\n"
    for entry, (index, flags) in zip(entries(plain), indices, strict=True):
        if not index:
            continue
        added = f"RI_flags: {flags}{ending}" if flags else ""
        if (at := entry.lines.get("riflags")) is not None:
            lines[at] = ""
        held = (entry.lines[key] for key in INDEX_KEYS[:2] if key in entry.lines)
        at = next((each for each in held if "=" not in plain[each]), None)
        if at is None:
            at = entry.lines.get("numpeaks", max(entry.lines.values()))
            lines[at] = f"RETENTIONINDEX: {index}{ending}{added}{lines[at]}"
        else:
            lines[at] = f"{lines[at].partition(':')[0]}: {index}{ending}{added}"
    return "".join(lines)


def written(rows: Iterable[Mapping[str, str]]) -> Iterable[str]:
    """A record without a spectrum for each row of an export."""
    usual = {"compound": "Name", "cas": "CAS#", "inchikey": "InChIKey", "retention_index": "RI"}
    for row in rows:
        named = {"compound": "unknown"} | {key: value for key, value in row.items() if value}
        fields = (
            f"{usual.get(key, OWN_PREFIX.upper() + key)}: {value}\n" for key, value in named.items()
        )
        yield "".join(fields) + "Num Peaks: 0\n\n"
