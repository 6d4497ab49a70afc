"""Addresses are only parsed here, but for those of the tests' own server."""

import subprocess
import sys
from pathlib import Path
from urllib.parse import quote

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from retdb import Archive, ArchiveError
from retdb.store.connecting import conninfo
from retdb.store.connecting.address import Address


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("postgresql://", ""),
        ("postgresql://:5433", ":5433"),
        ("postgres://me:s3cret@host", "me:***@host"),
        ("postgresql://me@%2Frun%2Fpg:5433/gc", "me@/gc?host=/run/pg&port=5433"),
        ("postgresql:///gc?host=/run/pg&password=s3cret+1", ":***@/gc?host=/run/pg"),
        ("postgresql://me:s3cret@a:1,b,[::1]:3/gc?sslmode=require", "me:***@a:1,b,[::1]:3/gc"),
        ("postgresql://a:1,b:2/gc?user=me@lab&sslpassword=s3cret", "me%40lab@a:1,b:2/gc"),
        ("postgresql://[::1]/gc?password=a:s3cret@b", ":***@[::1]/gc"),
        ("postgresql://me:s3cret@host/gc?application_name=a@b", "me:***@host/gc"),
        ("postgresql://me@host/g@c", "me@host/g%40c"),
        ("postgresql://?service=lab", "?service=lab"),
        ("service=lab", "?service=lab"),
        ("dbname=a user=w", "w@/a"),
        (" host = a,b port=1 password='my \\' s3cret://' dbname=gc.db", ":***@a:1,b:1/gc.db"),
    ],
)
def test_an_address_means_what_it_means_to_libpq(text, shown):
    assert Address.parse(text).settings == conninfo_to_dict(text)
    assert repr(Archive(text)) == f"Archive('postgresql://{shown}')"
    assert "s3cret" not in repr(Address.parse(text))


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (
            "postgresql+psycopg://me@lab:100%@h/my gc",
            "user=me@lab password=100% host=h dbname='my gc'",
        ),
        ("postgresql://me:a/b?c=d@h", "user=me password=a/b?c=d host=h"),
        ("postgresql://?host=a:1&host=b:2", "host=a,b port=1,2"),
        ("postgresql://h?options=-c+search_path=gc", "host=h options='-c search_path=gc'"),
    ],
)
def test_spellings_that_libpq_lacks(text, meant):
    assert Address.parse(text).settings == conninfo_to_dict(meant)


def test_every_keyword_of_libpq_is_known():
    keywords = [each.keyword.decode() for each in psycopg.pq.Conninfo.parse(b"")]
    assert [each for each in keywords if not conninfo.KEYWORD.match(f"{each}=")] == []


@pytest.mark.parametrize(
    "text",
    [
        "host=a password=my s3cret",
        "host=a password='s3cret",
        "user= password=s3cret",
        "Host=a;Password=s3cret",
        "dbname=postgresql://me:s3cret@host/gc",
        "dbnme=a user=w",
        "host=a port=s3cret",
        "host=a..b",
        "postgresql://me:s3cret/gc",
        "postgresql://host/gc?password=a&s3cret=b",
        "postgresql://me:s3cret@[::1/gc",
    ],
)
def test_a_slip_is_refused_without_its_password(text):
    with pytest.raises(ArchiveError, match="--db must be") as refusal:
        Address.parse(text)
    assert "s3cret" not in str(refusal.value)


@pytest.mark.parametrize(
    "name", ["T=100", "user=anna.db", "./dbname=a user=w", "runs/host=a", Path("dbname=a")]
)
def test_a_file_name_may_hold_an_equals_sign(name):
    assert Address.parse(name).path == Path(name).absolute()


def test_a_file_that_is_named_like_settings_wins_with_a_warning(write, caplog):
    path = write("dbname=a user=w", "")
    assert Address.parse(path.name).path == path
    assert "rename the file" in caplog.text


def test_a_stray_password_is_not_echoed():
    command = [sys.executable, "-m", "retdb", "info", "--db", "a.db", "password=s3cret"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert "goes after --db" in result.stderr
    assert "s3cret" not in result.stderr


def test_only_a_server_needs_psycopg(monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    assert Archive("user=anna.db").init()["runs"][0] == 0
    with pytest.raises(ArchiveError, match="postgres extra"):
        Address.parse("dbname=a user=w")


@pytest.mark.parametrize("backend", ["postgresql"])
def test_each_form_reaches_the_server(location, write, tmp_path, monkeypatch):
    with psycopg.connect(location) as connection:
        place = {"host": connection.info.host, "port": str(connection.info.port)}
    settings = conninfo_to_dict(location) | place
    lines = "".join(f"{key}={value}\n" for key, value in settings.items())
    monkeypatch.setenv("PGSERVICEFILE", str(write("services", f"[lab]\n{lines}")))
    host, nobody = (f"{quote(str(h), safe='')}:{place['port']}" for h in (place["host"], tmp_path))
    login = f"{settings['user']}:{quote(settings.get('password', ''), safe='')}"
    for text in (
        make_conninfo(**settings),
        "service=lab",
        f"postgresql://{login}@{host}/{settings['dbname']}",
        f"postgresql://{login}@{nobody},{host}/{settings['dbname']}",
    ):
        with Archive(text) as archive:
            assert archive.info()["database"][0] == "PostgreSQL"
    with pytest.raises(ArchiveError, match='"absent" does not exist'):
        Archive(f"postgresql://{login}@{host},{nobody}/absent").info()
