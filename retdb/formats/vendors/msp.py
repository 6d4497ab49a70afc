"""MSP libraries and AMDIS's MSL: records of "key: value" lines around a spectrum."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from retdb.formats.grids.table import Table
from retdb.formats.meaning.phase_names import NIST_CLASSES
from retdb.formats.source import ReadOptions
from retdb.formats.vendors import massbank

_LINE = re.compile(r"\s*([A-Za-z][\w #$/.()-]{0,40}?)\s*:(.*)")
_COUNT = re.compile(r"^\s*num ?_?peaks\s*:", re.IGNORECASE | re.MULTILINE)
_NAMES = ("name", "compoundname")
_INDEX_KEYS = (
    "retentionindex",
    "ri",
    "kovats",
    "kovatsindex",
    "synonri",
    "commentri",
    "commentretentionindex",
)
_FIELDS = {
    "compound": ("synonmstn", *_NAMES),
    "cas": ("cas", "casno", "casnumber", "commentcas"),
    "inchikey": ("inchikey", "commentinchikey"),
    "molecular formula": ("formula", "form", "molecularformula", "molformula", "commentformula"),
    "smiles": ("isomericsmiles", "smiles", "canonicalsmiles", "commentsmiles"),
    "inchi": ("inchi", "stdinchi", "inchicode", "synonmetbinchi", "commentinchi"),
    "rt": ("retentiontime", "rt", "commentretentiontime"),
    "column": ("column", "columnname", "commentcolumn"),
    "index_type": ("ritype", "retentionindextype", "commentritype", "commentretentionindextype"),
    "oven": ("oventemperature", "ovenprogram"),
}
_DERIVATIVE_KEYS = (
    *("derivative", "derivatization", "derivatisation", "derivatizationtype"),
    *("derivatisationtype", "commentderivative", "commentderivatizationtype"),
)
# Those keys also hold a reagent, or "underivatized". Only counted groups tell a derivative.
_COUNTED_GROUPS = re.compile(r"\b[1-9]\d?[ -]?[A-Z][A-Za-z]+\b")
_NIST = re.compile(
    r"(?<![\w.])(SemiStdNP|StdNP|StdPolar|(?-i:[snp]))=(\d[\d.]*(?:/[\d.]+){0,2})", re.IGNORECASE
)
_PREDICTED = re.compile(r"(predicted|estimated) (RI|retention index)\b", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"^(\d+),(\d\d?|\d{4,})$")
_LETTERS = {"s": "semistdnp", "n": "stdnp", "p": "stdpolar"}
# The prefix of the conditions in the libraries that retdb writes.
OWN_PREFIX = "ri_"


@dataclass
class Entry:
    """`lines` gives each key's place among the file's lines, from 0."""

    first_line: int
    values: dict[str, str] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    own: dict[str, str] = field(default_factory=dict)
    massbank_lines: list[str] = field(default_factory=list)

    def first(self, keys: Iterable[str]) -> str:
        return next(filter(None, map(self.values.get, keys)), "")

    @property
    def name(self) -> str:
        return self.first(_FIELDS["compound"])


def derivative_suffix(derivative: str) -> str:
    """What follows the compound's name in the libraries that retdb writes."""
    return f" ({derivative})" if derivative else ""


def _squash(key: str) -> str:
    return re.sub(r"[\W_]", "", key.lower())


def recognises(text: str) -> bool:
    start = text[:50_000].lstrip()
    first = _LINE.match(start[:300])
    return bool(first and (_COUNT.search(start) or _squash(first[1]) in (*_NAMES, "chname")))


def _add(entry: Entry, at: int, typed: str, key: str, value: str) -> None:
    entry.lines.setdefault(key, at)
    if typed.lower().startswith(OWN_PREFIX):
        entry.own[typed.lower().removeprefix(OWN_PREFIX)] = value
    elif "$" in typed or key == "recordtitle":
        entry.massbank_lines.append(f"{typed}: {value}")
    elif key == "synon" and (inner := _LINE.match(value)):
        entry.values.setdefault(f"synon{_squash(inner[1])}", inner[2].strip())
    elif key.startswith("comment"):
        entry.values["comment"] = f"{entry.values.get('comment', '')} {value}"
        for inner_key, inner_value in re.findall(r'"([^"=]{1,30})=([^"]*)"', value):
            entry.values.setdefault(f"comment{_squash(inner_key)}", inner_value)
    else:
        entry.values.setdefault(key, value)


def entries(lines: list[str]) -> list[Entry]:
    """A record ends where its name or its peak count comes again, or at an empty line."""
    found: list[Entry] = []
    after_gap = True
    for at, line in enumerate(lines):
        if not (match := _LINE.match(line)):
            after_gap |= not line.strip()
            continue
        key = _squash(match[1])
        key, seen = "name" if key in _NAMES else key, found[-1].lines if found else {}
        complete = after_gap and ("numpeaks" in seen or not found)
        if complete or (key in ("name", "numpeaks") and key in seen):
            found.append(Entry(at))
        after_gap = False
        # AMDIS leaves the end of an earlier name behind a NUL.
        _add(found[-1], at, match[1], key, match[2].partition("\0")[0].strip())
    whole: list[Entry] = []
    for entry in found:  # Fields after a spectrum and an empty line are still the last record's.
        if whole and not entry.lines.keys() & {"name", "numpeaks"}:
            whole[-1].values = entry.values | whole[-1].values
            whole[-1].lines = entry.lines | whole[-1].lines
            whole[-1].massbank_lines += entry.massbank_lines
        else:
            whole.append(entry)
    return whole


def is_called_predicted(entry: Entry) -> bool:
    return bool(_PREDICTED.search(entry.values.get("comment", "")))


def indices_of(entry: Entry) -> list[dict[str, str]]:
    """The record's own index first. A record without any gives one empty dict."""
    plain = entry.first(_INDEX_KEYS)
    nist = _NIST.findall(plain)
    # In a comment, single letters could mean anything, unless they follow the word RI.
    comment = entry.values.get("comment", "")
    nist += [
        each for each in _NIST.findall(comment) if each[0][1:] or re.search(r"\bRI\b", comment)
    ]
    found = [
        {"retention_index": value, "phase": NIST_CLASSES[_LETTERS.get(kind, kind.lower())]}
        for kind, value in dict(nist).items()
    ]
    if "=" in plain or not plain:
        estimate = re.search(r"\bAI_?pred\w*=(\d+)", f"{plain} {comment}", re.IGNORECASE)
        return found or [{"retention_index": estimate[1], "predicted": "yes"} if estimate else {}]
    value = {"retention_index": plain}
    if is_called_predicted(entry) and "predicted" not in entry.own:
        value["predicted"] = "yes"
    for key, said in entry.values.items():  # The Golm library's "RI VAR5 ALK: PRED"
        if key.startswith("synonri") and said.upper() in ("PRED", "TRUE"):
            value["predicted"] = "yes" if said.upper() == "PRED" else "no"
            value |= {"phase": "5% phenyl"} if "var5" in key else {}
    return [value, *found]


def read(name: str, text: str, options: ReadOptions) -> Table:
    """A row for each record; for a literature import, one for each of its indices."""
    records = []
    for entry in entries(text.split("\n")):
        shared = {column: value for column, keys in _FIELDS.items() if (value := entry.first(keys))}
        shared |= {
            key: entry.values[_squash(key)]
            for key in options.headers.values()
            if _squash(key) in entry.values
        }
        if _COUNTED_GROUPS.search(stated := entry.first(_DERIVATIVE_KEYS)):
            shared.setdefault("derivative", stated)
        if (derivative := entry.own.get("derivative")) and entry.name:
            shared["compound"] = entry.name.removesuffix(derivative_suffix(derivative))
            shared |= {"derivative": derivative, "printed_name": entry.name}
        if printed := entry.own.get("printed_name"):
            shared["printed_name"] = printed
        values = indices_of(entry)
        if entry.massbank_lines:
            tagged = massbank.records_of(entry.massbank_lines)
            scaled = ("retention_index", "series")
            shared = {k: v for k, v in tagged[0].items() if k not in scaled} | shared
            if not any(values):
                values = [{k: each[k] for k in scaled if k in each} for each in tagged]
        if options.kind == "peaks":
            values = [
                each for each in values[:1] if "phase" not in each or "predicted" in each
            ] or [{}]
        own = entry.own if options.kind == "literature" else {}
        records += [(entry.first_line + 1, shared | own | value) for value in values]
    table = Table.of_records(name, records, "compound", "rt", "retention_index")
    indices = table.columns[2]
    if options.decimal is None and any("." in each for each in indices):
        # Records from several programs: 959,45 must not make thousands of 770.125.
        indices[:] = [_DECIMAL_COMMA.sub(r"\1.\2", each) for each in indices]
    table.library = True
    table.measured = not all(re.fullmatch(r"\d+00(\.0*)?", each) for each in indices)
    return table
