"""Fixtures. `location`, and all that builds on it, runs a test on SQLite and on PostgreSQL."""

import json
import logging
import os
import shutil
import uuid
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest
from hypothesis import settings
from sqlalchemy import make_url
from typer.testing import CliRunner

from retdb import Archive
from retdb.cli.app import app
from tests import postgres
from tests.history import furnish
from tests.support import LADDER, OVEN, SAMPLE, absent

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    for item in items:
        if "measures" in getattr(item, "fixturenames", ()):
            item.add_marker("accuracy")


def pytest_terminal_summary(terminalreporter, config):
    if config.option.markexpr == "accuracy":
        reports = terminalreporter.stats.get("passed", [])
        for line in dict.fromkeys(text for each in reports for _, text in each.user_properties):
            terminalreporter.line(line)


@pytest.fixture
def measures(record_property):
    """Notes a figure of docs/accuracy.md, which `pytest -m accuracy` prints."""

    def note(case, **figures):
        values = ", ".join(f"{name} {value:.3g}" for name, value in figures.items())
        record_property("figure", f"{case}: {values}")

    return note


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RETDB_DB", raising=False)
    caplog.set_level(logging.INFO, logger="retdb")


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        absent("other people's measurements are not beside the checkout, in ../shared")
    return folder


class Server:
    def __init__(self, url):
        self.url = make_url(url).set(drivername="postgresql")

    def url_of(self, database, **login):
        return self.url.set(database=database, **login).render_as_string(hide_password=False)

    def execute(self, statement):
        with psycopg.connect(self.url_of(self.url.database), autocommit=True) as connection:
            connection.execute(statement)

    @contextmanager
    def database(self, template=None):
        name = f"retdb_test_{uuid.uuid4().hex}"
        copy = f" TEMPLATE {make_url(template).database}" if template else ""
        self.execute(f"CREATE DATABASE {name}{copy}")
        try:
            yield self.url_of(name)
        finally:
            self.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(scope="session")
def server():
    if url := os.environ.get("RETDB_TEST_POSTGRES_URL"):
        yield Server(url)
        return
    if not postgres.programs():
        absent(postgres.NOT_INSTALLED)
    with postgres.own_server("fsync = off") as url:
        yield Server(url)


@pytest.fixture(scope="session")
def postgres_template(server):
    with server.database() as url:
        with Archive(url) as archive:
            archive.init()
        yield url


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "empty.db"
    Archive(path).init()
    return path


@pytest.fixture(params=["sqlite", "postgresql"])
def backend(request):
    return request.param


@pytest.fixture
def vacant(backend, request, tmp_path):
    """A place where there is no archive yet."""
    if backend == "sqlite":
        yield str(tmp_path / "new.db")
    else:
        with request.getfixturevalue("server").database() as url:
            yield url


@pytest.fixture
def location(backend, request, tmp_path):
    """The address of an empty archive."""
    template = request.getfixturevalue(f"{backend.removesuffix('ql')}_template")
    if backend == "sqlite":
        yield str(shutil.copy(template, tmp_path / "archive.db"))
    else:
        with request.getfixturevalue("server").database(template) as url:
            yield url


@pytest.fixture
def archive(location):
    with Archive(location) as opened:
        yield opened


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True, parents=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture
def lab(archive, write):
    """An archive with the column gc1, the program ramp, and the runs alkanes and oil."""
    archive.column_add("gc1", phase="DB-5", length=30, diameter=0.25, film=0.25)
    archive.program_add("ramp", oven=OVEN)
    conditions = {"column": "gc1", "program": "ramp"}
    archive.run_import(
        write("alkanes.csv", LADDER), standards=True, date="2024-03-01", **conditions
    )
    archive.run_import(write("oil.csv", SAMPLE), date="2024-03-02", **conditions)
    return archive


@pytest.fixture
def cli():
    """Run a command that must end with `code`; `cli.json` returns its rows."""

    def run(*arguments, code=0):
        result = CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    run.json = lambda *arguments: json.loads(run(*arguments, "--format", "json").stdout)
    return run


@pytest.fixture
def full(archive, tmp_path):
    """An archive with something of every kind."""
    return furnish(archive, tmp_path)
