import io
import subprocess
import sys
import zipfile
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from retdb import InputError, inspect
from retdb.formats import limits
from retdb.formats.reader import read_literature, read_models
from retdb.formats.source import ReadOptions, Source
from tests.formats import samples
from tests.support import SAMPLE

SEEDS = {
    **samples.PEAK_FILES,
    **{f"ladder {key}": value for key, value in samples.LADDER_FILES.items()},
    **samples.LIBRARY_FILES,
    "table": SAMPLE.encode(),
    "wide": b"compound,80 C,100 C,film,oven\nx,1010,1012 +- 2,0.25um,50 C\n",
    "models": b"Name,Phase,Tchar,thetachar,DeltaCp,phi0,t_low\nx,DB-5,98,30,89,0.001,50\n",
    "ln k": b"T;a;b\n330;2.5;3\n350;1.6;2\n370;0.8;1.1\n",
}
PIECES = st.sampled_from(
    [b"", b"\n", b",", b"\t", b'"', b"\0", b"-", b"1e999", b":", b"|", b"\xff"]
)
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 40), PIECES | st.binary(max_size=3)), max_size=4
)


@pytest.mark.parametrize("kind", SEEDS)
@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(edits=EDITS, kept=st.just(1.0) | st.floats(0, 1))
def test_a_damaged_file_is_read_or_refused_and_never_crashes(write, kind, edits, kept):
    content = SEEDS[kind]
    for place, length, piece in edits:
        at = int(place * len(content))
        content = content[:at] + piece + content[at + length :]
    content = content[: int(kept * len(content))]
    with suppress(InputError):
        assert not (inspect(write("f", content))["time_min"] <= 0).any()
    for read in (read_literature, read_models):
        with suppress(InputError):
            read(Source("f", content), ReadOptions())


def sparse_workbook():
    original, changed = zipfile.ZipFile(io.BytesIO(samples.xlsx(a=samples.ROWS))), io.BytesIO()
    with zipfile.ZipFile(changed, "w") as packed:
        for name in original.namelist():
            packed.writestr(name, original.read(name).replace(b'r="D4"', b'r="XFD1048576"'))
    return changed.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory with RLIMIT_DATA")
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "bytes, the limit"),
        (lambda: b"rt\n" + b"5\n" * (limits.ROWS + 1), "lines, the limit"),
        (lambda: b"rt,name\n5," + b"x" * 200_000, "over 131,072 characters"),
        (lambda: b"rt" + b",x" * 5000 + b"\n5" * 50_000, "cells, the limit"),
        (sparse_workbook, "cells in a sheet, the limit"),
    ],
)
def test_past_a_limit_the_refusal_needs_little_memory(write, content, message):
    path = write("big", content() if content else b"")
    if content is None:
        with path.open("wb") as stream:
            stream.truncate(limits.FILE_BYTES + 1)
    capped = "import resource, runpy; resource.setrlimit(resource.RLIMIT_DATA, (2**29,) * 2)"
    command = [
        sys.executable,
        "-c",
        f"{capped}; runpy.run_module('retdb', None, '__main__')",
        "inspect",
        path,
    ]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert message in result.stderr


def test_a_workbook_that_unpacks_too_far_is_refused(write, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="when unpacked"):
        inspect(write("b.xlsx", samples.PEAK_FILES["xlsx"]))
