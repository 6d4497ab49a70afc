"""Programs that write a plain table, in which some headers mean what they do nowhere else."""

import re
from dataclasses import dataclass

from retdb.formats.grids.table import Table
from retdb.formats.meaning.headers import squash
from retdb.text import counted, quoted


@dataclass(frozen=True)
class _Program:
    """Known by its `signature` of squashed headers. `no_name` matches a stand-in for a name, and
    `doubt` the prefix of a name that the program is unsure of."""

    signature: frozenset[str]
    meanings: dict[str, str]
    no_name: str = "(?!)"
    doubt: str = "(?!)"


_PROGRAMS = {
    "AMDIS": _Program(
        frozenset({"filename", "cas", "name", "rt"}),
        {"rt": "time (min)", "intgrsignal": "component area"},
        doubt=r"[>]?\?{1,3}\s*(?=[^?\s])|>(?=\S)",
    ),
    "Clarity": _Program(frozenset({"retentime"}), {"response": "area"}),
    "MSD ChemStation": _Program(frozenset({"qion"}), {"response": "area"}),
    "GC Image": _Program(
        frozenset({"blobid"}),
        {"retentionimin": "time (min)", "retentionisec": "time (s)", "retentionis": "time (s)"}
        | {"retentioni": "time", "volume": "area", "lrii": "retention index"},
    ),
    "MS-DIAL": _Program(
        frozenset({"alignmentid", "metabolitename"}),
        {"averageri": "retention index"},
        doubt=r"(?:w/o MS\d|low score|no MS\d):\s*",
    ),
    "PeakSimple": _Program(frozenset({"component", "retention", "area"}), {"retention": "time"}),
    "eRah": _Program(
        frozenset({"alignid", "tmean"}),
        {"tmean": "time (min)", "name1": "name", "cas1": "cas"},
        no_name=r"Factor #\d+",
    ),
}


def explain(table: Table) -> None:
    """Give such columns the labels that retdb knows. Their headers stay as they were typed."""
    keys = [squash(label[-1][:80]) if label else "" for label in table.labels]
    bare = [squash(re.split(r"[(\[]", label[0][:80])[0]) for label in table.labels if label]
    for name, program in _PROGRAMS.items():
        if program.signature <= {*keys, *bare}:
            table.measured = True
            for position, key in enumerate(keys):
                if key in program.meanings:
                    table.relabel(position, program.meanings[key])
                if key in ("name", "name1", "metabolitename"):
                    _tidy_names(table, position, name, program)


def _tidy_names(table: Table, position: int, name: str, program: _Program) -> None:
    names = ["" if re.fullmatch(program.no_name, c) else c for c in table.columns[position]]
    sure = [re.sub(f"^(?:{program.doubt})", "", each) for each in names]
    table.columns[position] = sure
    if doubted := [each for each, plain in zip(names, sure, strict=True) if each != plain]:
        table.keep_originals(position, names)
        table.warn(
            f"{name} marks {counted(len(doubted), 'name')} as doubtful: "
            f"{quoted(doubted, limit=3)}. They were read without the mark; check them."
        )
