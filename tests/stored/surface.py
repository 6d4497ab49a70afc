"""What programs may rely on. `python -m tests.stored.surface` stores it, once it is released."""

import csv
import inspect
import io
import json
import os
import re
import shlex
import sqlite3
import tempfile
from contextlib import chdir, closing
from pathlib import Path

import typer
from typer.testing import CliRunner

import retdb
from retdb.cli.app import app
from retdb.science.base.flags import MEANINGS
from tests.history import furnish

FILE = Path(__file__).with_name("surface.json")
ON = "--column gc1 --program ramp"
# Each command, and each option that changes its keys, in an order in which all succeed.
TOUR = f"""
calc oil.csv --ladder alkanes.csv
inspect oil.csv
inspect paper.csv
init
info
upgrade
log
original oil -o as_imported.csv
check
phase add mine
phase list
phase show mine
phase edit mine --notes x
phase remove mine
column add gc2 --phase DB-1
column list
column show gc2
column edit gc2 --notes x
column remove gc2
program add fast --oven '50 C, 20 C/min' --gas He --flow 1
program list
program show fast
program edit fast --notes x
compound add one
compound add two
compound list
compound show one
compound edit one --notes x
compound merge two one
compound remove one
standard add hot --temperature 150
standard list
standard show hot
standard edit hot --notes x
standard remove hot
run import oil.csv {ON} --again --dry-run
run import oil.csv {ON} --again --name again
run add typed {ON} --peak =6.62 --peak =7 --peak =9
run list
run show typed
run edit typed --notes x
peak add typed --time 5
peak list typed
peak edit typed 4 --area 3
peak remove typed 4
index oil
ladder oil
compare oil
compare oil --solutes
compare oil --pairs
query
query --summary
export values.csv
export ladder.cal --ladder oil
literature import paper.csv --source Other --phase DB-1
literature list
literature remove Other
fit kovats
fit retention --column gc1 --residuals
fit retention --column gc1
model import models.csv --column gc1 --source Other
model list
model show xylene
simulate oil
simulate oil --versus fast
convert
convert --explain
identify typed
identify typed --accept
plot ladder oil -o ladder.png
plot compare oil -o compare.png
plot kovats limonene -o kovats.png
plot simulation oil -o simulation.png
plot drift -o drift.png
report -o report.html
model remove models.csv
run remove typed
run restore typed
program remove fast
cache clear
backup copy.db
dump copy.retdb
restore copy.retdb --db restored.db
""".strip().splitlines()
MARKERS = ([4, 6, 8, 10], [900, 1000, 1100, 1200])


def _parameter(parameter):
    takes = "many" if parameter.multiple or parameter.nargs != 1 else "one"
    takes = "none" if getattr(parameter, "is_flag", False) else takes
    return f"takes {takes}, " + (
        "required" if parameter.required else f"default {parameter.default!r}"
    )


def _commands(command, words=()):
    """By command, each flag and each argument's place, with what it takes."""
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    own = {f"#{place}": _parameter(each) for place, each in enumerate(arguments, 1)}
    for option in (each for each in command.params if each not in arguments):
        own |= dict.fromkeys([*option.opts, *option.secondary_opts], _parameter(option))
    found = {" ".join(("retdb", *words)): own}
    for name, inner in getattr(command, "commands", {}).items():
        found |= _commands(inner, (*words, name))
    return found


def _signature(function):
    """A parameter that may be given by position keeps its place."""
    found = {}
    for place, each in enumerate(inspect.signature(function).parameters.values(), 1):
        kind = "keyword" if each.kind is each.KEYWORD_ONLY else f"#{place}"
        default = "required" if each.default is each.empty else f"default {each.default!r}"
        found[each.name] = f"{kind}, {default}"
    return found


def _python():
    found, archive = {}, retdb.Archive("unopened.db")
    for name in retdb.__all__:
        public = getattr(retdb, name)
        if isinstance(public, type) and issubclass(public, Exception):
            found[name] = dict.fromkeys((each.__name__ for each in public.__mro__), "base")
        else:
            found[name] = _signature(public)
    for name in [*(n for n in dir(archive) if not n.startswith("_")), "__enter__"]:
        found[f"Archive.{name}"] = _signature(getattr(archive, name))
    return found


def _header(text):
    return next(csv.reader(io.StringIO(text)))


def _keys_for_other_programs():
    """Those of an exported library, and the columns of the views."""
    with retdb.Archive("retdb.db") as archive:
        archive.export("values.msp")
    keys = re.findall(r"^([^:\n]+):", Path("values.msp").read_text("utf-8"), re.MULTILINE)
    found = {"the library of retdb export": keys}
    with closing(sqlite3.connect("retdb.db")) as connection:
        for view in ("v_indices", "v_literature", "v_runs"):
            described = connection.execute(f"SELECT * FROM {view}").description
            found[f"the view {view}"] = [column[0] for column in described]
    return found


def _keys(folder):
    with retdb.Archive("retdb.db") as archive:
        archive.init()
        furnish(archive, folder)
    found = {}
    for line in TOUR:
        result = CliRunner().invoke(app, [*shlex.split(line), "--format", "csv"])
        assert result.exit_code == 0, f"{line}: {result.output} {result.exception!r}"
        found[f"retdb {line}"] = _header(result.stdout)
    found["the file of retdb export"] = _header(Path("values.csv").read_text("utf-8"))
    found |= _keys_for_other_programs()
    found["retention_indices"] = list(retdb.retention_indices([5], *MARKERS))
    found["check_ladder"] = list(retdb.check_ladder(*MARKERS))
    found["compare_methods"] = list(retdb.compare_methods([5, 7, 9], *MARKERS))
    return {name: dict.fromkeys(keys, "key") for name, keys in found.items()}


def offered():
    """By section and name, each part and what is promised of it."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        return {
            "commands": _commands(typer.main.get_command(app)),
            "python": _python(),
            "keys": _keys(Path(folder)),
            "flags": {"words": dict.fromkeys(sorted(MEANINGS), "flag")},
        }


def broken_promises(released, now):
    """What is gone or changed, and what a caller would newly have to give."""
    broken = []
    for section, entries in released.items():
        for name, parts in entries.items():
            if (current := now[section].get(name)) is None:
                broken.append(f"{name} is gone")
                continue
            broken += [
                f"{name}: {part} was '{promise}', and is '{current.get(part, 'gone')}'"
                for part, promise in parts.items()
                if not _keeps(current.get(part), promise)
            ]
            broken += [
                f"{name} now requires {part}"
                for part, promise in current.items()
                if part not in parts and promise.endswith("required")
            ]
    return broken


def _keeps(current, promise):
    """What was required may become optional, and what took one value may take many."""
    if current is None:
        return False
    how, _, default = promise.partition(", ")
    how_now, _, default_now = current.partition(", ")
    widened = (how, how_now) == ("takes one", "takes many")
    return (how == how_now or widened) and default in ("required", default_now)


if __name__ == "__main__":
    os.environ.pop("RETDB_DB", None)
    surface = offered()
    if FILE.exists() and (broken := broken_promises(json.loads(FILE.read_text("utf-8")), surface)):
        raise SystemExit("\n".join(broken))
    sections = (
        f' "{section}": {{\n'
        + ",\n".join(
            f"  {json.dumps(name)}: {json.dumps(parts)}" for name, parts in entries.items()
        )
        + "\n }"
        for section, entries in surface.items()
    )
    FILE.write_text("{\n" + ",\n".join(sections) + "\n}\n", "utf-8")
