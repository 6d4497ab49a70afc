"""The product as it is installed, away from the checkout."""

import json
import os
import subprocess
import sys

import pytest

from tests.support import ROOT


def python(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)
    assert result.returncode == 0, result.stderr
    return result


@pytest.fixture
def installed(tmp_path):
    """Runs retdb from its wheel. The dependencies are those of the tests."""
    python("-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path, cwd=ROOT)
    site, (wheel,) = tmp_path / "site", tmp_path.glob("*.whl")
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    environment = os.environ | {"PYTHONPATH": str(site), "PYTHONUTF8": "1"}
    assert str(site) in python("-c", "import retdb; print(retdb.__file__)", env=environment).stdout
    return lambda *arguments: python("-m", "retdb", *arguments, env=environment)


def test_the_library_is_in_the_wheel_with_its_credits(installed, tmp_path):
    installed("init")
    assert json.loads(installed("library", "load", "--format", "json").stdout)[0]["values"] > 3000
    (about,) = (tmp_path / "site").glob("*.dist-info")
    assert "CC-BY-4.0" in (about / "METADATA").read_text("utf-8")
    assert (about / "licenses/retdb/library/papers.tsv").exists()


def test_a_papers_table_and_its_pasted_oven_are_converted(shared, installed):
    table = shared / "literature" / "tables" / "PMC5622382_table1.html"
    column = "HP-5MS (30 m x 0.25 mm i.d., 0.25 um film)"
    oven = "The oven was held at 60 °C for 5 min, and then raised to 280 °C at 3 °C/min."
    installed("init")
    said = installed(
        "literature", "import", table, "--source", "Craft 2017", "--phase", column, "--oven", oven
    )
    assert "left 'RI b'" in said.stderr
    (stored,) = json.loads(installed("query", "α-Pinene", "--format", "json").stdout)
    assert stored["oven"] == "60 C (5 min), 3 C/min to 280 C"
    # The paper measured 932 and quotes 939. Its program differs from the standard one by a hold.
    (converted,) = json.loads(installed("convert", "α-Pinene", "--format", "json").stdout)
    assert converted["retention_index"] == pytest.approx(932, abs=3)
