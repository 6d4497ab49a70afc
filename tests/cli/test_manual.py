import os
import re
import shlex
import subprocess
import sys

import pytest

import retdb
from retdb.science.base.flags import MEANINGS, Flag
from tests import generated as reference
from tests.support import LADDER, ROOT

BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/tutorial.md",
        "docs/converting.md",
        "docs/names.md",
        "docs/python.md",
        "docs/library.md",
    ],
)
def test_a_page_runs_as_it_is_written(cli, write, page):
    """A text block must be part of what the commands before it printed."""
    printed, ran, names = "", 0, {}
    for kind, title, text in BLOCK.findall((ROOT / page).read_text("utf-8")):
        if title:
            write(title, text)
        elif kind == "text":
            assert text in printed
        elif kind == "python":
            exec(text, names)
            ran += 1
        for line in text.replace("\\\n", "").splitlines() if kind == "sh" else ():
            if command := re.search(r"(?:^|\.venv/bin/)retdb (.*)", line):
                printed += cli(*shlex.split(command[1], comments=True)).stdout
                ran += 1
    assert ran >= 3


def test_the_command_reference_is_current():
    assert reference.PAGE.read_text("utf-8") == reference.generated()


def test_the_stub_for_type_checkers_is_current():
    assert reference.STUB.read_text("utf-8") == reference.stub()


@pytest.mark.parametrize("page", ["architecture", "developing"])
def test_the_paths_on_a_developers_page_exist(page):
    text = (ROOT / f"docs/{page}.md").read_text("utf-8")
    paths = re.findall(r"`([a-z_/]+(?:/|\.pyi?|\.toml|\.json))`", text)
    assert paths
    assert [p for p in paths if not any((top / p).exists() for top in (ROOT, ROOT / "retdb"))] == []


def test_the_python_page_names_the_whole_api():
    page = (ROOT / "docs/python.md").read_text("utf-8")
    assert [name for name in retdb.__all__ if f"`{name}" not in page] == []


def test_every_link_leads_somewhere_and_every_flag_is_explained():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists()
    assert set(MEANINGS) == {flag.word for flag in Flag}


def command(*arguments, **environment):
    words = [sys.executable, "-m", "retdb", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(words, env=os.environ | environment, **pipes)


def test_a_closed_pipe_ends_quietly(write):
    peaks = write("p.csv", "time (min)\n" + "5\n" * 30_000)
    with command("calc", peaks, "--ladder", write("l.csv", LADDER), "--format", "csv") as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_plain_calc_starts_without_the_heavy_libraries(write):
    files = write("p.csv", "rt\n5\n"), "--ladder", write("l.csv", LADDER)
    imports = command("calc", *files, "-o", "o.csv", PYTHONPROFILEIMPORTTIME="1").communicate()[1]
    assert b"numpy" in imports
    assert not re.search(rb"pandas|scipy|sqlalchemy", imports)


def test_a_windows_code_page_spells_out_what_it_lacks(write):
    peaks = write("p.csv", "name,rt\nα-pinène,5\n")
    shown = command("inspect", peaks, PYTHONIOENCODING="cp1252").communicate()[0]
    assert "alpha-pinène" in shown.decode("cp1252")


def test_version_and_completion():
    assert command("--version").communicate()[0].split() == [b"retdb", retdb.__version__.encode()]
    asking = {"_RETDB_COMPLETE": "complete_bash", "COMP_WORDS": "retdb ide", "COMP_CWORD": "1"}
    assert command(**asking).communicate()[0].split() == [b"identify"]
