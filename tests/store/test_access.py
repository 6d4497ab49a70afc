import os
import subprocess
import sys
import tempfile
import uuid
from pathlib import Path

import pytest
from sqlalchemy import make_url

from retdb import Archive, ArchiveError
from tests.history import answers, assert_same_answers, rows_of
from tests.store.processes import posix_only, run_all
from tests.support import RAMP, sql


def read_only_user(location, expected):
    with Archive(location) as archive:
        assert_same_answers(answers(archive), expected)
        assert len(archive.fit_retention(column="gc1", runs="oil")) == 3
        with pytest.raises(ArchiveError, match="read-only"):
            archive.compound_add("mine")


def unprivileged(location, expected):
    answers(Archive(f"{location}.warm"))  # Loads what another user could not import.
    if os.getuid() == 0:
        os.setuid(65534)
    read_only_user(location, expected)


@posix_only
@pytest.mark.parametrize("backend", ["sqlite"])
def test_a_read_only_file(full):
    expected = answers(full)
    full.cache_clear()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "shared.db")
        full.backup(path), full.backup(f"{path}.warm")
        content = path.read_bytes()
        path.chmod(0o444), Path(folder).chmod(0o755)
        assert run_all((unprivileged, str(path), expected)) == [0]
        assert path.read_bytes() == content


def locked_out(location):
    opening = Archive(location).info  # Loads what another user could not import.
    if os.getuid() == 0:
        os.setuid(65534)
    with pytest.raises(ArchiveError, match=r"private\.db cannot be opened"):
        opening()


@posix_only
def test_a_folder_that_may_not_be_entered():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0)
        assert run_all((locked_out, str(Path(folder, "private.db")))) == [0]


@pytest.mark.parametrize("backend", ["postgresql"])
def test_a_reader_gets_the_indices_of_another_release(lab, location, server, caplog):
    expected, role = lab.query(), f"reader_{uuid.uuid4().hex}"
    server.execute(f"CREATE ROLE {role} LOGIN PASSWORD 'secret'")
    sql(location, f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}")
    sql(location, "UPDATE index_set SET algorithm_version = 0, input_hash = 'old'")
    url = server.url_of(make_url(location).database, username=role, password="secret")
    with Archive(url) as archive:
        assert archive.query().equals(expected)
        assert len(archive.convert()) == 2
        assert set(archive.check()["status"]) == {"ok"}
    assert "come from another release" in caplog.text


@pytest.mark.parametrize("backend", ["postgresql"])
def test_a_role_that_may_only_select(full, location, server):
    expected, role = answers(full), f"reader_{uuid.uuid4().hex}"
    full.cache_clear()
    server.execute(f"CREATE ROLE {role} LOGIN PASSWORD 'secret'")
    sql(location, f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}")
    url = server.url_of(make_url(location).database, username=role, password="secret")
    before = rows_of(location, but=())
    read_only_user(url, expected)
    with Archive(url) as archive:
        archive.dump("theirs.retdb")
    assert rows_of(location, but=()) == before


@pytest.mark.parametrize("backend", ["postgresql"])
def test_no_password_is_shown_or_logged(location, server):
    url = make_url(location)
    url = url.set(password=url.password or "hunter2")
    right, wrong = (u.render_as_string(False) for u in (url, url.set(database="absent")))
    for arguments in (
        ["init", "--db", right],
        ["log", "--format", "json", "--db", right],
        ["info", "--db", wrong],
        ["info", right],
        ["compound", "add", right, "--db", right],
    ):
        command = [sys.executable, "-m", "retdb", *arguments]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        assert result.stdout + result.stderr
        assert url.password not in result.stdout + result.stderr


@pytest.mark.parametrize(
    "name", ["O'Brien\"; DROP TABLE run; --", "100%_", "[bold red]x[/]", "a:b?"]
)
def test_awkward_names_stay_text(lab, location, cli, name):
    lab.run_add(name, peaks={name: 7.0, "1000": 7.5}, **RAMP)
    assert list(lab.compound_list(name)["name"]) == [name]
    assert [row["run"] for row in cli.json("query", name, "--db", location)] == [name]
    assert name in cli("run", "show", name, "--db", location).stdout


def test_a_terminal_escape_in_a_name_is_dropped(lab, location, cli):
    lab.compound_add("x\x1b]0;title\x07y", notes="\x1b[2J")
    assert "\x1b" not in cli("compound", "list", "--db", location).stdout
