"""Programs keep working, and data keeps opening."""

import hashlib
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from retdb import Archive
from tests.stored import surface
from tests.support import ROOT

RELEASED = json.loads(surface.FILE.read_text("utf-8"))
RELEASED_FILES = {
    "migrations/versions/0001_initial_schema.py": "360bf4190e6a971f",
    "tests/stored/0001.db": "4071675d471ed0b5",
    "tests/stored/0001.retdb": "d2b58590f6292cf5",
}
RELEASED_SCRIPT = """
from retdb import Archive

with Archive("lab.db") as lab:
    old = lab.query("limonene", origin="lab")["retention_index"][0]
    lab.run_add("new", peaks={"limonene": 7.0}, column="gc1", program="ramp")
    new = lab.index("new")["retention_index"][0]
    print(round(old), round(new), lab.info()["runs"][0])
"""


def test_all_that_was_released_is_still_offered():
    assert surface.broken_promises(RELEASED, surface.offered()) == []


def test_the_keys_of_every_released_command_are_held():
    groups = {name.rpartition(" ")[0] for name in RELEASED["commands"]}
    for command in RELEASED["commands"].keys() - groups - {"retdb demo"}:
        assert any(f"{line} ".startswith(f"{command} ") for line in RELEASED["keys"]), command


@pytest.mark.parametrize(
    ("now", "breaks"),
    [
        ({"a": "#1, default None", "b": "keyword, default 3", "c": "keyword, default 0"}, False),
        ({"a": "#1, required"}, True),
        ({"a": "#2, required", "b": "keyword, default 3"}, True),
        ({"a": "#1, required", "b": "keyword, default 4"}, True),
        ({"a": "#1, required", "b": "keyword, default 3", "c": "keyword, required"}, True),
        (None, True),
    ],
)
def test_the_guard_notices_a_break(now, breaks):
    released = {"python": {"f": {"a": "#1, required", "b": "keyword, default 3"}}}
    assert bool(surface.broken_promises(released, {"python": {"f": now}})) == breaks


@pytest.mark.parametrize("name", RELEASED_FILES)
def test_a_released_file_is_unchanged(name):
    content = (ROOT / name).read_bytes()
    content = content.replace(b"\r\n", b"\n") if name.endswith(".py") else content
    assert hashlib.sha256(content).hexdigest().startswith(RELEASED_FILES[name])


def test_a_script_for_the_first_release_runs_on_its_archive():
    shutil.copy(ROOT / "tests/stored/0001.db", "lab.db")
    done = subprocess.run(
        [sys.executable, "-c", RELEASED_SCRIPT], capture_output=True, text=True, check=True
    )
    assert done.stdout == "1031 1050 3\n"
    [backup] = Path().glob("lab-schema-0001-*.db")
    assert done.stderr.count(backup.name) == 1


def test_a_released_archive_works_without_a_further_step():
    with Archive(shutil.copy(ROOT / "tests/stored/0001.db", "old.db")) as archive:
        assert set(archive.check()["status"]) == {"ok"}
        assert "not checked: 2 runs" in archive.check()["found"].dropna().item()
        # 6.62 min, between C10 at 6 and C11 at 8
        assert list(archive.query("limonene", origin="lab")["retention_index"]) == pytest.approx(
            [1031]
        )
        assert set(archive.check()["status"]) == {"ok"}
