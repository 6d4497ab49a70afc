"""Each way of failing to open an archive ends in one sentence, without a password."""

import socket
from pathlib import Path

import pytest

from retdb.store.connecting.address import Address
from tests.support import sql


@pytest.fixture
def refusal(cli):
    def refused(*arguments):
        result = cli(*arguments, code=1)
        assert result.stdout == ""
        [line] = result.stderr.splitlines()
        assert ". " not in line
        assert "s3cr" not in line
        return line

    return refused


@pytest.mark.parametrize("command", ["info", "query", "upgrade"])
def test_a_missing_archive_is_not_created(refusal, vacant, command):
    assert "retdb init" in refusal(command, "--db", vacant)
    assert not Path("new.db").exists()


@pytest.mark.parametrize("command", ["init", "query", "upgrade"])
def test_a_file_that_is_no_archive_is_left_alone(refusal, write, command):
    path = write("peaks.csv", "rt\n5\n" * 300)
    assert "is not a retdb archive" in refusal(command, "--db", path)
    assert path.read_text() == "rt\n5\n" * 300


def test_another_programs_database_is_left_alone(refusal, location):
    sql(location, "DROP TABLE alembic_version")
    assert "is not a retdb archive" in refusal("init", "--db", location)


@pytest.mark.parametrize("command", ["init", "query", "upgrade"])
def test_an_archive_from_a_newer_release(refusal, location, command):
    sql(location, "UPDATE alembic_version SET version_num = '9999'")
    assert "newer retdb" in refusal(command, "--db", location)


@pytest.mark.parametrize("login", ["me:s3cr@t/?@{}/gc", "{}/gc?user=me&password=s3cret"])
def test_an_unreachable_server(refusal, login):
    with socket.socket() as ours:  # Bound, so no server can have the port, but not listening.
        ours.bind(("127.0.0.1", 0))
        url = "postgresql://" + login.format(f"127.0.0.1:{ours.getsockname()[1]}")
        assert "Cannot connect" in refusal("info", "--db", url)


@pytest.mark.parametrize("url", ["mysql://me:s3cret@host/gc", "postgresql:/me:s3cret@host/gc"])
def test_a_malformed_url_is_not_echoed(refusal, url):
    assert "--db must be" in refusal("info", "--db", url)


def test_a_password_is_taken_as_typed():
    assert Address.parse("postgres://me:p@ss/w%20d@host:5432/gc").url.password == "p@ss/w d"


def test_init_twice_changes_nothing(cli, vacant):
    cli("init", "--db", vacant)
    assert "left as it is" in cli("init", "--db", vacant).stderr
    assert "up to date" in cli("upgrade", "--db", vacant).stderr
    assert [entry["action"] for entry in cli.json("log", "--db", vacant)] == ["init"]
