import inspect
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import typer

import retdb
from retdb import Archive
from retdb.cli.app import TASKS, app
from tests.support import LADDER, OVEN, SAMPLE

ROOT = typer.main.get_command(app)
COMMANDS = {
    (name, *([inner] if inner else [])): leaf
    for name, command in ROOT.commands.items()
    for inner, leaf in getattr(command, "commands", {"": command}).items()
}


@pytest.mark.parametrize("words", COMMANDS, ids=" ".join)
def test_each_command_has_an_example_and_fits_80_columns(cli, words):
    shown = cli(*words, "--help").stdout
    assert f"retdb {' '.join(words)}" in shown.partition("Example:")[2]
    assert max(map(len, shown.splitlines())) <= 80


@pytest.mark.parametrize("words", sorted(set(COMMANDS) - {("demo",)}), ids=" ".join)
def test_each_command_has_the_parameters_of_its_twin(words):
    name = "_".join(words)
    twin = inspect.signature(getattr(retdb if name in retdb.__all__ else Archive, name)).parameters
    ours = {parameter.name for parameter in COMMANDS[words].params}
    assert ours - {"db", "format", "output"} == set(twin) - {"db", "output"}


def test_the_help_lists_every_command():
    assert sorted(" ".join(TASKS.values()).split()) == sorted(ROOT.commands)


def test_the_main_job(cli, vacant, write, monkeypatch):
    monkeypatch.setenv("RETDB_DB", vacant)
    cli("init")
    cli("column", "add", "gc1", "--phase", "HP-5MS", "--length", 30)
    assert OVEN in cli("program", "add", "ramp", "--oven", OVEN.replace(" C", "°C")).stdout
    conditions = ("--column", "gc1", "--program", "ramp")
    cli("run", "import", write("alkanes.csv", LADDER), "--standards", *conditions)
    assert "Tied to" in cli("run", "import", write("oil.csv", SAMPLE), *conditions).stderr
    [row] = cli.json("query", "limonene", "--column", "gc1")
    assert (row["retention_index"], row["date"], row["flags"]) == (pytest.approx(1030), None, [])
    assert "outside-ladder: elutes before" in cli("index", "oil").stdout


def test_every_table_fits_80_columns(cli, lab, location):
    lab.peak_edit(
        "oil", 2, compound="1-methyl-4-(prop-1-en-2-yl)cyclohex-1-ene" * 4 + "檸檬烯" * 20
    )
    for command in (
        *("info", "log", "query", "query --summary", "index oil", "run show oil", "peak list oil"),
        *(f"{kind} list" for kind in ("phase", "column", "program", "compound", "run")),
    ):
        shown = cli(*command.split(), "--db", location).stdout
        assert 0 < max(map(len, shown.splitlines())) <= 80


def test_a_wide_table_is_split_and_no_number_is_cut(cli, write):
    numbers = [f"{n}.123456789012" for n in range(100, 120)]
    header = ",".join(f"sample{n}" for n in range(20))
    peaks = write("p.csv", f"rt,{header}\n6.6,{','.join(numbers)}\n")
    shown = cli("calc", peaks, "--ladder", write("l.csv", LADDER)).stdout
    assert max(map(len, shown.splitlines())) <= 80
    assert {*numbers, "1030.0"} <= set(shown.split())


@pytest.mark.parametrize("ending", ["csv", "tsv", "json", "xlsx"])
def test_output_files(cli, write, ending):
    path = f"out.{ending}"
    result = cli("calc", write("p.csv", SAMPLE), "--ladder", write("l.csv", LADDER), "-o", path)
    assert result.stdout == ""
    read = {
        "csv": pd.read_csv,
        "tsv": pd.read_table,
        "json": pd.read_json,
        "xlsx": lambda path: pd.read_excel(path, engine="calamine"),
    }[ending](path)
    assert list(read["retention_index"].dropna()) == pytest.approx([935, 1030, 1125])


def test_an_output_never_replaces_an_input(cli, write):
    peaks = write("p.csv", SAMPLE)
    cli("calc", peaks, "--ladder", write("l.csv", LADDER), "-o", "p.csv", code=1)
    assert peaks.read_text() == SAMPLE


def test_text_cannot_steer_the_terminal(cli, write):
    peaks = write("p.csv", "name,rt\n\x1b[31m[bold]x,5\n")
    assert r"\x1b[31m[bold]x" in cli("calc", peaks, "--ladder", write("l.csv", LADDER)).stdout


def test_wrong_usage_exits_with_2(cli):
    assert "--ladder" in cli("calc", "p.csv", code=2).stderr
    assert "query" in cli("qeury", code=2).stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_long_work_shows_a_progress_bar_on_a_terminal(write):
    write("p.csv", "rt\n" + "5\n" * 50_000), write("l.csv", LADDER)
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "retdb", "calc", "p.csv", "--ladder", "l.csv", "-o", "o.csv"]
    subprocess.run(command, stderr=theirs, env=os.environ | {"TERM": "xterm"}, check=True)
    assert b"Reading p.csv" in os.read(ours, 65536)


class TestDemo:
    def test_it_runs_twice_and_ignores_the_users_archive(self, cli, write, monkeypatch):
        monkeypatch.setenv("RETDB_DB", str(write("retdb.db", "precious")))
        first = cli("demo").stdout
        assert cli("demo").stdout == first
        assert max(map(len, first.splitlines())) <= 80
        assert first.count("1418.2") >= 2
        assert Path("retdb.db").read_text() == "precious"

    def test_a_demo_that_the_user_added_to_is_kept(self, cli):
        cli("demo", "here")
        cli("compound", "add", "mine", "--db", "here/demo.db")
        assert "demo-2.db" in cli("demo", "here").stdout
        assert cli.json("compound", "list", "mine", "--db", "here/demo.db")

    def test_what_it_suggests_works(self, cli):

        steps = cli("demo").stdout.partition("Try next:")[2].replace("\\\n", "").strip()
        for step in steps.splitlines():
            assert cli(*shlex.split(step)[1:]).stdout
